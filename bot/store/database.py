"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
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
# A server that has vanished without a word is given up in about 10 s, and not in the kernel's quarter of an hour.
_POSTGRES_TIMEOUTS = {
    "connect_timeout": 5,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 3,
    "tcp_user_timeout": 10_000,
}
_SERVICE_SETTINGS = (
    # A frozen replica must let go of its workspace's lock.
    "SET idle_in_transaction_session_timeout = '15s'",
    # The job table goes from empty to thousands of rows in a moment, and a plan made while it was empty would be kept.
    "SET enable_seqscan = off",
    "SET enable_bitmapscan = off",
    "SET jit = off",
)


class Database:
    def __init__(self, url: str) -> None:
        self.url = _parse_url(url)
        self.is_sqlite = self.url.drivername == "sqlite"
        # SQLite has one writer, and its own waiting is by polling: queueing here is quicker and fairer.
        self._writer: AbstractContextManager[Any] = threading.Lock() if self.is_sqlite else nullcontext()
        self.engine = self._engine(pool_size=16, max_overflow=0)
        # Its own pool, so that chat and health checks never queue behind writers; and no BEGIN or ROLLBACK to wait for.
        self._reader = self._engine(pool_size=6, max_overflow=2, isolation_level="AUTOCOMMIT")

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
        """A session that waits for no writer. Each statement sees what was committed when it began."""
        with Session(self._reader) as session:
            yield session

    def begin(self, connection: Connection) -> None:
        connection.begin()
        if self.is_sqlite:
            # Taking the write lock later could fail at once, if another process had written in between.
            connection.exec_driver_sql("BEGIN IMMEDIATE")

    def tune_for_service(self) -> None:
        """From now on, expect only short transactions that find their rows by index."""
        if not self.is_sqlite:
            for engine in (self.engine, self._reader):
                event.listen(engine, "connect", _configure_postgres)
                engine.dispose()

    def close(self) -> None:
        self.engine.dispose()
        self._reader.dispose()

    def _engine(self, **options: Any) -> Engine:
        timeouts = {name: value for name, value in _POSTGRES_TIMEOUTS.items() if name not in self.url.query}
        engine = create_engine(
            self.url,
            hide_parameters=True,  # they would put ratings into error messages
            connect_args={"timeout": 30} if self.is_sqlite else timeouts,
            pool_use_lifo=True,
            **options,
        )
        if self.is_sqlite:
            event.listen(engine, "connect", _configure_sqlite)
        return engine


def is_outage(error: BaseException) -> bool:
    """Whether the database was away or busy, so that the same work may well succeed later."""
    is_dropped = isinstance(error, DBAPIError) and error.connection_invalidated
    return is_dropped or isinstance(error, OperationalError | PoolTimeout)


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


def _configure_postgres(connection: Any, _record: object) -> None:
    connection.execute("; ".join(_SERVICE_SETTINGS))
    connection.commit()


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.isolation_level = None  # `begin` opens transactions itself
    for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "secure_delete=ON"):
        connection.execute(f"PRAGMA {pragma}")
