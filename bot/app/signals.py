"""What the plumbing tells the features, through `Routes.on`."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class ChannelLost:
    """The bot can no longer post there. `channel` is a person's id if it was their DM."""

    channel: str


@dataclass(frozen=True)
class MemberLeft:
    """Someone left a channel, and Slack confirms that they are not in it now."""

    channel: str
    user: str


@dataclass(frozen=True)
class BackOnline:
    """Events may have been missed: time to read channel history."""

    since: datetime | None = None  # None: unknown


@dataclass(frozen=True)
class ForgetPerson:
    """Someone asked to be forgotten: each feature erases what it holds about them."""

    user: str
