"""`coordination-robot teams`"""

import io
import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from bot.errors import Refusal

DEFAULT_REPEAT_COST = 3.0


def _option(panel: str, text: str, **settings: Any) -> Any:
    return typer.Option(help=text, rich_help_panel=panel, **settings)


def note(text: str) -> None:
    """Notes go to stderr, so that stdout holds only the result."""
    print(f"note: {text}", file=sys.stderr)


def teams(
    roster: Annotated[Path | None, typer.Argument(help="Who to place: CSV, TSV, xlsx, or a name per line.")] = None,
    ratings: Annotated[Path | None, typer.Option(help="period,rater,ratee,value rows, or a square table.")] = None,
    size: Annotated[int | None, typer.Option(min=2, help="People per team; 4 if no size is given.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same teams.")] = 0,
    output: Annotated[Literal["table", "csv", "json"], typer.Option("--format", help="How to print them.")] = "table",
    team_count: Annotated[
        int | None, typer.Option("--teams", min=1, help="How many teams, instead of --size.", rich_help_panel="Sizes")
    ] = None,
    min_size: Annotated[int | None, _option("Sizes", "With --teams: the smallest team.", min=1)] = None,
    max_size: Annotated[int | None, _option("Sizes", "With --teams: the largest team.", min=1)] = None,
    sizes: Annotated[str | None, _option("Sizes", "The size of each team, such as 4,4,5.")] = None,
    apart: Annotated[list[str] | None, _option("Constraints", '"Ann; Bo": no two share a team. Repeatable.')] = None,
    together: Annotated[list[str] | None, _option("Constraints", '"Ann; Bo": all share a team. Repeatable.')] = None,
    spread: Annotated[list[str] | None, _option("Constraints", "A roster column to spread evenly. Repeatable.")] = None,
    absent: Annotated[list[str] | None, _option("Constraints", '"Ann; Bo": leave them out this time.')] = None,
    previous: Annotated[Path | None, _option("Constraints", "The last teams, as this command's CSV or JSON.")] = None,
    repeat_cost: Annotated[
        float | None,
        _option("Constraints", "With --previous: 3 (the default) avoids repeats, 0.3 nudges, -3 keeps teams."),
    ] = None,
    objective: Annotated[
        Literal["sum", "min"], _option("Method", "sum: best overall. min: protect each team's worst pair.")
    ] = "sum",
    periods_left: Annotated[
        int, _option("Method", "How many more times you will form teams. More tries more new pairs.", min=0, max=10_000)
    ] = 0,
    strategy: Annotated[Literal["auto", "ucb", "thompson", "random"], _option("Method", "How to explore.")] = "auto",
    beta: Annotated[float, _option("Method", "The weight of uncertainty in ucb.", min=0)] = 0.1,
    time_limit: Annotated[float | None, _option("Method", "Seconds to search. Teams may then vary.", min=0)] = None,
    name_column: Annotated[
        list[str] | None, _option("Unclear files", "The roster's column of names: a heading or a number. Repeatable.")
    ] = None,
    rating_columns: Annotated[str | None, _option("Unclear files", "PERIOD,RATER,RATEE,VALUE, or the last 3.")] = None,
    sheet: Annotated[str | None, _option("Unclear files", "The roster's sheet in a workbook.")] = None,
    ratings_sheet: Annotated[str | None, _option("Unclear files", "The ratings' sheet in a workbook.")] = None,
    encoding: Annotated[str | None, _option("Unclear files", "Such as cp1252 or cp1251.")] = None,
    delimiter: Annotated[str | None, _option("Unclear files", 'Such as ";" or tab.')] = None,
    decimal: Annotated[Literal["point", "comma"] | None, _option("Unclear files", "The decimal mark.")] = None,
    dates: Annotated[Literal["dmy", "mdy"] | None, _option("Unclear files", "Day first, or month first.")] = None,
) -> None:
    """Form teams from a roster, a file of ratings, or both."""
    from bot.rosters.forming import Sizing, Wishes, form_teams
    from bot.rosters.output import as_csv, as_json, as_table, read_teams
    from bot.rosters.ratings import read_ratings
    from bot.rosters.reading import Reading
    from bot.rosters.roster import Roster, read_roster

    if repeat_cost is not None and previous is None:
        raise Refusal("--repeat-cost needs --previous, the file of the last teams.")
    reading = Reading(note, encoding, delimiter, decimal, dates)
    people = read_roster(roster, reading, name_column or (), sheet) if roster else None
    rated = None
    if ratings:
        columns = rating_columns.split(",") if rating_columns else ()
        rated = read_ratings(ratings, reading, people.directory if people else None, columns, ratings_sheet)
        people = people or Roster(rated.directory)
    if people is None:
        raise Refusal("Give a roster, --ratings, or both. For example: coordination-robot teams class.csv --size 4")
    wishes = Wishes(
        sizing=Sizing(size, team_count, min_size, max_size, sizes),
        objective=objective,
        apart=apart or (),
        together=together or (),
        spread=spread or (),
        absent=absent or (),
        repeat_cost=(DEFAULT_REPEAT_COST if previous else 0.0) if repeat_cost is None else repeat_cost,
        strategy=strategy,
        beta=beta,
        periods_left=periods_left,
        time_limit=time_limit,
        seed=seed,
    )
    earlier = read_teams(previous, people.directory, reading) if previous else []
    formed = form_teams(people, rated, earlier, wishes, note)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # Windows would pipe in a code page that lacks some names' letters
    sys.stdout.write({"table": as_table, "csv": as_csv, "json": as_json}[output](formed))
