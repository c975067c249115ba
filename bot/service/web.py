"""The HTTP face: Slack's requests, installation, health checks and metrics."""

import socket
import threading
import time
from collections.abc import Callable, Iterable
from http import HTTPStatus
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from slack_bolt import App, BoltRequest
from slack_bolt.adapter.wsgi import SlackRequestHandler
from slack_bolt.adapter.wsgi.http_request import WsgiHttpRequest
from slack_bolt.adapter.wsgi.http_response import WsgiHttpResponse
from waitress import create_server, wasyncore

from bot.errors import Refusal
from bot.metrics import ACK_SECONDS

LARGEST_REQUEST_BYTES = 1_000_000
_INSTALLATION = ("/slack/install", "/slack/oauth_redirect")
_ACKS = {outcome: ACK_SECONDS.labels(outcome) for outcome in ("ok", "refused", "error")}


def time_ack(started: float, status: int) -> None:
    _ACKS["ok" if status < 400 else "refused" if status < 500 else "error"].observe(time.perf_counter() - started)


def wsgi_app(
    app: App | None,
    *,
    takes_events: bool,
    is_ready: Callable[[], bool] = lambda: True,
    metrics: Callable[[], bytes] | None = None,
) -> WSGIApplication:
    """In Socket Mode there may be no signing secret to check requests with, so `takes_events` must be False."""

    def respond(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if app and takes_events and path == "/slack/events" and environ["REQUEST_METHOD"] == "POST":
            return _dispatch(app, environ, start_response)
        if app and app.oauth_flow and path in _INSTALLATION:
            return SlackRequestHandler(app)(environ, start_response)
        if metrics and path == "/metrics":
            page = metrics()
            start_response("200 OK", [("Content-Type", "text/plain; version=0.0.4; charset=utf-8")])
            return [page]
        if path == "/healthz" or (path == "/readyz" and is_ready()):
            return _plain(HTTPStatus.OK, start_response)
        return _plain(HTTPStatus.SERVICE_UNAVAILABLE if path == "/readyz" else HTTPStatus.NOT_FOUND, start_response)

    return respond


def _dispatch(app: App, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    started, http = time.perf_counter(), WsgiHttpRequest(environ)
    try:
        request = BoltRequest(body=http.get_body(), query=http.query_string, headers=http.get_headers())
    except (ValueError, TypeError, AttributeError, LookupError, RecursionError):  # Bolt parses before it verifies
        time_ack(started, HTTPStatus.BAD_REQUEST)
        return _plain(HTTPStatus.BAD_REQUEST, start_response)
    answer = app.dispatch(request)
    time_ack(started, answer.status)
    response = WsgiHttpResponse(answer.status, answer.headers, answer.body)
    start_response(response.status, response.get_headers())
    return response.get_body()


def _plain(status: HTTPStatus, start_response: StartResponse) -> Iterable[bytes]:
    start_response(f"{status.value} {status.phrase}", [("Content-Type", "text/plain")])
    return [f"{status.phrase}\n".encode()]


class HttpServer:
    """Waitress on a thread. It serves from the moment it is made."""

    def __init__(self, app: WSGIApplication, host: str, port: int) -> None:
        try:
            listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except (OSError, OverflowError, TypeError) as error:
            cause = str(getattr(error, "strerror", None) or error).partition(" (")[0]
            raise Refusal(f"Cannot listen on {host}:{port} ({cause}). Choose another HOST or PORT.") from None
        self.port: int = listener.getsockname()[1]
        self._waitress: Any = create_server(
            app,
            sockets=[listener],
            threads=16,
            connection_limit=500,
            asyncore_use_poll=True,
            max_request_body_size=LARGEST_REQUEST_BYTES,
        )
        threading.Thread(target=self._waitress.run, name="http", daemon=True).start()

    def stop(self, timeout: float = 3) -> None:
        """Refuse new connections, and answer the requests that have already come."""
        self._waitress.trigger.pull_trigger(lambda: wasyncore.dispatcher.close(self._waitress))
        tasks, until = self._waitress.task_dispatcher, time.monotonic() + timeout
        while (self._waitress.accepting or tasks.queue or tasks.active_count) and time.monotonic() < until:
            time.sleep(0.01)
        tasks.shutdown(timeout=0.5)
