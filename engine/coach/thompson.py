"""The paper's policies: a Beta bandit for each dimension, with or without the temporal constraints."""

import numpy as np

from engine.coach.pacing import renormalise, trim_to_budget
from engine.coach.records import Floats
from engine.coach.situation import Plan, Situation

PRIOR_ROUNDS = 4  # the most rounds that other teams' experience of a value may count for


def bandit(situation: Situation, rng: np.random.Generator) -> Plan:
    """Thompson sampling with no pacing."""
    return _draw(situation, _sample_chances(situation, rng), rng)


def dreamteam(situation: Situation, rng: np.random.Generator) -> Plan:
    """Thompson sampling under the dimensional constraint, then the global one."""
    chances = _sample_chances(situation, rng)
    free = [
        (span, current - span.start, share)
        for span, current, share in zip(situation.arms.spans, situation.current, situation.openness, strict=True)
        if current is not None
    ]
    for span, current, share in free:
        chances[span] = renormalise(chances[span], current, share)
    changes = np.array([np.delete(chances[span], current).sum() for span, current, _ in free])
    for (span, current, _), before, after in zip(free, changes, trim_to_budget(changes, situation.budget), strict=True):
        if after < before:
            chances[span] = renormalise(chances[span], current, after / before)
    return _draw(situation, chances, rng)


def beta_posterior(situation: Situation) -> tuple[Floats, Floats]:
    """Each arm's α and β: Beta(1, 1), updated fractionally with the rewards scaled to [0, 1]."""
    evidence = situation.evidence
    scaled = _scale(evidence.rewards, situation.score_range)
    practice = evidence.practice.T * evidence.weights
    means, _ = situation.prior.over(situation.arms)
    borrowed = min(situation.prior.teams, PRIOR_ROUNDS)
    expected = np.clip(0.5 + means / 4, 0, 1)  # a season's rewards span about four standard deviations
    return 1 + practice @ scaled + borrowed * expected, 1 + practice @ (1 - scaled) + borrowed * (1 - expected)


def _scale(rewards: Floats, score_range: tuple[float, float] | None) -> Floats:
    """Without a stated range, the lowest and highest rewards so far stand in for it."""
    if not len(rewards):
        return rewards
    low, high = score_range or (rewards.min(), rewards.max())
    width = high / 2 - low / 2  # halves cannot overflow
    if width == 0:
        return np.full_like(rewards, 0.5)
    return (np.clip(rewards, low, high) / 2 - low / 2) / width


def _sample_chances(situation: Situation, rng: np.random.Generator) -> Floats:
    chances: Floats = np.maximum(rng.beta(*beta_posterior(situation)), 1e-300) * situation.allowed
    for span in situation.arms.spans:
        chances[span] /= chances[span].sum()
    return chances


def _draw(situation: Situation, chances: Floats, rng: np.random.Generator) -> Plan:
    drawn = []
    for span in situation.arms.spans:
        edges = np.cumsum(chances[span])
        drawn.append(span.start + int(np.searchsorted(edges / edges[-1], rng.random(), side="right")))
    return Plan(chances, drawn)
