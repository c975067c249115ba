"""The simulator's two exceptions, and its records of API calls and events."""

from dataclasses import dataclass
from typing import Any, Literal

Json = dict[str, Any]
FaultKind = Literal["rate_limit", "server_error", "error", "lost_reply", "hold"]
RequestKind = Literal["events_api", "slash_commands", "interactive"]  # Socket Mode's names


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
    fault: FaultKind | None = None


@dataclass(eq=False, slots=True)
class Event:
    """An Events API callback, and how often it has been sent."""

    payload: Json
    attempts: int = 0

    @property
    def type(self) -> str:
        return str(self.payload.get("event", self.payload)["type"])
