"""Jobs on Celery. A message only says that a queue has work: the worker claims the rows, so none is lost with it."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from bot.app.runtime import Runtime
from bot.errors import Refusal
from bot.jobs.runner import THREADS
from bot.store import jobs

_log = logging.getLogger(__name__)

TASK = "coordination_robot.run_jobs"
_RETRY_SECONDS = 2


def broker_queue(queue: str) -> str:
    return f"coordination-robot.{queue}"  # the broker may serve other applications too


def celery_app(url: str) -> Any:
    try:
        import redis  # noqa: F401  # Celery would miss it only when it first connects
        from celery import Celery
    except ImportError:
        raise Refusal(
            "BROKER_URL is set, but Celery is not installed. In the project's folder, run: pip install '.[celery]'"
        ) from None
    app = Celery("coordination-robot", broker=url, set_as_current=False)
    app.conf.update(
        task_ignore_result=True,
        task_publish_retry=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"socket_timeout": 3, "socket_connect_timeout": 3},
        worker_enable_remote_control=False,
        worker_prefetch_multiplier=1,
    )
    return app


class Dispatcher:
    """Keeps one message in the broker for each job that could start. While the broker is away it calls `instead`."""

    def __init__(self, runtime: Runtime, celery: Any, instead: Callable[[str], None]) -> None:
        self._runtime = runtime
        self._celery = celery
        self._instead = instead
        self._connection: Any = None
        self._away_until = 0.0
        self._woken = threading.Event()
        self._is_stopping = False

    def start(self) -> None:
        threading.Thread(target=self._dispatch_until_stopped, name="dispatch", daemon=True).start()

    def wake(self) -> None:
        self._woken.set()

    def stop(self) -> None:
        self._is_stopping = True
        self.wake()

    def _dispatch_until_stopped(self) -> None:
        while self._woken.wait() and not self._is_stopping:
            self._woken.clear()
            try:
                for queue, most in THREADS.items():
                    with self._runtime.database.reading() as db:
                        ready = len(jobs.list_ready(db, queue, self._runtime.clock(), most))
                    if ready and not self._announce(queue, ready):
                        self._instead(queue)
            except Exception:
                _log.exception("jobs could not be dispatched")  # the next tick tries again
            time.sleep(0.02)  # under load, one look serves many events

    def _announce(self, queue: str, ready: int) -> bool:
        if time.monotonic() < self._away_until:
            return False
        try:
            if self._connection is None:
                self._connection = self._celery.connection_for_write()
                self._connection.ensure_connection(max_retries=0)
            name = broker_queue(queue)
            waiting = self._connection.default_channel.queue_declare(name).message_count
            for _ in range(ready - waiting):
                self._celery.send_task(TASK, [queue], queue=name, connection=self._connection, ignore_result=True)
        except Exception as error:  # kombu and redis each have errors of their own
            if not self._away_until:
                _log.warning("broker is away, so jobs run here", extra={"error": type(error).__name__})
            if self._connection is not None:
                self._connection.collect()
            self._connection, self._away_until = None, time.monotonic() + _RETRY_SECONDS
            return False
        if self._away_until:
            _log.info("broker is back")
            self._away_until = 0
        return True
