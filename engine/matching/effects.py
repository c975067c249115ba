"""The parts of a rating that are not the pair's own: overall level, rater and ratee effects, and survey picks."""

from dataclasses import dataclass

import numpy as np

from engine.matching.history import Floats, Ints, pair_key

# How far a survey pick lifts the picker's preference, and the picked person's in return, in standard deviations
# of a rating. These are only the prior: the ratings correct them.
_PICK_LIFT = np.array([1.0, 0.5])
_PICK_PRECISION = 10.0
_PRIOR_SHARE = 0.1  # of a rating's variance, expected of the rater and again of the ratee
_PRIOR_COMPARISONS = 20.0
_SWEEPS = 8


@dataclass(frozen=True)
class Effects:
    """In standard deviations of a rating. `generosity` and `popularity` have an entry per seat."""

    level: float
    generosity: Floats
    popularity: Floats
    pick_lift: Floats
    expected: Floats  # their sum, for each directed pair
    uncertainty: float  # the variance left in a generosity plus a popularity, on average


class EffectModel:
    """Random effects over directed pairs: each (first, second), and after them each (second, first).

    `firsts` are the directed pairs with a rating, and `values` their first ratings. Those set how much people
    differ. Later ratings would mislead, since the pairs that meet again are those who got on.
    """

    def __init__(
        self, first: Ints, second: Ints, picks: tuple[Ints, Ints], seats: int, firsts: Ints, values: Floats
    ) -> None:
        self._rater, self._ratee = np.concatenate([first, second]), np.concatenate([second, first])
        self._reverse = np.roll(np.arange(len(self._rater)), len(first))
        self._seats, self._firsts, self._values = seats, firsts, values
        self._picked = np.zeros((len(self._rater), 2))
        if len(picks[0]):
            self._picked[:, 0] = np.isin(pair_key(self._rater, self._ratee), pair_key(*picks))
            self._picked[:, 1] = self._picked[self._reverse, 0]
        unpicked = values - self._picked[firsts] @ _PICK_LIFT
        self._shares = _share(unpicked, self._rater[firsts]), _share(unpicked, self._ratee[firsts])

    def fit_first_ratings(self) -> Effects:
        """A rough fit, which needs no knowledge of noise or drift."""
        precision, score = np.zeros((2, len(self._rater)))
        precision[self._firsts] = 1 / max(1.0 - sum(self._shares), 0.05)
        score[self._firsts] = precision[self._firsts] * self._values
        return self.fit(precision, np.zeros_like(precision), score)

    def fit(self, precision: Floats, coupling: Floats, score: Floats) -> Effects:
        """Find the most probable effects, by backfitting.

        With m the sum of a directed pair's effects and m' that of its reverse, the slope of the ratings'
        log-likelihood in m is `score - precision * m - coupling * m'`.
        """
        people, picked = (self._rater, self._ratee), self._picked
        level, personal, lift = 0.0, np.zeros((2, self._seats)), _PICK_LIFT.copy()
        if not len(score):
            return Effects(level, personal[0], personal[1], lift, score, 0.0)
        # Each step divides by no less than the true curvature, so that the sweeps cannot overshoot.
        curvature = precision + np.abs(coupling)
        known = [np.bincount(person, curvature, self._seats) for person in people]
        steps = [share / (1 + share * total) for share, total in zip(self._shares, known, strict=True)]
        level_step = 1 / float(precision.sum() + coupling.sum())
        lift_step = 1 / (2 * curvature @ picked + _PICK_PRECISION) if picked.any() else None
        expected = picked @ lift

        def slope() -> Floats:
            return np.asarray(score - precision * expected - coupling * expected[self._reverse])

        for _ in range(_SWEEPS):
            shift = level_step * float(slope().sum())
            level, expected = level + shift, expected + shift
            for effect, person, step, total in zip(personal, people, steps, known, strict=True):
                change = step * (np.bincount(person, slope(), self._seats) + total * effect) - effect
                effect += change
                expected = expected + change[person]
            if lift_step is not None:
                change = lift_step * (slope() @ picked - _PICK_PRECISION * (lift - _PICK_LIFT))
                lift, expected = lift + change, expected + picked @ change
        uncertainty = sum(float(step[person[self._firsts]].mean()) for step, person in zip(steps, people, strict=True))
        return Effects(level, personal[0], personal[1], lift, expected, uncertainty)


def _share(values: Floats, person: Ints) -> float:
    """The share of the variance that is the person's: the correlation between two of their ratings."""
    centred = values - values.sum() / max(len(values), 1)
    squares = float(centred @ centred)
    if squares < 1e-12:
        return _PRIOR_SHARE
    sums, counts = np.bincount(person, centred), np.bincount(person)
    products = (float(sums @ sums) - squares) / 2 / (squares / len(centred))
    comparisons = float(counts @ (counts - 1)) / 2
    return min(max((products + _PRIOR_COMPARISONS * _PRIOR_SHARE) / (comparisons + _PRIOR_COMPARISONS), 0.0), 0.95)
