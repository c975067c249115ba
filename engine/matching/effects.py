"""What a rating owes to the scale, the rater, the ratee and the survey, rather than to the pair itself."""

from dataclasses import dataclass

import numpy as np

from engine.matching.history import Floats, Ints, pair_key

# How far a survey pick lifts the picker's preference, and the picked person's in return, in standard deviations
# of a rating. These are only the prior: the ratings correct them.
PICK_LIFT = np.array([1.0, 0.5])
_PICK_PRIOR_RATINGS = 8.0
_PRIOR_SHARE = 0.1  # of a rating's variance, expected of the rater and again of the ratee
_PRIOR_COMPARISONS = 20.0
_SWEEPS = 12


@dataclass(frozen=True)
class Effects:
    """In standard deviations of a rating, with an entry per seat."""

    level: float
    generosity: Floats
    popularity: Floats
    pick_lift: Floats
    doubt: float  # the variance left in a generosity plus a popularity, on average

    def expected(self, rater: Ints, ratee: Ints, picked: Floats) -> Floats:
        expected: Floats = self.level + self.generosity[rater] + self.popularity[ratee] + picked @ self.pick_lift
        return expected


def pick_columns(rater: Ints, ratee: Ints, picks: tuple[Ints, Ints]) -> Floats:
    """For each rating, whether the rater picked the ratee, and whether the ratee picked the rater."""
    columns = np.zeros((len(rater), 2))
    if len(picks[0]):
        keys = pair_key(*picks)
        columns[:, 0] = np.isin(pair_key(rater, ratee), keys)
        columns[:, 1] = np.isin(pair_key(ratee, rater), keys)
    return columns


def fit_effects(rater: Ints, ratee: Ints, value: Floats, picked: Floats, seats: int) -> Effects:
    """Fit random effects to each directed pair's first rating.

    Later ratings are left out because they are a biased sample: the pairs that meet again are those who got on.
    """
    generosity, popularity, lift = np.zeros(seats), np.zeros(seats), PICK_LIFT
    if not len(value):
        return Effects(0.0, generosity, popularity, lift, 0.0)
    given, received = np.bincount(rater, minlength=seats), np.bincount(ratee, minlength=seats)
    rest = value - picked @ lift
    level = float(rest.mean())
    rater_share, ratee_share = _share(rest - level, rater, given), _share(rest - level, ratee, received)
    pair_share = max(1.0 - rater_share - ratee_share, 0.05)
    rater_shrink = rater_share / (given * rater_share + pair_share)
    ratee_shrink = ratee_share / (received * ratee_share + pair_share)
    lift_shrink = np.linalg.inv(picked.T @ picked + _PICK_PRIOR_RATINGS * np.eye(2)) if picked.any() else None
    for _ in range(_SWEEPS):
        generosity = rater_shrink * np.bincount(rater, rest - level - popularity[ratee], seats)
        popularity = ratee_shrink * np.bincount(ratee, rest - level - generosity[rater], seats)
        personal = generosity[rater] + popularity[ratee]
        if lift_shrink is not None:
            lift = lift_shrink @ (picked.T @ (value - level - personal) + _PICK_PRIOR_RATINGS * PICK_LIFT)
            rest = value - picked @ lift
        level = float((rest - personal).mean())
    doubt = pair_share * float((rater_shrink[rater] + ratee_shrink[ratee]).mean())
    return Effects(level, generosity, popularity, lift, doubt)


def _share(centred: Floats, person: Ints, counts: Ints) -> float:
    """The share of the variance that is the person's: the correlation between two of their ratings."""
    squares = float(centred @ centred)
    if squares < 1e-12:
        return _PRIOR_SHARE
    sums = np.bincount(person, centred)
    products = (float(sums @ sums) - squares) / 2 / (squares / len(centred))
    comparisons = float(counts @ (counts - 1)) / 2
    return min(max((products + _PRIOR_COMPARISONS * _PRIOR_SHARE) / (comparisons + _PRIOR_COMPARISONS), 0.0), 0.95)
