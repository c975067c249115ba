"""A worker's solving process, so that a long solve shares no GIL with the posts."""

import logging
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache

from bot.jobs.runner import Leases
from bot.metrics import JOB_RUNS
from bot.service.logs import configure_logging
from bot.service.process import RENEW_SECONDS, Ticker, run_next, service_runtime
from bot.settings import Settings

_log = logging.getLogger(__name__)

_Runs = list[tuple[dict[str, str], float]]  # labels of JOB_RUNS, each with its count


class Solver:
    """The process claims its jobs and renews their leases itself, so if it dies or freezes they pass to another."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._start()

    def run_next(self) -> bool:
        try:
            has_run, runs = self._process.submit(_solve_next, self._settings).result()
        except BrokenProcessPool:
            self._process.shutdown()
            self._start()
            raise
        for labels, count in runs:
            JOB_RUNS.labels(**labels).inc(count)
        return has_run

    def close(self) -> None:
        self._process.shutdown()

    def _start(self) -> None:
        # A fork would copy this process's connections, and the locks that its threads hold.
        self._process = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), initializer=_set_up)
        self._process.submit(_log_start)  # the first task starts the process


# The rest runs in the solving process.


def _set_up() -> None:
    configure_logging()
    for stop_signal in (signal.SIGTERM, signal.SIGINT):  # sent to the whole group; the worker ends us after the job
        signal.signal(stop_signal, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)


def _log_start() -> None:
    _log.info("solver started", extra={"pid": os.getpid()})


@cache
def _leases(settings: Settings) -> Leases:
    return Leases(service_runtime(settings), "solve")


def _solve_next(settings: Settings) -> tuple[bool, _Runs]:
    leases = _leases(settings)
    with Ticker() as ticker:
        ticker.every(RENEW_SECONDS, leases.renew)
        has_run = run_next(leases)
    samples = [sample for family in JOB_RUNS.collect() for sample in family.samples]
    JOB_RUNS.clear()
    return has_run, [(sample.labels, sample.value) for sample in samples if sample.name.endswith("_total")]
