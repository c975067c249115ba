"""Serves the page on loopback until it is stopped."""

import os
import signal
import sys
import threading
import time
import webbrowser
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from bot.demo.page.location import Location
from bot.demo.page.simulation import Simulation
from bot.demo.page.stories import STORIES
from bot.demo.page.web import PageApp
from bot.demo.run import database_file
from bot.errors import Refusal
from bot.service.web import HttpServer


def run_page(stories: Sequence[str], *, seed: int, database: Path | None, port: int) -> None:
    """Any stories are played before the page opens. Port 0 means any that is free."""
    for stop_signal in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop_signal, signal.default_int_handler)
    with suppress(KeyboardInterrupt), serving(stories, seed=seed, database=database, port=port) as address:
        print(f"The demo is at {address}\nIt runs until you stop it with Ctrl-C.", flush=True)
        if _has_browser():
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()  # some browsers block
        while True:  # a signal that lands on another thread would not end one long wait
            time.sleep(0.1)


@contextmanager
def serving(
    stories: Sequence[str] = (), *, seed: int = 0, database: Path | None = None, port: int = 0
) -> Iterator[str]:
    """Yields the page's address."""
    app = PageApp()
    # The port comes first, so that a refusal leaves no database behind.
    with database_file(database) as path, listening(app, port) as origin, closing(Simulation(path, seed)) as simulation:
        location = Location.start(simulation)
        for name in stories:
            location = location.at(STORIES[name].play(simulation, location.viewer))
        app.simulation = simulation
        try:
            yield origin + (location.url if stories else "/")
        finally:
            simulation.stopping.set()
            with app.lock:
                app.simulation = None


@contextmanager
def listening(app: PageApp, port: int = 0) -> Iterator[str]:
    try:
        server = HttpServer(app, "127.0.0.1", port)
    except Refusal:
        raise Refusal(f"Port {port} is in use, or not open to you. Give another --port, or none.") from None
    try:
        yield f"http://127.0.0.1:{server.port}"
    finally:
        server.stop()


def _has_browser() -> bool:
    """Without a desktop, `webbrowser` would start a text browser in this very terminal."""
    return sys.platform in ("darwin", "win32") or any(map(os.environ.get, ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY")))
