"""Backups. One is a SQLite file with the same tables, whichever database it came from.

It names its own migration, so a later release restores it into the tables of that time, and then migrates them.
"""

import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError

from bot.errors import Refusal
from bot.store.database import Database
from bot.store.schema import cause_of, changing_schema, describe, require_existing, revision_of, upgrade, usable
from bot.store.tables import Base
from bot.store.tables.core import Job, Workspace

_BATCH = 2000
_VERSION_TABLE = "alembic_version"
_COUNTERS = sa.table("sqlite_sequence", sa.column("name"), sa.column("seq"))


def back_up(database: Database, path: Path) -> int:
    """Write the database as it was at one moment, holding up no writer, and say how many rows that was."""
    require_existing(database)
    with _new_private_file(path) as draft, _snapshot(database) as source:
        if not (revision := revision_of(source)):
            raise Refusal(f"The database {describe(database)} holds nothing yet. Check DATABASE_URL.")
        try:
            with _opened(draft, "rw") as target:
                upgrade(target, revision)
                rows = _copy(source, target, _tables(target, revision))
                target.commit()
        except DBAPIError as error:
            raise Refusal(f"{path} was not written ({cause_of(error)}). Check the disk and the database.") from None
    return rows


def restore(database: Database, path: Path) -> int:
    """Fill an empty database from a backup, wholly or not at all, and say how many rows that was."""
    with _backup(path) as (source, revision), changing_schema(database) as target:
        if revision_of(target):
            _drop_empty_tables(database, target)
        upgrade(target, revision)
        try:
            rows = _copy(source, target, _tables(target, revision))
        except DBAPIError as error:
            raise Refusal(f"{path} was not restored ({cause_of(error)}). Nothing has changed.") from None
        upgrade(target)
        target.execute(sa.update(Job).values(unsure=True))  # a post that was waiting may have gone out since
    return rows


@contextmanager
def _new_private_file(path: Path) -> Iterator[Path]:
    """It takes its name only when it is whole."""
    try:
        if path.exists() or path.is_symlink():
            raise Refusal(f"{path} already exists, and a backup never overwrites. Choose another name.")
        handle, name = tempfile.mkstemp(prefix=".backup-", dir=path.parent)  # readable by its owner alone
        os.close(handle)
        try:
            yield Path(name)
            Path(name).rename(path)
        finally:
            Path(name).unlink(missing_ok=True)
    except OSError as error:
        raise Refusal(f"{path} cannot be written ({error.strerror}). Choose another folder.") from None


@contextmanager
def _snapshot(database: Database) -> Iterator[sa.Connection]:
    with usable(database), database.engine.connect() as connection:
        if database.is_sqlite:
            connection.exec_driver_sql("BEGIN")
        else:
            connection.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
        yield connection


@contextmanager
def _opened(path: Path, mode: str) -> Iterator[sa.Connection]:
    """Not a `Database`, whose write-ahead log would make one file three."""
    uri = f"{path.resolve().as_uri()}?mode={mode}"
    engine = sa.create_engine(
        "sqlite://",
        creator=lambda: sqlite3.connect(uri, uri=True, isolation_level=None),
        poolclass=sa.NullPool,
        hide_parameters=True,
    )
    with engine.connect() as connection:
        connection.exec_driver_sql("BEGIN")
        yield connection


@contextmanager
def _backup(path: Path) -> Iterator[tuple[sa.Connection, str]]:
    """A backup that has been checked, and its migration."""
    if not os.access(path, os.R_OK) or not path.is_file():
        raise Refusal(f"{path} is not a file that can be read. Check the path, and who owns the file.")
    unfit = Refusal(f"{path} is damaged, or is not a backup. Use a file that `coordination-robot backup` wrote.")
    try:
        with _opened(path, "ro") as source:
            revision = revision_of(source, what=str(path))
            if not revision or not sa.inspect(source).has_table(Workspace.__tablename__) or not _is_sound(source):
                raise unfit
            yield source, revision
    except (DBAPIError, ValueError):  # the latter from a date or JSON that cannot be read
        raise unfit from None


def _is_sound(source: sa.Connection) -> bool:
    is_whole = source.scalar(sa.text("PRAGMA integrity_check")) == "ok"
    return is_whole and not source.execute(sa.text("PRAGMA foreign_key_check")).first()


def _drop_empty_tables(database: Database, target: sa.Connection) -> None:
    upgrade(target)
    if not database.is_sqlite:
        target.execute(sa.text("LOCK TABLE workspaces"))
    if target.scalar(sa.select(Workspace.id).limit(1)):
        raise Refusal(
            f"The database {describe(database)} already holds data, and a restore never overwrites. "
            "Point DATABASE_URL at a new database."
        )
    Base.metadata.drop_all(target)
    target.execute(sa.text(f"DROP TABLE {_VERSION_TABLE}"))


def _tables(target: sa.Connection, revision: str) -> list[sa.Table]:
    """As the migrations made them, parents first. The models would not do: they are of this release only."""
    with sa.create_engine(
        "sqlite://", poolclass=sa.NullPool
    ).connect() as blank:  # the database may hold others' tables too
        upgrade(blank, revision)
        names = set(sa.inspect(blank).get_table_names()) - {_VERSION_TABLE}
    tables = sa.MetaData()
    tables.reflect(target, only=sorted(names))
    for one in tables.tables.values():
        for field in one.columns:
            field.type = sa.JSON(none_as_null=True) if isinstance(field.type, sa.JSON) else field.type.as_generic()
    return tables.sorted_tables


def _copy(source: sa.Connection, target: sa.Connection, tables: list[sa.Table]) -> int:
    rows = 0
    for one in tables:
        everything = sa.select(one).order_by(*one.primary_key).execution_options(yield_per=_BATCH)
        for batch in source.execute(everything).mappings().partitions():
            target.execute(one.insert(), [dict(row) for row in batch])
            rows += len(batch)
        if (key := one.autoincrement_column) is not None:
            highest = target.scalar(sa.select(sa.func.max(key))) or 0
            _set_last_id(target, one.name, key.name, max(highest, _last_id(source, one.name, key.name)))
    return rows


def _last_id(connection: sa.Connection, name: str, key: str) -> int:
    """Ids of deleted rows count too, since an old button may still name one."""
    if connection.dialect.name == "sqlite":
        return connection.scalar(sa.select(_COUNTERS.c.seq).where(_COUNTERS.c.name == name)) or 0
    return connection.scalar(sa.select(sa.func.pg_sequence_last_value(_sequence(name, key)))) or 0


def _set_last_id(connection: sa.Connection, name: str, key: str, last: int) -> None:
    if connection.dialect.name == "sqlite":
        connection.execute(_COUNTERS.delete().where(_COUNTERS.c.name == name))
        connection.execute(_COUNTERS.insert().values(name=name, seq=last))
    elif last:
        connection.execute(sa.select(sa.func.setval(_sequence(name, key), last)))


def _sequence(name: str, key: str) -> Any:
    return sa.func.pg_get_serial_sequence(name, key)
