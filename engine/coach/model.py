"""One Bayesian regression over all values."""

from dataclasses import dataclass

import numpy as np

from engine.coach.evidence import Evidence
from engine.coach.records import Floats

EFFECT_VARIANCE = 0.25


@dataclass(frozen=True)
class Belief:
    mean: Floats
    covariance: Floats
    noise: float


def standardise(evidence: Evidence) -> tuple[Floats, float]:
    same = evidence.seasons[:, None] == evidence.seasons
    rewards = evidence.rewards
    if not len(rewards):
        return rewards, 1.0
    centred = rewards - rewards[same.argmax(axis=1)]
    centred -= same @ centred / same.sum(axis=1)
    unit = float(np.abs(centred).max()) or 1.0
    return centred / unit, unit


def infer(evidence: Evidence, means: Floats, unknown: Floats) -> Belief:
    rewards, unit = standardise(evidence)
    same = evidence.seasons[:, None] == evidence.seasons
    practice = evidence.practice * evidence.weights[:, None]
    cross = practice * unknown * EFFECT_VARIANCE
    precision = np.linalg.inv(cross @ practice.T + 1e4 * same + np.eye(len(rewards)))
    spread = rewards @ precision @ rewards
    noise = float(np.sqrt(spread / (len(rewards) - len(set(evidence.seasons))))) if spread > 0 else 1.0
    return Belief(
        means + cross.T @ precision @ (rewards / noise - practice @ means),
        np.diag(unknown * EFFECT_VARIANCE) - cross.T @ precision @ cross,
        noise * unit,
    )
