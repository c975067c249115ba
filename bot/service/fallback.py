"""When `serve` runs a queue's jobs in the workers' stead."""

import logging
from datetime import datetime, timedelta

from bot.app.runtime import Runtime
from bot.jobs.runner import Leases
from bot.metrics import FALLBACK_ACTIVE, FALLBACK_JOBS
from bot.store import jobs
from bot.store.tables.core import JobState

_log = logging.getLogger(__name__)

_OVERDUE = timedelta(seconds=15)
_GRACE = timedelta(seconds=2)  # a job that waited in its lane is overdue before any worker could have taken it
_SHORTEST = timedelta(seconds=3)  # longer than a worker's heartbeat lasts
_JOBS_WATCHED = 16


class Fallback(Leases):
    """Leases that claim nothing while the workers do their work."""

    def __init__(self, runtime: Runtime, queue: str) -> None:
        super().__init__(runtime, queue)
        self.queue = queue
        self._database, self._clock = runtime.database, runtime.clock
        self._needed_at: datetime | None = None
        self._ready_since: dict[tuple[int, datetime], datetime] = {}
        self._taken = FALLBACK_JOBS.labels(queue)
        FALLBACK_ACTIVE.labels(queue).set_function(lambda: self.is_active)

    @property
    def is_active(self) -> bool:
        return self._needed_at is not None

    def claim(self, most: int) -> list[jobs.Claimed]:
        claimed = super().claim(most) if self.is_active else []
        self._taken.inc(len(claimed))
        return claimed

    def watch(self) -> None:
        """Take over if a job is being left. This asks only the database, so it holds whatever the broker does."""
        now = self._clock()
        with self._database.reading() as db:
            ready = jobs.list_ready(db, self.queue, now, _JOBS_WATCHED)
        self._ready_since = {(job, due): self._ready_since.get((job, due), now) for job, due, _ in ready}
        for job, due, state in ready:
            is_overdue = now - due >= _OVERDUE or state == JobState.RUNNING  # its lease has run out
            if is_overdue and now - self._ready_since[job, due] >= _GRACE:
                self.take_over("no worker took a job")

    def take_over(self, cause: str) -> None:
        if not self.is_active:
            _log.warning("running the workers' jobs here", extra={"queue": self.queue, "cause": cause})
        self._needed_at = self._clock()

    def hand_back(self) -> None:
        """Call when a worker is known to work. Jobs under way here are finished here."""
        if self._needed_at and self._clock() - self._needed_at >= _SHORTEST:
            self._needed_at = None
            _log.info("leaving the jobs to the workers again", extra={"queue": self.queue})
