"""`export`."""

import json
import sys
from enum import StrEnum
from typing import Annotated, Any

import typer


class Format(StrEnum):
    JSON = "json"
    CSV = "csv"


def export(
    file_format: Annotated[Format, typer.Option("--format", case_sensitive=False)] = Format.JSON,
    workspace: Annotated[str | None, typer.Option(help="Only this workspace, by its Slack id.")] = None,
) -> None:
    """Print every team's rounds: scores and structures, and never a rating or a vote."""
    from bot.service.export import as_csv

    exported = read_export(workspace)
    text = as_csv(exported) if file_format is Format.CSV else json.dumps(exported, indent=2, ensure_ascii=False) + "\n"
    sys.stdout.buffer.write(text.encode())


def read_export(workspace: str | None = None) -> dict[str, Any]:
    from bot.service.export import export_teams
    from bot.settings import load_settings
    from bot.store.database import Database
    from bot.store.schema import migrate

    database = Database(load_settings().database_url)
    try:
        migrate(database)
        with database.reading() as db:
            return export_teams(db, workspace)
    finally:
        database.close()
