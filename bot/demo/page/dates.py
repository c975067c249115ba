"""Slack's `<!date…>` formats, in English and with the 24-hour clock."""

import re
from datetime import datetime

_NEAR_DAYS = {-1: "yesterday", 0: "today", 1: "tomorrow"}


def format_date(template: str, moment: datetime, now: datetime) -> str:
    """`moment` and `now` are in the reader's zone. An unknown token raises KeyError."""
    day = f"{moment.day}{_ordinal_suffix(moment.day)}"
    tokens = {
        "date_num": f"{moment:%Y-%m-%d}",
        "date": f"{moment:%B} {day}, {moment.year}",
        "date_short": f"{moment:%b} {moment.day}, {moment.year}",
        "date_long": f"{moment:%A, %B} {day}, {moment.year}",
        "time": f"{moment:%H:%M}",
        "time_secs": f"{moment:%H:%M:%S}",
    }
    near = _NEAR_DAYS.get((moment.date() - now.date()).days)
    tokens |= {f"{name}_pretty": near or tokens[name] for name in ("date", "date_short", "date_long")}
    return re.sub(r"\{(\w+)\}", lambda token: tokens[token[1]], template)


def _ordinal_suffix(day: int) -> str:
    return "th" if 11 <= day <= 13 else {1: "st", 2: "nd", 3: "rd"}.get(day % 10, "th")
