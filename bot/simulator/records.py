"""The plain values that the local workspace hands back, and its two exceptions."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from bot.simulator.render import render

if TYPE_CHECKING:
    from bot.simulator.channel import Channel
    from bot.simulator.person import Person
    from bot.simulator.surfaces import Message

Json = dict[str, Any]


class Impossible(Exception):
    """Slack's own client would not let a person do this: there is no such button, a required field is empty…"""


class ApiError(Exception):
    """An `ok: false` answer. A `violation` says why a correct app would never have made the call."""

    def __init__(self, error: str, *, violation: str | None = None, **extra: Any) -> None:
        super().__init__(error)
        self.violation = violation
        self.body: Json = {"ok": False, "error": error, **extra}


@dataclass(slots=True)
class Call:
    """One request from the bot. `time` is by the workspace's clock; `fault` names the kind injected, if any."""

    method: str
    args: Json
    time: float
    status: int = 200
    error: str | None = None
    fault: str | None = None


@dataclass(eq=False, slots=True)
class Event:
    """An Events API callback, and how often it has been sent."""

    payload: Json
    attempts: int = 0

    @property
    def type(self) -> str:
        return str(self.payload["event"]["type"])


@dataclass(slots=True)
class Ack:
    """The bot's answer to one delivery. `status` is None when none came, or nothing was sent."""

    status: int | None = None
    body: Json = field(default_factory=dict)
    seconds: float = 0.0
    no_retry: bool = False
    event: Event | None = None
    message: Message | None = None

    @property
    def ok(self) -> bool:
        return self.status is not None and 200 <= self.status < 300

    @property
    def text(self) -> str:
        """The reply that the acknowledgement carried, with its blocks and buttons."""
        return render(self.body.get("view") or self.body)

    @property
    def errors(self) -> dict[str, str]:
        """What a submitted modal was sent back with, by block_id."""
        return dict(self.body.get("errors") or {})


@dataclass(frozen=True, slots=True)
class Output:
    """Something that appeared on a screen, as it was then. `person` is set when only they saw it."""

    kind: str  # message, update, delete, ephemeral, modal, home or errors
    data: Json
    channel: Channel | None = None
    person: Person | None = None
    author: Person | None = None
    from_app: bool = True

    @property
    def text(self) -> str:
        return render(self.data)
