"""What an interaction lets the bot do for a short while: open a view, and answer through a response_url."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from bot.simulator.blockkit import check_blocks
from bot.simulator.records import ApiError, Json

if TYPE_CHECKING:
    from bot.simulator.channel import Channel
    from bot.simulator.person import Person
    from bot.simulator.surfaces import Message
    from bot.simulator.workspace import Installation

TRIGGER_SECONDS = 3
RESPONSE_SECONDS = 30 * 60
RESPONSE_USES = 5
MAX_TEXT = 40_000
MAX_ATTACHMENTS = 100


@dataclass(slots=True)
class Trigger:
    person: Person
    app: Installation
    expires: float
    used: bool = False


def new_trigger(person: Person, app: Installation) -> str:
    trigger_id = person.slack.new_id("trigger.")
    person.slack.triggers[trigger_id] = Trigger(person, app, person.slack.now() + TRIGGER_SECONDS)
    return trigger_id


def content_of(args: Json) -> Json:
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


class ResponseUrl:
    """Works where the bot is not a member."""

    def __init__(self, person: Person, channel: Channel, app: Installation, source: Message | None = None) -> None:
        self.person, self.channel, self.app, self.source = person, channel, app, source
        self.slack = person.slack
        self.expires = self.slack.now() + RESPONSE_SECONDS
        self.uses = 0
        key = self.slack.new_id("R")
        self.url = f"{self.slack.url}/respond/{key}"
        self.slack.responders[key] = self

    def use(self, reply: Json) -> Json:
        if not self.app.active:
            raise ApiError("invalid_token")
        if self.slack.now() > self.expires:
            raise ApiError("expired_url")
        if self.uses >= RESPONSE_USES:
            raise ApiError("used_url")
        self.uses += 1
        shelf = self.person.whispers if self.source and self.source.only_for else self.channel.history
        original = shelf.get(self.source.ts) if self.source else None
        if reply.get("delete_original") in (True, "true"):
            if original:
                self.slack.delivery.enqueue(self.channel.remove(original))
            if reply.get("text") or reply.get("blocks"):
                self.publish(reply)
        elif original and reply.get("replace_original", True) in (True, "true"):
            # Replacing is the default after a click, so a private reply that forgets to say no shows to everyone.
            changes = {"blocks": None, "attachments": None, **content_of(reply)}
            self.slack.delivery.enqueue(self.channel.change(original, changes))
        else:
            self.publish(reply)
        return {}

    def publish(self, reply: Json) -> Message:
        content = {**content_of(reply), "bot_id": self.app.bot.bot_id}
        if reply.get("response_type") != "in_channel":
            return self.channel.whisper(self.person, content, self.app)
        message, events = self.channel.post(self.app.bot, {**content, "thread_ts": reply.get("thread_ts")}, self.app)
        self.slack.delivery.enqueue(events)
        return message
