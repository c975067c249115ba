"""Finds a roster's header, and what its columns hold."""

import re
from collections import Counter

from bot.errors import Refusal
from bot.rosters import headings
from bot.rosters.headings import ROSTER, fold
from bot.rosters.reading import Reading, listed, quoted
from bot.rosters.tables import Row, Table
from bot.rosters.times import is_timestamp

NAMING = ("full", "name", "person", "first", "last", "display", "username", "email", "id")
EMAIL = re.compile(r"[^\s@<>,;:(]{1,64}@[^\s@<>,;]+\.\w+")
NO_HEADER = Row(0, [])

Roles = dict[str, list[int]]

_BULLET = re.compile(r"(?:\d+[.)]|[-*•–])\s+")
_CAPTION = re.compile(
    r"[\d:]|\b(?:class|classe|clase|klasse|course|cours|curso|kurs|list|liste|lista|roster|group|team|students)\b",
    re.IGNORECASE,
)
_GRADEBOOK = re.compile(r"\bSIS\b")
_ALSO_NAMES = {"ad", "adi", "first", "ho", "ime", "isim", "last", "meno", "nama", "nimi", "ten"}


def find_layout(table: Table, chosen: list[str], reading: Reading) -> tuple[Row, list[Row], Roles]:
    """The header, the rows of people, and the columns that play each role."""
    named = [name for name in chosen if not name.isdecimal()]
    found = (headings.row_naming(table, named) if named else None) or find_header(table) or _header_over_emails(table)
    header = found or NO_HEADER
    rows = _without_captions(headings.body(table, header), has_header=found is not None)
    kept = {row.number for row in rows}
    if captions := [row for row in table.rows if row.number not in kept and row.cells != header.cells]:
        reading.note(f"{table.name}: skipped {listed((row.filled[0] for row in captions), 3)}, outside the list.")
    roles = headings.roles_in(header, ROSTER)
    if "email" not in roles and (emails := _email_columns(rows)):
        roles["email"] = emails[:1]
    if is_gradebook(header, roles) and not roles.keys() & NAMING[:5]:
        roles["person"] = [0]
    if found and "time" not in roles and _is_a_form(rows):
        roles["time"] = [0]
    if not found and _has_gap_after_first(rows):
        reading.note(f"{table.where(rows[0])}: {quoted(rows[0].filled[0])} was taken as a person. Remove it if not.")
    if chosen:
        return header, rows, roles | {"chosen": _chosen_columns(table, found, chosen)}
    if len(header.cells) <= 1:
        return header, _plain_list(table, rows, has_header=found is not None), {"full": [0], "email": [1]}
    _check_alignment(table, header, rows, roles)
    if not roles.keys() & NAMING[:7]:
        shown = "address" if "email" in roles else "id"
        reading.note(f"{table.name} has no known column of names, so people go by {shown}. See --name-column.")
    return header, rows, roles


def is_gradebook(header: Row, roles: Roles) -> bool:
    """Canvas's, in any language: the name, then its own id, and further on those of the school's system."""
    return min(roles.get("id", [0])) in (1, 2) and any(map(_GRADEBOOK.search, header.cells))


def _is_a_form(rows: list[Row]) -> bool:
    """Whatever its language, a form's export starts each answer with its date and time. A date alone is midnight."""
    return sum(is_timestamp(row.at(0)) and not row.at(0).endswith(" 00:00:00") for row in rows) * 2 > len(rows)


def _has_gap_after_first(rows: list[Row]) -> bool:
    return len(rows) > 2 and rows[1].number - rows[0].number > 1 and rows[-1].number - rows[1].number == len(rows) - 2


def find_header(table: Table) -> Row | None:
    """The first row with a known heading for people, unless that is a title, such as "Students", over a better one."""
    wide = sum(len(row.filled) > 1 for row in table.rows) * 2 > len(table.rows)
    top, best, most = table.rows[: headings.HEADER_ROWS], None, 0
    for index, row in enumerate(top if wide else top[:4]):
        roles = headings.roles_in(row, ROSTER)
        neighbours = [other for other in top if other.number >= row.number - 1]
        if not roles.keys() & NAMING or _is_data(row, roles, neighbours):
            continue
        apart = best is not None and row.number - best.number > index - top.index(best)
        if best is None or (len(roles) >= most and (apart or len(best.filled) < max(len(row.filled), 2))):
            best, most = row, len(roles)
    return best


def _is_data(row: Row, roles: Roles, neighbours: list[Row]) -> bool:
    """Someone called Ad, or a column that says "Student" in row after row."""
    if any(map(EMAIL.fullmatch, row.cells)) or " ".join(row.filled).lower() in _ALSO_NAMES:
        return True
    column, folded = next(iter(roles.values()))[0], list(map(fold, row.cells))
    return len(roles) == 1 and any(
        other.at(column) == row.cells[column] and list(map(fold, other.cells)) != folded for other in neighbours
    )


def _without_captions(rows: list[Row], has_header: bool) -> list[Row]:
    """Drop a title such as "Class 7B" and a footer such as "Printed 3 May", where they stand apart from the list."""

    def is_caption(row: Row, others: list[Row], gap: int) -> bool:
        if len(others) < 2 or len(row.filled) > 1 or not _CAPTION.search(row.filled[0]) or "@" in row.filled[0]:
            return False
        apart = gap > 1 or all(len(other.filled) > 1 for other in others)
        return apart and not any(_CAPTION.search(other.at(len(row.cells) - 1)) for other in others)

    if len(rows) > 2 and is_caption(rows[-1], rows[1:-1], rows[-1].number - rows[-2].number):
        rows = rows[:-1]
    if len(rows) > 2 and not has_header and is_caption(rows[0], rows[1:], rows[1].number - rows[0].number):
        rows = rows[1:]
    return rows


def _chosen_columns(table: Table, header: Row | None, chosen: list[str]) -> list[int]:
    widest, columns = header or max(table.rows, key=lambda row: len(row.cells)), []
    for name in chosen:
        if (column := headings.column_named(widest, name)) is None:
            choices = listed(widest.cells)
            raise Refusal(f"--name-column: {table.name} has no column {quoted(name)}. Choose from {choices}.")
        columns.append(column)
    return columns


def _check_alignment(table: Table, header: Row, rows: list[Row], roles: Roles) -> None:
    last_naming = max((column for role in NAMING[:6] for column in roles.get(role, ())), default=-1)
    emails = roles.get("email", [])[:1]
    for row in (row for row in rows if len(row.cells) > len(header.cells)):
        is_shifted = any("@" not in row.at(column) and "@" in row.at(column + 1) for column in emails)
        if is_shifted or table.stray_commas.get(row.number, last_naming + 1) <= last_naming:
            raise Refusal(
                f"{table.where(row)} has more cells than the header. If a name has a comma in it, "
                "put the name in quotation marks."
            )


def _email_columns(rows: list[Row]) -> list[int]:
    counts = Counter(column for row in rows for column, cell in enumerate(row.cells) if EMAIL.fullmatch(cell))
    return sorted(column for column, count in counts.items() if count * 2 > len(rows))


def _header_over_emails(table: Table) -> Row | None:
    """In a language not known here, the header is the row above the first address, if it has no gap."""
    for column in _email_columns(table.rows)[:1]:
        first = next(index for index, row in enumerate(table.rows) if EMAIL.fullmatch(row.at(column)))
        if first and len(table.rows[first - 1].filled) > 1 and table.rows[first - 1].at(column):
            return table.rows[first - 1]
    return None


def _plain_list(table: Table, rows: list[Row], has_header: bool) -> list[Row]:
    """Rows of a name and an address, from a list that has no columns to speak of."""
    if len(table.rows) == 1 and rows and len(rows[0].filled) > 2:
        rows = [Row(rows[0].number, [cell]) for cell in rows[0].filled]
    if all(len(row.filled) > 1 and row.filled[0] == str(place) for place, row in enumerate(rows, 1)):
        rows = [Row(row.number, row.filled[1:]) for row in rows]
    bulleted = all(_BULLET.match(row.filled[0]) for row in rows)
    entries = []
    for row in rows:
        addresses = [match[0] for cell in row.cells if (match := EMAIL.search(cell))]
        words = [text for cell in row.cells if (text := re.sub(rf"[<(]?{EMAIL.pattern}[>)]?", "", cell).strip())]
        last_first = (table.prose_commas or has_header) and (
            len(words) == 2 or (len(words) == 3 and len(words[2]) <= 4)
        )
        if len(addresses) > 1 or (len(words) > 1 and not last_first and not addresses):
            raise Refusal(
                f"{table.where(row)}: cannot tell which of {listed(row.cells, 6)} is the name. Give its heading or "
                "number with --name-column, or add a header row with a column called Name."
            )
        name = (", " if last_first else " ").join(words)
        entries.append(Row(row.number, [_BULLET.sub("", name, 1) if bulleted else name, *addresses]))
    return entries
