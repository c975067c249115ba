"""Reads an exported CSV, however a spreadsheet has saved it since."""

import re
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path
from typing import Any

from bot.coaching.dimensions import dimensions_of
from bot.errors import Refusal
from bot.rosters.headings import HEADER_ROWS, body, fold
from bot.rosters.numbers import is_blank, is_number, read_numbers
from bot.rosters.reading import Reading, quoted
from bot.rosters.tables import Row, Table, parse_table, read_bytes
from bot.store.tables.core import Workspace
from bot.study.analysis.trials import Trial, trial_of

_REQUIRED = ("channel", "policy", "round")
_OTHER_NAMES = {"team": "channel", "condition": "policy"}
_NO_TEAM = ("", "total", "totals", "grandtotal", "sum", "mean", "average")
_LARGEST = 1e100  # squares of more would overflow
_STATES = ("playing", "finished", "dropped", "void", "running", "paused", "stopped", "reset")


def read_trials(path: Path, reading: Reading, measure: str = "score", sheet: str | None = None) -> list[Trial]:
    wanted, data = (*_REQUIRED, measure), read_bytes(path)
    if data.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{"):
        raise Refusal(f"{path.name} is JSON. Use `export --format csv`, or leave the file out to read the database.")
    table = parse_table(data, path.name, reading, sheet, "--sheet", lambda table: bool(_header(table, wanted)))
    if not (header := _header(table, wanted)):
        raise Refusal(f"{table.name} needs the columns {', '.join(wanted)}. `export --format csv` writes such a file.")
    return _Sheet(table, header, reading, measure).trials()


def _columns(row: Row) -> dict[str, int]:
    named = {fold(cell): column for column, cell in enumerate(row.cells)}
    return {_OTHER_NAMES[name]: named[name] for name in _OTHER_NAMES if name in named} | named


def _header(table: Table, wanted: Collection[str]) -> Row | None:
    return next((row for row in table.rows[:HEADER_ROWS] if _columns(row).keys() >= set(wanted)), None)


class _Sheet:
    def __init__(self, table: Table, header: Row, reading: Reading, measure: str) -> None:
        self._table, self._reading, self._measure = table, reading, measure
        self._columns = _columns(header)
        for name in (*_REQUIRED, measure):
            if sum(fold(cell) == name for cell in header.cells) > 1:
                raise Refusal(f"{table.where(header)}: two columns are called {name}. Remove or rename one.")
        self._structure, self._choices = (_prefixed(header, prefix) for prefix in ("structure", "choices"))
        self._rows = [row for row in body(table, header) if self._is_a_round(row, header)]
        self._default_choices = self._count_values()
        numeric = [self._columns.get(name) for name in ("round", "season", "lowest", "highest", measure)]
        first_seen: dict[str, Row] = {}
        for row in self._rows:
            for column in (*numeric, *self._choices.values()):
                if not is_blank(cell := row.at(column)):
                    first_seen.setdefault(cell, row)
            if is_number(cell := self._text(row, "study")):
                first_seen.setdefault(cell, row)
        self._numbers = read_numbers(first_seen, reading.decimal, lambda cell: table.where(first_seen[cell]))
        if huge := next((cell for cell, value in self._numbers.items() if abs(value) > _LARGEST), None):
            raise Refusal(f"{table.where(first_seen[huge])}: {quoted(huge)} is too large to analyse. Correct it.")

    def _count_values(self) -> dict[str, int]:
        """How many values each dimension has, for a file that does not say."""
        shipped = {d.name: {value.name for value in d.values} for d in dimensions_of(Workspace())}
        counts = {}
        for name, column in self._structure.items():
            seen = {row.at(column).lower() for row in self._rows} - {""}
            counts[name] = len(shipped[name] if name in shipped and seen <= shipped[name] else seen)
        return counts

    def _is_a_round(self, row: Row, header: Row) -> bool:
        has_team = fold(self._text(row, "channel")) not in _NO_TEAM
        if not self._text(row, "policy") and not (has_team and self._text(row, "round")):
            self._reading.note(f"{self._table.where(row)} was skipped: it has no policy, and is not a team's round.")
            return False
        for name in _REQUIRED:
            if not self._text(row, name):
                raise Refusal(f"{self._table.where(row)} has no {name}. Fill it in on every row.")
        if len(row.cells) > len(header.cells):
            raise Refusal(f"{self._table.where(row)} has more cells than the header. Is a comma in it unquoted?")
        return True

    def trials(self) -> list[Trial]:
        seasons: defaultdict[tuple[int, str, str], list[Row]] = defaultdict(list)
        for row in self._rows:
            key = (self._whole(row, "season") or 1, self._text(row, "workspace"), self._text(row, "channel"))
            seasons[key].append(row)
        return [trial_of(key[1:], self._season(seasons[key]), self._measure) for key in sorted(seasons)]

    def _season(self, rows: list[Row]) -> dict[str, Any]:
        """The season in the export's JSON format."""
        first, rounds = rows[0], dict[int | None, dict[str, Any]]()
        about = self._season_fields(first)
        for row in rows:
            if differing := next((key for key, value in self._season_fields(row).items() if value != about[key]), None):
                raise Refusal(
                    f"{self._table.where(row)}: its {differing} differs from that of row {first.number}, which is the "
                    "same team and season. Correct it, or tell the teams apart in the channel column."
                )
            round_ = self._round(row)
            if round_["number"] in rounds:
                if rounds[round_["number"]] != round_:
                    raise Refusal(f"{self._table.where(row)}: this team has that round twice, differently. Keep one.")
                self._reading.note(f"{self._table.where(row)} repeats an earlier row, and was counted once.")
            rounds[round_["number"]] = round_
        choices = {name: int(n) for name, column in self._choices.items() if (n := self._numbers.get(first.at(column)))}
        choices = self._default_choices | choices
        return about | {"choices": choices, "rounds": sorted(rounds.values(), key=lambda round_: round_["number"])}

    def _season_fields(self, row: Row) -> dict[str, Any]:
        ends = [self._numbers.get(self._text(row, name)) for name in ("lowest", "highest")]
        study = {
            "id": self._study(row),
            "state": self._one_of(row, "studystate", _STATES, ""),
            "notes": self._text(row, "studynotes").lower().split(),
        }
        return {
            "policy": self._text(row, "policy").lower(),
            "state": self._one_of(row, "state", _STATES, "finished"),
            "study": study if study["id"] is not None else None,
            "task": self._one_of(row, "task", ("game", "own"), "own"),
            "better": self._one_of(row, "better", ("higher", "lower"), "higher"),
            "range": None if None in ends else ends,
        }

    def _study(self, row: Row) -> int | str | None:
        """Its number; or in a file of one's own, its name."""
        cell = self._text(row, "study")
        if is_blank(cell) or cell in self._numbers:
            return self._whole(row, "study")
        if not re.fullmatch(r"[\w -]{1,40}", cell):  # it goes into the names of the plots' files
            raise Refusal(f"{self._table.where(row)}: name the study with up to 40 letters, digits, spaces or hyphens.")
        return cell.lower()

    def _round(self, row: Row) -> dict[str, Any]:
        if (number := self._whole(row, "round")) is None:
            raise Refusal(f"{self._table.where(row)} has no round. Fill it in on every row.")
        is_open = "closedat" in self._columns and is_blank(self._text(row, "closedat"))
        return {
            "number": number,
            self._measure: self._numbers.get(self._text(row, self._measure)),
            "structure": {name: row.at(column).lower() for name, column in self._structure.items() if row.at(column)},
            "closed_at": not is_open,
        }

    def _text(self, row: Row, name: str) -> str:
        return row.at(self._columns.get(name))

    def _whole(self, row: Row, name: str) -> int | None:
        value = self._numbers.get(cell := self._text(row, name))
        if value is not None and (value < 0 or not value.is_integer()):
            raise Refusal(f"{self._table.where(row)}: the {name} {quoted(cell)} should be a whole number from 0.")
        return None if value is None else int(value)

    def _one_of(self, row: Row, name: str, known: Collection[str], default: str) -> str:
        if is_blank(word := self._text(row, name).lower()):
            return default
        if word not in known:
            raise Refusal(f"{self._table.where(row)}: {quoted(word)} should be one of {', '.join(known)}.")
        return word


def _prefixed(header: Row, prefix: str) -> dict[str, int]:
    """{dimension: column} for headings such as `structure.hierarchy`, whose dot some tools turn into a _ or a space."""
    return {
        cell[len(prefix) + 1 :].lower(): column
        for column, cell in enumerate(header.cells)
        if cell.lower().startswith(tuple(prefix + mark for mark in "._ ")) and len(cell) > len(prefix) + 1
    }
