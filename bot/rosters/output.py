"""Writes teams as a table, CSV or JSON, and reads them back."""

import csv
import io
import json
import unicodedata
from pathlib import Path

from bot.errors import Refusal
from bot.rosters import headings
from bot.rosters.decoding import decode
from bot.rosters.people import Directory, Person
from bot.rosters.reading import Reading, listed
from bot.rosters.tables import parse_table, read_bytes
from bot.sheets import as_cell

Teams = list[list[Person]]


def as_json(teams: Teams) -> str:
    return json.dumps({"teams": [[person.name for person in team] for team in teams]}, ensure_ascii=False) + "\n"


def as_csv(teams: Teams) -> str:
    width = 3 if any(person.email for team in teams for person in team) else 2
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["team", "person", "email"][:width])
    for number, team in enumerate(teams, 1):
        writer.writerows([number, as_cell(person.name), as_cell(person.email)][:width] for person in team)
    return text.getvalue()


def as_table(teams: Teams) -> str:
    """A line per person, so that no name is ever wrapped or cut."""
    lines = ["Team  Person"]
    for number, team in enumerate(teams, 1):
        lines += ["", *(f"{number if person is team[0] else '':>4}  {person.name}" for person in team)]
    return "\n".join(lines) + "\n"


def read_teams(path: Path, directory: Directory, reading: Reading) -> Teams:
    """Earlier teams, from this command's JSON or CSV. Whoever has since left is passed over."""
    data = read_bytes(path)
    is_json = data[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"{")
    names = _from_json(decode(data, path.name, reading), path) if is_json else _from_table(data, path, reading)
    found = {name: directory.find(name, path.name) for team in names for name in team}
    if not any(found.values()):
        raise Refusal(f"Nobody in {path.name} is among the people to place. Use the same names in both.")
    if gone := [name for name, person in found.items() if person is None]:
        reading.note(f"{path.name}: skipped {listed(gone)}, who are not among the people to place.")
    return [[person for name in team if (person := found[name])] for team in names]


def _from_json(text: str, path: Path) -> list[list[str]]:
    try:
        teams = json.loads(text)["teams"]
    except (ValueError, KeyError, RecursionError):
        teams = None
    if not isinstance(teams, list) or not all(isinstance(team, list) for team in teams):
        raise Refusal(f'{path.name} is not a list of teams. It should read {{"teams": [["name", ...], ...]}}.')
    return [[str(name) for name in team] for team in teams]


def _from_table(data: bytes, path: Path, reading: Reading) -> list[list[str]]:
    table = parse_table(data, path.name, reading, None, "a file of its own", lambda _: False)
    for header in table.rows[: headings.HEADER_ROWS]:
        roles = headings.roles_in(header, headings.ROSTER)
        naming = [roles[role][0] for role in ("person", "full", "name", "email") if role in roles]
        if "team" in roles and naming:
            teams: dict[str, list[str]] = {}
            for row in headings.body(table, header):
                if row.at(roles["team"][0]) and row.at(naming[0]):
                    label = unicodedata.normalize("NFKC", row.at(roles["team"][0])).casefold()
                    teams.setdefault(label, []).append(row.at(naming[0]))
            return list(teams.values())
    raise Refusal(f"{path.name} needs the columns team and person, as --format csv writes them.")
