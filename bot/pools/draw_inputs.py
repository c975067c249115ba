"""What a draw is given, as plain values."""

from dataclasses import dataclass

from bot.pools.avoid_requests import Pair
from bot.pools.settings import PoolSettings

Teams = list[list[str]]


@dataclass(frozen=True, repr=False)
class DrawRequest:
    """The inputs of one draw. Its rules name only people who are to be placed."""

    offsets: dict[str, float | None]  # the people to place, each with their hours from UTC
    settings: PoolSettings
    apart: Teams
    together: Teams
    periods_left: int | None  # with this one
    rejected: Teams  # the draft that is being redrawn
    seed: int


@dataclass(frozen=True, repr=False)
class PoolHistory:
    ratings: list[dict[Pair, float]]  # a period each, oldest first
    teams: list[Teams]  # of the last few periods, newest first
    picks: dict[str, list[str]]
    avoided: set[Pair]
    staying: set[str]  # still in the channel, whether or not they are placed this time
