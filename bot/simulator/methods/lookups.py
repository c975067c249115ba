"""The conversations.* and users.* methods that only read."""

from collections.abc import Iterable

from bot.simulator.channel import Channel
from bot.simulator.methods.request import Request
from bot.simulator.records import ApiError, Json
from bot.simulator.surfaces import Message

_KINDS = {"public_channel": "channel", "private_channel": "group", "im": "im", "mpim": "mpim"}


def history(request: Request) -> Json:
    messages = _readable(request).history.values()
    top = (one for one in messages if not one.is_reply or one.data.get("subtype") == "thread_broadcast")
    page, more = request.page(_in_range(request, top), lambda message: message.ts, reverse=True)
    return _messages(request, page, more)


def replies(request: Request) -> Json:
    channel = _readable(request)
    asked = channel.history.get(request.required("ts"))
    if asked is None:
        raise ApiError("thread_not_found")
    thread = (one for one in channel.history.values() if one.is_reply and one.thread_ts == asked.ts)
    page, more = request.page(_in_range(request, thread), lambda message: message.ts)
    return _messages(request, [asked, *page], more)  # the parent leads every page, whatever the range


def channel_info(request: Request) -> Json:
    channel = request.channel("read")
    count = {"num_members": len(channel.people)} if request.flag("include_num_members") else {}
    return {"channel": {**channel.describe(request.app), **count}}


def members(request: Request) -> Json:
    page, more = request.page(request.channel("read").people, str)
    return {"members": page, **more}


def list_channels(request: Request) -> Json:
    workspace = request.workspace()
    return _channels(request, (one for one in request.slack.channels.values() if workspace.id in one.team_ids))


def user_channels(request: Request) -> Json:
    workspace = request.workspace()
    person = request.person(request.args.get("user") or request.app.bot.id)
    return _channels(request, (room for room in person.rooms if workspace.id in room.team_ids))


def user_info(request: Request) -> Json:
    request.need("users:read")
    return {"user": request.person(request.required("user")).describe(request.app.workspaces[0])}


def list_users(request: Request) -> Json:
    request.need("users:read")
    workspace = request.workspace()
    page, more = request.page((one for one in workspace.people.values() if not one.external), lambda one: one.id)
    return {"members": [person.describe(workspace) for person in page], **more}


def _readable(request: Request) -> Channel:
    channel = request.channel("history")
    if request.app not in channel.apps:
        raise ApiError("not_in_channel")
    return channel


def _in_range(request: Request, messages: Iterable[Message]) -> list[Message]:
    oldest, latest = _bound(request, "oldest"), _bound(request, "latest") or float("inf")
    if request.flag("inclusive"):
        return [message for message in messages if oldest <= float(message.ts) <= latest]
    return [message for message in messages if oldest < float(message.ts) < latest]


def _bound(request: Request, name: str) -> float:
    try:
        return float(request.args.get(name) or 0)
    except ValueError as fault:
        raise ApiError(f"invalid_ts_{name}", violation=str(fault)) from fault


def _messages(request: Request, page: list[Message], more: Json) -> Json:
    def shown(message: Message) -> Json:
        if message.metadata and not request.flag("include_all_metadata"):
            return {**message.data, "metadata": {"event_type": message.metadata["event_type"]}}
        return message.data

    has_more = bool(more["response_metadata"]["next_cursor"])
    return {"messages": [shown(message) for message in page], "has_more": has_more, **(more if has_more else {})}


def _channels(request: Request, channels: Iterable[Channel]) -> Json:
    types = request.listed("types", "public_channel")
    if not _KINDS.keys() >= set(types):
        raise ApiError("invalid_types", violation=f"types {types}")
    kinds = [_KINDS[name] for name in types]
    for kind in kinds:
        request.need_access(kind, "read")
    page, more = request.page((one for one in channels if one.kind in kinds and request.can_see(one)), lambda c: c.id)
    if request.flag("exclude_archived"):  # Slack filters after paging, so a page can be empty and not the last
        page = [channel for channel in page if not channel.archived]
    return {"channels": [channel.describe(request.app) for channel in page], **more}
