"""Reads an operator's text file, however their editor saved it."""

import codecs
from pathlib import Path

from bot.errors import Refusal

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def detect_encoding(data: bytes, declared: str | None = None) -> str | None:
    """By the byte order mark, else as `declared`, else UTF-16 or UTF-8 by its bytes. None for a legacy code page."""
    if encoding := next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), declared):
        return encoding
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > 1 and b"\0\0\0" not in data[:4096]:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8" if is_utf8(data) else None


def is_utf8(data: bytes) -> bool:
    return data.decode("utf-8", "ignore").encode() == data


def read_text(path: Path, most_bytes: int) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(most_bytes + 1)
    except OSError as error:
        raise Refusal(f"{path} cannot be read ({error.strerror}). Check the path.") from None
    if len(content) > most_bytes:
        raise Refusal(f"{path} is larger than {most_bytes:,} bytes. Is it the right file?")
    try:
        text = content.decode(detect_encoding(content) or "utf-8")
    except UnicodeDecodeError:
        raise Refusal(f"{path} is in a code page that it does not name. Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
