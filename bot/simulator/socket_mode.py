"""Socket Mode's end of the WebSocket. Only this module needs `websockets`."""

import json
import logging
import socket
import threading
from contextlib import suppress
from itertools import count
from queue import Empty, SimpleQueue

from websockets.exceptions import ConnectionClosed
from websockets.sync.server import ServerConnection, serve

from bot.simulator.model.state import SlackState
from bot.simulator.model.surfaces import Ack
from bot.simulator.records import Json, RequestKind

MAX_CONNECTIONS = 10

# Bots are killed on purpose here; each broken connection would otherwise print a traceback.
_QUIET = logging.Logger(__name__, logging.CRITICAL)


class SocketMode:
    def __init__(self, slack: SlackState) -> None:
        self._slack = slack
        self._lock = threading.Lock()
        self._tickets: set[str] = set()
        self._waiting: dict[ServerConnection, dict[str, SimpleQueue[Ack]]] = {}
        self._turns = count()
        self._server = serve(
            self._serve, "127.0.0.1", 0, compression=None, ping_interval=None, close_timeout=0.1, logger=_QUIET
        )
        self._port = self._server.socket.getsockname()[1]
        threading.Thread(target=self._server.serve_forever, name="local-slack-socket", daemon=True).start()

    @property
    def connections(self) -> int:
        return len(self._waiting)

    def new_url(self) -> str:
        """An address that works once."""
        path = f"/link?ticket={self._slack.new_id('t')}"
        self._tickets.add(path)
        return f"ws://127.0.0.1:{self._port}{path}"

    def disconnect(self, *, warn: bool = True) -> None:
        """End every connection: with the notice Slack sends when it recycles one, or as a network failure."""
        with self._lock:
            connections, self._waiting = list(self._waiting), {}
        for connection in connections:
            with suppress(ConnectionClosed, OSError):
                if warn:
                    connection.send(json.dumps({"type": "disconnect", "reason": "refresh_requested"}))
                    connection.close()
                else:
                    connection.socket.shutdown(socket.SHUT_RDWR)

    def stop(self) -> None:
        self._tickets.clear()
        self.disconnect(warn=False)
        self._server.shutdown()

    def send(self, kind: RequestKind, payload: Json, retry: int, timeout: float) -> Ack:
        envelope_id = self._slack.new_id("envelope-")
        envelope: Json = {"envelope_id": envelope_id, "type": kind, "payload": payload}
        envelope["accepts_response_payload"] = kind != "events_api"
        if kind == "events_api":
            envelope |= {"retry_attempt": retry, "retry_reason": "timeout" if retry else ""}
        answer: SimpleQueue[Ack] = SimpleQueue()
        with self._lock:
            if not self._waiting:
                return Ack()
            connection, waiting = list(self._waiting.items())[next(self._turns) % len(self._waiting)]
            waiting[envelope_id] = answer
        try:
            connection.send(json.dumps(envelope))
            return answer.get(timeout=timeout)
        except (ConnectionClosed, Empty):
            return Ack()
        finally:
            with self._lock:
                del waiting[envelope_id]

    def _serve(self, connection: ServerConnection) -> None:
        path = connection.request.path if connection.request else ""
        waiting: dict[str, SimpleQueue[Ack]] = {}
        try:
            with self._lock:
                if path not in self._tickets or len(self._waiting) >= MAX_CONNECTIONS:
                    return
                self._tickets.remove(path)
                self._waiting[connection] = waiting
                about = {"num_connections": len(self._waiting), "connection_info": {"app_id": self._slack.app_id}}
                connection.send(json.dumps({"type": "hello", **about}))
            for frame in connection:
                reply = json.loads(frame)
                if answer := waiting.get(reply.get("envelope_id")):
                    answer.put(Ack(200, reply.get("payload") or {}))
        except ConnectionClosed:
            pass
        finally:
            with self._lock:
                self._waiting.pop(connection, None)
                for answer in waiting.values():
                    answer.put(Ack())
