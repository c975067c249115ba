"""The HTTP server: it reads requests, and writes, withholds or drops the replies."""

from __future__ import annotations

import json
import socket
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any

from bot.simulator.faults import Fault
from bot.simulator.records import Json


@dataclass(frozen=True, slots=True)
class HttpRequest:
    target: str
    content_type: str
    authorization: str
    body: bytes


@dataclass(slots=True)
class Reply:
    body: Json | str
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)
    fault: Fault | None = None


class Server(ThreadingTCPServer):
    """Not `HTTPServer`, which looks up its own host name, nor `serve_forever`, which polls before it stops."""

    daemon_threads = True
    request_queue_size = 1024

    def __init__(self, answer: Callable[[HttpRequest], Reply]) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.answer = answer
        self.port: int = self.socket.getsockname()[1]
        self._stopping = False
        self._thread = threading.Thread(target=self._accept, name="local-slack", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        if not self._stopping:
            self._stopping = True
            socket.create_connection(("127.0.0.1", self.port)).close()
            self._thread.join()
            self.server_close()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # a killed bot is no news
            super().handle_error(request, client_address)

    def _accept(self) -> None:
        while not self._stopping:
            self.handle_request()


class _Handler(BaseHTTPRequestHandler):
    server: Server
    wbufsize = -1  # headers and body leave in one packet

    def do_POST(self) -> None:
        length = int(self.headers.get("Content-Length", 0))
        body = self.rfile.read(length)
        if len(body) < length:  # the sender died half-way
            return
        header = self.headers.get
        reply = self.server.answer(
            HttpRequest(self.path, header("Content-Type", ""), header("Authorization", ""), body)
        )
        if fault := reply.fault:
            fault.reached.set()
            if fault.kind == "lost_reply":
                return
            if fault.kind == "hold":
                fault.released.wait()
        is_text = isinstance(reply.body, str)
        content = (str(reply.body) if is_text else json.dumps(reply.body)).encode()
        self.send_response_only(reply.status)
        self.send_header("content-type", f"{'text/plain' if is_text else 'application/json'}; charset=utf-8")
        self.send_header("content-length", str(len(content)))
        for name, value in reply.headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    def do_GET(self) -> None:
        self.do_POST()
