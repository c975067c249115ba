"""`serve`: listens to Slack, runs the jobs, and stops cleanly."""

import logging
import signal
import threading
import time
from contextlib import ExitStack
from functools import partial
from itertools import count

from bot.jobs.outages import SilenceWatch, note_outage, save_last_event
from bot.jobs.runner import THREADS, Runner
from bot.service.broker import Broker, Dispatcher, celery_app
from bot.service.fallback import Fallback
from bot.service.housekeeping import clean_up
from bot.service.logs import configure_logging
from bot.service.metrics import database_answers, metrics_page
from bot.service.process import RENEW_SECONDS, Ticker, service_runtime
from bot.service.socket_mode import SocketMode
from bot.service.startup import build_app
from bot.service.web import HttpServer, wsgi_app
from bot.settings import Settings

_log = logging.getLogger(__name__)

_TICK_SECONDS = 0.5
_SECONDS_BETWEEN_SAVES = 5
_JOBS_TIMEOUT_SECONDS = 4  # with the requests' three, under the ten that Docker allows


class Server:
    def __init__(self, settings: Settings) -> None:
        celery = celery_app(settings.broker_url) if settings.broker_url else None
        self._settings = settings
        self._runtime = service_runtime(settings)
        self._app = build_app(self._runtime)
        self._fallbacks = {queue: Fallback(self._runtime, queue) for queue in THREADS} if celery else {}
        self._runners = {queue: Runner(self._runtime, queue, self._fallbacks.get(queue)) for queue in THREADS}
        self._dispatcher = Dispatcher(self._runtime, Broker(celery), self._fallbacks.values()) if celery else None
        self._runtime.on_new_work = self._wake
        self._socket = SocketMode(self._app, settings.slack_app_token) if settings.slack_app_token else None
        self._has_started = False
        self._listening_on: str | None = None
        self._silence = SilenceWatch(self._runtime)
        self._checks = count()

    def run(self, stop: threading.Event) -> None:
        """Serve until `stop` is set. What was started last is stopped first, so intake ends before the jobs do."""
        with ExitStack() as running:
            running.callback(self._runtime.database.close)
            ticker = running.enter_context(Ticker())
            running.callback(self._stop_jobs)
            metrics = partial(metrics_page, self._runtime)
            web = wsgi_app(self._app, takes_events=not self._socket, is_ready=self.is_ready, metrics=metrics)
            http = HttpServer(web, self._settings.host, self._settings.port)
            running.callback(http.stop)
            if self._socket:
                running.callback(self._socket.close)
                self._socket.connect()
                ticker.every(1, self._socket.probe)
            self._listening_on = self._connection()
            note_outage(self._runtime)  # before any overdue deadline can run
            self._start_jobs(ticker)
            ticker.every(1, self._catch_up_after_outage)
            ticker.every(3600, partial(clean_up, self._runtime))
            self._has_started = True
            mode = "socket" if self._socket else "http"
            _log.info("serving", extra={"mode": mode, "host": self._settings.host, "port": http.port})
            while not stop.is_set():  # a signal that lands on another thread would not end `stop.wait()`
                time.sleep(0.1)
            self._has_started = False
            _log.info("stopping")
            if self._listening_on and self._connection() == self._listening_on:
                save_last_event(self._runtime)
        _log.info("stopped")

    def is_ready(self) -> bool:
        return self._has_started and self._connection() is not None

    def _connection(self) -> str | None:
        """Names the way by which events reach the database, if there is one now."""
        if not database_answers(self._runtime.database):
            return None
        return self._socket.connection if self._socket else "http"

    def _catch_up_after_outage(self) -> None:
        connection = self._connection()
        if connection == self._listening_on:
            if connection and next(self._checks) % _SECONDS_BETWEEN_SAVES == 0:
                self._silence.check()
            return
        if connection:
            note_outage(self._runtime)
            _log.info("listening again, and catching up")
        else:
            is_socket_down = self._socket and not self._socket.connection
            _log.warning("not listening", extra={"lost": "socket" if is_socket_down else "database"})
        self._listening_on = connection

    def _start_jobs(self, ticker: Ticker) -> None:
        if self._dispatcher:
            self._dispatcher.start()
        for fallback in self._fallbacks.values():
            ticker.every(1, fallback.watch)
        for queue, runner in self._runners.items():
            runner.start()
            ticker.every(_TICK_SECONDS, partial(self._wake, queue))
            ticker.every(RENEW_SECONDS, runner.leases.renew)

    def _stop_jobs(self) -> None:
        if self._dispatcher:
            self._dispatcher.stop()
        for runner in self._runners.values():
            runner.stop()
        until = time.monotonic() + _JOBS_TIMEOUT_SECONDS
        for runner in self._runners.values():
            runner.join(until)

    def _wake(self, queue: str) -> None:
        if self._dispatcher:
            self._dispatcher.wake()
        self._runners[queue].wake()


def serve(settings: Settings) -> None:
    configure_logging()
    stop = threading.Event()
    for stop_signal in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stop_signal, lambda *_: stop.set())
    Server(settings).run(stop)
