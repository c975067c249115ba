"""Reads what follows a command's verb, however a keyboard or a phone has mangled it."""

import difflib
import re
from collections.abc import Collection
from dataclasses import dataclass, field

from bot.errors import Refusal
from bot.slack.text import clip, listed

_KEY = re.compile(r"(?:(?:--|[—–])(\w[\w-]*)(?:\s*=|\s|$)|([^\W\d][\w-]*)(?:=|\s+=(?=\s)))\s*")
_QUOTED = re.compile(r"""["“”„«](.*?)["“”»](?=,?\s|,?$),?|['‘’‚](.*?)['‘’](?=,?\s|,?$),?""", re.DOTALL)
_BARE = re.compile(r"\S+")
_SPACE = re.compile(r"\s*")


@dataclass(frozen=True)
class Arguments:
    words: list[str] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)


def parse_arguments(text: str) -> Arguments:
    """Split into words and `key=value` options. A value without quotes runs on to the next key."""
    parsed = Arguments()
    key: str | None = None
    position = 0
    while (position := _skip_space(text, position)) < len(text):
        if found := _KEY.match(text, position):
            if key:
                parsed.options[key] = parsed.options[key].removesuffix(",")
            key = (found[1] or found[2]).lower().replace("-", "_")
            if key in parsed.options:
                raise Refusal(f"`{clip(key, 40)}` is given twice. Give it once, and put text with = in quotes.")
            parsed.options[key] = ""
        else:
            quoted = _QUOTED.match(text, position)
            found = quoted or _BARE.match(text, position)
            assert found
            word = (found[1] or found[2] or "") if quoted else found[0]
            if key is None:
                parsed.words.append(word)
            else:
                parsed.options[key] = f"{parsed.options[key]} {word}".strip()
        position = found.end()
    return parsed


def _skip_space(text: str, position: int) -> int:
    space = _SPACE.match(text, position)
    return space.end() if space else position


def nearest(word: str, known: Collection[str], cutoff: float = 0.6) -> str | None:
    by_fold = {fold(name): name for name in known}
    matches = difflib.get_close_matches(fold(word), by_fold, n=1, cutoff=cutoff)
    return by_fold[matches[0]] if matches else None


def choose(word: str, known: Collection[str], what: str, *, field: str | None = None) -> str:
    """The one of `known` that `word` names, in any case; otherwise a refusal that offers the nearest."""
    for name in known:
        if fold(name) == fold(word):
            return name
    guess = nearest(word, known)
    remedy = f"Did you mean `{guess}`?" if guess else f"Choose from {listed((f'`{name}`' for name in known), 'or')}."
    cause = f"I don't know the {what} “{clip(word, 60)}”." if word else f"Which {what}?"
    raise Refusal(f"{cause} {remedy}", field=field)


def fold(name: str) -> str:
    """A form in which `Round Robin`, `round-robin` and `round_robin` are the same."""
    return re.sub(r"[\s_-]+", " ", name.casefold()).strip()
