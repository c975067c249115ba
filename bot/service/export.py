"""Teams' rounds as JSON or CSV. It holds no ratings, no votes and no message text."""

import csv
import io
from collections.abc import Iterator
from datetime import datetime
from itertools import groupby

from sqlalchemy import select
from sqlalchemy.orm import Session, contains_eager, selectinload

from bot.sheets import as_cell
from bot.store.tables.base import Json
from bot.store.tables.coaching import Round, Season, Team

_SEASON_COLUMNS = ("season", "policy", "state")
_ROUND_COLUMNS = ("score", "pulse", "followed", "opened_at", "closed_at")


def export_teams(db: Session, workspace_id: str | None = None) -> Json:
    """Each team with its latest season's fields, and any before that under `earlier_seasons`."""
    query = select(Season).join(Season.team).options(contains_eager(Season.team), selectinload(Season.rounds))
    if workspace_id:
        query = query.where(Team.workspace_id == workspace_id)
    teams = []
    for team, of_team in groupby(db.scalars(query.order_by(Team.id, Season.id)), key=lambda season: season.team):
        *earlier, latest = [_season(number, season) for number, season in enumerate(of_team, start=1)]
        teams.append({"workspace": team.workspace_id, "channel": team.channel} | latest | {"earlier_seasons": earlier})
    return {"format": 1, "teams": teams}


def _season(number: int, season: Season) -> Json:
    rounds = [_round(round_) for round_ in season.rounds]
    return {
        "season": number,
        "policy": season.policy,
        "state": season.state,
        "seed": str(season.seed),
        "rounds": rounds,
    }


def _round(round_: Round) -> Json:
    return {
        "number": round_.number,
        "score": round_.score,
        "structure": round_.structure,
        "probabilities": round_.probabilities,
        "pulse": round_.pulse,
        "followed": round_.followed,
        "opened_at": _iso(round_.opened_at),
        "closed_at": _iso(round_.closed_at),
    }


def _iso(moment: datetime | None) -> str | None:
    return moment.isoformat(timespec="seconds") if moment else None


def as_csv(exported: Json) -> str:
    """A row per round, and a `structure.<dimension>` column per dimension."""
    rows = list(_rows(exported))
    columns = ["workspace", "channel", *_SEASON_COLUMNS, "round", *_ROUND_COLUMNS]
    sheet = io.StringIO()
    writer = csv.DictWriter(
        sheet, list(dict.fromkeys([*columns, *(key for row in rows for key in row)])), lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows(
        {key: as_cell(cell) if isinstance(cell, str) else cell for key, cell in row.items()} for row in rows
    )
    return sheet.getvalue()


def _rows(exported: Json) -> Iterator[Json]:
    for team in exported["teams"]:
        for season in [*team["earlier_seasons"], team]:
            about = {key: team[key] for key in ("workspace", "channel")} | {key: season[key] for key in _SEASON_COLUMNS}
            for round_ in season["rounds"]:
                structure = {f"structure.{name}": value for name, value in round_["structure"].items()}
                yield about | {"round": round_["number"]} | {key: round_[key] for key in _ROUND_COLUMNS} | structure
