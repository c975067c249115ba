"""The paper's own learner, kept for comparison: raw ratings, a standard normal prior, and moment estimates."""

import numpy as np

from engine.matching.beliefs import Beliefs
from engine.matching.dynamics import Dynamics
from engine.matching.history import History, Ints

_FIRST_GUESS = 0.1  # of both variances, until there are two ratings; the paper gives none
_SMALLEST = 1e-9


class ResidualLearner:
    """Estimates the noise from squared residuals, and the drift from squared changes of the mean.

    Both count the surprise of a first meeting as noise, so both come out too large.
    """

    def __init__(self, history: History) -> None:
        self._history = history
        self._period = self._count = 0
        self._squared_residuals = self._squared_changes = 0.0
        self._noise = self._drift = _FIRST_GUESS
        self._drifted = [0.0]  # the variance added before each period, in total
        self._pairs: dict[tuple[int, int], tuple[float, float, int]] = {}  # mean, variance, and as of when

    def beliefs(self, seats: Ints) -> Beliefs:
        while self._period < self._history.period:
            self._advance()
        unmet = 1.0 + self._drifted[-1] - np.array(self._drifted)[np.array(self._history.joined, np.int64)[seats]]
        variance = np.minimum.outer(unmet, unmet)
        mean = np.zeros_like(variance)
        place = {seat: index for index, seat in enumerate(seats.tolist())}
        for rater, ratee in self._pairs:
            if rater in place and ratee in place:
                cell = place[rater], place[ratee]
                mean[cell], variance[cell] = self._state(rater, ratee)
        np.fill_diagonal(variance, 0.0)
        return Beliefs(mean, variance, np.zeros(len(seats)), 0.0, 1.0, Dynamics(self._noise, self._drift))

    def _state(self, rater: int, ratee: int) -> tuple[float, float]:
        joined = self._history.joined
        mean, variance, since = self._pairs.get((rater, ratee), (0.0, 1.0, max(joined[rater], joined[ratee])))
        return mean, variance + self._drifted[-1] - self._drifted[since]

    def _advance(self) -> None:
        ratings = self._history.ratings
        start, end = np.searchsorted(ratings["period"], [self._period, self._period + 1])
        for _, rater, ratee, value in ratings[start:end].tolist():
            mean, variance = self._state(rater, ratee)
            gain, residual = variance / (variance + self._noise), value - mean
            self._pairs[rater, ratee] = mean + gain * residual, (1 - gain) * variance, self._period
            self._squared_residuals += residual**2
            self._squared_changes += (gain * residual) ** 2
            self._count += 1
        if self._count > 1:
            self._noise = max(self._squared_residuals / (self._count - 1), _SMALLEST)
            self._drift = self._squared_changes / (self._count - 1)
        self._drifted.append(self._drifted[-1] + self._drift)
        self._period += 1
