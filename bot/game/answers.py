"""Reads `!submit` messages."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from bot.errors import Refusal
from bot.slack.arguments import nearest
from bot.slack.text import clip, count

_COMMAND = re.compile(r"(?:<@\w+>|[\s*_`])*[!！] ?([a-z]+)(?![^\W_])(.*)", re.IGNORECASE)
_EMOJI = re.compile(r"(?<!\w):[a-z0-9_+'-]+:")
_JOINERS = ("and", "or", "plus")
_LONGEST = 500


def submitted_text(lines: Sequence[str]) -> str | None:
    """What follows `!submit`, later lines too, or None if the message is no answer."""
    for position, line in enumerate(lines):
        found = _COMMAND.fullmatch(line)
        if found and sorted(found[1].lower()) == sorted("submit"):  # the clock is running, so letters get swapped
            return "\n".join([found[2], *lines[position + 1 :]])[:_LONGEST]
    return None


def spelling(text: str) -> str:
    """Words alone, without case or punctuation."""
    folded = unicodedata.normalize("NFKC", text).casefold()
    return " ".join("".join(c if unicodedata.category(c)[0] in "LNM" else " " for c in folded).split())


def read_answer(text: str, board: Sequence[str], most: int) -> list[str]:
    """The board's words that `text` names, each once."""
    on_board = {spelling(word): word for word in board}
    words: list[str] = []
    for line in _EMOJI.sub(" ", text).splitlines():
        try:
            words += [word for piece in re.split("[,;]", line) for word in _words_in(piece, on_board)]
        except Refusal:
            if not words:
                raise
            break  # the answer is followed by chat
    words = list(dict.fromkeys(words))
    if not words:
        raise Refusal("Which words? Answer like this: `!submit word, word`. You still have your turn.")
    if len(words) > most:
        raise Refusal(f"That's too many words: this clue has {count(most, 'answer')}. You still have your turn.")
    return words


def _words_in(piece: str, on_board: dict[str, str]) -> Iterator[str]:
    typed = spelling(piece).split()
    while typed:
        # The longest first, since a board may hold both "ice" and "ice cream".
        length = next((n for n in range(min(len(typed), 20), 0, -1) if " ".join(typed[:n]) in on_board), 0)
        if length:
            yield on_board[" ".join(typed[:length])]
        elif typed[0] not in _JOINERS:
            guess = nearest(typed[0], on_board.values())
            hint = f" Did you mean “{guess}”?" if guess else ""
            raise Refusal(f"“{clip(typed[0], 40)}” isn't on the board.{hint} You still have your turn.")
        typed = typed[length or 1 :]
