"""People, and finding the one that a name, an address or an id means."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from bot.errors import Refusal
from bot.rosters.headings import fold
from bot.rosters.reading import listed, quoted
from bot.rosters.tables import tidy
from engine.matching.solver.inputs import MAX_PEOPLE


@dataclass(eq=False)
class Person:
    name: str  # as it is printed, and different from everyone else's
    email: str = ""
    aliases: list[str] = field(default_factory=list)  # the name as written, ids and usernames
    cells: list[str] = field(default_factory=list)


class Directory:
    """Matches as exactly as it can: the printed name, then any alias, then without accents or word order."""

    def __init__(self, people: Iterable[Person]) -> None:
        self.people = list(people)
        if len(self.people) > MAX_PEOPLE:
            raise Refusal(f"{len(self.people):,} people is over the limit of {MAX_PEOPLE:,}. Divide them up first.")
        self._index: dict[tuple[str, str], list[Person]] = {}
        for person in self.people:
            keys = {("printed", person.name)}
            for alias in filter(None, [person.name, person.email, *person.aliases]):
                keys.update(_loose_keys(alias))
            for key in keys:
                self._index.setdefault(key, []).append(person)

    def matches(self, text: str) -> list[Person]:
        text = tidy(text)
        return next((self._index[key] for key in [("printed", text), *_loose_keys(text)] if key in self._index), [])

    def find(self, text: str, where: str) -> Person | None:
        found = self.matches(text)
        if len(found) > 1:
            choices = listed(person.name for person in found)
            raise Refusal(f"{where}: {quoted(text)} could be any of {choices}. Write one of those instead.")
        return found[0] if found else None

    def require(self, text: str, where: str) -> Person:
        if person := self.find(text, where):
            return person
        raise Refusal(f"{where}: nobody is called {quoted(text.strip())}. {self.hint(text) or 'Check the spelling.'}")

    def hint(self, text: str) -> str:
        names = {person.name.casefold(): person.name for person in self.people}
        wanted = tidy(text).casefold()[:100]
        near = difflib.get_close_matches(wanted, names, 1, 0.75) or [name for name in names if wanted in name.split()]
        return f"Did you mean {quoted(names[near[0]])}?" if near else ""

    def group(self, text: str, where: str) -> list[Person]:
        """People listed with semicolons or commas, where a name may itself be "Last, First"."""
        if ";" in text:
            return list(dict.fromkeys(self.require(part, where) for part in text.split(";") if part.strip()))
        parts, people = [part for part in text.split(",") if part.strip()], []
        while parts:
            length = 2 if len(parts) > 1 and self.matches(",".join(parts[:2])) else 1
            people.append(self.require(",".join(parts[:length]), where))
            del parts[:length]
        return list(dict.fromkeys(people))


def _loose_keys(text: str) -> list[tuple[str, str]]:
    keys = [("caseless", text.casefold())]
    if "@" not in text and not any(char.isdigit() for char in text):
        words = [word for word in map(fold, re.split(r"[\s,]+", text)) if word]
        keys += [("plain", " ".join(words)), ("unordered", " ".join(sorted(words)))] if words else []
    return keys
