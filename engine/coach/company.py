"""Learns a prior from other teams' seasons."""

from collections.abc import Iterable, Sequence

import numpy as np

from engine.coach.evidence import Arms, Season, gather
from engine.coach.model import EFFECT_VARIANCE, standardise
from engine.coach.prior import Prior
from engine.coach.records import Round


def learn_prior(arms: Arms, histories: Iterable[Sequence[Round]]) -> Prior:
    half = EFFECT_VARIANCE / 2
    information, pull, teams = np.eye(arms.count) / half, np.zeros(arms.count), 0
    for history in histories:
        evidence = gather(arms, [Season(history)])
        rewards, _ = standardise(evidence)
        if rewards.any():
            practice = evidence.practice
            precision = np.linalg.inv(half * practice @ practice.T + 1e4 + np.eye(len(rewards)))
            information += practice.T @ precision @ practice
            pull += practice.T @ precision @ rewards / rewards.std(ddof=1) * 1.2
            teams += 1
    means = np.linalg.solve(information, pull)
    effects = {d.name: {v: (float(means[arms.index[d.name, v]]), 0.7) for v in d.values} for d in arms.dimensions}
    return Prior(effects if teams else {}, teams)
