"""Puts periods and timestamps in order."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from bot.errors import Refusal
from bot.rosters.reading import quoted

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(r"(\d{1,4})[-/.年] ?(\d{1,2})[-/.月] ?(\d{1,4})")
_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d))?(?:\.\d+)?\s*(?:([ap])\.? ?m\b\.?)?\s*(?:gmt|utc)?([-+]\d\d?)?")
_DOTTED_CLOCK = re.compile(r"(\d{4}\D* )(\d{1,2})\.(\d\d)\.(\d\d)\b")  # Finnish and Danish
_AM_PM = {
    "a": re.compile(r"오전|上午|午前|π\.μ|öö|\bص\b|\bsa$"),
    "p": re.compile(r"오후|下午|午後|μ\.μ|ös|\bم\b|\bch$"),
}


def is_timestamp(text: str) -> bool:
    return len(text) <= 100 and bool(_DATE.search(text) and (_CLOCK.search(text) or _DOTTED_CLOCK.search(text)))


def ranks(labels: Sequence[str], dates: str | None, where: str) -> dict[str, int] | None:
    """Each label's place in time, from 0, or None if the labels do not say. `labels` are in the file's order."""
    labels = list(dict.fromkeys(labels))
    if any(len(label) > 100 for label in labels):
        return None
    readings = []
    for order in [dates] if dates else ["dmy", "mdy"]:
        moments = [_parse_datetime(label.lower(), order) for label in labels]
        if None not in moments:
            readings.append(_ranked([moment.timestamp() for moment in moments if moment]))
    if len(readings) == 2 and readings[0] != readings[1]:
        # Files are written oldest first, so a reading that agrees with the order of the rows is the right one.
        readings = [reading for reading in readings if reading == sorted(reading)]
        if len(readings) != 1:
            example = next(label for label in labels if _parse_datetime(label, "dmy") != _parse_datetime(label, "mdy"))
            raise Refusal(
                f"{where}: {quoted(example)} could have the day or the month first. "
                "Say which with --dates dmy or --dates mdy."
            )
    places = readings[0] if readings else _ranked_by_number(labels)
    return None if places is None else dict(zip(labels, places, strict=True))


def _ranked(keys: Sequence[float] | Sequence[tuple[float, ...]]) -> list[int]:
    place: dict[object, int] = {key: index for index, key in enumerate(sorted({*keys}))}
    return [place[key] for key in keys]


def _ranked_by_number(labels: list[str]) -> list[int] | None:
    """Numbers, or labels that differ in one number, such as "Week 9" and "week 10", or that start with a year."""
    if all(re.fullmatch(r"-?\d+([.,]\d+)?", label) for label in labels):
        return _ranked([float(label.replace(",", ".")) for label in labels])
    if len({re.sub(r"[\d\s]+", "", label.lower()) for label in labels}) > 1:
        return None
    numbers = [[float(number) for number in re.findall(r"\d+", label)] for label in labels]
    if any(len(found) > 2 for found in numbers):
        return None
    return _ranked([tuple(sorted(found, key=lambda number: number < 1900)) for found in numbers])


def _parse_datetime(text: str, order: str) -> datetime | None:
    text = _DOTTED_CLOCK.sub(r"\1\2:\3:\4", text)
    clock = _CLOCK.search(text)
    day = _parse_date(text[: clock.start()] if clock else text, order)
    if day is None or clock is None:
        return day
    half = clock[4] or next((half for half, mark in _AM_PM.items() if mark.search(text)), None)
    hour = int(clock[1]) % 12 + 12 * (half == "p") if half else int(clock[1])
    return day + timedelta(hours=hour - int(clock[5] or 0), minutes=int(clock[2]), seconds=int(clock[3] or 0))


def _parse_date(text: str, order: str) -> datetime | None:
    named = [number for number, month in enumerate(_MONTHS, 1) if re.search(rf"\b{month}", text)]
    numbers = re.findall(r"\d+", text)
    if match := _DATE.search(text):
        a, b, c = map(int, match.groups())
        year, month, day = (
            (a, b, c) if len(match[1]) == 4 else (c, b, a) if order == "dmy" or "." in match[0] else (c, a, b)
        )
    elif named and len(numbers) == 2:
        day, year = map(int, sorted(numbers, key=lambda number: len(number) == 4))
        month = named[0]
    elif named and len(numbers) == 1 and len(numbers[0]) == 4:
        year, month, day = int(numbers[0]), named[0], 1
    else:
        return None
    try:
        return datetime(year + 2000 * (year < 100), month, day, tzinfo=UTC) if year < 3000 else None
    except (ValueError, OverflowError):
        return None
