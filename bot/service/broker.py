"""Jobs on Celery. A message only says that a queue has work: the worker claims the rows, so none is lost with it."""

import logging
import ssl
import threading
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import parse_qsl, urlencode

from bot.app.runtime import Runtime
from bot.errors import Refusal
from bot.jobs.runner import THREADS
from bot.service.fallback import Fallback
from bot.store import jobs

_log = logging.getLogger(__name__)

TASK = "coordination_robot.run_jobs"
HEARTBEAT_SECONDS = 1
_RETRY_SECONDS = 2
_VERIFYING = ("required", "optional", "CERT_REQUIRED", "CERT_OPTIONAL")


class BrokerAway(Exception):
    """Redis cannot be used just now. The cause has been logged."""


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
    url = ";".join(map(_verifying, url.split(";")))  # kombu takes a list of addresses to fail over to
    app = Celery("coordination-robot", broker=url, set_as_current=False)
    app.conf.update(
        task_ignore_result=True,
        task_publish_retry=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        # The health check ends a worker's connection that has gone silent, which no timeout would.
        broker_transport_options={"socket_timeout": 3, "socket_connect_timeout": 3, "health_check_interval": 5},
        worker_enable_remote_control=False,
        worker_prefetch_multiplier=1,
    )
    return app


def _verifying(url: str) -> str:
    """kombu checks no certificate unless told to, and any TLS option in the address replaces all of Celery's own."""
    if not url.startswith("rediss://"):
        return url
    address, _, query = url.partition("?")
    options = {"ssl_cert_reqs": "required"} | dict(parse_qsl(query))
    if options["ssl_cert_reqs"] not in (*_VERIFYING, "none", "CERT_NONE"):
        raise Refusal("BROKER_URL is wrong: ssl_cert_reqs should be required, or none to accept any certificate.")
    if options["ssl_cert_reqs"] in _VERIFYING:
        options.setdefault("ssl_check_hostname", "true")  # redis-py's default only since version 6
    return f"{address}?{urlencode(options)}"


class Broker:
    """A connection to Redis, for one thread at a time. It is made anew after a failure."""

    def __init__(self, celery: Any) -> None:
        self._celery = celery
        self._connection: Any = None
        self._away_until = 0.0

    def announce(self, queue: str, ready: int) -> None:
        """Keep one message waiting for each job that could start."""
        with self._channel() as channel:
            name = broker_queue(queue)
            for _ in range(ready - channel.queue_declare(name).message_count):
                self._celery.send_task(TASK, [queue], queue=name, connection=self._connection, ignore_result=True)

    def send_heartbeat(self, queues: Iterable[str]) -> None:
        """Say that this worker has just looked for these queues' jobs. Taking a message alone would not show that."""
        with self._channel() as channel:
            for queue in queues:
                channel.client.set(_heartbeat_key(queue), 1, ex=2 * HEARTBEAT_SECONDS)

    def has_heartbeat(self, queue: str) -> bool:
        with self._channel() as channel:
            return bool(channel.client.exists(_heartbeat_key(queue)))

    @contextmanager
    def _channel(self) -> Iterator[Any]:
        if time.monotonic() < self._away_until:
            raise BrokerAway
        try:
            if self._connection is None:
                self._connection = self._celery.connection_for_write()
                self._connection.ensure_connection(max_retries=0)
            yield self._connection.default_channel
        except Exception as error:  # kombu and redis each have errors of their own
            if not self._away_until:
                _log.warning("broker is away", extra={"error": cause_of(error)})
            failed, self._connection, self._away_until = self._connection, None, time.monotonic() + _RETRY_SECONDS
            if failed is not None:
                failed.collect()
            raise BrokerAway from None
        if self._away_until:
            _log.info("broker is back")
            self._away_until = 0


def _heartbeat_key(queue: str) -> str:
    return f"{broker_queue(queue)}.heartbeat"


def cause_of(error: BaseException) -> str:
    """Names what went wrong, without the error's text, which could hold the password."""
    link: BaseException | None = error
    while link:
        if isinstance(link, ssl.SSLCertVerificationError):
            return f"certificate refused: {link.verify_message}"
        link = link.__cause__ or link.__context__
    return type(error.__cause__ or error).__name__


class Dispatcher:
    """Tells the workers of jobs that could start, and tells the fallbacks whether broker and workers answer."""

    def __init__(self, runtime: Runtime, broker: Broker, fallbacks: Collection[Fallback]) -> None:
        self._runtime = runtime
        self._broker = broker
        self._fallbacks = fallbacks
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
            for fallback in self._fallbacks:
                try:
                    self._dispatch(fallback)
                except BrokerAway:
                    fallback.take_over("broker is away")
                except Exception:
                    _log.exception("jobs could not be dispatched")  # the next tick tries again
            time.sleep(0.02)  # under load, one look serves many events

    def _dispatch(self, fallback: Fallback) -> None:
        queue = fallback.queue
        if fallback.is_active:
            self._broker.announce(queue, 1)  # for a worker to answer, though no job may be left for it
            if self._broker.has_heartbeat(queue):
                fallback.hand_back()
        with self._runtime.database.reading() as db:
            ready = jobs.list_ready(db, queue, self._runtime.clock(), THREADS[queue])
        if ready:
            self._broker.announce(queue, len(ready))
