"""Claims due jobs and runs them on threads."""

import logging
import threading
from concurrent.futures import ThreadPoolExecutor

from bot.slack.runtime import Runtime
from bot.slack.work import run_job
from bot.store import jobs

_log = logging.getLogger(__name__)

THREADS = {"default": 8, "solve": 1}  # solving has its own, so that it never holds up a post


class Runner:
    """Runs one queue. It claims no more than it can start, so that a lease is never spent waiting."""

    def __init__(self, runtime: Runtime, queue: str) -> None:
        self._runtime = runtime
        self._queue = queue
        self._threads = ThreadPoolExecutor(THREADS[queue], thread_name_prefix=f"job-{queue}")
        self._held: dict[tuple[int, str], jobs.Claimed] = {}
        self._woken = threading.Event()
        self._is_stopping = False
        self._claimer = threading.Thread(target=self._claim_until_stopped, name=f"claim-{queue}", daemon=True)

    def start(self) -> None:
        self._claimer.start()

    def wake(self) -> None:
        self._woken.set()

    def renew_leases(self) -> None:
        if held := list(self._held.copy().values()):
            with self._runtime.database.writing() as db:
                jobs.renew(db, held, self._runtime.clock())

    def stop(self) -> None:
        """Claim no more, and wait for the jobs under way."""
        self._is_stopping = True
        self.wake()
        if self._claimer.is_alive():
            self._claimer.join()
        self._threads.shutdown()

    def _claim_until_stopped(self) -> None:
        while self._woken.wait() and not self._is_stopping:
            self._woken.clear()
            try:
                self._claim()
            except Exception:
                _log.exception("jobs could not be claimed")  # the next tick tries again

    def _claim(self) -> None:
        if free := THREADS[self._queue] - len(self._held):
            with self._runtime.database.writing() as db:
                claimed = jobs.claim(db, self._queue, self._runtime.clock(), free)
            for job in claimed:
                self._held[job.id, job.claim] = job
                self._threads.submit(self._run, job)

    def _run(self, job: jobs.Claimed) -> None:
        try:
            run_job(self._runtime, job)
        except Exception:
            _log.exception("job could not be settled", extra={"job": job.id})  # its lease runs out instead
        finally:
            del self._held[job.id, job.claim]
            self.wake()


def drain(runtime: Runtime) -> int:
    """Run all that is due, in this thread, and say how many jobs ran. For the demo and tests, which own the clock."""
    ran = 0
    while True:
        with runtime.database.writing() as db:
            claimed = [job for queue in THREADS for job in jobs.claim(db, queue, runtime.clock(), 50)]
        if not claimed:
            return ran
        for job in claimed:
            run_job(runtime, job)
        ran += len(claimed)
