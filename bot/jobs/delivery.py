"""The jobs that send the bot's messages and files to Slack."""

from collections.abc import Callable
from contextlib import suppress

from sqlalchemy import select

from bot.app import Routes, Tx
from bot.app.signals import ChannelLost
from bot.jobs.work import Work
from bot.slack.api import CHANNEL_GONE, CLOCK_SKEW, Rejected, SlackError, next_cursor
from bot.slack.text import time_of
from bot.store.tables.base import Json
from bot.store.tables.core import Posted

routes = Routes()

_MARK_TYPE = "coordination_robot_post"
_NO_ACCESS = {*CHANNEL_GONE, "cannot_dm_bot", "messages_tab_disabled", "user_disabled", "user_not_found"}
_NO_ACCESS |= {"restricted_action", "restricted_action_read_only_channel", "restricted_action_thread_only_channel"}
CANNOT_POST = "I can't post in this channel. Add me with `/invite @coordination-robot`, then try again."


@routes.job("post")
def post(
    work: Work,
    body: Json,
    mark: str,
    thread: str | None,
    ref: str | None,
    reply_url: str | None,
    cursor: str | None = None,
) -> None:
    """Slack has no idempotency key, so each post carries a mark, looked for when a try's outcome is unknown."""
    try:
        landed = _find_marked(work, mark, thread, cursor) if work.job.unsure else None
        if landed is None:
            if work.job.payload.get("cursor"):
                work.save(cursor=None)  # if this try's outcome is unknown too, the search starts again
            work.confirm()
            metadata = {"event_type": _MARK_TYPE, "event_payload": {"mark": mark}}
            landed = work.slack.call(
                "chat.postMessage", channel=work.place, thread_ts=thread, metadata=metadata, unfurl_links=False, **body
            )
    except Rejected as rejection:
        if rejection.code in _NO_ACCESS:
            _report_no_access(work, reply_url)
        raise
    if ref:
        work.finish(lambda tx: _remember(tx, ref, landed["channel"], landed["ts"]))


def _find_marked(work: Work, mark: str, thread: str | None, cursor: str | None) -> Json | None:
    """The search keeps its place between tries, since Slack may allow only one page a minute."""
    channel = conversation_of(work, work.place)
    oldest = work.job.created_at - CLOCK_SKEW
    while True:
        method = "conversations.replies" if thread else "conversations.history"
        try:
            page = work.slack.call(
                method, channel=channel, ts=thread, cursor=cursor, limit=200, include_all_metadata=True
            )
        except Rejected as rejection:
            if rejection.code == "thread_not_found" and thread:  # a reply to a deleted message lands in the channel
                thread = None
            elif rejection.code == "missing_scope":  # history cannot be read, and twice is better than never
                return None
            elif rejection.code != "invalid_cursor" or not cursor:
                raise
            cursor = None
            continue
        messages = page.get("messages") or ()
        for message in messages:
            if ((message.get("metadata") or {}).get("event_payload") or {}).get("mark") == mark:
                return {"channel": channel, "ts": message["ts"]}
        # History runs backwards, a thread forwards.
        is_far_enough = not thread and any(time_of(message["ts"]) < oldest for message in messages)
        if is_far_enough or not (cursor := next_cursor(page)):
            return None
        work.save(cursor=cursor)


def conversation_of(work: Work, place: str) -> str:
    """The id under which a place's history is kept: a person's is their DM's."""
    if not place.startswith(("U", "W")):
        return place
    return str(work.slack.call("conversations.open", users=place)["channel"]["id"])


def _report_no_access(work: Work, reply_url: str | None) -> None:
    work.transact(lambda tx: tx.emit(ChannelLost(work.place)))
    if reply_url:
        with suppress(SlackError):
            work.slack.respond(reply_url, {"text": CANNOT_POST, "replace_original": False})


def _remember(tx: Tx, ref: str, channel: str, ts: str) -> None:
    if known := tx.posted(ref):
        known.channel, known.ts = channel, ts
    else:
        tx.add(Posted(ref=ref, channel=channel, ts=ts))


@routes.job("update")
def update(work: Work, ref: str, body: Json) -> None:
    with work.runtime.database.reading() as db:
        posted = db.scalar(select(Posted).where(Posted.workspace_id == work.job.workspace_id, Posted.ref == ref))
    if posted:
        _call_unless_gone(work, "chat.update", channel=posted.channel, ts=posted.ts, **body)


@routes.job("whisper")
def whisper(work: Work, user: str, body: Json, thread: str | None) -> None:
    _call_unless_gone(work, "chat.postEphemeral", channel=work.place, user=user, thread_ts=thread, **body)


@routes.job("respond")
def respond(work: Work, url: str, body: Json) -> None:
    with suppress(Rejected):  # the response URL has expired
        work.slack.respond(url, body)


def _call_unless_gone(work: Work, method: str, **arguments: object) -> None:
    try:
        work.slack.call(method, **arguments)
    except Rejected as rejection:
        if rejection.code not in {*_NO_ACCESS, "message_not_found", "user_not_in_channel"}:
            raise


def upload_image(work: Work, draw: Callable[[], bytes], *, name: str, title: str, alt_text: str) -> None:
    """Share a picture in the job's channel. The handler must accept `file_id`, which is saved as progress."""
    file_id = work.job.payload.get("file_id")
    is_repeat = bool(file_id) and work.job.unsure
    if not file_id:
        content = draw()
        slot = work.slack.call("files.getUploadURLExternal", filename=name, length=len(content), alt_txt=alt_text)
        work.slack.send_file(slot["upload_url"], content)
        work.save(file_id=(file_id := slot["file_id"]))
    try:
        work.slack.call("files.completeUploadExternal", files=[{"id": file_id, "title": title}], channel_id=work.place)
    except Rejected:
        if not is_repeat:  # an upload completes only once, so a refused repeat means that it is there
            raise
