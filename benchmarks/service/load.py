"""Sends signed events at little cost to the sender, which shares the machine with what it measures."""

import re
import socket
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import count

import numpy as np

from benchmarks.service.processes import Process
from bot.simulator import Event, signed_request


@dataclass(frozen=True)
class Measured:
    per_second: float
    cpu_ms: float  # of the server's process, for each event
    median_ms: float
    p99_ms: float


def send(server: Process, secret: str, events: Sequence[Event], per_second: float | None = None) -> Measured:
    """As fast as 8 connections can, or on a timetable. An ack then counts from when its event should have left."""
    requests = [_request(secret, event) for event in events]
    turns = count()
    waits: list[float] = []

    def sender(_: int) -> None:
        with socket.create_connection(("127.0.0.1", server.port)) as connection:
            while (turn := next(turns)) < len(requests):
                due = started + turn / per_second if per_second else time.perf_counter()
                if (early := due - time.perf_counter()) > 0:
                    time.sleep(early)
                connection.sendall(requests[turn])
                _read_ack(connection)
                waits.append(time.perf_counter() - due)

    connections = 32 if per_second else 8
    cpu, started = cpu_seconds(server), time.perf_counter()
    with ThreadPoolExecutor(connections) as senders:
        list(senders.map(sender, range(connections)))
    seconds = time.perf_counter() - started
    median, p99 = np.percentile(waits, [50, 99]) * 1000
    return Measured(len(events) / seconds, (cpu_seconds(server) - cpu) * 1000 / len(events), median, p99)


def cpu_seconds(server: Process) -> float:
    return server.metric("process_cpu_seconds_total")


def _request(secret: str, event: Event) -> bytes:
    body, headers = signed_request(secret, "events_api", event.payload)
    lines = [f"{name}: {value}" for name, value in (headers | {"Content-Length": str(len(body))}).items()]
    return "\r\n".join(["POST /slack/events HTTP/1.1", "Host: 127.0.0.1", *lines, "", ""]).encode() + body


def _read_ack(connection: socket.socket) -> None:
    reply = b""
    while b"\r\n\r\n" not in reply and (more := connection.recv(4096)):
        reply += more
    if not (reply.startswith(b"HTTP/1.1 200") and re.search(rb"(?i)content-length: 0\r", reply)):
        raise RuntimeError(f"An event was answered with {reply[:200]!r}.")
