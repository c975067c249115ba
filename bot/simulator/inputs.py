"""What each input element reports in `state.values`, and what Slack's client refuses to send."""

import re
from datetime import date, datetime, time
from typing import Any

from bot.simulator.records import Impossible, Json
from bot.simulator.render import label_of, options_of

# Each element's key in the state. Its initial value stands under the same key, with `initial` for `selected`.
_KEYS = {
    "channels_select": "selected_channel",
    "checkboxes": "selected_options",
    "conversations_select": "selected_conversation",
    "datepicker": "selected_date",
    "datetimepicker": "selected_date_time",
    "external_select": "selected_option",
    "file_input": "files",
    "multi_channels_select": "selected_channels",
    "multi_conversations_select": "selected_conversations",
    "multi_external_select": "selected_options",
    "multi_static_select": "selected_options",
    "multi_users_select": "selected_users",
    "overflow": "selected_option",
    "radio_buttons": "selected_option",
    "static_select": "selected_option",
    "timepicker": "selected_time",
    "users_select": "selected_user",
}


def _key(element: Json) -> str:
    return _KEYS.get(element["type"], "value")


def initial_state(element: Json) -> Json:
    key = _key(element)
    initial = element.get("initial_" + key.removeprefix("selected_"))
    return {"type": element["type"], key: initial or ([] if key.endswith("s") else None)}


def entered_state(element: Json, value: Any) -> Json:
    """The state after a person enters `value`: text, an option's label or value, a person, a list, or None."""
    key = _key(element)
    if not key.endswith("s"):
        return {"type": element["type"], key: None if value in (None, "") else _convert(element, key, value)}
    values = [] if value is None else list(value) if isinstance(value, list | tuple | set) else [value]
    if len(values) > element.get("max_selected_items", len(values)):
        raise Impossible(f"At most {element['max_selected_items']} can be chosen.")
    return {"type": element["type"], key: [_convert(element, key, one) for one in values]}


def is_empty(state: Json) -> bool:
    value = state[_key(state)]
    return not (value.strip() if isinstance(value, str) else value)


def _convert(element: Json, key: str, value: Any) -> Any:
    if key == "value":
        return _typed(element, str(value))
    if isinstance(value, dict):  # an option of an external select, or a file
        return value
    if key.startswith("selected_option"):
        options = options_of(element)
        for matches in (lambda option: option["value"], label_of):
            if option := next((option for option in options if matches(option) == str(value)), None):
                return option
        raise Impossible(f"There is no option {value!r}, only {[label_of(option) for option in options]}.")
    if key == "selected_date_time":
        return int(value.timestamp() if isinstance(value, datetime) else value)
    if key == "selected_date":
        return date.fromisoformat(str(value)).isoformat()
    if key == "selected_time":
        return time.fromisoformat(str(value)).strftime("%H:%M")
    return getattr(value, "id", value)


def _typed(element: Json, text: str) -> str:
    if not element.get("min_length", 0) <= len(text) <= element.get("max_length", 3000):
        raise Impossible(f"This field does not take {len(text)} characters.")
    if element["type"] == "number_input":
        pattern = r"-?(\d+\.?\d*|\.\d+)" if element["is_decimal_allowed"] else r"-?\d+"
        low, high = float(element.get("min_value", "-inf")), float(element.get("max_value", "inf"))
        if not re.fullmatch(pattern, text) or not low <= float(text) <= high:
            raise Impossible(f"This number field does not take {text!r}.")
    return text if element.get("multiline") else text.replace("\n", " ")
