"""What the plumbing tells the features, through `Routes.on`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ChannelLost:
    """The bot can no longer post there. `channel` is a person's id if it was their DM."""

    channel: str


@dataclass(frozen=True)
class BackOnline:
    """Events may have been missed: time to read channel history."""


@dataclass(frozen=True)
class ForgetPerson:
    """Someone asked to be forgotten: each feature erases what it holds about them."""

    user: str
