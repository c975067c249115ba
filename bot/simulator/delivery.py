"""Getting events and interactions to the bot, and remembering which it missed."""

import threading
import time
from collections import deque

from bot.simulator.model.surfaces import Ack, Message
from bot.simulator.records import Event, Json, RequestKind
from bot.simulator.transports import Transport

MAX_RETRIES = 3


class Delivery:
    """Never sends under the workspace's lock, since the bot calls the Web API while it handles a request."""

    def __init__(self, ack_timeout: float) -> None:
        self.ack_timeout = ack_timeout
        self.transport: Transport | None = None
        self.down = False
        self.queued: deque[Event] = deque()
        self.held: list[Event] | None = None
        self.sent: list[Event] = []
        self.missed: dict[Event, None] = {}
        self._lock = threading.Lock()
        self._flushing = threading.RLock()
        self._wake = threading.Event()
        self._stopping = False
        self._thread: threading.Thread | None = None

    def request(self, kind: RequestKind, payload: Json, retry: int = 0) -> Ack:
        transport, started = self.transport, time.perf_counter()
        ack = transport.send(kind, payload, retry, self.ack_timeout) if transport and not self.down else Ack()
        ack.seconds = time.perf_counter() - started
        return ack

    def deliver(self, event: Event) -> Ack:
        with self._lock:
            retry = event.attempts
            event.attempts += 1
            if not retry:
                self.sent.append(event)
        ack = self.request("events_api", event.payload, retry)
        ack.event = event
        with self._lock:
            self.missed.pop(event, None)
            if not ack.ok and not ack.no_retry and retry < MAX_RETRIES:
                self.missed[event] = None
        return ack

    def send(self, events: list[Event], message: Message | None = None) -> Ack:
        """Deliver now. The answer is the one to the first event, which is the action's own."""
        if (held := self.held) is not None:
            held.extend(events)
            return Ack(event=events[0] if events else None, message=message)
        acks = [self.deliver(event) for event in events] or [Ack()]
        acks[0].message = message
        return acks[0]

    def enqueue(self, events: list[Event]) -> None:
        held = self.held
        (self.queued if held is None else held).extend(events)
        self._wake.set()

    def flush(self) -> list[Ack]:
        acks = []
        with self._flushing:
            while self.queued:
                acks.append(self.deliver(self.queued.popleft()))
        return acks

    def take_missed(self) -> list[Event]:
        with self._lock:
            missed, self.missed = list(self.missed), {}
        return missed

    def flush_in_background(self) -> None:
        if self._thread is None:
            self._thread = threading.Thread(target=self._keep_flushing, name="local-slack-events", daemon=True)
            self._thread.start()

    def stop(self) -> None:
        self._stopping = self.down = True
        self._wake.set()
        if self._thread:
            self._thread.join(self.ack_timeout)

    def _keep_flushing(self) -> None:
        while not self._stopping:
            self.flush()
            self._wake.wait()
            self._wake.clear()
