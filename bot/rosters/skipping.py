"""Tells which rows of an export are not people to place, and why."""

import re
from collections.abc import Iterator
from itertools import takewhile

from bot.rosters.headings import fold
from bot.rosters.layout import Roles
from bot.rosters.numbers import is_blank
from bot.rosters.people import Person
from bot.rosters.tables import Row

_NO_PERSON = "it is not a person"
_TEST_STUDENT = "it is the test student"
_NOT_PEOPLE = {
    **dict.fromkeys(["pointspossible", "puntosposibles", "pointspossibles", "moglichepunkte"], _NO_PERSON),
    **dict.fromkeys(["total", "totals", "grandtotal", "average", "summe", "gesamt"], "it is a total"),
    **dict.fromkeys(
        ["studenttest", "teststudent", "estudiantedeprueba", "pruebaestudiantede", "etudianttest", "testetudiant"],
        _TEST_STUDENT,
    ),
    "slackbot": "it is a bot",
}
_STATUSES = {"bot", "deactivated", "deaktiviert", "desactive", "desactivado", "desativado", "suspended"}
_GENERATED_LOGIN = re.compile(r"[0-9a-f]{40}")  # Canvas gives its test student one


def reason_to_skip(person: Person, row: Row, roles: Roles, header: Row) -> str | None:
    if not person.name:
        return "the row has no name"
    if status := next((cell for cell in map(row.at, roles.get("status", ())) if fold(cell) in _STATUSES), None):
        return f"its status is {status}"
    if any(re.search(r"\d{4}|\d/\d", row.at(column)) for column in roles.get("deactivated", ())):
        return "its account was deactivated"
    if reason := _NOT_PEOPLE.get(fold(person.name)):
        return reason
    if header.cells and fold(row.filled[0]) in ("total", "totals") and not person.email:
        return "it is a total"
    return "it has no letters or digits" if re.fullmatch(r"[-=_*.~#\s]+", person.name) else None


def gradebook_extras(rows: list[Row], roles: Roles) -> Iterator[tuple[int, str]]:
    """The numbers of the rows that Canvas adds, with a reason each. Their words are translated, but not their shape."""
    own_id = min(roles["id"])
    if any(row.at(own_id) for row in rows):
        for row in takewhile(lambda row: not any(row.cells[own_id : own_id + 2]), rows):
            yield row.number, _NO_PERSON
    made_up = [row for row in rows if any(map(_GENERATED_LOGIN.fullmatch, row.cells))]
    if len(made_up) == 1 and is_blank(made_up[0].at(own_id + 1)):
        yield made_up[0].number, _TEST_STUDENT
