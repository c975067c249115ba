"""What every reader of a file shares: the format options, and the notes to the user."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

_MOST_NOTES_OF_A_KIND = 50


@dataclass(frozen=True)
class Reading:
    """An option left at None is worked out from the file."""

    note: Callable[[str], None]
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None  # "point" or "comma"
    dates: str | None = None  # "dmy" or "mdy"

    def note_all(self, notes: list[str]) -> None:
        for note in notes[:_MOST_NOTES_OF_A_KIND]:
            self.note(note)
        if len(notes) > _MOST_NOTES_OF_A_KIND:
            self.note(f"And {len(notes) - _MOST_NOTES_OF_A_KIND:,} more like these.")


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 80 else f'"{text[:77]}..."'


def listed(texts: Iterable[str], most: int = 12) -> str:
    items = [quoted(text) for text in texts if text]
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
