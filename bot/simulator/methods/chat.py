"""chat.*"""

import re

from bot.simulator.blockkit import check_message
from bot.simulator.methods.request import Request
from bot.simulator.model.channel import Channel
from bot.simulator.model.surfaces import Message
from bot.simulator.records import ApiError, Json

MAX_UPDATE_TEXT = 4_000


def post_message(request: Request) -> Json:
    channel, bot = _destination(request), request.app.bot
    data = {**check_message(request.args), **_metadata(request), "bot_id": bot.bot_id, "app_id": request.slack.app_id}
    if request.args.get("thread_ts") in channel.history:  # Slack posts to the channel when the thread is unknown
        data["thread_ts"] = request.args["thread_ts"]
        data["subtype"] = "thread_broadcast" if request.flag("reply_broadcast") else None
    message, events = channel.post(bot, data, request.app)
    request.slack.delivery.enqueue(events)
    return {"channel": channel.id, "ts": message.ts, "message": message.data}


def post_ephemeral(request: Request) -> Json:
    channel, person = _destination(request), request.person(request.required("user"))
    if channel not in person.conversations or person.deactivated:
        raise ApiError("user_not_in_channel")
    thread = {"thread_ts": request.args["thread_ts"]} if request.args.get("thread_ts") else {}
    data = {**check_message(request.args), **thread}
    if not person.active:  # Slack drops it, and does not say so
        return {"message_ts": request.slack.new_ts()}
    return {"message_ts": channel.post_ephemeral(person, data, request.app).ts}


def update(request: Request) -> Json:
    message, args = _own_message(request, "cant_update_message"), request.args
    if len(args.get("text", "")) > MAX_UPDATE_TEXT:
        raise ApiError("msg_too_long", violation=f"text has {len(args['text'])} characters")
    # Text alone removes the blocks; attachments and metadata stay unless they are given.
    removed = {"blocks": None, **({"attachments": None} if "attachments" in args else {})}
    edited = {"user": request.app.bot.id, "ts": request.slack.new_ts()}
    changes = {**removed, **check_message(args), **_metadata(request), "edited": edited}
    request.slack.delivery.enqueue(message.channel.change(message, changes))
    return {"channel": message.channel.id, "ts": message.ts, "text": message.text, "message": message.data}


def delete(request: Request) -> Json:
    message = _own_message(request, "cant_delete_message")
    request.slack.delivery.enqueue(message.channel.remove(message))
    return {"channel": message.channel.id, "ts": message.ts}


def _destination(request: Request) -> Channel:
    request.require_scope("chat:write")
    channel = request.require_member(request.channel(channel_id=request.channel_id()))
    if channel.read_only:
        raise ApiError("restricted_action")
    if channel.kind == "im" and any(person.bot for person in channel.members):
        raise ApiError("cannot_dm_bot")
    return channel


def _own_message(request: Request, refusal: str) -> Message:
    request.require_scope("chat:write")
    message = request.require_member(request.channel()).history.get(request.required("ts"))
    if message is None:
        raise ApiError("message_not_found")
    if message.app is not request.app:
        raise ApiError(refusal)
    return message


def _metadata(request: Request) -> Json:
    metadata = request.args.get("metadata")
    if not metadata:
        return {} if metadata is None else {"metadata": None}
    if not isinstance(metadata, dict) or not isinstance(metadata.get("event_payload"), dict):
        raise ApiError("invalid_metadata_format", violation="metadata needs event_type and an event_payload object")
    if not re.fullmatch(r"[A-Za-z0-9_-]+", str(metadata.get("event_type", ""))):
        request.slack.violations.append(f"metadata of type {metadata.get('event_type')!r} was dropped")
        return {}
    return {"metadata": metadata}
