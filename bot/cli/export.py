"""`export`."""

import json
import sys
from typing import Annotated, Any, Literal

import typer

from bot.cli.upkeep import open_database


def export(
    file_format: Annotated[Literal["json", "csv"], typer.Option("--format", case_sensitive=False)] = "json",
    workspace: Annotated[str | None, typer.Option(help="Only this workspace, by its Slack id.")] = None,
) -> None:
    """Print every team's rounds: scores and structures, and never a rating or a vote."""
    from bot.service.export import as_csv

    exported = read_export(workspace)
    text = as_csv(exported) if file_format == "csv" else json.dumps(exported, indent=2, ensure_ascii=False) + "\n"
    sys.stdout.buffer.write(text.encode())


def read_export(workspace: str | None = None) -> dict[str, Any]:
    from bot.service.export import export_teams
    from bot.store.schema import migrate

    with open_database() as database:
        migrate(database)
        with database.reading() as db:
            return export_teams(db, workspace)
