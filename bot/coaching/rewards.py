"""What a round was worth: its score, its pulse, or a mix. Higher is always better here."""

from collections.abc import Sequence
from statistics import fmean

from bot.coaching.settings import TeamSettings
from bot.store.tables.coaching import Round, Season

_VOTES = (1.0, 5.0)


class Rewards:
    """One measure for all of `rounds`, so that they can be compared."""

    def __init__(self, season: Season, rounds: Sequence[Round], settings: TeamSettings) -> None:
        kinds = [round_.played for round_ in rounds if round_.score is not None]
        # Game points and a team's own scores cannot be compared. The commoner kind counts; if level, the latest.
        self._is_game = bool(kinds) and max(reversed(kinds), key=kinds.count)
        self._scores = [score for round_ in rounds if (score := self._score(round_)) is not None]
        self._pulses = [round_.pulse for round_ in rounds if round_.pulse is not None]
        self._pulse_share: float = settings.weight / 100
        self._is_lower_better = settings.better == "lower" and not self._is_game
        self._bounds = self._score_bounds(season, settings)
        self.source: str = settings.reward
        if self.source == "auto" or (self.source == "mix" and not (self._scores and self._pulses)):
            self.source = "pulse" if len(self._pulses) > len(self._scores) else "score"
        self.sign = -1 if self._is_lower_better and self.source == "score" else 1

    @property
    def range(self) -> tuple[float, float] | None:
        if self.source != "score":
            return _VOTES
        if self._bounds and self.sign < 0:
            return -self._bounds[1], -self._bounds[0]
        return self._bounds

    def of(self, round_: Round) -> float | None:
        score = self._score(round_)
        if self.source == "pulse":
            return round_.pulse
        if self.source == "score":
            return None if score is None else self.sign * score
        if score is None and round_.pulse is None:
            return None
        # Where a round lacks one of the two, that one's average stands in.
        score = fmean(self._scores) if score is None else score
        pulse = fmean(self._pulses) if round_.pulse is None else round_.pulse
        return (1 - self._pulse_share) * self._as_vote(score) + self._pulse_share * pulse

    def _score(self, round_: Round) -> float | None:
        return round_.score if round_.played == self._is_game else None

    def _as_vote(self, score: float) -> float:
        low, high = self._bounds or (min(self._scores), max(self._scores))
        place = (score - low) / (high - low) if high > low else 0.5
        return _VOTES[0] + (_VOTES[1] - _VOTES[0]) * (1 - place if self._is_lower_better else place)

    def _score_bounds(self, season: Season, settings: TeamSettings) -> tuple[float, float] | None:
        """The range of a round's score, if one is known and the scores so far keep to it."""
        if self._is_game:
            low, high = 0.0, season.top_score or max(*self._scores, 1.0)
        elif settings.score_range:
            low, high = settings.score_range
        else:
            return None
        return (low, high) if all(low <= score <= high for score in self._scores) else None
