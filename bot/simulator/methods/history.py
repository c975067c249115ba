"""conversations.history and conversations.replies."""

from collections.abc import Iterable

from bot.simulator.methods.request import Request
from bot.simulator.model.channel import Channel
from bot.simulator.model.surfaces import Message
from bot.simulator.records import ApiError, Json

HOSTED_PAGE_SIZE = 15


def history(request: Request) -> Json:
    messages = _readable(request).history.values()
    top = (one for one in messages if not one.is_reply or one.data.get("subtype") == "thread_broadcast")
    forward = _bound(request, "oldest") and not _bound(request, "latest")
    sizes = [HOSTED_PAGE_SIZE] if request.slack.hosted else []
    page, more = request.page(_in_range(request, top), lambda message: message.ts, reverse=not forward, sizes=sizes)
    return _messages(request, page[::-1] if forward else page, more)  # newest first within a page, either way


def replies(request: Request) -> Json:
    channel = _readable(request)
    asked = channel.history.get(request.required("ts"))
    if asked is None:
        raise ApiError("thread_not_found")
    thread = (one for one in channel.history.values() if one.is_reply and one.thread_ts == asked.ts)
    sizes = [HOSTED_PAGE_SIZE - 1] if request.slack.hosted else []  # the parent takes one place
    page, more = request.page(_in_range(request, thread), lambda message: message.ts, sizes=sizes)
    return _messages(request, [asked, *page], more)  # the parent leads every page, whatever the range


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
