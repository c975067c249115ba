"""Reads what was said while the bot was not listening."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from sqlalchemy import bindparam, delete, insert, select, union_all

from bot.app import Routes, Tx
from bot.app.runtime import Runtime
from bot.app.signals import BackOnline
from bot.jobs.delivery import conversation_of
from bot.jobs.work import RetryLater, Work
from bot.slack.api import CHANNEL_GONE, Rejected, next_cursor
from bot.store.tables.base import Json
from bot.store.tables.core import Job, JobState

routes = Routes()

LONGEST_GAP = timedelta(days=30)  # receipts must be kept for longer than this
_LONGEST_HOLD = timedelta(minutes=10)
_BACK_ONLINE = "back-online"  # the job's kind and its lane
_OURS = Job.workspace_id == bindparam("workspace")
_OF_KEY = Job.key == bindparam("name")
_UNREAD_SINCE = union_all(
    select(Job.created_at).where(_OURS, _OF_KEY, Job.state != JobState.FAILED),
    select(Job.created_at).where(_OURS, Job.lane == _BACK_ONLINE, Job.state != JobState.FAILED),
)


def note_outage(runtime: Runtime) -> None:
    """Have every workspace catch up. It takes one row each, so it is quick however many there are."""
    workspace_ids, now = runtime.installations.workspace_ids(), runtime.clock()
    with runtime.database.writing() as db:
        noted = set(db.scalars(select(Job.workspace_id).where(Job.kind == _BACK_ONLINE, Job.state == JobState.WAITING)))
        job = {"kind": _BACK_ONLINE, "lane": _BACK_ONLINE, "payload": {}} | _due(now)
        if rows := [job | {"workspace_id": one} for one in workspace_ids if one not in noted]:
            db.connection().execute(insert(Job), rows)
    runtime.on_new_work("default")


@routes.step(_BACK_ONLINE)
def tell_features(tx: Tx) -> None:
    tx.emit(BackOnline())


def catch_up(tx: Tx, since: Mapping[str, datetime]) -> None:
    """Read each place from its moment on. Three statements however many there are."""
    if not since:
        return
    connection, workspace = tx.db.connection(), tx.workspace.id
    under_way = connection.scalars(select(Job.payload).where(_OURS, Job.kind == "catch-up"), {"workspace": workspace})
    unfinished = {payload["place"]: payload for payload in under_way}
    if replaced := [{"workspace": workspace, "name": _key(place)} for place in unfinished if place in since]:
        connection.execute(delete(Job).where(_OURS, _OF_KEY), replaced)
    job = {"workspace_id": workspace, "kind": "catch-up"} | _due(tx.now)
    rows = [
        job | {"key": _key(place), "payload": _reading(tx, place, moment, unfinished.get(place))}
        for place, moment in since.items()
    ]
    connection.execute(insert(Job), rows)
    tx.queues.add("default")


def wait_for_catch_up(tx: Tx, place: str) -> None:
    """Put a deadline off while messages that were sent in time may still be unread."""
    started = tx.db.connection().scalars(_UNREAD_SINCE, {"workspace": tx.workspace.id, "name": _key(place)}).all()
    if started and (waited := tx.now - max(started)) < _LONGEST_HOLD:
        raise RetryLater(max(1, waited.total_seconds() / 10))


def _key(place: str) -> str:
    return f"catch-up:{place}"


def _due(now: datetime) -> Json:
    return {"queue": "default", "created_at": now, "run_at": now}


def _reading(tx: Tx, place: str, since: datetime, unfinished: Json | None) -> Json:
    oldest = min(since.timestamp(), float(unfinished["oldest"])) if unfinished else since.timestamp()
    return {"place": place, "oldest": f"{max(oldest, (tx.now - LONGEST_GAP).timestamp()):.6f}"}


@routes.job("catch-up")
def read_history(work: Work, place: str, oldest: str, pages: list[Json] | None = None) -> None:
    """History comes newest first, and must be replayed oldest first, with no chat stored in between.

    So it walks back to the last page, noting each page's cursor, and then fetches them again in reverse. Progress is
    saved after each call, since Slack may allow only one a minute.
    """
    pages = pages or [{"cursor": None}]
    try:
        channel = conversation_of(work, place)
        where = {"channel": channel, "channel_type": "channel" if channel == place else "im"}
        while pages:
            if pages[-1].get("threads"):
                _read_replies(work, where, pages[-1])
            else:
                _read_page(work, where, oldest, pages)
            if pages[-1].get("threads") == []:
                pages.pop()
            if pages:
                work.save(pages=pages)
    except Rejected as rejection:
        if rejection.code == "invalid_cursor":  # cursors expire
            work.save(pages=None)
            raise RetryLater(60) from None
        if rejection.code not in (*CHANNEL_GONE, "user_disabled"):
            raise


def _read_replies(work: Work, where: Json, top: Json) -> None:
    """One page of the first thread that is still unread."""
    try:
        page = work.slack.call(
            "conversations.replies", channel=where["channel"], ts=top["threads"][0], limit=200, cursor=top.get("within")
        )
    except Rejected as rejection:
        if rejection.code != "thread_not_found":
            raise
        page = {}
    for reply in page.get("messages") or ():
        work.runtime.handle_message(work.installation, reply | where, is_replayed=True)
    top["within"] = next_cursor(page)
    if not top["within"]:
        top["threads"] = top["threads"][1:]


def _read_page(work: Work, where: Json, oldest: str, pages: list[Json]) -> None:
    top = pages[-1]
    window = {"oldest": oldest, "latest": top.get("latest"), "inclusive": True, "cursor": top["cursor"]}
    page = work.slack.call("conversations.history", channel=where["channel"], limit=200, **window)
    messages = sorted(page.get("messages") or (), key=lambda message: float(message["ts"]))
    if (older := next_cursor(page)) and "latest" not in top:
        top["latest"] = messages[-1]["ts"] if messages else None  # or new chat would push some off this page
        pages.append({"cursor": older})
        return
    for message in messages:
        work.runtime.handle_message(work.installation, message | where, is_replayed=True)
    top["threads"] = [message["ts"] for message in messages if message.get("reply_count")]
