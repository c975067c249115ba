"""`serve`: listens to Slack, runs the jobs, and stops cleanly."""

import logging
import signal
import threading
from contextlib import ExitStack
from datetime import UTC

from apscheduler.schedulers.background import BackgroundScheduler
from slack_bolt import App
from slack_bolt.adapter.socket_mode import SocketModeHandler
from sqlalchemy import select
from sqlalchemy.exc import DBAPIError
from waitress import create_server

from bot.errors import Refusal
from bot.service.assembly import build_app, build_runtime, catch_up_everywhere
from bot.service.logs import configure_logging
from bot.service.web import wsgi_app
from bot.settings import Settings
from bot.slack.api import SlackError, sorted_failures
from bot.slack.runner import THREADS, Runner

_log = logging.getLogger(__name__)

LARGEST_REQUEST_BYTES = 1_000_000


class Server:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._runtime = build_runtime(settings)
        self._runners = {queue: Runner(self._runtime, queue) for queue in THREADS}
        self._runtime.on_new_work = lambda queue: self._runners[queue].wake()
        self._socket: SocketModeHandler | None = None
        self._was_deaf = False

    def run(self, stop: threading.Event) -> None:
        """Serve until `stop` is set. What was started last is stopped first, so intake ends before the jobs do."""
        app = build_app(self._runtime)
        with ExitStack() as running:
            running.callback(self._runtime.database.close)
            running.callback(self._start_ticking().shutdown)
            for runner in self._runners.values():
                running.callback(runner.stop)
            if self._settings.slack_app_token:
                self._socket = self._connect(app, self._settings.slack_app_token)
                running.callback(self._socket.close)
            self._listen(app, running)
            catch_up_everywhere(self._runtime)  # before any overdue deadline can run
            for runner in self._runners.values():
                runner.start()
            stop.wait()
            _log.info("stopping")

    def is_ready(self) -> bool:
        try:
            with self._runtime.database.reading() as db:
                db.execute(select(1))
        except DBAPIError:
            return False
        return self._socket is None or self._socket.client.is_connected()

    def _start_ticking(self) -> BackgroundScheduler:
        scheduler = BackgroundScheduler(timezone=UTC, job_defaults={"misfire_grace_time": None})
        for runner in self._runners.values():
            scheduler.add_job(runner.wake, "interval", seconds=0.5)
            scheduler.add_job(runner.renew_leases, "interval", seconds=3)
        scheduler.add_job(self._catch_up_after_outage, "interval", seconds=1)
        scheduler.start()
        return scheduler

    def _catch_up_after_outage(self) -> None:
        if not self.is_ready():
            self._was_deaf = True
        elif self._was_deaf:
            catch_up_everywhere(self._runtime)
            self._was_deaf = False

    def _connect(self, app: App, token: str) -> SocketModeHandler:
        socket = SocketModeHandler(app, token)
        try:
            with sorted_failures():
                socket.connect()
        except SlackError as error:
            socket.close()
            raise Refusal(
                f"Socket Mode did not connect ({error.code}). SLACK_APP_TOKEN needs the scope connections:write."
            ) from None
        return socket

    def _listen(self, app: App, running: ExitStack) -> None:
        host, port = self._settings.host, self._settings.port
        web = wsgi_app(app, takes_events=self._socket is None, is_ready=self.is_ready)
        try:
            http = create_server(web, host=host, port=port, threads=8, max_request_body_size=LARGEST_REQUEST_BYTES)
        except (OSError, ValueError) as error:
            raise Refusal(f"Cannot listen on {host}:{port} ({error}). Choose another HOST or PORT.") from None
        threading.Thread(target=http.run, name="http", daemon=True).start()
        running.callback(http.task_dispatcher.shutdown)
        _log.info("serving", extra={"mode": "socket" if self._socket else "http", "host": host, "port": port})


def serve(settings: Settings) -> None:
    configure_logging()
    stop = threading.Event()
    for stop_signal in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stop_signal, lambda *_: stop.set())
    Server(settings).run(stop)
