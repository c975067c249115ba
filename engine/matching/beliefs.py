"""The learner: from a history of ratings to a mean and a variance for every directed pair."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.matching.dynamics import Dynamics, fit_dynamics
from engine.matching.effects import fit_effects, pick_columns
from engine.matching.history import Floats, History, Ints, pair_key

_REFIT_GROWTH = 1.25
_MOST_FITTED = 50_000  # ratings; more would hardly change four numbers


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
        self._sorted: tuple[object, _Evidence] | None = None

    def beliefs(self, seats: Ints) -> Beliefs:
        history = self._history
        evidence, dynamics = self._evidence(), self._dynamics()
        states, innovations = evidence.filter(dynamics)
        spread = math.sqrt(evidence.scale(innovations))
        effects = evidence.effects

        age = history.period - evidence.joined[seats]
        decay, growth = dynamics.tables(history.period)
        unmet = (decay**2 + growth)[age]  # grows with age, and a pair is as old as its newer member
        variance = np.minimum.outer(unmet, unmet)
        mean = np.tile(effects.popularity[seats], (len(seats), 1))

        place = np.full(len(history.joined), -1)
        place[seats] = np.arange(len(seats))
        first, second, here = _placed(place, evidence.first, evidence.second)
        mean[first, second] += states[here, 0]
        mean[second, first] += states[here, 1]
        variance[first, second], variance[second, first] = states[here, 2], states[here, 3]
        picker, picked, _ = _placed(place, *evidence.picks)
        mean[picker, picked] += effects.pick_lift[0]
        mean[picked, picker] += effects.pick_lift[1]

        mean /= spread
        np.fill_diagonal(mean, 0.0)
        np.fill_diagonal(variance, 0.0)
        level, unit = evidence.centre + evidence.unit * effects.level, evidence.unit * spread
        return Beliefs(mean, variance, effects.generosity[seats] / spread, level, unit, dynamics)

    def _evidence(self) -> "_Evidence":
        history = self._history
        key = (history.period, len(history.joined), dict(history.picks))
        if self._sorted is None or self._sorted[0] != key:
            self._sorted = key, _Evidence(history, history.ratings)
        return self._sorted[1]

    def _dynamics(self) -> Dynamics:
        """Refit each time the ratings have grown by a quarter, on the ratings up to that point."""
        history, ratings = self._history, self._history.ratings
        if len(ratings):
            checkpoint = int(_REFIT_GROWTH ** int(math.log(len(ratings), _REFIT_GROWTH)))
            ratings = ratings[: np.searchsorted(ratings["period"], ratings["period"][checkpoint - 1], side="right")]
        key = (len(ratings), dict(history.picks))
        if self._fitted is None or self._fitted[0] != key:
            self._fitted = key, fit_dynamics(_Evidence(history, ratings, _MOST_FITTED).cost)
        return self._fitted[1]


class _Evidence:
    """Ratings sorted by pair, standardised, and cleared of the rater's, the ratee's and the survey's effects."""

    def __init__(self, history: History, ratings: NDArray[np.void], most: int | None = None) -> None:
        self.joined, self.picks, self._now = np.array(history.joined, np.int64), history.picked_pairs(), history.period
        keys = pair_key(np.minimum(ratings["rater"], ratings["ratee"]), np.maximum(ratings["rater"], ratings["ratee"]))
        order = np.argsort(keys, kind="stable")
        keys, period, rater, ratee = keys[order], *(ratings[name][order] for name in ("period", "rater", "ratee"))
        side = (rater > ratee).astype(np.int64)
        debuts = np.unique(pair_key(rater, ratee), return_index=True)[1]

        value, self.centre, self.unit = _standardised(ratings["value"][order], debuts)
        picked = pick_columns(rater, ratee, self.picks)
        self.effects = fit_effects(rater[debuts], ratee[debuts], value[debuts], picked[debuts], len(self.joined))
        value -= self.effects.expected(rater, ratee, picked)

        starts = np.flatnonzero(np.diff(keys, prepend=-1, append=-2))
        if most is not None:
            starts = starts[: max(2, np.searchsorted(starts, most, side="right"))]
        end = starts[-1]
        self.first, self.second = keys[starts[:-1]] >> 32, keys[starts[:-1]] & 0xFFFFFFFF
        met = np.maximum(self.joined[self.first], self.joined[self.second])
        self._rows = starts, met, period[:end], side[:end], value[:end]
        self._debuts = debuts[debuts < end]

    def filter(self, dynamics: Dynamics) -> tuple[Floats, Floats]:
        from engine.matching.kalman import filter_pairs

        tables = dynamics.tables(self._now)
        result: tuple[Floats, Floats]
        result = filter_pairs(*self._rows, self._now, *tables, dynamics.noise, dynamics.reciprocity)
        return result

    def scale(self, innovations: Floats) -> float:
        """The variance of a new pair's preference, judged by first ratings, with two imagined ones as a prior."""
        surprise, expected = innovations[self._debuts].T
        return (float(((surprise**2 + self.effects.doubt) / expected).sum()) + 2 * 0.7) / (len(expected) + 2)

    def cost(self, dynamics: Dynamics) -> float:
        from engine.matching.kalman import surprise_cost

        innovations = self.filter(dynamics)[1]
        return float(surprise_cost(innovations, self.scale(innovations)))


def _standardised(value: Floats, debuts: Ints) -> tuple[Floats, float, float]:
    """The ratings in standard deviations of the first ratings, with that centre and unit."""
    largest = float(np.abs(value).max(initial=0.0))
    if largest == 0:
        return value, 0.0, 1.0
    value = value / largest  # so that squares neither overflow nor vanish
    centre = float(value[debuts].mean())
    unit = next((spread for spread in (float(value[debuts].std()), float(value.std())) if spread > 1e-13), 1.0)
    return (value - centre) / unit, centre * largest, unit * largest


def _placed(place: Ints, first: Ints, second: Ints) -> tuple[Ints, Ints, NDArray[np.bool_]]:
    """The rows and columns of the pairs whose two seats are both asked about, and which pairs those are."""
    here = (place[first] >= 0) & (place[second] >= 0)
    return place[first[here]], place[second[here]], here
