"""Lets threads through one after another, without making any wait for a slow one."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Turnstile:
    """A thread goes in when the one before it has left, or has been inside for `patience` seconds."""

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self._line = threading.Lock()
        self._last_has_left = threading.Event()
        self._wait_until = 0.0

    @contextmanager
    def turn(self) -> Iterator[None]:
        with self._line:
            self._last_has_left.wait(max(0, self._wait_until - time.monotonic()))
            has_left = self._last_has_left = threading.Event()
            self._wait_until = time.monotonic() + self._patience
        try:
            yield
        finally:
            has_left.set()
