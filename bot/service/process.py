"""What `serve` and `worker` share."""

import gc
import logging
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Self

from apscheduler.schedulers.background import BackgroundScheduler

from bot.app.runtime import Runtime
from bot.jobs.runner import Leases
from bot.service.metrics import count_rounds
from bot.service.startup import build_runtime
from bot.settings import Settings

_log = logging.getLogger(__name__)

RENEW_SECONDS = 3  # a fifth of a lease


def service_runtime(settings: Settings) -> Runtime:
    runtime = build_runtime(settings)
    runtime.database.tune_for_service()
    runtime.on_committed = count_rounds
    gc.freeze()  # or each full collection walks every imported module, with all requests waiting
    return runtime


def run_next(leases: Leases) -> bool:
    """Run one job in this thread. False if none is ready."""
    claimed = leases.claim(1)
    for job in claimed:
        leases.run(job)
    return bool(claimed)


class Ticker:
    """APScheduler as a plain clock: nothing is stored in it, and a tick that comes late still runs."""

    def __init__(self) -> None:
        self._scheduler = BackgroundScheduler(timezone=UTC, job_defaults={"misfire_grace_time": None})

    def __enter__(self) -> Self:
        self._scheduler.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._scheduler.shutdown(wait=False)

    def every(self, seconds: float, tick: Callable[[], object]) -> None:
        """Now, and from then on."""

        def guarded() -> None:
            try:
                tick()
            except Exception:
                _log.exception("tick failed")

        self._scheduler.add_job(guarded, "interval", seconds=seconds, next_run_time=datetime.now(UTC))
