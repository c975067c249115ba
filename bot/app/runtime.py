"""What listeners and jobs run on: the database, the clock, the routes and each workspace's API."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from random import Random, SystemRandom
from typing import Protocol, TypeVar

from sqlalchemy import bindparam, select

from bot.app.messages import read_message
from bot.app.routes import Routes
from bot.app.transaction import RerunNeeded, Tx
from bot.settings import Settings
from bot.slack.api import TIMEOUT_SECONDS, Clock, Installation, Rejected, Slack
from bot.store.database import Database
from bot.store.tables.base import Json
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
    _rate_limits: dict[tuple[str, str], datetime] = field(default_factory=dict)

    def slack(self, installation: Installation, timeout: int = TIMEOUT_SECONDS) -> Slack:
        return Slack(
            self.settings.slack_api_url, installation, self.clock, self._rate_limits, timeout, self.on_token_refused
        )

    def handle_message(self, installation: Installation, event: Json, *, is_replayed: bool = False) -> None:
        """Hand a message event to the readers that want it. Ordinary chat ends here, and leaves no trace."""
        if (msg := read_message(installation, event, is_replayed)) is None:
            return
        with self.database.reading() as db:
            readers = [read for wanted, read in self.routes.readers if wanted(msg, db)]
        if readers:
            self.transact(installation, lambda tx: [read(tx, msg) for read in readers])

    def transact(
        self,
        installation: Installation,
        change: Callable[[Tx], _Result],
        *,
        timeout: int = TIMEOUT_SECONDS,
        durable: bool = True,
    ) -> _Result:
        """Run `change` in one transaction. `tx.fetch_and_rerun` runs it again, so it may touch nothing else."""
        answers: dict[str, Json | Rejected] = {}
        while True:
            try:
                with self.database.writing(durable=durable) as db:
                    workspace = db.scalars(_LOCK_WORKSPACE, {"id": installation.workspace_id}).one()
                    tx = Tx(db, workspace, installation, self.clock(), self.settings, self.rng, self.routes, answers)
                    result = change(tx)
            except RerunNeeded as need:
                try:
                    answers[need.question] = self.slack(installation, timeout).call(need.method, **need.arguments)
                except Rejected as rejection:
                    answers[need.question] = rejection
            else:
                for queue in tx.queues:
                    self.on_new_work(queue)
                for signal in tx.emitted:
                    self.on_committed(signal)
                return result
