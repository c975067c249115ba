"""A PostgreSQL cluster and a Redis of the run's own, in temporary folders, so that they can be crashed and flushed."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, Self

import psycopg


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def wait_for(condition: Callable[[], object], what: str, seconds: float = 60, pause: float = 0.02) -> None:
    until = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > until:
            raise TimeoutError(f"Waited {seconds} s for {what}.")
        time.sleep(pause)


def program(name: str) -> str:
    debian = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))  # not on the PATH there
    if found := shutil.which(name) or (debian and debian[-1]):
        return str(found)
    raise SystemExit(f"error: {name} was not found. Install the PostgreSQL and Redis servers.")


class Postgres:
    """With its default settings, so every commit is flushed to disk."""

    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="robot-postgres-"))
        self._port = free_port()
        self._names = count()
        self._as: dict[str, Any] = {"user": "nobody"} if os.geteuid() == 0 else {}  # it refuses to run as root

    def __enter__(self) -> Self:
        if self._as:
            shutil.chown(self._folder, self._as["user"])
        self._run("initdb", "--username=robot", "--auth=trust", "--no-sync", "--encoding=UTF8", "--locale=C")
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        with suppress(subprocess.CalledProcessError):
            self.crash()
        shutil.rmtree(self._folder)

    def start(self) -> None:
        options = f"-p {self._port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        self._run("pg_ctl", "start", "--wait", "--log", str(self._folder / "log"), "--options", options)

    def crash(self) -> None:
        """Stop at once, with no checkpoint: the next start has to recover."""
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def new_database(self) -> str:
        server, name = f"postgresql://robot@127.0.0.1:{self._port}", f"run{next(self._names)}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}".encode())
        return f"{server}/{name}"

    def _run(self, name: str, *arguments: str) -> None:
        command = [program(name), "--pgdata", str(self._folder / "data"), *arguments]
        environment = {"PATH": os.environ["PATH"], "LC_ALL": "C"}
        subprocess.run(command, cwd=self._folder, env=environment, stdout=subprocess.DEVNULL, check=True, **self._as)


class Redis:
    """It saves nothing, so a restart empties it too."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="robot-redis-")
        self._port = free_port()
        self.url = f"redis://127.0.0.1:{self._port}/0"

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.crash()
        self._folder.cleanup()

    def start(self) -> None:
        command = [program("redis-server"), "--bind", "127.0.0.1", "--port", str(self._port), "--save", ""]
        self._process = subprocess.Popen(command, cwd=self._folder.name, stdout=subprocess.DEVNULL)
        wait_for(lambda: self._ask(b"PING") == b"+PONG\r\n", "Redis to start")

    def crash(self) -> None:
        self._process.kill()
        self._process.wait()

    def flush(self) -> None:
        if self._ask(b"FLUSHALL") != b"+OK\r\n":
            raise RuntimeError("Redis was not flushed.")

    def _ask(self, command: bytes) -> bytes:
        with suppress(OSError), socket.create_connection(("127.0.0.1", self._port), timeout=5) as connection:
            connection.sendall(command + b"\r\n")
            return connection.recv(100)
        return b""
