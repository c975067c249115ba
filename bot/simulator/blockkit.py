"""Block Kit checks: the JSON is rebuilt as slackblocks objects, and what that lets through is checked here."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import slackblocks as kit

from bot.simulator.records import ApiError, Json
from bot.simulator.render import controls, options_of

MAX_TEXT = 40_000
MAX_ATTACHMENTS = 100

_BY_TYPE: dict[str, Callable[..., Any]] = {
    "actions": kit.ActionsBlock,
    "context": kit.ContextBlock,
    "divider": kit.DividerBlock,
    "header": kit.HeaderBlock,
    "input": kit.InputBlock,
    "markdown": kit.MarkdownBlock,
    "section": kit.SectionBlock,
    "modal": kit.ModalView,
    "home": kit.HomeTabView,
    "mrkdwn": lambda text, verbatim=False: kit.Markdown(text, verbatim=verbatim),
    "plain_text": lambda text, emoji=False: kit.PlainText(text, emoji=emoji),
    "button": kit.Button,
    "channels_select": kit.ChannelSelectMenu,
    "checkboxes": partial(kit.CheckboxGroup, action_id=None),
    "conversations_select": kit.ConversationSelectMenu,
    "datepicker": kit.DatePicker,
    "datetimepicker": lambda initial_date_time=None, **rest: kit.DateTimePicker(
        initial_datetime=initial_date_time, **rest
    ),
    "email_text_input": kit.EmailInput,
    "external_select": kit.ExternalSelectMenu,
    "file_input": kit.FileInput,
    "image": kit.Image,
    "multi_channels_select": kit.ChannelMultiSelectMenu,
    "multi_conversations_select": kit.ConversationMultiSelectMenu,
    "multi_external_select": kit.ExternalMultiSelectMenu,
    "multi_static_select": lambda action_id=None, options=None, **rest: kit.StaticMultiSelectMenu(
        action_id, options, **rest
    ),
    "multi_users_select": kit.UserMultiSelectMenu,
    "number_input": kit.NumberInput,
    "overflow": partial(kit.OverflowMenu, action_id=None),
    "plain_text_input": kit.PlainTextInput,
    "radio_buttons": partial(kit.RadioButtonGroup, action_id=None),
    "static_select": kit.StaticSelectMenu,
    "timepicker": kit.TimePicker,
    "url_text_input": kit.URLInput,
    "users_select": kit.UserSelectMenu,
}
# Objects with no `type` are known by the key they stand under.
_BY_KEY: dict[str, Callable[..., Any]] = {
    "confirm": kit.ConfirmationDialogue,
    "dispatch_action_config": kit.DispatchActionConfiguration,
    "filter": kit.ConversationFilter,
    "initial_option": kit.Option,
    "initial_options": kit.Option,
    "option_groups": kit.OptionGroup,
    "options": kit.Option,
    "slack_file": partial(kit.SlackFile, url=None, id=None),
}
_ALWAYS_PLAIN = {"title", "submit", "close", "label", "hint", "placeholder", "deny"}
_STRINGS = {"value", "initial_value", "min_value", "max_value", "action_id", "block_id", "private_metadata"}
_MODAL_ONLY = {"number_input", "email_text_input", "url_text_input", "file_input"}
_ERRORS = (kit.InvalidUsageError, ValueError, TypeError, KeyError, AttributeError)


def check_blocks(blocks: Any) -> list[Json]:
    """Return a message's blocks with the ids that Slack adds, or raise `invalid_blocks`."""
    try:
        _require(isinstance(blocks, list), "blocks must be a list")
        if blocks:
            kit.Message(channel="C", blocks=_build(blocks, "blocks"))
        return _add_ids_and_check(blocks, "message")
    except _ERRORS as fault:
        raise _api_error("invalid_blocks", fault) from fault


def check_view(view: Any, kind: str) -> Json:
    """Return a `modal` or `home` view with the ids that Slack adds, or raise `invalid_arguments`."""
    try:
        _require(isinstance(view, dict) and view.get("type") == kind, f"the view's type must be {kind}")
        _build(view, "view")
        return {**view, "blocks": _add_ids_and_check(view["blocks"], kind)}
    except _ERRORS as fault:
        raise _api_error("invalid_arguments", fault) from fault


def _api_error(error: str, fault: Exception) -> ApiError:
    return ApiError(error, violation=str(fault), response_metadata={"messages": [f"[ERROR] {fault}"]})


def _require(condition: object, problem: str) -> None:
    if not condition:
        raise ValueError(problem)


def _build(node: Any, key: str) -> Any:
    _require(node is not None, f"{key} must not be null")
    _require(key not in _STRINGS or isinstance(node, str), f"{key} must be a string")
    if isinstance(node, list):
        return [_build(item, key) for item in node]
    if not isinstance(node, dict):
        _require(key not in _ALWAYS_PLAIN | {"blocks", "elements", "fields"}, f"{key} must be an object")
        return node
    kind = node.get("type", "")
    if key == "blocks" and kind not in _BY_TYPE:
        return _build_rare_block(node)
    _check_object(node, key, kind)
    fields = {name: _build(value, name) for name, value in node.items() if name != "type"}
    if "option_groups" in fields:  # slackblocks wants a group as the initial choice; Slack wants an option
        fields = {name: value for name, value in fields.items() if not name.startswith("initial_")}
    if key == "blocks" and kind == "image":
        return kit.ImageBlock(**fields)
    make = _BY_TYPE.get(kind) if kind else _BY_KEY.get(key)
    if make is None:
        raise ValueError(f"unknown type {kind!r} under {key}")
    return make(**fields)


def _build_rare_block(block: Json) -> kit.Block:
    try:
        return kit.Block.from_dict(block)
    except NotImplementedError:  # a real type that slackblocks cannot read back: it only counts towards the limit
        return kit.DividerBlock()


def _check_object(node: Json, key: str, kind: str) -> None:
    _require(key not in _ALWAYS_PLAIN or kind == "plain_text", f"{key} must be plain_text")
    if "text" in node and kind not in ("mrkdwn", "plain_text", "markdown"):
        _require(isinstance(node["text"], dict), f"the text of {kind or key} must be an object")
        _require(kind not in ("button", "header") or node["text"]["type"] == "plain_text", f"{kind} needs plain_text")
    _require(node.get("value") != "", "value must not be empty")
    _require(node.get("style", "primary") in ("primary", "danger"), "style must be primary or danger")
    _require(kind not in ("actions", "context") or node.get("elements"), f"{kind} needs at least one element")
    _require(kind != "image" or node.get("alt_text"), "an image needs alt_text")
    if kind in ("static_select", "multi_static_select", "radio_buttons", "checkboxes"):
        options = options_of(node)
        _require(options, f"{kind} needs options")
        _require(node.get("initial_options") != [], "initial_options must not be empty")
        initial = [node["initial_option"]] if "initial_option" in node else node.get("initial_options", [])
        _require(all(option in options for option in initial), "an initial option must equal one of the options")


def _add_ids_and_check(blocks: list[Json], surface: str) -> list[Json]:
    for number, block in enumerate(blocks):
        block.setdefault("block_id", f"auto{number}")
    found = list(controls({"blocks": blocks}))
    for number, (block, element) in enumerate(found):
        element.setdefault("action_id", f"auto{number}")
        kind = element["type"]
        _require(surface == "modal" or kind not in _MODAL_ONLY, f"{kind} works only in modals")
        _require(block["type"] == "input" or not kind.endswith("_input"), f"{kind} must be in an input block")
        _require(kind not in ("mrkdwn", "plain_text", "image"), f"{kind} is not an interactive element")
    ids = Counter(f"block_id {block['block_id']!r}" for block in blocks)
    ids.update(f"action_id {element['action_id']!r} in block {block['block_id']!r}" for block, element in found)
    for name, uses in ids.items():
        _require(uses == 1, f"{name} is used {uses} times")
    return blocks


def check_message(args: Json) -> Json:
    """The checked text, blocks and attachments of a message from the bot."""
    content: Json = {"text": str(args.get("text") or "")[:MAX_TEXT]}
    if args.get("blocks") is not None and (blocks := check_blocks(args["blocks"])):
        content["blocks"] = blocks
    if attachments := args.get("attachments"):
        if len(attachments) > MAX_ATTACHMENTS:
            raise ApiError("too_many_attachments", violation=f"{len(attachments)} attachments")
        for attachment in attachments:
            check_blocks(attachment.get("blocks", []))
        content["attachments"] = attachments
    if not any(content.values()):
        raise ApiError("no_text", violation="a message needs text, blocks or attachments")
    return content
