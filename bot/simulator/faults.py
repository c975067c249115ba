"""Fault injection: Web API calls that fail or hang on purpose."""

import random
import threading
from dataclasses import KW_ONLY, dataclass
from typing import TypedDict, Unpack

from bot.simulator.model.channel import Channel
from bot.simulator.model.workspace import Installation, Workspace
from bot.simulator.records import FaultKind


class When(TypedDict, total=False):
    """Which calls a fault hits: after `skip` of them, the next `times` (default 1), or a seeded share `rate`."""

    times: int
    skip: int
    rate: float
    seed: int
    channel: Channel | str
    workspace: Workspace


@dataclass(eq=False)
class Fault:
    kind: FaultKind
    method: str
    _: KW_ONLY
    error: str = ""
    retry_after: int = 1
    times: int | None = None
    skip: int = 0
    rate: float | None = None
    seed: int = 0
    channel: Channel | str | None = None
    workspace: Workspace | None = None

    def __post_init__(self) -> None:
        self.hits = 0
        self.reached = threading.Event()
        self.released = threading.Event()
        self._random = random.Random(f"{self.kind} {self.method} {self.seed}")
        if self.times is None and self.rate is None:
            self.times = 1

    def wait(self, timeout: float = 10) -> None:
        """Return once a call has met this fault; for a hold, once it has also taken effect."""
        if not self.reached.wait(timeout):
            raise TimeoutError(f"Nothing called {self.method} within {timeout} s.")

    def release(self) -> None:
        """End this fault, and let held calls answer."""
        self.released.set()

    def applies_to(self, method: str, channel_id: str | None, app: Installation | None) -> bool:
        if (
            self.released.is_set()
            or self.hits == self.times
            or self.method not in (method, "*")
            or (self.channel is not None and getattr(self.channel, "id", self.channel) != channel_id)
            or (self.workspace is not None and self.workspace.app is not app)
        ):
            return False
        if self.skip:
            self.skip -= 1
            return False
        if self.rate is not None and self._random.random() >= self.rate:
            return False
        self.hits += 1
        return True


class Faults:
    """`method` is a Web API method, "response_url", "upload" (a file's bytes), or "*" for all of them."""

    def __init__(self) -> None:
        self._faults: list[Fault] = []

    def rate_limit(self, method: str, *, retry_after: int = 1, **when: Unpack[When]) -> Fault:
        """Answer 429, and go on doing so until `retry_after` seconds have passed on the workspace's clock."""
        return self._add(Fault("rate_limit", method, retry_after=retry_after, **when))

    def server_error(self, method: str, **when: Unpack[When]) -> Fault:
        """Answer 500, with no effect."""
        return self._add(Fault("server_error", method, **when))

    def error(self, method: str, error: str, **when: Unpack[When]) -> Fault:
        """Answer `ok: false`, with no effect."""
        return self._add(Fault("error", method, error=error, **when))

    def lose_reply(self, method: str, **when: Unpack[When]) -> Fault:
        """Take effect, then drop the connection."""
        return self._add(Fault("lost_reply", method, **when))

    def hold(self, method: str, **when: Unpack[When]) -> Fault:
        """Take effect, then keep the caller waiting until `release()`."""
        return self._add(Fault("hold", method, **when))

    def clear(self) -> None:
        faults, self._faults = self._faults, []
        for fault in faults:
            fault.release()

    def draw(self, method: str, channel_id: str | None, app: Installation | None) -> Fault | None:
        return next((fault for fault in self._faults if fault.applies_to(method, channel_id, app)), None)

    def _add(self, fault: Fault) -> Fault:
        self._faults.append(fault)
        return fault
