"""Reads an operator's text file, however their editor saved it."""

import codecs
from pathlib import Path

from bot.errors import Refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, most_bytes: int) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(most_bytes + 1)
    except OSError as error:
        raise Refusal(f"{path} cannot be read ({error.strerror}). Check the path.") from None
    if len(content) > most_bytes:
        raise Refusal(f"{path} is larger than {most_bytes:,} bytes. Is it the right file?")
    unmarked = "utf-16-le" if content[1:2] == b"\0" else "utf-16-be" if content[:1] == b"\0" else "utf-8-sig"
    try:
        text = content.decode(next((name for mark, name in _MARKS if content.startswith(mark)), unmarked))
    except UnicodeDecodeError:
        raise Refusal(f"{path} is in a code page that it does not name. Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
