"""What all workspaces share: the app, the clock, the ids, and the record of what was shown."""

from __future__ import annotations

import json
import secrets
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from bot.simulator.model.surfaces import Ack, File, Message, Output, OutputKind, View
from bot.simulator.records import ApiError, Call, Event, Json, RequestKind
from bot.simulator.render import to_readable

if TYPE_CHECKING:
    from bot.simulator.model.channel import Channel
    from bot.simulator.model.person import Person, Place
    from bot.simulator.model.workspace import Installation, Workspace


class Sender(Protocol):
    def request(self, kind: RequestKind, payload: Json) -> Ack: ...
    def send(self, events: list[Event], message: Message | None = None) -> Ack: ...
    def enqueue(self, events: list[Event]) -> None: ...


class Interactions(Protocol):
    def command(self, person: Person, channel: Channel, line: str) -> Ack: ...
    def press(self, person: Person, name: str, within: Place, near: str | None, value: str | None) -> Ack: ...
    def choose(self, person: Person, name: str, choice: Any, within: Place, near: str | None) -> Ack: ...


class Modals(Protocol):
    def fill(self, person: Person, values: Json) -> None: ...
    def submit(self, person: Person) -> Ack: ...
    def close(self, person: Person) -> Ack: ...


@dataclass(slots=True)
class Trigger:
    person: Person
    app: Installation
    expires: float
    used: bool = False


@dataclass(slots=True)
class ResponseUrl:
    person: Person
    channel: Channel
    app: Installation
    clicked: Message | None
    expires: float
    uses: int = 0


class SlackState(ABC):
    """`LocalSlack` adds the server, and supplies the three protocols through which people reach the bot."""

    app_id = "A0LOCAL"
    client_id = "1000.2000"
    url: str

    def __init__(
        self,
        clock: Callable[[], datetime],
        page_sizes: Sequence[int],
        delivery: Sender,
        interactions: Interactions,
        modals: Modals,
    ) -> None:
        self.delivery, self.interactions, self.modals = delivery, interactions, modals
        package = Path(__file__).parents[2]  # config/ is inside it in a wheel, and beside it in a checkout
        root = package if (package / "config").is_dir() else package.parent
        manifest = json.loads((root / "config" / "manifest.json").read_text(encoding="utf-8"))
        self.scopes = set(manifest["oauth_config"]["scopes"]["bot"])
        self.subscriptions = set(manifest["settings"]["event_subscriptions"]["bot_events"])
        self.commands = {entry["command"]: entry for entry in manifest["features"].get("slash_commands", ())}
        self.bot_name: str = manifest["features"]["bot_user"]["display_name"]
        self.clock, self.page_sizes = clock, page_sizes
        self.hosted = False
        self.signing_secret, self.client_secret = secrets.token_hex(16), secrets.token_hex(16)
        self.app_token = f"xapp-local-{secrets.token_hex(8)}"
        self.calls: list[Call] = []
        self.violations: list[str] = []
        self.shown: list[Output] = []
        self.workspaces: list[Workspace] = []
        self.people: dict[str, Person] = {}
        self.channels: dict[str, Channel] = {}
        self.tokens: dict[str, Installation] = {}
        self.oauth_codes: dict[str, tuple[Workspace, Person]] = {}
        self.triggers: dict[str, Trigger] = {}
        self.response_urls: dict[str, ResponseUrl] = {}
        self.views: dict[str, View] = {}
        self.uploads: dict[str, File] = {}
        self.lock = threading.RLock()
        self._listeners: list[Callable[[Output], object]] = []
        self._ids = count(1)
        self._last_microsecond = 0

    @abstractmethod
    def new_socket_url(self) -> str: ...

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
        notes: list[str] = [] if output.kind in ("message", "ephemeral") else [output.kind]
        notes += [f"only {output.person.name} sees this"] if output.person else []
        head = f"{where}{who}" + (f" ({', '.join(notes)})" if notes else "")
        return f"{head}: " + self.readable(output.text).replace("\n", "\n    ")

    def transcript(self, channel: Channel | None = None) -> str:
        return "\n".join(self.describe(one) for one in list(self.shown) if channel in (None, one.channel))

    def now(self) -> float:
        return self.clock().timestamp()

    def new_id(self, prefix: str) -> str:
        return f"{prefix}{next(self._ids):09d}"

    def new_ts(self) -> str:
        with self.lock:
            self._last_microsecond = max(self._last_microsecond + 1, round(self.now() * 1_000_000))
            seconds, fraction = divmod(self._last_microsecond, 1_000_000)
        return f"{seconds:010d}.{fraction:06d}"

    def show(self, kind: OutputKind, data: Json, **who: Any) -> None:
        output = Output(kind, data, **who)
        self.shown.append(output)
        for listener in self._listeners:
            listener(output)

    def note_violation(self, where: str, error: ApiError) -> None:
        if error.violation:
            self.violations.append(f"{where}: {error}: {error.violation}")
