"""`worker`: runs jobs when the broker says that there are some."""

import logging
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import partial

from bot.errors import Refusal
from bot.jobs.runner import THREADS, Leases
from bot.service.broker import HEARTBEAT_SECONDS, TASK, Broker, BrokerAway, broker_queue, celery_app
from bot.service.logs import configure_logging
from bot.service.metrics import database_answers, metrics_page
from bot.service.process import RENEW_SECONDS, Ticker, run_next, service_runtime
from bot.service.solver import Solver
from bot.service.web import HttpServer, wsgi_app
from bot.settings import Settings

_log = logging.getLogger(__name__)


class _Tasks:
    """What Celery's threads do with a message: run that queue's jobs until none is left."""

    def __init__(self, broker: Broker, run_next_of: dict[str, Callable[[], bool]]) -> None:
        self.stopping = threading.Event()
        self._broker = broker
        self._run_next_of = run_next_of
        self._free = {queue: threading.Semaphore(THREADS[queue]) for queue in run_next_of}
        self._served: set[str] = set()

    def run_jobs(self, queue: str) -> None:
        if not self._free[queue].acquire(blocking=False):  # waiting would take a thread from the other queue
            return
        try:
            has_run = True
            while has_run and not self.stopping.is_set():
                has_run = self._run_next_of[queue]()
                self._served.add(queue)
        except Exception:
            _log.exception("jobs could not be run", extra={"queue": queue})
            self.stopping.wait(1)  # the next message comes at once
        finally:
            self._free[queue].release()

    def send_heartbeat(self) -> None:
        served, self._served = self._served, set()
        with suppress(BrokerAway):
            self._broker.send_heartbeat(served.copy())


def work(settings: Settings, queues: Sequence[str], port: int | None) -> None:
    if not settings.broker_url:
        raise Refusal("BROKER_URL is not set. Set it to a Redis address; without one, `serve` runs the jobs itself.")
    celery = celery_app(settings.broker_url)
    from celery import signals

    configure_logging()
    runtime = service_runtime(settings)
    with ExitStack() as running:
        running.callback(runtime.database.close)
        ticker = running.enter_context(Ticker())
        if port is not None:
            is_ready, metrics = partial(database_answers, runtime.database), partial(metrics_page, runtime)
            web = wsgi_app(None, takes_events=False, is_ready=is_ready, metrics=metrics)
            running.callback(HttpServer(web, settings.host, port).stop)
        run_next_of: dict[str, Callable[[], bool]] = {}
        if "default" in queues:
            leases = Leases(runtime, "default")
            ticker.every(RENEW_SECONDS, leases.renew)
            run_next_of["default"] = partial(run_next, leases)
        if "solve" in queues:
            solver = Solver(settings)
            running.callback(solver.close)
            run_next_of["solve"] = solver.run_next
        tasks = _Tasks(Broker(celery), run_next_of)
        ticker.every(HEARTBEAT_SECONDS, tasks.send_heartbeat)

        celery.task(name=TASK)(tasks.run_jobs)
        signals.setup_logging.connect(lambda **_: None, weak=False)  # or Celery would replace our logging
        signals.worker_ready.connect(lambda **_: _log.info("working", extra={"queues": queues}), weak=False)
        signals.worker_shutting_down.connect(lambda **_: tasks.stopping.set(), weak=False)
        worker = celery.Worker(
            queues=[broker_queue(queue) for queue in queues],
            pool_cls="threads",
            concurrency=sum(THREADS[queue] for queue in queues),
            quiet=True,
            redirect_stdouts=False,
            without_gossip=True,
            without_heartbeat=True,
            without_mingle=True,
        )
        worker.start()
    _log.info("stopped")
    raise SystemExit(worker.exitcode)
