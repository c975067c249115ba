"""Brings a database up to this release's tables."""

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


def migrate(database: Database) -> None:
    """Apply what is missing, in one transaction. Several processes may call this at once."""
    try:
        with database.writing() as session:
            if not database.is_sqlite:
                session.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            if not is_current(session.connection()):
                command.upgrade(alembic_config(session.connection()), "head")
    except DBAPIError as error:
        raise unusable(database, error) from None


def is_current(connection: Connection) -> bool:
    scripts = ScriptDirectory.from_config(alembic_config(connection))
    revision = MigrationContext.configure(connection).get_current_revision()
    if revision and revision not in {script.revision for script in scripts.walk_revisions()}:
        raise Refusal("The database was written by a newer release of coordination-robot. Upgrade this one.")
    return revision == scripts.get_current_head()


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def unusable(database: Database, error: DBAPIError) -> Refusal:
    cause = str(error.orig).strip().splitlines()[0]
    return Refusal(f"The database {database.url.set(query={})} cannot be used ({cause}). Check DATABASE_URL.")
