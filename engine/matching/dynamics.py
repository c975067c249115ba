"""How noisy ratings are and how preferences move, and the search that fits both to the ratings."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.matching.history import Floats

# The search runs over log noise, log drift, reciprocity and reversion. The prior is wide: it matters only until
# some pairs have met twice.
_PRIOR = (math.log(0.1), math.log(0.03), 0.2, 0.5)
_PRIOR_SPREAD = (1.5, 1.5, 0.25, 0.5)
_LOWEST = (math.log(1e-3), math.log(1e-4), -0.9, 0.0)
_HIGHEST = (math.log(20.0), math.log(0.9), 0.95, 1.0)
_STEPS = (1.0, 0.5, 0.25, 0.125)  # in prior spreads


@dataclass(frozen=True)
class Dynamics:
    """Variances are in units of the variance of a new pair's preference."""

    noise: float  # of one rating: the paper's σ_f²
    drift: float  # per period: the paper's σ_w²
    reciprocity: float = 0.0  # the correlation between two people's preferences for each other
    reversion: float = 0.0  # 0: a random walk, as in the paper; 1: the spread of preferences stays the same

    def tables(self, longest: int) -> tuple[Floats, Floats]:
        """For gaps of 0 to `longest` periods, what is kept of a preference and the variance that it gains."""
        kept = (1.0 - self.reversion * self.drift) ** np.arange(longest + 1.0)
        return np.sqrt(kept), self.drift * (np.cumsum(kept) - kept)


def fit_dynamics(cost: Callable[[Dynamics], float]) -> Dynamics:
    """Find the most probable dynamics, given minus their log-likelihood, by a compass search from the prior."""
    tried: dict[tuple[float, ...], float] = {}

    def total(point: tuple[float, ...]) -> float:
        if point not in tried:
            prior = sum(
                ((x - mean) / spread) ** 2 for x, mean, spread in zip(point, _PRIOR, _PRIOR_SPREAD, strict=True)
            )
            tried[point] = cost(_dynamics(point)) + prior / 2
        return tried[point]

    best: tuple[float, ...] = _PRIOR
    for step in _STEPS:
        start = None
        while start != best:
            start = best
            for axis in range(len(best)):
                best = min(best, _moved(best, axis, -step), _moved(best, axis, step), key=total)
    return _dynamics(best)


def _moved(point: tuple[float, ...], axis: int, step: float) -> tuple[float, ...]:
    moved = min(max(point[axis] + step * _PRIOR_SPREAD[axis], _LOWEST[axis]), _HIGHEST[axis])
    return (*point[:axis], round(moved, 9), *point[axis + 1 :])


def _dynamics(point: tuple[float, ...]) -> Dynamics:
    return Dynamics(math.exp(point[0]), math.exp(point[1]), point[2], point[3])
