"""What a matcher has been told, as plain arrays. Beliefs are derived from this and nothing else."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_PRIOR_PERSON_PERIODS = 10
_RATING = np.dtype([("period", np.int64), ("rater", np.int64), ("ratee", np.int64), ("value", np.float64)])


def pair_key(first: Ints, second: Ints) -> Ints:
    """One number for each ordered pair of seats."""
    return (first << 32) | second


@dataclass
class History:
    """A seat is one person's stay, from joining until leaving or being reset. Seats are never used twice."""

    period: int = 0  # how many have ended
    joined: list[int] = field(default_factory=list)  # the period each seat began in
    picks: dict[int, tuple[int, ...]] = field(default_factory=dict)  # survey answers, by seat
    departures: int = 0
    person_periods: int = 0
    _ratings: list[NDArray[np.void]] = field(default_factory=lambda: [np.empty(0, _RATING)])

    def new_seat(self) -> int:
        self.joined.append(self.period)
        return len(self.joined) - 1

    def end_period(self, ratings: list[tuple[int, int, float]], present: int) -> None:
        # Sorted, so that a replay gives the same beliefs in whatever order the rows come back.
        self._ratings.append(np.array([(self.period, *rating) for rating in sorted(ratings)], _RATING))
        self.period += 1
        self.person_periods += present

    @property
    def ratings(self) -> NDArray[np.void]:
        """Rows of period, rater, ratee and value, oldest first."""
        if len(self._ratings) > 1:
            self._ratings = [np.concatenate(self._ratings)]
        return self._ratings[0]

    @property
    def turnover(self) -> float:
        """The chance that a person leaves or is reset in a period, as seen so far."""
        return self.departures / (self.person_periods + _PRIOR_PERSON_PERIODS)

    def picked_pairs(self) -> tuple[Ints, Ints]:
        """Who picked, and whom."""
        pairs = np.array([(seat, pick) for seat, picks in self.picks.items() for pick in picks], np.int64)
        pickers, picked = pairs.reshape(-1, 2).T
        return pickers, picked
