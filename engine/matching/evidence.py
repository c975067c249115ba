"""Ratings arranged by pair, with their likelihood and posterior under given dynamics."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.matching.dynamics import Dynamics
from engine.matching.effects import EffectModel, Effects
from engine.matching.history import Floats, History, Ints, pair_key

_MOST_FITTED = 50_000  # ratings; more would hardly change the four numbers of the dynamics


@dataclass(frozen=True)
class Posterior:
    """Effects and means are in standardised ratings: `centre + unit * x` is on the raters' scale."""

    first: Ints  # the seats of each pair that has any rating
    second: Ints
    means: Floats  # pair × direction, beyond the effects
    variances: Floats  # pair × direction, in units of `spread` squared
    effects: Effects
    spread: float  # the standard deviation of a new pair's preference
    centre: float
    unit: float


class Evidence:
    def __init__(self, history: History, ratings: NDArray[np.void]) -> None:
        keys = pair_key(np.minimum(ratings["rater"], ratings["ratee"]), np.maximum(ratings["rater"], ratings["ratee"]))
        order = np.argsort(keys, kind="stable")
        keys, self._period, self._now = keys[order], ratings["period"][order], history.period
        self._side = (ratings["rater"] > ratings["ratee"]).astype(np.int64)[order]
        self._starts = np.flatnonzero(np.diff(keys, prepend=-1, append=-2))
        self._first, self._second = np.divmod(keys[self._starts[:-1]], 2**32)
        joined, pairs = np.array(history.joined, np.int64), len(self._first)
        self._met = np.maximum(joined[self._first], joined[self._second])

        self._directed = np.repeat(np.arange(pairs), np.diff(self._starts)) + pairs * self._side
        rated, self._firsts = np.unique(self._directed, return_index=True)
        self._values, self._centre, self._unit = _standardised(ratings["value"][order], self._firsts)
        self._model = EffectModel(
            self._first, self._second, history.picked_pairs(), len(joined), rated, self._values[self._firsts]
        )
        rough = self._model.fit_first_ratings()
        self._residuals, self._uncertainty = self._values - rough.expected[self._directed], rough.uncertainty

    def cost(self, dynamics: Dynamics) -> float:
        """Minus the log-likelihood of the dynamics."""
        from engine.matching.kalman import negative_log_likelihood

        pairs = int(np.searchsorted(self._starts[:-1], _MOST_FITTED))
        innovations = self._filter(self._residuals[: self._starts[pairs]], dynamics, pairs)[1]
        return float(negative_log_likelihood(innovations, self._scale(innovations)))

    def posterior(self, dynamics: Dynamics) -> Posterior:
        """Fit the effects to all the ratings, and filter what is left.

        The filter is linear, so filtering a constant in each direction shows how the innovations depend on that
        direction's effects. That turns the fit into a weighted regression (generalised least squares).
        """
        scale = self._scale(self._filter(self._residuals, dynamics)[1])
        innovation, variance = self._filter(self._values, dynamics)[1].T
        out, back = (self._filter(1.0 * (self._side == side), dynamics)[1][:, 0] for side in (0, 1))
        products = np.array([out * out, back * back, out * back, out * back, out * innovation, back * innovation])
        by_pair = np.add.reduceat(products / (scale * variance), self._starts[:-1], axis=1)
        effects = self._model.fit(*by_pair.reshape(3, 2 * len(self._first)))
        states = self._filter(self._values - effects.expected[self._directed], dynamics)[0]
        means, variances, spread = states[:, :2], states[:, 2:4], math.sqrt(scale)
        return Posterior(self._first, self._second, means, variances, effects, spread, self._centre, self._unit)

    def _filter(self, values: Floats, dynamics: Dynamics, pairs: int | None = None) -> tuple[Floats, Floats]:
        from engine.matching.kalman import filter_pairs

        rows = self._starts, self._met[:pairs], self._period, self._side, values
        return filter_pairs(*rows, self._now, *dynamics.tables(self._now), dynamics.noise, dynamics.reciprocity)

    def _scale(self, innovations: Floats) -> float:
        """The variance of a new pair's preference, judged by first ratings, with two pseudo-observations as a prior."""
        innovation, expected = innovations[self._firsts[self._firsts < len(innovations)]].T
        return (float(((innovation**2 + self._uncertainty) / expected).sum()) + 2 * 0.7) / (len(expected) + 2)


def _standardised(value: Floats, firsts: Ints) -> tuple[Floats, float, float]:
    """The ratings in standard deviations of the first ratings, with that centre and unit."""
    largest = float(np.abs(value).max(initial=0.0))
    if largest == 0:
        return value, 0.0, 1.0
    value = value / largest  # so that squares neither overflow nor vanish
    centre = float(value[firsts].mean())
    unit = next((spread for spread in (float(value[firsts].std()), float(value.std())) if spread > 1e-13), 1.0)
    return (value - centre) / unit, centre * largest, unit * largest
