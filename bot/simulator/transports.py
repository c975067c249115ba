"""Signed requests to the bot: straight into its WSGI callable, or over HTTP."""

import io
import json
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from itertools import count
from typing import Any, Protocol
from urllib.parse import urlencode, urlsplit
from wsgiref.types import WSGIApplication
from wsgiref.util import setup_testing_defaults

from slack_sdk.signature import SignatureVerifier

from bot.simulator.model.surfaces import Ack
from bot.simulator.records import Json, RequestKind


class Transport(Protocol):
    def send(self, kind: RequestKind, payload: Json, retry: int, timeout: float) -> Ack: ...


def signed_request(secret: str, kind: RequestKind, payload: Json, retry: int = 0) -> tuple[bytes, dict[str, str]]:
    """The body and headers. The signature is dated by real time, as that is what Bolt checks it against."""
    if kind == "events_api":
        body, content_type = json.dumps(payload), "application/json"
    else:
        form = payload if kind == "slash_commands" else {"payload": json.dumps(payload)}
        body, content_type = urlencode(form), "application/x-www-form-urlencoded"
    timestamp = str(int(time.time()))
    headers = {
        "Content-Type": content_type,
        "X-Slack-Request-Timestamp": timestamp,
        "X-Slack-Signature": SignatureVerifier(secret).generate_signature(timestamp=timestamp, body=body) or "",
    }
    if retry:
        headers |= {"X-Slack-Retry-Num": str(retry), "X-Slack-Retry-Reason": "http_timeout"}
    return body.encode(), headers


def _ack(status: int, content: bytes, headers: Sequence[tuple[str, str]]) -> Ack:
    text = content.decode(errors="replace")
    body = {"text": text} if text else {}
    if text.startswith("{"):
        with suppress(ValueError):
            body = json.loads(text)
    return Ack(status, body, no_retry=any(name.lower() == "x-slack-no-retry" for name, _ in headers))


class Wsgi:
    """Runs the bot in the caller's thread, so it cannot time out, and its exceptions reach the caller."""

    def __init__(self, secret: str, app: WSGIApplication, path: str) -> None:
        self.secret, self.app, self.path = secret, app, path

    def send(self, kind: RequestKind, payload: Json, retry: int, timeout: float) -> Ack:
        body, headers = signed_request(self.secret, kind, payload, retry)
        environ: dict[str, Any] = {
            "REQUEST_METHOD": "POST",
            "SCRIPT_NAME": "",
            "PATH_INFO": self.path,
            "QUERY_STRING": "",
            "REMOTE_ADDR": "127.0.0.1",
            "CONTENT_TYPE": headers.pop("Content-Type"),
            "CONTENT_LENGTH": str(len(body)),
            "wsgi.input": io.BytesIO(body),
            "wsgi.errors": sys.stderr,
            **{"HTTP_" + name.upper().replace("-", "_"): value for name, value in headers.items()},
        }
        setup_testing_defaults(environ)
        started: list[tuple[str, list[tuple[str, str]]]] = []
        content = io.BytesIO()

        def start_response(status: str, headers: list[tuple[str, str]], exc_info: Any = None) -> Callable[[bytes], int]:
            started.append((status, headers))
            return content.write

        chunks = self.app(environ, start_response)
        try:
            content.writelines(chunks)
        finally:
            if hasattr(chunks, "close"):
                chunks.close()
        status, reply_headers = started[-1]
        return _ack(int(status[:3]), content.getvalue(), reply_headers)


class Http:
    """Takes the addresses in turn, like a load balancer that does not know which replicas are alive."""

    def __init__(self, secret: str, urls: Sequence[str]) -> None:
        self.secret = secret
        self.urls = [urlsplit(url) for url in urls]
        self._turns = count()

    def send(self, kind: RequestKind, payload: Json, retry: int, timeout: float) -> Ack:
        url = self.urls[next(self._turns) % len(self.urls)]
        body, headers = signed_request(self.secret, kind, payload, retry)
        try:
            with closing(HTTPConnection(url.netloc, timeout=timeout)) as connection:
                connection.request("POST", url.path or "/slack/events", body, headers)
                response = connection.getresponse()
                return _ack(response.status, response.read(), response.getheaders())
        except (OSError, HTTPException):
            return Ack()
