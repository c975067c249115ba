"""Connections and transactions, alike on SQLite and PostgreSQL."""

import math
import sqlite3
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, Executable, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, InvalidatePoolError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from sqlalchemy.orm import Session
from sqlalchemy.pool import ConnectionPoolEntry

from bot.errors import Refusal
from bot.store.turnstile import Turnstile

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
_IDLE_SECONDS = 0.1
_USUAL_TRANSACTION_SECONDS = 0.012
_SERVICE_SETTINGS = (
    # A frozen replica must let go of its workspace's lock, and meanwhile the others' threads must not pile up on it.
    "SET lock_timeout = '5s'",
    "SET idle_in_transaction_session_timeout = '15s'",
    # A plan made while the job table was empty is kept. Without this, 10,000 new jobs make a claim 120 times slower.
    "SET enable_seqscan = off",
    "SET jit = off",  # or the line above has a scan of a small table compiled: 50 ms instead of 0.5
)


class Database:
    def __init__(self, url: str) -> None:
        self.url = _parse_url(url)
        self.is_sqlite = self.url.drivername == "sqlite"
        # SQLite has one writer, and its own waiting is by polling: queueing here is quicker and fairer.
        self._writer = threading.Lock()
        # On PostgreSQL, threads that interleave their statements spend a quarter of the time passing the GIL around.
        self._turnstile = Turnstile(_USUAL_TRANSACTION_SECONDS)
        self.engine = self._engine(pool_size=16, max_overflow=0)
        # Its own pool, so that chat and health checks never queue behind writers; and no BEGIN or ROLLBACK to wait for.
        self._reader = self._engine(pool_size=8, max_overflow=0, isolation_level="AUTOCOMMIT")

    @contextmanager
    def writing(self, *, durable: bool = True) -> Iterator[Session]:
        """One transaction, committed if the block ends without an exception.

        Unless `durable`, SQLite's one writer does not wait for the disk. A power cut, though no crash of the process,
        may then undo the transaction, until a durable one follows. That suits work that would simply be done again.
        """
        with self._writer if self.is_sqlite else self._turnstile.turn(), self.engine.connect() as connection:
            self.begin(connection, durable=durable)
            with Session(connection, expire_on_commit=False) as session:
                yield session
                session.flush()
            connection.commit()

    @contextmanager
    def reading(self) -> Iterator[Session]:
        """A session that waits for no writer. Each statement sees what was committed when it began."""
        with Session(self._reader) as session:
            yield session

    def first_row(self, query: Executable, **arguments: object) -> Sequence[Any] | None:
        """Like `reading`, without the cost of a session: for what every chat message may need."""
        with self._reader.connect() as connection:
            return connection.execute(query, arguments).first()

    def begin(self, connection: Connection, *, durable: bool = True) -> None:
        connection.begin()
        if self.is_sqlite:
            if connection.info.get("durable", True) != durable:
                connection.exec_driver_sql(f"PRAGMA synchronous={'FULL' if durable else 'NORMAL'}")
                connection.info["durable"] = durable
            # Taking the write lock later could fail at once, if another process had written in between.
            connection.exec_driver_sql("BEGIN IMMEDIATE")

    def tune_for_service(self) -> None:
        """From now on, expect only short transactions that find their rows by index."""
        if self.is_sqlite:
            with self.writing() as db:
                _teach_sqlite_planner(db.connection())
        else:
            for engine in (self.engine, self._reader):
                event.listen(engine, "connect", _configure_postgres)
        self.close()  # only new connections take it up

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
            event.listen(engine, "do_connect", _create_privately)
            event.listen(engine, "connect", _configure_sqlite)
        else:
            event.listen(engine, "checkin", _note_last_use)
            event.listen(engine, "checkout", partial(_ping_if_idle, engine))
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


def _teach_sqlite_planner(connection: Connection) -> None:
    """SQLite assumes that ten rows share a value, so it would read a whole workspace to find one team's rows.

    Statistics fixed by hand (sqlite.org/lang_analyze.html) hold from the first day, which gathered ones would not.
    Among 10,000 teams they cut the cost of a score by 38%.
    """
    connection.exec_driver_sql("ANALYZE sqlite_master")  # makes the table of statistics
    connection.exec_driver_sql("DELETE FROM sqlite_stat1")
    connection.exec_driver_sql(
        "INSERT INTO sqlite_stat1 SELECT tbl_name, name, '1000000 100000 3 1 1' FROM sqlite_master AS found "
        "WHERE type = 'index' AND (SELECT name FROM pragma_index_info(found.name) WHERE seqno = 0) = 'workspace_id'"
    )


def _note_last_use(_connection: object, record: ConnectionPoolEntry) -> None:
    record.info["used_at"] = time.monotonic()


def _ping_if_idle(engine: Engine, connection: Any, record: ConnectionPoolEntry, _proxy: object) -> None:
    """Servers and firewalls close idle connections. `pool_pre_ping` would double the round trips of a chat message."""
    if time.monotonic() - record.info.get("used_at", math.inf) > _IDLE_SECONDS:
        try:
            engine.dialect.do_ping(connection)
        except engine.dialect.loaded_dbapi.Error:
            raise InvalidatePoolError from None  # the pool connects again, and drops the others that are as old


def _configure_postgres(connection: Any, _record: object) -> None:
    connection.execute("; ".join(_SERVICE_SETTINGS))
    connection.commit()


def _create_privately(_dialect: object, _record: object, arguments: list[str], options: dict[str, Any]) -> None:
    """The file holds private ratings. SQLite gives its journal the same mode."""
    if not options.get("uri"):
        with suppress(OSError):  # it exists, or SQLite is about to say what is wrong
            Path(arguments[0]).touch(mode=0o600, exist_ok=False)


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.isolation_level = None  # `begin` opens transactions itself
    for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "secure_delete=ON"):
        connection.execute(f"PRAGMA {pragma}")
