"""What listeners and jobs run on: the database, the clock, the routes and each workspace's API."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from random import Random, SystemRandom
from typing import Protocol, TypeVar

from sqlalchemy import bindparam, select

from bot.app.messages import IncomingMessage
from bot.app.routes import Reader, Routes
from bot.app.transaction import RerunNeeded, Tx
from bot.settings import Settings
from bot.slack.api import TIMEOUT_SECONDS, Clock, Installation, Rejected, Slack
from bot.store import jobs
from bot.store.database import Database
from bot.store.tables.core import Workspace

_Result = TypeVar("_Result")
_LOCK_WORKSPACE = select(Workspace).where(Workspace.id == bindparam("id")).with_for_update(key_share=True)


class Installations(Protocol):
    def find(self, team_id: str | None, enterprise_id: str | None = None) -> Installation | None:
        """The installation that serves a request, or a workspace id. It never calls Slack."""

    def workspace_ids(self) -> list[str]: ...


def real_time() -> datetime:
    return datetime.now(UTC)


@dataclass
class Runtime:
    database: Database
    routes: Routes
    installations: Installations
    settings: Settings
    clock: Clock = real_time
    rng: Random = field(default_factory=SystemRandom)
    on_new_work: Callable[[str], None] = lambda queue: None  # wakes a runner before its next tick
    on_committed: Callable[[object], None] = lambda signal: None  # gets each signal after its commit
    on_token_refused: Callable[[Installation, str], None] = lambda installation, code: None
    last_event_at: datetime | None = None
    _rate_limits: dict[tuple[str, str], datetime] = field(default_factory=dict)

    def slack(
        self, installation: Installation, timeout: int = TIMEOUT_SECONDS, before_call: Callable[[], None] = lambda: None
    ) -> Slack:
        url, limits = self.settings.slack_api_url, self._rate_limits
        return Slack(url, installation, self.clock, limits, timeout, self.on_token_refused, before_call)

    def wanted_parts(self, msg: IncomingMessage) -> list[tuple[Reader, IncomingMessage]]:
        """Each reader that wants the message, with the lines that it wants."""
        picked = [(read, wanted(msg, self.database)) for wanted, read in self.routes.readers]
        return [(read, replace(msg, lines=lines)) for read, lines in picked if lines is not None]

    def dispatch(self, installation: Installation, msg: IncomingMessage) -> None:
        """Hand a message to the readers that want it. Ordinary chat ends here, and leaves no trace."""
        if parts := self.wanted_parts(msg):
            self.transact(installation, lambda tx: [read(tx, part) for read, part in parts])

    def transact(
        self,
        installation: Installation,
        change: Callable[[Tx], _Result],
        *,
        timeout: int = TIMEOUT_SECONDS,
        durable: bool = True,
    ) -> _Result:
        """Run `change` in one transaction. It may be rerun (see `Tx`), so it may touch nothing else."""
        answers: dict[str, object] = {}
        while True:
            try:
                with self.database.writing(durable=durable) as db:
                    workspace = db.scalars(_LOCK_WORKSPACE, {"id": installation.workspace_id}).one()
                    tx = Tx(db, workspace, installation, self.clock(), self.settings, self.rng, self.routes, answers)
                    result = change(tx)
                    jobs.add(db, list(tx.new_jobs.values()))
            except RerunNeeded as need:
                try:
                    answers[need.question] = need.find(self.slack(installation, timeout))
                except Rejected as rejection:
                    answers[need.question] = rejection
            else:
                for queue in tx.queues:
                    self.on_new_work(queue)
                for signal in tx.emitted:
                    self.on_committed(signal)
                return result
