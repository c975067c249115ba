"""Reads who is to be placed: a plain list, or an export from Slack, Canvas, Moodle or a form."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bot.errors import Refusal
from bot.rosters import headings
from bot.rosters.headings import ROSTER, fold
from bot.rosters.people import MAX_PEOPLE, Directory, Person
from bot.rosters.reading import Reading, listed, quoted
from bot.rosters.tables import Row, Table, parse_table, read_bytes
from bot.rosters.times import ranks

MAX_NAME = 200

_NAMING = ("full", "name", "person", "first", "last", "display", "username", "email", "id")
_EMAIL = re.compile(r"[^\s@<>,;:]{1,64}@[^\s@<>,;]+\.\w+")
_BULLET = re.compile(r"(?:\d+[.)]|[-*•–])\s+")
_NOT_PEOPLE = {
    **dict.fromkeys(["pointspossible", "puntosposibles", "pointspossibles", "moglichepunkte"], "it is not a person"),
    **dict.fromkeys(["total", "totals", "grandtotal", "average", "summe", "gesamt"], "it is a total"),
    **dict.fromkeys(["studenttest", "teststudent", "estudiantedeprueba", "etudianttest"], "it is the test student"),
    "slackbot": "it is a bot",
}
_STATUSES = {"bot": "its status is Bot", "deactivated": "its status is Deactivated"}
_NO_HEADER = Row(0, [])


@dataclass(frozen=True)
class Roster:
    directory: Directory
    header: Row = _NO_HEADER

    def attribute(self, name: str) -> dict[Person, str]:
        """Each person's entry in a column. Spellings that differ only in case are one; an empty cell is none."""
        column = headings.column_named(self.header, name)
        if column is None:
            remedy = f"Choose from {listed(self.header.cells)}." if self.header.cells else "It needs a header row."
            raise Refusal(f"--spread: the roster has no column {quoted(name)}. {remedy}")
        entries = {person: Row(0, person.cells).at(column) for person in self.directory.people}
        spellings: dict[str, str] = {}
        return {person: spellings.setdefault(entry.casefold(), entry) for person, entry in entries.items() if entry}


def read_roster(path: Path, reading: Reading, name_columns: Sequence[str] = (), sheet: str | None = None) -> Roster:
    table = parse_table(read_bytes(path), path.name, reading, sheet, "--sheet", lambda t: _header(t) is not None)
    if len(table.rows) > 10 * MAX_PEOPLE:
        raise Refusal(f"{table.name} has {len(table.rows):,} rows, and the limit is {MAX_PEOPLE:,} people. Divide it.")
    if not name_columns and headings.roles_in(table.rows[0], headings.RATINGS).keys() >= {"rater", "ratee", "value"}:
        raise Refusal(f"{table.name} holds ratings, not a roster. Give it as --ratings.")
    header, rows, roles = _layout(table, list(name_columns))
    if above := [row for row in table.rows if row.number < header.number]:
        reading.note(f"{table.name}: skipped {listed((row.filled[0] for row in above), 3)} above the header.")
    entries, skipped = [], []
    for row in rows:
        person = _person(row, roles)
        if reason := _reason_to_skip(person, row, roles, header):
            skipped.append(f"{table.where(row)}: skipped {quoted(person.name or row.filled[0])}, as {reason}.")
        elif len(person.name) > MAX_NAME:
            raise Refusal(f"{table.where(row)}: {quoted(person.name)} is too long for a name. Try --name-column.")
        else:
            entries.append((row, person))
    reading.note_all(skipped)
    people = _without_repeats(table, entries, roles, reading)
    if not people:
        raise Refusal(f"{table.name} lists nobody to place. Check that it is the right file.")
    _tell_namesakes_apart(people, reading)
    return Roster(Directory(people), header)


def _header(table: Table) -> Row | None:
    """The row with the most known headings. A lone word such as "Students" may be a title above the real header."""
    wide = sum(len(row.filled) > 1 for row in table.rows) * 2 > len(table.rows)
    best, most = None, (0, 0)
    for row in table.rows[: headings.HEADER_ROWS if wide else 5]:
        if any(map(_EMAIL.fullmatch, row.cells)):
            break
        roles = headings.roles_in(row, ROSTER)
        if (
            len(row.filled) == 1
            and row is not table.rows[0]
            and len(fold(row.filled[0])) < 3
            and row.filled[0].isascii()
        ):
            continue  # Ad and Ho are names too
        known = (len(roles), len(row.filled))
        if roles.keys() & _NAMING and (known > most or known == most == (1, 1)):
            best, most = row, known
    return best


def _layout(table: Table, chosen: list[str]) -> tuple[Row, list[Row], dict[str, list[int]]]:
    """The header, the rows under it, and the columns that play each role."""
    named = [name for name in chosen if not name.isdecimal()]
    header = (headings.row_naming(table, named) if named else None) or _header(table) or _header_over_emails(table)
    rows = headings.body(table, header) if header else table.rows
    roles = headings.roles_in(header, ROSTER) if header else {}
    if "email" not in roles and (emails := _email_columns(rows)):
        roles["email"] = emails[:1]
    if chosen:
        widest = header or max(rows, key=lambda row: len(row.cells))
        columns = [headings.column_named(widest, name) for name in chosen]
        if None in columns:
            missing = quoted(chosen[columns.index(None)])
            raise Refusal(f"--name-column: {table.name} has no column {missing}. Choose from {listed(widest.cells)}.")
        return header or _NO_HEADER, rows, roles | {"chosen": [column for column in columns if column is not None]}
    if header and len(header.cells) > 1:
        return header, rows, roles
    return header or _NO_HEADER, _plain_list(table, rows), {"full": [0], "email": [1]}


def _email_columns(rows: list[Row]) -> list[int]:
    counts = Counter(column for row in rows for column, cell in enumerate(row.cells) if _EMAIL.fullmatch(cell))
    return sorted(column for column, count in counts.items() if count * 2 > len(rows))


def _header_over_emails(table: Table) -> Row | None:
    """In a language not known here, the header is the row above the first address, if it has no gap."""
    for column in _email_columns(table.rows)[:1]:
        first = next(index for index, row in enumerate(table.rows) if _EMAIL.fullmatch(row.at(column)))
        if first and len(table.rows[first - 1].filled) > 1 and table.rows[first - 1].at(column):
            return table.rows[first - 1]
    return None


def _plain_list(table: Table, rows: list[Row]) -> list[Row]:
    """Rows of a name and an address, from a list that has no columns to speak of."""
    if len(table.rows) == 1 and rows and len(rows[0].filled) > 2:
        rows = [Row(rows[0].number, [cell]) for cell in rows[0].filled]
    if all(len(row.filled) > 1 and row.filled[0] == str(place) for place, row in enumerate(rows, 1)):
        rows = [Row(row.number, row.filled[1:]) for row in rows]
    bulleted = all(_BULLET.match(row.filled[0]) for row in rows)
    entries = []
    for row in rows:
        addresses = [match[0] for cell in row.cells if (match := _EMAIL.search(cell))]
        words = [text for cell in row.cells if (text := re.sub(rf"[<(]?{_EMAIL.pattern}[>)]?", "", cell).strip())]
        last_first = table.prose_commas and (len(words) == 2 or (len(words) == 3 and len(words[2]) <= 4))
        if len(addresses) > 1 or (len(words) > 1 and not last_first and not addresses):
            raise Refusal(
                f"{table.where(row)}: cannot tell which of {listed(row.cells, 6)} is the name. Give its heading or "
                "number with --name-column, or add a header row with a column called Name."
            )
        name = (", " if last_first else " ").join(words)
        entries.append(Row(row.number, [_BULLET.sub("", name, 1) if bulleted else name, *addresses]))
    return entries


def _person(row: Row, roles: dict[str, list[int]]) -> Person:
    entry = {role: next(filter(None, map(row.at, roles.get(role, ()))), "") for role in _NAMING}
    email = match[0] if (match := _EMAIL.search(entry["email"])) else ""
    halves = [entry["first"], entry["last"]]
    if ("first" in roles) != ("last" in roles) and entry["name"]:
        half = entry["first"] or entry["last"]
        whole = half != entry["name"] and set(half.split()) < set(entry["name"].replace(",", " ").split())
        halves = [entry["name"]] if whole else [entry["first"] or entry["name"], entry["last"] or entry["name"]]
        halves = halves if half else [entry["name"]]
    names = [
        " ".join(filter(None, map(row.at, roles.get("chosen", ())))),
        entry["full"],
        " ".join(filter(None, halves)),
        entry["name"],
        entry["person"],
        entry["display"],
    ]
    handles = [row.at(column) for role in ("username", "id") for column in roles.get(role, ())]
    name = next(filter(None, [*names, email, *handles]), "")
    aliases = [alias for alias in [name, *names[:3], *names[4:], *handles] if alias]
    return Person(name, email, aliases, row.cells)


def _reason_to_skip(person: Person, row: Row, roles: dict[str, list[int]], header: Row) -> str | None:
    if not person.name:
        return "the row has no name"
    if reason := next(filter(None, (_STATUSES.get(fold(row.at(column))) for column in roles.get("status", ()))), None):
        return reason
    if reason := _NOT_PEOPLE.get(fold(person.name)):
        return reason
    if header.cells and fold(row.filled[0]) in ("total", "totals") and not person.email:
        return "it is a total"
    return "it has no letters or digits" if re.fullmatch(r"[-=_*.~#\s]+", person.name) else None


def _without_repeats(
    table: Table, entries: list[tuple[Row, Person]], roles: dict[str, list[int]], reading: Reading
) -> list[Person]:
    """A form's later answer replaces the earlier. Elsewhere a name alone never makes two rows one person."""
    time = roles["time"][0] if "time" in roles else None
    by_identity: dict[object, list[tuple[Row, Person]]] = {}
    for row, person in entries:
        handle = next((row.at(column) for role in ("username", "id") for column in roles.get(role, ())), "")
        handle, name = (person.email or handle).casefold(), person.name.casefold()
        identity = (handle or name) if time is not None else (handle, name) if handle else person
        by_identity.setdefault(identity, []).append((row, person))
    order = None
    if time is not None and len(by_identity) < len(entries):
        order = ranks([row.at(time) for row, _ in entries if row.at(time)], reading.dates, table.name)
    people, notes = [], []
    for repeats in by_identity.values():
        repeats.sort(key=lambda entry: (order or {}).get(entry[0].at(time), -1))
        kept, person = repeats[-1]
        people.append(person)
        notes += [
            f"{table.where(row)}: skipped {quoted(earlier.name)}, as their later entry in row {kept.number} counts."
            for row, earlier in repeats[:-1]
        ]
    reading.note_all(notes)
    return people


def _tell_namesakes_apart(people: list[Person], reading: Reading) -> None:
    namesakes: dict[str, list[Person]] = {}
    for person in people:
        namesakes.setdefault(person.name.casefold(), []).append(person)
    taken, notes = set(namesakes), []
    for group in (group for group in namesakes.values() if len(group) > 1):
        shared, number = group[0].name, 0
        for person in group:
            tag = person.email or person.aliases[-1]
            name = f"{person.name} ({tag})"
            while tag == person.name or name.casefold() in taken:
                number += 1
                tag, name = "", f"{person.name} ({number})"
            person.name = name
            taken.add(name.casefold())
        notes.append(f"{len(group)} people are called {quoted(shared)}: {listed(p.name for p in group)}.")
    reading.note_all(notes)
