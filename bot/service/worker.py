"""`worker`: runs jobs when the broker says that there are some."""

import logging
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial

from bot.errors import Refusal
from bot.jobs.runner import THREADS, Runner
from bot.service.broker import TASK, broker_queue, celery_app
from bot.service.logs import configure_logging
from bot.service.metrics import database_answers, metrics_page
from bot.service.process import RENEW_SECONDS, Ticker, service_runtime
from bot.service.web import HttpServer, wsgi_app
from bot.settings import Settings

_log = logging.getLogger(__name__)

_LOOK_SECONDS = 5


def work(settings: Settings, queues: Sequence[str], port: int | None) -> None:
    if not settings.broker_url:
        raise Refusal("BROKER_URL is not set. Set it to a Redis address; without one, `serve` runs the jobs itself.")
    celery = celery_app(settings.broker_url)
    from celery import signals

    configure_logging()
    runtime = service_runtime(settings)
    # Redis's queue may hold messages that Celery, after a lost connection, no longer reads: so look now and then too.
    runners = {queue: Runner(runtime, queue) for queue in queues}
    leases = {queue: runner.leases for queue, runner in runners.items()}
    stopping = threading.Event()

    def run_jobs(queue: str) -> None:
        while not stopping.is_set() and (claimed := leases[queue].claim(1)):
            leases[queue].run(claimed[0])

    celery.task(name=TASK)(run_jobs)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # a receiver keeps Celery from replacing our logging
    signals.worker_ready.connect(lambda **_: _log.info("working", extra={"queues": queues}), weak=False)
    signals.worker_shutting_down.connect(lambda **_: stopping.set(), weak=False)
    with ExitStack() as running:
        running.callback(runtime.database.close)
        ticker = running.enter_context(Ticker())
        for runner in runners.values():
            runner.start()
            running.callback(_finish, runner)
            ticker.every(RENEW_SECONDS, runner.leases.renew)
            ticker.every(_LOOK_SECONDS, runner.wake)
        if port is not None:
            is_ready, metrics = partial(database_answers, runtime.database), partial(metrics_page, runtime)
            web = wsgi_app(None, takes_events=False, is_ready=is_ready, metrics=metrics)
            running.callback(HttpServer(web, settings.host, port).stop)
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


def _finish(runner: Runner) -> None:
    runner.stop()
    runner.join(time.monotonic() + _LOOK_SECONDS)
