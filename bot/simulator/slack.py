"""`LocalSlack`: the model, its server, and the ways to reach the bot."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Self, TypeVar
from wsgiref.types import WSGIApplication

from bot.simulator import interactions, modals
from bot.simulator.api import Api
from bot.simulator.delivery import Delivery
from bot.simulator.faults import Faults
from bot.simulator.model.state import SlackState
from bot.simulator.model.surfaces import Ack, File
from bot.simulator.model.workspace import Workspace
from bot.simulator.rate_limits import RateLimits
from bot.simulator.records import Call, Event
from bot.simulator.server import Server
from bot.simulator.transports import Http, Wsgi

if TYPE_CHECKING:
    from bot.simulator.socket_mode import SocketMode

Result = TypeVar("Result")


class LocalSlack(SlackState):
    """Serves from the moment it is made until `close()`. The package's docstring is the manual."""

    def __init__(
        self,
        clock: Callable[[], datetime] = lambda: datetime.now(UTC),
        *,
        page_sizes: Sequence[int] = (3, 15),
        ack_timeout: float = 3.0,
    ) -> None:
        """`page_sizes` are the longest first, second… pages; the last repeats. `ack_timeout` is in real seconds."""
        self.delivery: Delivery = Delivery(ack_timeout)
        super().__init__(clock, page_sizes, self.delivery, interactions, modals)
        self.faults = Faults()
        self._socket: SocketMode | None = None
        self._api = Api(self, self.faults)
        self._server = Server(self._api.answer)
        self.url = f"http://127.0.0.1:{self._server.port}"
        self.api_url = f"{self.url}/api/"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.faults.clear()
        self.delivery.stop()
        self._server.stop()
        if self._socket:
            self._socket.stop()

    def add_workspace(
        self,
        name: str = "example",
        *,
        scopes: Iterable[str] | None = None,
        org_wide: bool = False,
        same_org_as: Workspace | None = None,
        granted: bool = True,
        enterprise_id: str | None = None,
    ) -> Workspace:
        """A workspace with the app installed. With `same_org_as`, it shares that one's token and bot user."""
        with self.lock:
            workspace = Workspace(
                self,
                name,
                set(self.scopes if scopes is None else scopes),
                org_wide=org_wide,
                same_org_as=same_org_as,
                granted=granted,
                enterprise_id=enterprise_id,
            )
            self.workspaces.append(workspace)
            return workspace

    def enforce_rate_limits(self, hosted: bool = False) -> None:
        """Count calls from now on. `hosted` adds the limits on history for distributed apps outside the Marketplace."""
        with self.lock:
            self._api.rate_limits, self.hosted = RateLimits(hosted=hosted), hosted

    def connect_wsgi(self, app: WSGIApplication, path: str = "/slack/events") -> None:
        self.delivery.transport = Wsgi(self.signing_secret, app, path)

    def connect_http(self, url: str, *more: str) -> None:
        self.delivery.transport = Http(self.signing_secret, [url, *more])

    def connect_socket(self, connections: int = 1, timeout: float = 20) -> None:
        """Deliver over Socket Mode, once that many connections are open."""
        self.delivery.transport = self.socket
        self.wait_until(lambda: self.socket.connections >= connections, timeout)

    @property
    def socket(self) -> SocketMode:
        with self.lock:
            if self._socket is None:
                from bot.simulator.socket_mode import SocketMode  # websockets is optional

                self._socket = SocketMode(self)
            return self._socket

    def new_socket_url(self) -> str:
        return self.socket.new_url()

    def flush(self) -> list[Ack]:
        """Deliver the events that the bot's own calls caused, until there are none."""
        return self.delivery.flush()

    def flush_in_background(self) -> None:
        self.delivery.flush_in_background()

    @contextmanager
    def delayed(self) -> Iterator[list[Event]]:
        """Collect the events caused meanwhile, by the bot's calls too, instead of sending them."""
        held: list[Event] = []
        outer, self.delivery.held = self.delivery.held, held
        try:
            yield held
        finally:
            self.delivery.held = outer

    def deliver(self, event: Event) -> Ack:
        """Send an event that `delayed` collected, as a first attempt."""
        return self.delivery.deliver(event)

    def redeliver(self, what: Ack | Event) -> Ack:
        """Send an event again, marked as a retry, whether or not it was acknowledged."""
        event = what.event if isinstance(what, Ack) else what
        if event is None:
            raise ValueError("That action sent no event, and Slack retries nothing else.")
        return self.delivery.deliver(event)

    def retry(self) -> list[Ack]:
        """Send each unacknowledged event once more. After three retries it is lost."""
        return [self.delivery.deliver(event) for event in self.delivery.take_missed()]

    @contextmanager
    def outage(self, *, keep: bool = False) -> Iterator[None]:
        """Nothing reaches the bot meanwhile. Events are lost or, with `keep`, wait for `retry()`."""
        earlier = set(self.unacknowledged)
        self.delivery.down = True
        try:
            yield
        finally:
            self.delivery.down = False
            for event in self.unacknowledged:
                if not keep and event not in earlier:
                    self.delivery.missed.pop(event, None)

    @property
    def events(self) -> list[Event]:
        return list(self.delivery.sent)

    @property
    def unacknowledged(self) -> list[Event]:
        return list(self.delivery.missed)

    @property
    def files(self) -> list[File]:
        with self.lock:
            return [file for file in self.uploads.values() if file.completed]

    def calls_to(self, method: str) -> list[Call]:
        return [call for call in self.calls if call.method == method]

    def wait_until(self, predicate: Callable[[], Result | None], timeout: float = 10) -> Result:
        """Return the predicate's first true value, or raise TimeoutError after `timeout` real seconds."""
        deadline, pause = time.monotonic() + timeout, 0.001
        while not (result := predicate()):
            if time.monotonic() > deadline:
                latest = "\n".join([*map(self.describe, self.shown[-5:]), *self.violations])
                raise TimeoutError(f"It did not happen within {timeout} s. Most recently:\n{latest}")
            time.sleep(pause)
            pause = min(pause * 2, 0.02)
        return result
