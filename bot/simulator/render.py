"""Messages and views as plain text, and typed text as Slack's markup."""

import re
from collections.abc import Callable, Iterator
from typing import Any

_TOKEN = re.compile(r"<(!date\^[^<>|]+|[@#!][^<>\s|]+|[a-z]+:[^<>\s|]+)(?:\|([^<>]*))?>")
_TOKEN_OR_SPECIAL = re.compile(rf"{_TOKEN.pattern}|&(?:amp|lt|gt);|[&<>]|(?<![\w/])[@#][\w-]+")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


def to_markup(text: str, link: Callable[[str], str]) -> str:
    """Escape as Slack does, and `link` each @name and #name. What is already markup stays as it is."""

    def convert(match: re.Match[str]) -> str:
        found = match.group()
        return link(found) if found[0] in "@#" else _ENTITIES.get(found, found)

    return _TOKEN_OR_SPECIAL.sub(convert, text)


def to_readable(markup: str, name_of: Callable[[str], str]) -> str:
    """Replace mentions by names, links by their labels and entities by characters."""

    def convert(match: re.Match[str]) -> str:
        target, label = match.groups()
        if target[0] in "@#":
            return target[0] + name_of(target[1:])
        return label or ("@" + target[1:] if target[0] == "!" else target)

    return _unescape(_TOKEN.sub(convert, markup))


def rich_text(markup: str) -> list[dict[str, Any]]:
    """The blocks in which Slack repeats a person's text. Bold, lists and the like are not parsed."""
    parts: list[dict[str, Any]] = []
    position = 0
    for match in _TOKEN.finditer(markup):
        parts.append({"type": "text", "text": _unescape(markup[position : match.start()])})
        target, position = match[1], match.end()
        kinds = {"@": ("user", "user_id"), "#": ("channel", "channel_id"), "!": ("broadcast", "range")}
        if target[0] in kinds:
            kind, key = kinds[target[0]]
            parts.append({"type": kind, key: target[1:]})
        else:
            parts.append({"type": "link", "url": target, "text": match[2] or target})
    parts.append({"type": "text", "text": _unescape(markup[position:])})
    section = {"type": "rich_text_section", "elements": [part for part in parts if part.get("text") != ""]}
    return [{"type": "rich_text", "block_id": "typed", "elements": [section]}]


def _unescape(text: str) -> str:
    return text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")


def controls(data: dict[str, Any]) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Each interactive element of a message or view, after the block it is in."""
    for block in data.get("blocks") or ():
        if block["type"] == "actions":
            yield from ((block, element) for element in block["elements"])
        elif (element := block.get("accessory") or block.get("element")) and element["type"] != "image":
            yield block, element


def options_of(element: dict[str, Any]) -> list[dict[str, Any]]:
    grouped = [option for group in element.get("option_groups", ()) for option in group["options"]]
    return list(element.get("options") or grouped)


def label_of(element: dict[str, Any]) -> str:
    return str((element.get("text") or element.get("placeholder") or {}).get("text", ""))


def render(data: dict[str, Any]) -> str:
    """What a reader sees, still in Slack's markup. Where there are blocks, `text` is only the notification."""
    blocks = data.get("blocks") or ()
    lines = [f"== {data['title']['text']} =="] if isinstance(data.get("title"), dict) else []
    if blocks and blocks[0].get("block_id") != "typed":
        lines += map(render_block, blocks)
    else:
        lines.append(data.get("text") or "")
    for attachment in data.get("attachments") or ():
        lines += [attachment.get("pretext", ""), render(attachment) or attachment.get("fallback", "")]
    lines += (f"(file: {file.get('title') or file.get('name')})" for file in data.get("files") or ())
    lines += (f"{block_id}: {error}" for block_id, error in (data.get("errors") or {}).items())
    lines.append(" ".join(f"[{data[key]['text']}]" for key in ("submit", "close") if data.get(key)))
    return "\n".join(line for line in lines if line)


def render_block(block: dict[str, Any]) -> str:
    match block["type"]:
        case "divider":
            return "---"
        case "actions" | "context":
            return " ".join(map(_render_element, block["elements"]))
        case "input":
            hint = f" ({block['hint']['text']})" if "hint" in block else ""
            return f"{block['label']['text']}: {_render_element(block['element'])}{hint}"
        case "section":
            parts = [block.get("text"), *block.get("fields", ()), block.get("accessory")]
            return "\n".join(_render_element(part) for part in parts if part)
        case "image":
            return _render_element(block)
    return _plain_text(block)


def _render_element(element: dict[str, Any]) -> str:
    match element["type"]:
        case "mrkdwn" | "plain_text":
            return str(element["text"])
        case "image":
            return f"(image: {element['alt_text']})"
        case "button":
            return f"[{label_of(element)}]"
    initial: Any = next((value for key, value in element.items() if key.startswith("initial_")), [])
    chosen = initial if isinstance(initial, list) else [initial]
    if options := options_of(element):
        return "[" + " | ".join(("✓ " if option in chosen else "") + label_of(option) for option in options) + "]"
    return f"[{', '.join(map(str, chosen)) or label_of(element) or '…'}]"


def _plain_text(node: Any) -> str:
    if isinstance(node, list):
        return "".join(map(_plain_text, node))
    if not isinstance(node, dict):
        return ""
    if "user_id" in node:
        return f"<@{node['user_id']}>"
    return node["text"] if isinstance(node.get("text"), str) else _plain_text(list(node.values()))
