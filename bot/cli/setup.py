"""Setting the bot up."""

import json
from typing import Annotated

import typer

from bot.cli.upkeep import backup, jobs, migrate, restore


def manifest(
    url: Annotated[str | None, typer.Option(help="The bot's public https address, for HTTP and for OAuth.")] = None,
    socket_mode: Annotated[
        bool, typer.Option("--socket-mode", help="Keep Socket Mode, and use --url for OAuth alone.")
    ] = False,
) -> None:
    """Print the manifest to make the Slack app from."""
    from bot.service.manifest import app_manifest

    print(json.dumps(app_manifest(url, socket_mode=socket_mode), indent=2))


def doctor() -> None:
    """Check the settings, tokens, scopes, database, boards and broker."""
    from bot.service.doctor import examine

    has_failed = False
    for finding in examine():
        print(f"{finding.verdict:<5} {finding.subject:<14} {finding.text}", flush=True)
        has_failed |= finding.verdict == "FAIL"
    if has_failed:
        raise typer.Exit(1)


COMMANDS = (manifest, doctor, migrate, backup, restore, jobs)
