"""Brings a database up to this release's tables."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, select
from sqlalchemy.exc import DBAPIError

from bot.errors import Refusal
from bot.resources import MIGRATIONS
from bot.store.database import Database

_MIGRATION_LOCK = 0x726F626F74


def migrate(database: Database) -> bool:
    """Apply what is missing, in one transaction, and say whether anything was. Processes may call this at once."""
    with changing_schema(database) as connection:
        if is_current(connection):
            return False
        upgrade(connection)
        return True


@contextmanager
def changing_schema(database: Database) -> Iterator[Connection]:
    """A transaction in which no other process changes the tables."""
    with usable(database), database.engine.connect() as connection:
        connection.detach()  # what is set here must not go back into the pool
        if database.is_sqlite:
            # SQLite alters a table by copying and dropping it, and the drop would cascade to other tables' rows.
            connection.connection.cursor().execute("PRAGMA foreign_keys=OFF")
        database.begin(connection)
        if not database.is_sqlite:
            connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        yield connection
        connection.commit()


def upgrade(connection: Connection, revision: str = "head") -> None:
    command.upgrade(alembic_config(connection), revision)


def revision_of(connection: Connection, what: str = "The database") -> str | None:
    """None if it has none of our tables yet."""
    revision = MigrationContext.configure(connection).get_current_revision()
    if revision and revision not in {script.revision for script in _scripts(connection).walk_revisions()}:
        raise Refusal(f"{what} was written by a newer release of coordination-robot. Upgrade this one.")
    return revision


def is_current(connection: Connection) -> bool:
    return revision_of(connection) == _scripts(connection).get_current_head()


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def _scripts(connection: Connection) -> ScriptDirectory:
    return ScriptDirectory.from_config(alembic_config(connection))


def is_missing(database: Database) -> bool:
    """Whether it is a SQLite file that connecting would create."""
    return database.is_sqlite and not Path(str(database.url.database)).exists()


def require_existing(database: Database) -> None:
    if is_missing(database):
        raise Refusal(f"There is no database at {describe(database)}. Check DATABASE_URL, and the folder you are in.")


def describe(database: Database) -> str:
    """Its address, without the password."""
    return str(database.url.set(drivername=database.url.get_backend_name(), query={}))


@contextmanager
def usable(database: Database) -> Iterator[None]:
    """Turn a database's failure into one line."""
    try:
        yield
    except DBAPIError as error:
        raise Refusal(
            f"The database {describe(database)} cannot be used ({cause_of(error)}). Check DATABASE_URL."
        ) from None


def cause_of(error: DBAPIError) -> str:
    """Only the first line: the rest can quote a row."""
    return str(error.orig).strip().partition("\n")[0]
