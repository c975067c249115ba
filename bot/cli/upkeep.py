"""The commands that work on the database, and need no Slack settings."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bot.errors import Refusal

if TYPE_CHECKING:
    from bot.store.database import Database

_LARGEST_ID = 2**63 - 1


def migrate() -> None:
    """Bring the database up to this release's tables. `serve` does so too."""
    from bot.store import schema

    with open_database() as database:
        has_changed = schema.migrate(database)
        print(f"{schema.describe(database)} is {'now' if has_changed else 'already'} up to date.")


def backup(
    path: Annotated[Path, typer.Argument(help="A new file, or a folder to put a dated one in.")] = Path(),
) -> None:
    """Copy the database into one file, even while the bot runs."""
    from bot.store.backup import back_up

    with open_database() as database:
        if os.path.isdir(path):  # noqa: PTH112  # Path.is_dir raises on a folder that is closed to us
            path /= f"backup-{datetime.now(UTC):%Y%m%d-%H%M%S}.db"
        rows = back_up(database, path)
    print(f"Wrote {rows:,} rows to {path}")


def restore(path: Annotated[Path, typer.Argument(help="A file that `backup` wrote.")]) -> None:
    """Fill an empty database from a backup. This also moves between SQLite and PostgreSQL."""
    from bot.store import backup, schema

    with open_database() as database:
        rows = backup.restore(database, path)
        print(f"Restored {rows:,} rows to {schema.describe(database)}")


def jobs(
    ids: Annotated[list[int] | None, typer.Argument(help="Only these jobs.", min=1, max=_LARGEST_ID)] = None,
    retry: Annotated[bool, typer.Option("--retry", help="Have the bot try them again.")] = False,
    workspace: Annotated[str | None, typer.Option(help="Only this workspace, by its Slack id.")] = None,
    limit: Annotated[int, typer.Option(help="How many to list.", min=1, max=1_000_000)] = 50,
) -> None:
    """List the jobs that failed, newest first, or retry them."""
    from bot.service import failed_jobs
    from bot.store import schema

    with open_database() as database:
        schema.require_existing(database)
        with schema.usable(database), database.writing() if retry else database.reading() as db:
            if not schema.is_current(db.connection()):
                raise Refusal("The database does not have this release's tables. Run `coordination-robot migrate`.")
            chosen = failed_jobs.failed(db, ids or (), workspace)
            total = failed_jobs.retry(db, chosen, datetime.now(UTC)) if retry else failed_jobs.count(db, chosen)
            rows = failed_jobs.latest(db, chosen, limit)
    if not total:
        print("No failed jobs.")
    elif retry:
        print(f"{total:,} will be tried again.")
    else:
        _print_columns([failed_jobs.HEADINGS, *([_cell(value) for value in row] for row in rows)])
        print(f"\n{len(rows):,} of {total:,} shown. Add --retry to try them again.")


def _cell(value: object) -> str:
    return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else "-" if value is None else str(value)


def _print_columns(rows: Sequence[Sequence[str]]) -> None:
    """Plain and never wrapped, so that `grep` and `awk` can read it."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


@contextmanager
def open_database() -> Iterator["Database"]:
    from bot.settings import load_settings
    from bot.store.database import Database

    with closing(Database(load_settings().database_url)) as database:
        yield database
