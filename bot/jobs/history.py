"""Reads a channel's history in as few calls as it can: Slack may allow only one a minute, of 15 messages.

Pages are asked for by time and not by cursor. So none is fetched twice, and progress does not expire.
"""

from datetime import datetime

from bot.jobs.work import RetryLater, Work
from bot.slack.api import Rejected, next_cursor
from bot.store.tables.base import Json

Span = list[int]  # [first, last], both included, in microseconds


def micros(moment: datetime | str) -> int:
    """Of a time, or of a message's `ts`."""
    return round((moment.timestamp() if isinstance(moment, datetime) else float(moment)) * 1_000_000)


def as_ts(microseconds: int) -> str:
    return "{}.{:06d}".format(*divmod(microseconds, 1_000_000))


def conversation_of(work: Work, place: str) -> str:
    """The id under which a place's history is kept: a person's is their DM's."""
    if not place.startswith(("U", "W")):
        return place
    return str(work.slack.call("conversations.open", users=place)["channel"]["id"])


def read_backward(work: Work, channel: str, unread: list[Span], floor: int) -> tuple[list[Json], list[Span]]:
    """The newest page of `unread`, and what is then left. Any room on the page goes to older messages, to `floor`."""
    window = {"oldest": as_ts(floor), "latest": as_ts(max(last for _, last in unread))}  # both, or Slack pages forward
    messages, has_more = _page(work, "conversations.history", channel=channel, **window)
    if not messages or not has_more:
        return messages, unread if has_more else []
    reached = min(micros(message["ts"]) for message in messages)
    return messages, [[first, min(last, reached - 1)] for first, last in unread if first < reached]


def read_thread(work: Work, channel: str, thread: str, first: int) -> tuple[list[Json], int | None]:
    """A page of replies from `first` on, and where the next begins, if there is one."""
    messages, has_more = _page(work, "conversations.replies", channel=channel, ts=thread, oldest=as_ts(first))
    replies = [message for message in messages if message["ts"] != thread]
    return replies, max((micros(reply["ts"]) + 1 for reply in replies), default=first) if has_more else None


def _page(work: Work, method: str, **arguments: str) -> tuple[list[Json], bool]:
    """Only a page that is empty, yet not the last, needs its cursor."""
    stuck_at, cursor = work.job.payload.get("empty_page") or (None, None)
    cursor = cursor if stuck_at == arguments else None
    try:
        page = work.slack.call(method, limit=200, inclusive=True, include_all_metadata=True, cursor=cursor, **arguments)
    except Rejected as rejection:
        if rejection.code != "invalid_cursor" or not cursor:
            raise
        work.save(empty_page=None)
        raise RetryLater(1) from None
    messages, following = page.get("messages") or [], next_cursor(page)
    is_empty = all(message["ts"] == arguments.get("ts") for message in messages)
    if following and is_empty:
        work.save(empty_page=[arguments, following])
    return messages, bool(following or (page.get("has_more") and not is_empty))
