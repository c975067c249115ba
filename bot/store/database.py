"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from sqlalchemy import URL, Connection, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError
from sqlalchemy.orm import Session

from bot.errors import Refusal

_DRIVERS = {
    "sqlite": "sqlite",
    "sqlite+pysqlite": "sqlite",
    "postgres": "postgresql+psycopg",
    "postgresql": "postgresql+psycopg",
    "postgresql+psycopg": "postgresql+psycopg",
    "postgresql+psycopg2": "postgresql+psycopg",
}


class Database:
    def __init__(self, url: str) -> None:
        self.url = _parse_url(url)
        self.is_sqlite = self.url.drivername == "sqlite"
        # SQLite has one writer, and its own waiting is by polling: queueing here is quicker and fairer.
        self._writer: AbstractContextManager[Any] = threading.Lock() if self.is_sqlite else nullcontext()
        self.engine = create_engine(
            self.url,
            hide_parameters=True,  # they would put ratings into error messages
            pool_size=12,
            max_overflow=12,
            connect_args={"timeout": 30} if self.is_sqlite else {"connect_timeout": 5},
        )
        if self.is_sqlite:
            event.listen(self.engine, "connect", _configure_sqlite)

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """One transaction, committed if the block ends without an exception."""
        with self._writer, self.engine.connect() as connection:
            self.begin(connection)
            with Session(connection, expire_on_commit=False) as session:
                yield session
                session.flush()
            connection.commit()

    @contextmanager
    def reading(self) -> Iterator[Session]:
        """A session that waits for no writer."""
        with Session(self.engine) as session:
            yield session

    def begin(self, connection: Connection) -> None:
        connection.begin()
        if self.is_sqlite:
            # Taking the write lock later could fail at once, if another process had written in between.
            connection.exec_driver_sql("BEGIN IMMEDIATE")

    def close(self) -> None:
        self.engine.dispose()


def _parse_url(text: str) -> URL:
    remedy = "Use sqlite:///robot.db or postgresql://user:password@host/database."
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise Refusal(f"DATABASE_URL is not a database address. {remedy}") from None
    if url.drivername not in _DRIVERS:
        raise Refusal(f"DATABASE_URL names {url.drivername}, which is not supported. {remedy}")
    url = url.set(drivername=_DRIVERS[url.drivername])
    if url.drivername == "sqlite" and url.database in (None, "", ":memory:"):
        raise Refusal(f"DATABASE_URL names no file, so nothing would be kept. {remedy}")
    return url


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.isolation_level = None  # `begin` opens transactions itself
    for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "secure_delete=ON"):
        connection.execute(f"PRAGMA {pragma}")
