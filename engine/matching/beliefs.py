"""The learner: from a history of ratings to a mean and a variance for every directed pair."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.matching.dynamics import Dynamics, fit_dynamics
from engine.matching.evidence import Evidence, Posterior
from engine.matching.history import Floats, History, Ints

_REFIT_GROWTH = 1.25


@dataclass(frozen=True)
class Beliefs:
    """`mean[i, j]` is how much i likes working with j, leaving out how generously i rates everyone.

    It is in standard deviations of a new pair's preference, and 0 is an average pair, so it does not depend on the
    rating scale. The rating to expect is `level + unit * (generosity[i] + mean[i, j])`.
    """

    mean: Floats
    variance: Floats
    generosity: Floats
    level: float
    unit: float
    dynamics: Dynamics

    def expected_ratings(self) -> Floats:
        return self.level + self.unit * (self.generosity[:, None] + self.mean)


class Learner:
    """Beliefs depend on the history alone, not on when they were asked for, so a replay restores them exactly."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._fitted: tuple[object, Dynamics] | None = None
        self._filtered: tuple[object, Posterior] | None = None

    def beliefs(self, seats: Ints) -> Beliefs:
        history, dynamics = self._history, self._dynamics()
        posterior = self._posterior(dynamics)
        effects, spread = posterior.effects, posterior.spread

        age = history.period - np.array(history.joined, np.int64)[seats]
        decay, growth = dynamics.tables(history.period)
        unmet = (decay**2 + growth)[age]  # grows with age, and a pair is as old as its newer member
        variance = np.minimum.outer(unmet, unmet)
        mean = np.tile(effects.popularity[seats], (len(seats), 1))

        place = np.full(len(history.joined), -1)
        place[seats] = np.arange(len(seats))
        first, second, here = _placed(place, posterior.first, posterior.second)
        picker, picked, _ = _placed(place, *history.picked_pairs())
        for direction, step in enumerate((1, -1)):
            mean[(first, second)[::step]] += posterior.means[here, direction]
            variance[(first, second)[::step]] = posterior.variances[here, direction]
            mean[(picker, picked)[::step]] += effects.pick_lift[direction]

        mean /= spread
        np.fill_diagonal(mean, 0.0)
        np.fill_diagonal(variance, 0.0)
        level, unit = posterior.centre + posterior.unit * effects.level, posterior.unit * spread
        return Beliefs(mean, variance, effects.generosity[seats] / spread, level, unit, dynamics)

    def _posterior(self, dynamics: Dynamics) -> Posterior:
        history = self._history
        key = (history.period, len(history.joined), dict(history.picks))
        if self._filtered is None or self._filtered[0] != key:
            self._filtered = key, Evidence(history, history.ratings).posterior(dynamics)
        return self._filtered[1]

    def _dynamics(self) -> Dynamics:
        """Refit each time the ratings have grown by a quarter, on the ratings up to that point."""
        history, ratings = self._history, self._history.ratings
        if len(ratings):
            checkpoint = int(_REFIT_GROWTH ** int(math.log(len(ratings), _REFIT_GROWTH)))
            ratings = ratings[: np.searchsorted(ratings["period"], ratings["period"][checkpoint - 1], side="right")]
        key = (len(ratings), dict(history.picks))
        if self._fitted is None or self._fitted[0] != key:
            self._fitted = key, fit_dynamics(Evidence(history, ratings).cost)
        return self._fitted[1]


def _placed(place: Ints, first: Ints, second: Ints) -> tuple[Ints, Ints, NDArray[np.bool_]]:
    """The rows and columns of the pairs whose two seats are both asked about, and which pairs those are."""
    here = (place[first] >= 0) & (place[second] >= 0)
    return place[first[here]], place[second[here]], here
