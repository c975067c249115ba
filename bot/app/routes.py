"""How a feature says what it listens to. Each module keeps a `Routes`, and the service joins them into one."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from bot.slack.arguments import Arguments
from bot.slack.blocks import Reply
from bot.store.tables.base import Json

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from bot.app.messages import IncomingMessage
    from bot.app.transaction import Tx


@dataclass(frozen=True)
class Request:
    """A person's command, button or form. A form's fields arrive as options, as if they had been typed."""

    user: str
    channel: str  # empty on the Home tab
    arguments: Arguments = field(default_factory=Arguments)
    text: str = ""  # all that follows the verb
    state: Json = field(default_factory=dict)  # what the button or the modal was made with
    user_team: str | None = None
    untouched: frozenset[str] = frozenset()  # a form's fields that are as it showed them


@dataclass(frozen=True)
class Viewer:
    """Someone who has opened the Home tab, and the channels that they share with the bot."""

    user: str
    channels: list[str]


Handler = Callable[["Tx", Request], Reply]
Guard = Callable[[str, Handler, "Tx", Request], Reply]
Filter = Callable[["IncomingMessage", "Session"], bool]
_Function = TypeVar("_Function", bound=Callable[..., Any])
_Decorator = Callable[[_Function], _Function]


@dataclass(frozen=True)
class Command:
    handler: Handler
    usage: str
    summary: str  # empty: left out of the help
    anywhere: bool  # works in a DM too


@dataclass(frozen=True)
class JobKind:
    handler: Callable[..., None]
    queue: str
    is_step: bool


class Routes:
    def __init__(self, *parts: "Routes") -> None:
        self.commands: dict[str, Command] = {}
        self.actions: dict[str, Handler] = {}
        self.forms: dict[str, Handler] = {}
        self.jobs: dict[str, JobKind] = {}
        self.events: defaultdict[str, list[Callable[[Tx, Json], None]]] = defaultdict(list)
        self.signals: defaultdict[type, list[Callable[[Tx, Any], None]]] = defaultdict(list)
        self.readers: list[tuple[Filter, Callable[[Tx, IncomingMessage], None]]] = []
        self.home_sections: list[Callable[[Tx, Viewer], list[Json]]] = []
        self.status_sections: list[Callable[[Tx, Request], list[Json]]] = []
        self.guards: list[Guard] = []
        for part in parts:
            self._include(part)

    def _include(self, part: "Routes") -> None:
        self.commands |= part.commands
        self.actions |= part.actions
        self.forms |= part.forms
        self.jobs |= part.jobs
        self.readers += part.readers
        self.guards += part.guards
        self.home_sections += part.home_sections
        self.status_sections += part.status_sections
        for name, listeners in part.events.items():
            self.events[name] += listeners
        for signal, receivers in part.signals.items():
            self.signals[signal] += receivers

    def command(self, verb: str, usage: str = "", summary: str = "", *, anywhere: bool = False) -> _Decorator[Handler]:
        """`/robot verb …`, where a verb is one word or two. The reply is shown to the sender alone."""
        return _register(lambda handler: self.commands.update({verb: Command(handler, usage, summary, anywhere)}))

    def action(self, name: str) -> _Decorator[Handler]:
        return _register(lambda handler: self.actions.update({name: handler}))

    def form(self, name: str) -> _Decorator[Handler]:
        return _register(lambda handler: self.forms.update({name: handler}))

    def event(self, *types: str) -> _Decorator[Callable[["Tx", Json], None]]:
        """Events can come twice and in any order, so a listener must not mind either."""

        def keep(listener: Callable[["Tx", Json], None]) -> None:
            for name in types:
                self.events[name].append(listener)

        return _register(keep)

    def message(self, wanted: Filter) -> _Decorator[Callable[["Tx", "IncomingMessage"], None]]:
        """Messages that `wanted` picks. It sees all chat, before any transaction, so it must be quick."""
        return _register(lambda reader: self.readers.append((wanted, reader)))

    def on(self, signal: type) -> Callable[[_Function], _Function]:
        """Runs inside the transaction that emits the signal: how a lower layer tells a higher one."""
        return _register(self.signals[signal].append)

    def step(self, kind: str) -> Callable[[_Function], _Function]:
        """A job that is one transaction, `handler(tx, **payload)`, and so takes effect exactly once."""
        return _register(lambda handler: self.jobs.update({kind: JobKind(handler, "default", is_step=True)}))

    def job(self, kind: str, queue: str = "default") -> Callable[[_Function], _Function]:
        """A job that calls Slack or computes, `handler(work, **payload)`. It must be safe to run again."""
        return _register(lambda handler: self.jobs.update({kind: JobKind(handler, queue, is_step=False)}))

    def guard(self, guard: Guard) -> Guard:
        """Stands before every command and form, as `guard(name, handler, tx, request)`, to refuse or pass it on."""
        self.guards.append(guard)
        return guard

    def guarded(self, name: str, handler: Handler) -> Handler:
        for guard in self.guards:
            handler = partial(guard, name, handler)
        return handler

    def home(self, section: Callable[["Tx", Viewer], list[Json]]) -> Callable[["Tx", Viewer], list[Json]]:
        """Adds blocks to the Home tab: 30 at most, since all features share 100."""
        self.home_sections.append(section)
        return section

    def status(self, section: Callable[["Tx", Request], list[Json]]) -> Callable[["Tx", Request], list[Json]]:
        """Adds blocks to what `/robot` alone shows."""
        self.status_sections.append(section)
        return section


def _register(keep: Callable[[Any], object]) -> Callable[[_Function], _Function]:
    def decorate(function: _Function) -> _Function:
        keep(function)
        return function

    return decorate
