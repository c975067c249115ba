"""Takes the unit out of a team's scores, and the sting out of the wild ones."""

import math
from dataclasses import dataclass

import numpy as np

from engine.coach.evidence import Evidence
from engine.coach.prior import EFFECT_VARIANCE
from engine.coach.records import Floats

FLAT = 1e4  # the prior variance of a season's level: as good as no prior, once scores are centred
WILD_CHANCE = 0.03
WILD_WIDTH = 6.0  # a wild score is Cauchy, this many standard deviations wide
FARTHEST = 1e3  # in typical deviations; further out, one score would drown the others in rounding error
MOST_WILD = 4
KEPT_SURPRISE = 1.0  # in standard deviations


@dataclass(frozen=True)
class Scores:
    """Rewards centred within each season and divided by `unit`, which is 0 if they have not varied."""

    values: Floats
    unit: float
    freedom: int  # rounds, less one for each season's level


def trend_kernel(progress: Floats) -> Floats:
    """The covariance of a level that moves: a steady slope over the season, and a random walk around it."""
    kernel: Floats = 6.0 * np.outer(progress, progress) + 2.0 * np.minimum.outer(progress, progress)
    return kernel


def prepare(evidence: Evidence) -> Scores:
    values = evidence.rewards.copy()
    seasons = set(evidence.seasons.tolist())
    for season in seasons:
        rows = evidence.seasons == season
        middle = _middle(values[rows])
        apart = values[rows] - middle
        values[rows] = np.where(np.abs(apart) > 1e-15 * abs(middle), apart, 0.0)  # 0.1 + 0.2 is 0.3
    freedom = len(values) - len(seasons)
    if not values.any():
        return Scores(values, 0.0, freedom)
    typical = _middle(np.abs(values[values != 0]))
    values = np.clip(values, -FARTHEST * typical, FARTHEST * typical) / typical
    return Scores(_tame(evidence, values, freedom), typical, freedom)


def _middle(values: Floats) -> float:
    """The lower median: always one of the values, so that equal scores cancel exactly."""
    return float(np.sort(values)[(len(values) - 1) // 2])


def _tame(evidence: Evidence, values: Floats, freedom: int) -> Floats:
    """Pull the most surprising score toward what the others predict, as far as it is likely to be wild. Repeat.

    It stays a mild surprise rather than being dropped: a great value looks wild too, the first time it is tried.
    """
    practice = np.hstack([evidence.practice, evidence.retired])
    level = evidence.same_season * (FLAT + 0.25 * trend_kernel(evidence.progress))
    precision = np.linalg.inv(EFFECT_VARIANCE * practice @ practice.T + level + np.eye(len(values)))
    # On a coarse scale, ties do not show that there is no noise: 5, 5, 5, 6 holds nothing wild.
    steps = np.diff(np.sort(values))
    least_variance = steps[steps > 1e-9].min() ** 2 / 4
    unchecked = np.ones(len(values), dtype=bool)
    for _ in range(min(MOST_WILD, freedom - 1)):
        pulled = precision @ values
        surprises = pulled**2 / precision.diagonal()
        worst = int((surprises * unchecked).argmax())
        variance = max((pulled @ values - surprises[worst]) / (freedom - 1), least_variance)
        error = math.sqrt(surprises[worst] / variance)
        if error <= KEPT_SURPRISE or not unchecked[worst]:
            break
        share = _chance_wild(error**2, freedom - 1) * (1 - KEPT_SURPRISE / error)
        values[worst] -= share * pulled[worst] / precision[worst, worst]
        unchecked[worst] = False
    return values


def _chance_wild(squared_error: float, freedom: int) -> float:
    """Bayes' rule between Student's t, which an ordinary score's leave-one-out error follows, and a wide Cauchy."""
    half = (freedom + 1) / 2
    log_ordinary = math.lgamma(half) - math.lgamma(freedom / 2) - half * math.log1p(squared_error / freedom)
    ordinary = (1 - WILD_CHANCE) * math.exp(log_ordinary) / math.sqrt(freedom * math.pi)
    wild = WILD_CHANCE / (math.pi * WILD_WIDTH * (1 + squared_error / WILD_WIDTH**2))
    return float(wild / (wild + ordinary))
