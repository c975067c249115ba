"""Reads a boards file: `{"data": [{clue: [answer, …], …}, …]}`."""

import hashlib
import json
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from bot.errors import Refusal
from bot.files import read_text
from bot.game.answers import spelling
from bot.resources import CONFIG

_MOST_BYTES = 5_000_000
_MOST_CLUES = 10
_MOST_ANSWERS = 6
_LONGEST_WORD = 40
_EXAMPLE = '{"data": [{"ocean": ["wave", "salt"], "kitchen": ["oven", "sink"]}]}'


@dataclass(frozen=True)
class Board:
    clues: dict[str, list[str]]

    @property
    def key(self) -> str:
        """The same for the same board in any file, so that a team is not dealt it twice."""
        return hashlib.sha256(json.dumps(self.clues, sort_keys=True).encode()).hexdigest()[:16]

    @property
    def words(self) -> list[str]:
        return list({spelling(word): word for answers in self.clues.values() for word in answers}.values())


@cache
def load_boards(path: Path | None) -> dict[str, Board]:
    """An operator's boards, or else the shipped ones, by key."""
    path = path or CONFIG / "boards.json"
    try:
        content = json.loads(read_text(path, _MOST_BYTES), object_pairs_hook=partial(_without_repeats, path))
    except json.JSONDecodeError as error:
        raise Refusal(
            f"{path} is not valid JSON at line {error.lineno}: {error.msg}. It should look like {_EXAMPLE}"
        ) from None
    except RecursionError:
        content = None
    rows = content.get("data") if isinstance(content, dict) else content
    if not isinstance(rows, list) or not rows:
        raise Refusal(f"{path} holds no boards. It should look like {_EXAMPLE}")
    boards = [_checked(row, f"Board {number} in {path}") for number, row in enumerate(rows, start=1)]
    return {board.key: board for board in boards}


def _checked(row: object, where: str) -> Board:
    if not isinstance(row, dict) or not 1 <= len(row) <= _MOST_CLUES:
        raise Refusal(f"{where} should have 1 to {_MOST_CLUES} clues, as in {_EXAMPLE}")
    clues = {}
    for clue, answers in row.items():
        if not isinstance(answers, list) or not 1 <= len(answers) <= _MOST_ANSWERS:
            raise Refusal(f"{where}: the clue “{clue[:_LONGEST_WORD]}” needs a list of 1 to {_MOST_ANSWERS} answers.")
        words = [_word(answer, where) for answer in answers]
        clues[_word(clue, where)] = list({spelling(word): word for word in words}.values())
    spellings: dict[str, str] = {}
    for word in (_word(answer, where) for answers in row.values() for answer in answers):
        if (other := spellings.setdefault(spelling(word), word)).casefold() != word.casefold():
            raise Refusal(
                f"{where}: “{other}” and “{word}” differ only in punctuation, which answers ignore. Change one."
            )
    return Board(clues)


def _without_repeats(path: Path, pairs: list[tuple[str, object]]) -> dict[str, object]:
    for clue, times in Counter(key for key, _ in pairs).items():
        if times > 1:
            raise Refusal(f"A board in {path} has the clue “{clue[:_LONGEST_WORD]}” twice. Change or remove one.")
    return dict(pairs)


def _word(entry: object, where: str) -> str:
    word = (
        " ".join(unicodedata.normalize("NFC", re.sub("[,;]", " ", str(entry))).split())
        if type(entry) in (str, int)
        else ""
    )
    if not spelling(word) or len(word) > _LONGEST_WORD or not word.isprintable():
        raise Refusal(f"{where}: {json.dumps(entry)[:60]} is not a word of 1 to {_LONGEST_WORD} characters.")
    return word
