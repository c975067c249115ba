"""What Slack shows: messages, views and files, the bot's acknowledgements, and the record of each output."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, Self

from bot.simulator.inputs import initial_state
from bot.simulator.records import Event, Json
from bot.simulator.render import controls, label_of, render

if TYPE_CHECKING:
    from bot.simulator.model.channel import Channel
    from bot.simulator.model.person import Person
    from bot.simulator.model.workspace import Installation

OutputKind = Literal["message", "update", "delete", "ephemeral", "modal", "home", "errors"]


@dataclass(eq=False, repr=False, kw_only=True)
class Surface:
    """`data` is Slack's JSON. It is replaced on each change, never altered, so whoever holds it has a snapshot."""

    data: Json
    app: Installation | None = None
    entered: dict[tuple[str, str, str], Json] = field(default_factory=dict)  # by person, block and action

    def __str__(self) -> str:
        return render(self.data)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {str(self)!r}>"

    def __contains__(self, text: str) -> bool:
        return text in str(self)

    @property
    def blocks(self) -> list[Json]:
        return list(self.data.get("blocks") or ())

    @property
    def buttons(self) -> list[str]:
        return [label_of(element) for _, element in controls(self.data) if element["type"] == "button"]

    def snapshot(self) -> Self:
        """A copy that later updates leave alone, for pressing a button that has since gone."""
        return replace(self, entered=dict(self.entered))

    def values(self, person: Person) -> Json:
        """`state.values`. As in Slack, what was entered outlives an update that keeps the element's ids."""
        values: Json = {}
        for block, element in controls(self.data):
            if element["type"] not in ("button", "overflow"):
                state = self.entered.get((person.id, block["block_id"], element["action_id"]))
                if state is None or state["type"] != element["type"]:
                    state = initial_state(element)
                values.setdefault(block["block_id"], {})[element["action_id"]] = state
        return values


@dataclass(eq=False, repr=False, kw_only=True)
class Message(Surface):
    channel: Channel
    author: Person | None = None
    visible_to: Person | None = None

    @property
    def ts(self) -> str:
        return str(self.data["ts"])

    @property
    def text(self) -> str:
        """The top-level text alone; `str(message)` has the blocks."""
        return str(self.data.get("text", ""))

    @property
    def thread_ts(self) -> str | None:
        return self.data.get("thread_ts")

    @property
    def is_reply(self) -> bool:
        return self.thread_ts not in (None, self.ts)

    @property
    def metadata(self) -> Json | None:
        return self.data.get("metadata")


@dataclass(eq=False, repr=False, kw_only=True)
class View(Surface):
    person: Person
    errors: dict[str, str] = field(default_factory=dict)

    @property
    def id(self) -> str:
        return str(self.data["id"])

    @property
    def title(self) -> str:
        return str((self.data.get("title") or {}).get("text", ""))

    def payload(self) -> Json:
        return {**self.data, "state": {"values": self.values(self.person)}}

    def show(self, view: Json) -> None:
        """Put checked content in this view, keeping its identity."""
        slack = self.person.slack
        defaults = {"private_metadata": "", "callback_id": "", "submit": None, "close": None}
        kept = {key: self.data[key] for key in ("id", "root_view_id", "previous_view_id")}
        owner = {"team_id": self.person.workspace.id, "app_id": slack.app_id}
        self.data = {**defaults, **view, **kept, **owner, "hash": slack.new_id("h")}
        self.errors = {}
        ids = {(self.person.id, block["block_id"], element["action_id"]) for block, element in controls(view)}
        self.entered = {key: state for key, state in self.entered.items() if key in ids}
        slack.show(view["type"], self.data, person=self.person)

    @classmethod
    def create(cls, person: Person, app: Installation, view: Json, over: View | None = None) -> View:
        view_id = person.slack.new_id("V")
        ids = {
            "id": view_id,
            "root_view_id": over.data["root_view_id"] if over else view_id,
            "previous_view_id": over.id if over else None,
        }
        created = person.slack.views[view_id] = cls(data=ids, app=app, person=person)
        created.show(view)
        return created


@dataclass(eq=False)
class File:
    id: str
    name: str
    app: Installation = field(repr=False)
    alt_text: str = ""
    title: str = ""
    content: bytes | None = field(default=None, repr=False)
    completed: bool = False
    channel: Channel | None = None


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

    kind: OutputKind
    data: Json
    channel: Channel | None = None
    person: Person | None = None
    author: Person | None = None
    from_app: bool = True

    @property
    def text(self) -> str:
        return render(self.data)
