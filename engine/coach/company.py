"""Learns what a company's teams have in common.

    a team's effects / its σ = the common effects + its own

Each team keeps its own level, unit and trend. How large the common and the own parts are is learnt too, so teams
with nothing in common give a prior that says next to nothing.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from engine.coach.evidence import Arms, Season, gather
from engine.coach.model import likeliest_sharpness
from engine.coach.prior import EFFECT_VARIANCE, Prior
from engine.coach.records import Floats, Round
from engine.coach.scores import FLAT, prepare, trend_kernel

# The candidate variances of either part, with their prior chances.
VARIANCES = EFFECT_VARIANCE / 2 * np.array([1 / 64, 1 / 8, 1 / 2, 1, 2, 4, 16])
CHANCES = np.array([0.06, 0.08, 0.2, 0.36, 0.2, 0.08, 0.02])
# Every team tries the late dimensions late, so a rise that comes with practice would pass for their effect.
# The company therefore has a common practice curve as well: a straight part and a part that levels off.
CURVE_VARIANCES = np.array([2.0, 2.0])
OWN_TREND = 0.05


@dataclass(frozen=True)
class _Summary:
    """All that the teams' rounds say about the common terms, for each candidate variance of the own part."""

    information: Floats  # candidates × terms × terms
    pulls: Floats  # teams × candidates × terms
    spreads: Floats  # teams × candidates
    freedom: Floats  # teams
    log_volume: Floats  # candidates


def learn_prior(arms: Arms, histories: Iterable[Sequence[Round]]) -> Prior:
    summary = _summarise(arms, histories)
    if not len(summary.freedom):
        return Prior()
    fits = [_fit(arms, summary, own, common) for own in range(len(VARIANCES)) for common in range(len(VARIANCES))]
    log_chances, means, variances = (np.array(part) for part in zip(*fits, strict=True))
    chances = np.exp(log_chances - log_chances.max())
    chances /= chances.sum()
    mean = chances @ means
    variance = chances @ (variances + (means - mean) ** 2)
    effects: dict[str, dict[str, tuple[float, float]]] = {}
    for (name, value), arm in arms.index.items():
        effects.setdefault(name, {})[value] = (float(mean[arm]), float(variance[arm]))
    return Prior(effects, len(summary.freedom))


def _summarise(arms: Arms, histories: Iterable[Sequence[Round]]) -> _Summary:
    terms = arms.count + len(CURVE_VARIANCES)
    information, log_volume = np.zeros((len(VARIANCES), terms, terms)), np.zeros(len(VARIANCES))
    pulls, spreads, freedom = [], [], []
    for history in histories:
        evidence = gather(arms, [Season(history)])
        scores = prepare(evidence)
        if not scores.unit:
            continue
        practice, progress = evidence.practice, evidence.progress
        kernels = VARIANCES[:, None, None] * (practice @ practice.T)
        kernels += EFFECT_VARIANCE * evidence.retired @ evidence.retired.T
        kernels += FLAT + OWN_TREND * trend_kernel(progress) + np.eye(len(practice))
        precisions = np.linalg.inv(kernels)
        design = np.column_stack([practice, progress, 1 - np.exp(-4 * progress)])
        pulled = precisions @ scores.values
        information += design.T @ precisions @ design
        log_volume += np.linalg.slogdet(kernels)[1]
        pulls.append(pulled @ design)
        spreads.append(pulled @ scores.values)
        freedom.append(scores.freedom)
    return _Summary(information, np.array(pulls), np.array(spreads), np.array(freedom, dtype=float), log_volume)


def _fit(arms: Arms, summary: _Summary, own: int, common: int) -> tuple[float, Floats, Floats]:
    """For one pair of candidate variances: its log chance, and the mean and variance of a new team's effects."""
    pulls, spreads = summary.pulls[:, own], summary.spreads[:, own]
    prior = np.append(np.full(arms.count, VARIANCES[common]), CURVE_VARIANCES)
    information = summary.information[own] + np.diag(1 / prior)
    covariance = np.linalg.inv(information)
    mean = np.zeros(len(prior))
    for _ in range(8):  # each team's 1/σ and the common effects, in turn
        sharpness = likeliest_sharpness(spreads, pulls @ mean, summary.freedom)
        pull = sharpness @ pulls
        mean = covariance @ pull
    log_chance = np.log(CHANCES[own] * CHANCES[common]) + summary.freedom @ np.log(sharpness)
    log_chance += 0.5 * (pull @ mean - spreads @ sharpness**2)
    log_chance -= 0.5 * (summary.log_volume[own] + np.linalg.slogdet(information)[1] + np.log(prior).sum())

    # Only differences within a dimension matter; its values' shared uncertainty belongs to the team's level.
    variance = np.full(arms.count, VARIANCES[own])
    for span in arms.spans:
        block = covariance[span, span]
        centred = block.diagonal() - 2 * block.mean(axis=0) + block.mean()
        variance[span] += centred * len(block) / max(len(block) - 1, 1)
    return float(log_chance), mean[: arms.count], variance
