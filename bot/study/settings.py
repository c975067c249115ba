"""What can be set for a study."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

from bot.app.options import YES_NO, Option, StoredSettings, YesNo, whole_number
from bot.coaching.settings import ALL_POLICIES, MOST_ROUNDS
from bot.errors import Refusal
from bot.slack.arguments import choose
from bot.slack.text import clip, count
from bot.store.tables.study import Study

PAPER_CONDITIONS = ("control", "collective", "manager", "bandit", "dreamteam")
MOST_TEAMS = 1000

_MINUTES_IN = {"day": 24 * 60, "hour": 60, "minute": 1}
_DURATION = re.compile(r"(\d{1,5}(?:[.,]\d{1,2})?) ?(m|mins?|minutes?|h|hrs?|hours?|d|days?)?")


def _conditions(text: str) -> list[str]:
    words = [word for word in re.split(r"[\s,;/+&]+", text.lower()) if word not in ("", "and", "vs", "vs.")]
    if words == ["all"]:
        return list(ALL_POLICIES)
    names = list(dict.fromkeys(choose(word, ALL_POLICIES, "condition") for word in words))
    if len(names) < 2:
        raise Refusal("A study compares two conditions or more. For example: `conditions=control,dreamteam`.")
    return names


def _minutes(text: str) -> int:
    if found := _DURATION.fullmatch(text.lower()):
        unit = next(minutes for name, minutes in _MINUTES_IN.items() if name[0] == (found[2] or "m")[0])
        if 1 <= (minutes := round(float(found[1].replace(",", ".")) * unit)) <= 7 * _MINUTES_IN["day"]:
            return minutes
    raise Refusal(f"`wait` takes a time from a minute to 7 days, like `30 minutes` or `2h`, not “{clip(text, 40)}”.")


def duration(minutes: int) -> str:
    return next(count(minutes // unit, name) for name, unit in _MINUTES_IN.items() if minutes % unit == 0)


# These may change while a study runs, since they make no team's rounds differ from another's.
ADJUSTABLE = (
    Option("wait", "Longest wait for teammates", _minutes, hint="For example: 30 minutes", show=duration),
    Option("teams", "Teams wanted", whole_number("teams", 2, MOST_TEAMS), hint="Empty: until you stop the study."),
    Option("enrol", "Who may enrol an existing team", choices={"organiser": "Organiser or admin", "anyone": "Anyone"}),
)
OPTIONS = (
    Option("size", "People in a team", whole_number("size", 2, 8)),
    Option("rounds", "Scored rounds", whole_number("rounds", 1, MOST_ROUNDS)),
    Option("conditions", "Conditions", _conditions, hint=f"Two or more of: {', '.join(ALL_POLICIES)}", show=", ".join),
    *ADJUSTABLE,
    Option("lobby", "Form new teams here", choices=YES_NO, hint="No: only existing teams take part."),
)


@dataclass(frozen=True)
class StudySettings(StoredSettings):
    """A study stores them all, defaults too, so that a later release's defaults change none under way."""

    size: int = 3
    rounds: int = 10
    conditions: Sequence[str] = PAPER_CONDITIONS
    wait: int = 30  # minutes
    teams: int | None = None
    enrol: Literal["organiser", "anyone"] = "organiser"
    lobby: YesNo = "yes"


def study_settings(study: Study) -> StudySettings:
    return StudySettings.read(study.settings)


def longest_wait(study: Study) -> timedelta:
    return timedelta(minutes=study_settings(study).wait)
