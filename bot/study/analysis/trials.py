"""A team's season, as the analysis sees it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Trial:
    team: tuple[str, str]  # workspace and channel
    condition: str
    baseline: float | None  # Round 0
    scores: list[float]  # of the later rounds that have ended with one
    structures: list[dict[str, str]] = field(default_factory=list)  # of the later rounds that were played
    start: dict[str, str] = field(default_factory=dict)  # Round 0's structure
    study: str | None = None
    state: str = "finished"  # a study team's, or else the season's
    task: str = "own"  # game, own, or pulse when votes are analysed
    is_lower_better: bool = False
    range: tuple[float, float] | None = None
    choices: dict[str, int] = field(default_factory=dict)  # {dimension: how many values were on offer}
    notes: tuple[str, ...] = ()


def trials_of(teams: Iterable[Mapping[str, Any]], measure: str = "score") -> list[Trial]:
    """From teams in the export's JSON format. A team's seasons keep their order."""
    return [
        trial_of((team["workspace"], team["channel"]), season, measure)
        for team in teams
        for season in [*team["earlier_seasons"], team]
    ]


def trial_of(team: tuple[str, str], season: Mapping[str, Any], measure: str) -> Trial:
    ended = [round_ for round_ in season["rounds"] if round_["closed_at"]]  # an open round's score may be partial
    later = [round_ for round_ in ended if round_["number"]]
    study, is_score = season["study"] or {}, measure == "score"
    return Trial(
        team=team,
        condition=season["policy"],
        baseline=next((round_[measure] for round_ in ended if not round_["number"]), None),
        scores=[round_[measure] for round_ in later if round_[measure] is not None],
        structures=[round_["structure"] for round_ in later if round_[measure] is not None and round_["structure"]],
        start=next((round_["structure"] for round_ in ended if not round_["number"]), {}),
        study=str(study["id"]) if study else None,
        state=study.get("state") or season["state"],
        task=season["task"] if is_score else "pulse",
        is_lower_better=is_score and season["better"] == "lower",
        range=(season["range"] and tuple(season["range"])) if is_score else (1.0, 5.0),
        choices=season["choices"],
        notes=tuple(study.get("notes", ())),
    )
