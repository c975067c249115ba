"""Slash commands, buttons and menus."""

from collections.abc import Callable, Iterator
from typing import Any

from bot.simulator.inputs import entered_state
from bot.simulator.model.channel import Channel
from bot.simulator.model.person import Person, Place
from bot.simulator.model.state import Trigger
from bot.simulator.model.surfaces import Ack, Message, Surface, View
from bot.simulator.model.workspace import Installation, Workspace
from bot.simulator.records import ApiError, Impossible, Json
from bot.simulator.render import controls, label_of, render_block
from bot.simulator.response_urls import new_response_url, post_reply

TRIGGER_SECONDS = 3


def command(person: Person, channel: Channel, line: str) -> Ack:
    slack, workspace = person.slack, person.current_workspace(channel)
    name, text = [*line.split(maxsplit=1), "", ""][:2]
    with slack.lock:
        person.require_present(channel)
        if name not in slack.commands or person.external or not (workspace.app.active and workspace.granted):
            raise Impossible(f"{name!r} is not a command that {person.name} can use.")
        hidden_names = {"im": "directmessage", "group": "privategroup"}
        payload = {
            "token": "local",
            "team_id": workspace.id,
            "team_domain": workspace.name,
            **({"enterprise_id": workspace.enterprise_id} if workspace.enterprise_id else {}),
            "channel_id": channel.id,
            "channel_name": hidden_names.get(channel.kind, channel.name),
            "user_id": person.id,
            "user_name": person.name,
            "command": name,
            "text": workspace.markup(text) if slack.commands[name].get("should_escape") else text,
            "api_app_id": slack.app_id,
            "is_enterprise_install": "true" if workspace.app.org_wide else "false",
            "response_url": new_response_url(person, channel, workspace.app),
            "trigger_id": new_trigger(person, workspace.app),
        }
    ack = slack.delivery.request("slash_commands", payload)
    if ack.ok and any(ack.body.get(key) for key in ("text", "blocks", "attachments")):
        with slack.lock:
            try:
                ack.message = post_reply(person, channel, workspace.app, ack.body)
            except ApiError as error:
                slack.note_violation(f"the reply to {name}", error)
    return ack


def press(person: Person, name: str, within: Place, near: str | None, value: str | None) -> Ack:
    def matches(block: Json, element: Json) -> bool:
        named = name in (label_of(element), element["action_id"])
        return element["type"] == "button" and named and value in (None, element.get("value"))

    with person.slack.lock:
        surface, block, element = _find(person, f"button {name!r}", matches, within, near)
        action: Json = {key: element[key] for key in ("type", "text", "value", "style") if key in element}
        payload = block_action(person, surface, block, element, action)
    return person.slack.delivery.request("interactive", payload)


def choose(person: Person, name: str, choice: Any, within: Place, near: str | None) -> Ack:
    def matches(block: Json, element: Json) -> bool:
        return element["type"] != "button" and name in names_of(block, element)

    with person.slack.lock:
        surface, block, element = _find(person, f"menu {name!r}", matches, within, near)
        payload = enter(person, surface, block, element, choice)
    return person.slack.delivery.request("interactive", payload) if payload else Ack()


def names_of(block: Json, element: Json) -> tuple[str, ...]:
    return block["block_id"], block.get("label", {}).get("text", ""), element["action_id"], label_of(element)


def enter(person: Person, surface: Surface, block: Json, element: Json, value: Any) -> Json | None:
    """Set an element's state, and return the payload that this sends, if any."""
    state = surface.entered[person.id, block["block_id"], element["action_id"]] = entered_state(element, value)
    if block["type"] == "input" and not block.get("dispatch_action"):
        return None
    return block_action(person, surface, block, element, state)


def new_trigger(person: Person, app: Installation) -> str:
    trigger_id = person.slack.new_id("trigger.")
    person.slack.triggers[trigger_id] = Trigger(person, app, person.slack.now() + TRIGGER_SECONDS)
    return trigger_id


def envelope(kind: str, person: Person, workspace: Workspace) -> Json:
    """What all interactive payloads share. Under an org-wide installation they name no team."""
    org = workspace.enterprise_id
    return {
        "type": kind,
        "token": "local",
        "api_app_id": person.slack.app_id,
        "user": {"id": person.id, "username": person.name, "name": person.name, "team_id": person.team_id},
        "team": None if workspace.app.org_wide else {"id": workspace.id, "domain": workspace.name},
        "enterprise": {"id": org, "name": workspace.name} if org else None,
        "is_enterprise_install": workspace.app.org_wide,
    }


def block_action(person: Person, surface: Surface, block: Json, element: Json, action: Json) -> Json:
    app = surface.app
    if app is None or not app.active or person.deactivated:
        raise Impossible("The app is not installed, or the person is deactivated.")
    ids = {"block_id": block["block_id"], "action_id": element["action_id"], "action_ts": person.slack.new_ts()}
    payload = envelope("block_actions", person, app.bot.workspace)
    payload |= {"trigger_id": new_trigger(person, app), "actions": [{**action, **ids}]}
    if isinstance(surface, View):
        return {**payload, "container": {"type": "view", "view_id": surface.id}, "view": surface.payload()}
    assert isinstance(surface, Message)
    channel, ephemeral = surface.channel, surface.visible_to is not None
    if channel.archived:
        raise Impossible(f"#{channel.name} is archived.")
    return {
        **payload,
        "container": {"type": "message", "message_ts": surface.ts, "channel_id": channel.id, "is_ephemeral": ephemeral},
        "channel": {"id": channel.id, "name": channel.name},
        "state": {"values": surface.values(person)},
        "response_url": new_response_url(person, channel, app, surface),
        **({} if ephemeral else {"message": surface.data}),  # Slack keeps no copy of an ephemeral message
    }


def _find(
    person: Person, what: str, matches: Callable[[Json, Json], bool], within: Place, near: str | None
) -> tuple[Surface, Json, Json]:
    offered: list[str] = []
    for surface in _visible_surfaces(person, within):
        found = [(block, element) for block, element in controls(surface.data) if matches(block, element)]
        if near is not None:
            found = _nearest(surface.blocks, found, near)
        if len(found) > 1:
            raise Impossible(f"There is more than one {what}; pass near= or value=.\n{surface}")
        if found:
            return surface, *found[0]
        offered += (label_of(element) or element["action_id"] for _, element in controls(surface.data))
    raise Impossible(f"{person.name} sees no {what}. Visible: {list(dict.fromkeys(offered))[:40]}")


def _nearest(blocks: list[Json], found: list[tuple[Json, Json]], near: str) -> list[tuple[Json, Json]]:
    def above(block: Json) -> str:
        position = blocks.index(block)
        return render_block(blocks[position - 1]) if position and block["type"] == "actions" else ""

    return (
        [pair for pair in found if pair[0]["block_id"] == near]
        or [pair for pair in found if near in render_block(pair[0])]
        or [pair for pair in found if near in above(pair[0])]
    )


def _visible_surfaces(person: Person, within: Place) -> Iterator[Surface]:
    if isinstance(within, View):
        if within.person is person:
            yield within
    elif isinstance(within, Message):
        if within.visible_to is person or (within.visible_to is None and person.can_read(within.channel)):
            yield within
    elif isinstance(within, Channel):
        if person.can_read(within):
            yield from _newest_first(person, [within])
    else:
        yield from person.modals[-1:]
        yield from _newest_first(person, [channel for channel in person.conversations if not channel.archived])
        if person.home:
            yield person.home


def _newest_first(person: Person, channels: list[Channel]) -> list[Message]:
    messages = [message for channel in channels for message in channel.history.values() if message.app]
    messages += (message for message in person.ephemerals_by_ts.values() if message.channel in channels)
    return sorted(messages, key=lambda message: message.ts, reverse=True)
