"""What listeners and jobs run on: the database, the clock, the routes and each workspace's API."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from random import Random, SystemRandom
from typing import Protocol, TypeVar

from sqlalchemy import bindparam, select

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
    on_new_work: Callable[[str], None] = lambda queue: None  # spares a runner the wait for its next tick
    on_committed: Callable[[object], None] = lambda signal: None  # hears each signal once its transaction has held
    on_token_refused: Callable[[Installation, str], None] = lambda installation, code: None
    _holds: dict[tuple[str, str], datetime] = field(default_factory=dict)

    def slack(self, installation: Installation, timeout: int = TIMEOUT_SECONDS) -> Slack:
        return Slack(self.settings.slack_api_url, installation, self.clock, self._holds, timeout, self.on_token_refused)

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
                    tx = Tx(self, db, workspace, installation, answers)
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
