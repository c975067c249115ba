"""`demo`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Scenario(StrEnum):
    SEASON = "season"
    GAME = "game"
    POOL = "pool"
    PULSE = "pulse"
    ALL = "all"


def demo(
    scenario: Annotated[Scenario | None, typer.Argument(help="Let simulated members play this story.")] = None,
    seed: int = 0,
    database: Annotated[Path | None, typer.Option(help="Keep the demo's SQLite database in this new file.")] = None,
    chart: Annotated[Path | None, typer.Option(help="Save the latest chart as this PNG file.")] = None,
) -> None:
    """Run the real bot in a simulated workspace. In a terminal you take part; without one, a season is played."""
    from bot.demo.run import run_demo

    if scenario is None:
        scenarios = [] if sys.stdin.isatty() and sys.stdout.isatty() else [Scenario.SEASON]
    else:
        scenarios = [story for story in Scenario if scenario in (story, Scenario.ALL) and story is not Scenario.ALL]
    run_demo(scenarios, seed=seed, database=database, chart=chart)
