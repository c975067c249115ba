"""`LocalSlack`: the server, its workspaces, and the record of all that happened."""

from __future__ import annotations

import json
import secrets
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import count
from typing import TYPE_CHECKING, Any, Self, TypeVar
from wsgiref.types import WSGIApplication

from bot.resources import CONFIG
from bot.simulator.api import Api
from bot.simulator.channel import Channel
from bot.simulator.delivery import Delivery
from bot.simulator.faults import Faults
from bot.simulator.person import Person
from bot.simulator.records import Ack, ApiError, Call, Event, Json, Output
from bot.simulator.render import to_readable
from bot.simulator.responses import ResponseUrl, Trigger
from bot.simulator.server import Server
from bot.simulator.surfaces import File, View
from bot.simulator.transports import Http, Wsgi
from bot.simulator.workspace import Installation, Workspace

if TYPE_CHECKING:
    from bot.simulator.socket_mode import SocketMode

Result = TypeVar("Result")


class LocalSlack:
    """Serves from the moment it is made until `close()`. The package's docstring is the manual."""

    app_id = "A0LOCAL"
    client_id = "1000.2000"

    def __init__(
        self,
        clock: Callable[[], datetime] = lambda: datetime.now(UTC),
        *,
        page_sizes: Sequence[int] = (3, 15),
        ack_timeout: float = 3.0,
        manifest: Json | None = None,
    ) -> None:
        """`page_sizes` are the longest first, second… pages; the last repeats. `ack_timeout` is in real seconds."""
        manifest = manifest or json.loads((CONFIG / "manifest.json").read_text(encoding="utf-8"))
        self.scopes = set(manifest["oauth_config"]["scopes"]["bot"])
        self.subscriptions = set(manifest["settings"]["event_subscriptions"]["bot_events"])
        self.commands = {entry["command"]: entry for entry in manifest["features"].get("slash_commands", ())}
        self.bot_name: str = manifest["features"]["bot_user"]["display_name"]
        self.clock, self.page_sizes = clock, page_sizes
        self.signing_secret, self.client_secret = secrets.token_hex(16), secrets.token_hex(16)
        self.app_token = f"xapp-local-{secrets.token_hex(8)}"
        self.faults = Faults()
        self.calls: list[Call] = []
        self.violations: list[str] = []
        self.shown: list[Output] = []
        self.workspaces: list[Workspace] = []
        self.people: dict[str, Person] = {}
        self.channels: dict[str, Channel] = {}
        self.tokens: dict[str, Installation] = {}
        self.oauth_codes: dict[str, tuple[Workspace, Person]] = {}
        self.triggers: dict[str, Trigger] = {}
        self.responders: dict[str, ResponseUrl] = {}
        self.views: dict[str, View] = {}
        self.uploads: dict[str, File] = {}
        self.lock = threading.RLock()
        self.delivery = Delivery(ack_timeout)
        self._listeners: list[Callable[[Output], object]] = []
        self._ids = count(1)
        self._last_microsecond = 0
        self._socket: SocketMode | None = None
        self._server = Server(Api(self).answer)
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
    ) -> Workspace:
        """A workspace with the app installed. Workspaces of one organisation share a token and a bot user."""
        with self.lock:
            granted = set(self.scopes if scopes is None else scopes)
            self.workspaces.append(Workspace(self, name, granted, org_wide=org_wide, same_org_as=same_org_as))
            return self.workspaces[-1]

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
                from bot.simulator.socket_mode import SocketMode

                self._socket = SocketMode(self)
            return self._socket

    def flush(self) -> list[Ack]:
        """Deliver the events that the bot's own calls caused, until there are none."""
        return self.delivery.flush()

    def flush_in_background(self) -> None:
        self.delivery.flush_in_background()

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
                    self.delivery.lost.append(event)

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

    def on_output(self, listener: Callable[[Output], object]) -> None:
        """`listener` runs in order, under the lock and often in a server thread: it may read, but must not act."""
        self._listeners.append(listener)

    def readable(self, markup: object) -> str:
        """A message, view or text with names for ids and characters for entities."""

        def name_of(key: str) -> str:
            named = self.people.get(key) or self.channels.get(key)
            return named.name if named else key

        return to_readable(str(markup), name_of)

    def describe(self, output: Output) -> str:
        """One entry of a transcript."""
        where = f"#{output.channel.name} " if output.channel else ""
        who = output.author.name if output.author else output.data.get("username", self.bot_name)
        notes = [] if output.kind in ("message", "ephemeral") else [output.kind]
        notes += [f"only {output.person.name} sees this"] if output.person else []
        head = f"{where}{who}" + (f" ({', '.join(notes)})" if notes else "")
        return f"{head}: " + self.readable(output.text).replace("\n", "\n    ")

    def transcript(self, channel: Channel | None = None) -> str:
        return "\n".join(self.describe(one) for one in list(self.shown) if channel in (None, one.channel))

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

    def now(self) -> float:
        return self.clock().timestamp()

    def new_id(self, prefix: str) -> str:
        return f"{prefix}{next(self._ids):09d}"

    def new_ts(self) -> str:
        with self.lock:
            self._last_microsecond = max(self._last_microsecond + 1, round(self.now() * 1_000_000))
            seconds, fraction = divmod(self._last_microsecond, 1_000_000)
        return f"{seconds:010d}.{fraction:06d}"

    def show(self, kind: str, data: Json, **who: Any) -> None:
        output = Output(kind, data, **who)
        self.shown.append(output)
        for listener in self._listeners:
            listener(output)

    def note_violation(self, where: str, error: ApiError) -> None:
        if error.violation:
            self.violations.append(f"{where}: {error}: {error.violation}")
