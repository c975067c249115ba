"""What a season tells the features built on it, through `Routes.on`."""

from dataclasses import dataclass

from bot.store.tables.coaching import Season


@dataclass(frozen=True)
class RoundOpened:
    season: Season


@dataclass(frozen=True)
class RoundCutShort:
    """Someone is ending the round: the last moment to give it a score."""

    season: Season


@dataclass(frozen=True)
class SeasonPaused:
    season: Season


@dataclass(frozen=True)
class SeasonResumed:
    season: Season


@dataclass(frozen=True)
class SeasonEnded:
    """`season.state` says how: finished, stopped or reset."""

    season: Season
