"""Checked changes to a workspace's dimensions. Rounds keep the names they were played under, so history survives."""

import re
from collections.abc import Sequence
from dataclasses import replace

from bot.coaching.dimensions import Dimension, Value, dimensions_of, find, store_dimensions
from bot.errors import Refusal
from bot.slack.arguments import fold
from bot.slack.text import clip
from bot.store.tables.core import Workspace

MOST_DIMENSIONS = 20
MOST_VALUES = 12
LONGEST_NAME = 40
LONGEST_MESSAGE = 400
_BEFORE_MESSAGE = re.compile(r":(?!\d)")  # not the colon of 9:30


def checked_name(text: str, field: str) -> str:
    name = " ".join(text.split())
    if not fold(name) or len(name) > LONGEST_NAME:
        raise Refusal(f"A name needs 1 to {LONGEST_NAME} characters, and “{clip(name, 50)}” doesn't fit.", field=field)
    return name


def checked_message(text: str, field: str) -> str:
    text = " ".join(text.split())
    if len(text) > LONGEST_MESSAGE:
        raise Refusal(f"That message is over {LONGEST_MESSAGE} characters. Please shorten it.", field=field)
    return text


def values_from(text: str, existing: Sequence[Value], field: str = "values") -> list[Value]:
    """Values from `a, b, c`, or from `a: its message` one to a line or between semicolons."""
    entries = (
        text.splitlines() if "\n" in text else text.split(";") if _BEFORE_MESSAGE.search(text) else text.split(",")
    )
    values = []
    for entry in filter(str.strip, entries):
        word, message = [*_BEFORE_MESSAGE.split(entry, maxsplit=1), ""][:2]
        name = checked_name(word, field)
        value = find(name, existing) or Value(name, name, "")
        values.append(replace(value, message=checked_message(message, field) or value.message))
    return values


def save(workspace: Workspace, dimension: Dimension, *, is_new: bool = False) -> Dimension:
    """Add the dimension, or put it in place of the one of its name."""
    dimensions = dimensions_of(workspace)
    others = [other for other in dimensions if is_new or other.name != dimension.name]
    if find(dimension.name, others) or find(dimension.label, others):
        raise Refusal(f"There already is “{dimension.label}”. Edit it, or choose another name.", field="name")
    if len(others) >= MOST_DIMENSIONS:
        raise Refusal(f"A workspace can have {MOST_DIMENSIONS} dimensions. Remove one first.", field="name")
    if not 2 <= len(dimension.values) <= MOST_VALUES:
        raise Refusal(
            f"A dimension needs 2 to {MOST_VALUES} values, the first being no rule. "
            'For example: `values="none, daily, weekly"`.',
            field="values",
        )
    for index, value in enumerate(dimension.values):
        if find(value.name, dimension.values[:index]) or find(value.label, dimension.values[:index]):
            raise Refusal(f"“{value.label}” is there twice. Give each value its own name.", field="values")
    worded = tuple(_with_message(dimension, value) for value in dimension.values)
    dimension = replace(dimension, values=worded)
    kept = [dimension if other.name == dimension.name else other for other in dimensions]
    store_dimensions(workspace, [*kept, dimension] if is_new else kept)
    return dimension


def _with_message(dimension: Dimension, value: Value) -> Value:
    stock = "There's no rule for this any more. Do what comes naturally." if value == dimension.baseline else None
    return replace(value, message=value.message or stock or f"Try “{value.label}”.")


def remove(workspace: Workspace, dimension: Dimension) -> None:
    others = [other for other in dimensions_of(workspace) if other.name != dimension.name]
    if not others:
        raise Refusal("That is the last dimension, and I need one to coach. Add another first.")
    store_dimensions(workspace, others)
