"""What a season tells the features built on it, through `Routes.on`."""

from dataclasses import dataclass
from datetime import datetime

from bot.store.tables.coaching import Season


@dataclass(frozen=True)
class SeasonSignal:
    season: Season


class RoundOpened(SeasonSignal):
    """Its post has been queued."""


class RoundCutShort(SeasonSignal):
    """Someone is ending the round: the last moment to give it a score."""


class SeasonPaused(SeasonSignal): ...


class SeasonResumed(SeasonSignal): ...


class SeasonEnded(SeasonSignal):
    """`season.state` says how: finished, stopped or reset."""


@dataclass(frozen=True)
class TimeReached(SeasonSignal):
    """Something that happened at `moment` is about to be dealt with, so a board whose time ran out before must end."""

    moment: datetime
