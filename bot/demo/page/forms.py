"""Between Block Kit's controls and HTML forms. Each message or view is one form."""

import hashlib
from collections.abc import Mapping

from bot.simulator import Impossible, Message, Person, View
from bot.simulator.render import controls
from bot.store.tables.base import Json

Surface = Message | View
Form = Mapping[str, list[str]]


def surface_id(surface: Surface) -> str:
    """A modal gets another id when a different form takes its place."""
    if isinstance(surface, Message):
        return "m" + surface.ts.replace(".", "")
    return "v" + _digest(*(surface.data.get(key) for key in ("id", "title", "callback_id", "private_metadata")))


def control_id(surface: Surface, block: Json, element: Json) -> str:
    """It outlives an update that keeps the control, and so do the focus and a click on its way."""
    return f"{surface_id(surface)}-{_digest(block['block_id'], element['action_id'], element.get('value'))}"


def takes_several(element: Json) -> bool:
    return bool(element["type"] == "checkboxes" or element["type"].startswith("multi_"))


def option_groups(element: Json, people: list[Person]) -> list[Json]:
    """What a menu or a picker offers. Options that are in no group make one without a label."""
    if element["type"].endswith("users_select"):
        return [{"options": [{"value": one.id, "text": {"type": "plain_text", "text": one.name}} for one in people]}]
    return list(element.get("option_groups") or [{"options": element.get("options", [])}])


def current_values(surface: Surface, viewer: Person, block: Json, element: Json) -> list[str]:
    """What a control holds, as a browser would send it."""
    state = surface.values(viewer).get(block["block_id"], {}).get(element["action_id"], {})
    held = next((value for key, value in state.items() if key != "type"), None) or []
    return [one["value"] if isinstance(one, dict) else one for one in (held if isinstance(held, list) else [held])]


def enter_changes(surface: Surface, viewer: Person, form: Form, people: list[Person]) -> dict[str, str]:
    """Enter what the viewer has changed. Returns what Slack's client would object to, by block_id."""
    errors = {}
    for block, element in list(controls(surface.data)):
        name = control_id(surface, block, element)
        if name not in form:  # a field is always sent, even if empty: see `field` in blocks.html
            continue
        values = [value for value in form[name] if value]
        if sorted(values) == sorted(current_values(surface, viewer, block, element)):
            continue
        offered = {option["value"] for group in option_groups(element, people) for option in group["options"]}
        if offered and not offered.issuperset(values):
            errors[block["block_id"]] = "That is not among the choices. Choose again."
            continue
        choice = values if takes_several(element) else next(iter(values), None)
        try:
            viewer.choose(element["action_id"], choice, within=surface, near=block["block_id"])
        except Impossible as problem:
            errors[block["block_id"]] = str(problem)
        except ValueError:
            errors[block["block_id"]] = "That is not a valid date or time. Choose again."
    return errors


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:10]
