"""Reads what was said while the bot was not listening."""

from datetime import datetime, timedelta

from bot.slack.api import Rejected, next_cursor
from bot.slack.heard import hear
from bot.slack.routes import Routes
from bot.slack.transaction import Tx
from bot.slack.work import Later, Work
from bot.store.tables.base import Json
from bot.store.tables.core import Job

routes = Routes()

LONGEST_GAP = timedelta(days=30)  # receipts must be kept for longer than this
_LONGEST_HOLD = timedelta(minutes=10)


def catch_up(tx: Tx, place: str, since: datetime) -> None:
    oldest = f"{max(since, tx.now - LONGEST_GAP).timestamp():.6f}"
    if unfinished := _pending(tx, place):
        oldest = min(oldest, unfinished.payload["oldest"], key=float)
    tx.enqueue("catch-up", {"place": place, "oldest": oldest}, key=f"catch-up:{place}")


def wait_for_catch_up(tx: Tx, place: str) -> None:
    """Put a deadline off while messages that were sent in time may still be unread."""
    if (job := _pending(tx, place)) and tx.now - job.created_at < _LONGEST_HOLD:
        raise Later(1)


def _pending(tx: Tx, place: str) -> Job | None:
    return tx.db.scalar(tx.select(Job).where(Job.key == f"catch-up:{place}", Job.state != "failed"))


@routes.job("catch-up")
def read_history(work: Work, place: str, oldest: str, pages: list[Json] | None = None) -> None:
    """History comes newest first, and must be replayed oldest first, with no chat stored in between.

    So it walks back to the last page, noting each page's cursor, and then fetches them again in reverse. Progress is
    saved after each call, since Slack may allow only one a minute.
    """
    is_direct = place.startswith(("U", "W"))
    pages = pages or [{"cursor": None}]
    try:
        channel = work.slack.call("conversations.open", users=place)["channel"]["id"] if is_direct else place
        where = {"channel": channel, "channel_type": "im" if is_direct else "channel"}
        while pages:
            top = pages[-1]
            if top.get("threads"):
                for reply in work.slack.pages(
                    "conversations.replies", "messages", channel=channel, ts=top["threads"][0]
                ):
                    hear(work.runtime, work.installation, reply | where, is_replayed=True)
                top["threads"] = top["threads"][1:]
            elif "threads" in top:
                pages.pop()
            else:
                _read_page(work, where, oldest, pages)
            if pages:
                work.save(pages=pages)
    except Rejected as rejection:
        if rejection.code in ("invalid_cursor", "thread_not_found"):  # history has changed under us
            work.save(pages=None)
            raise Later(60) from None
        if rejection.code not in ("channel_not_found", "not_in_channel", "is_archived"):
            raise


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
        hear(work.runtime, work.installation, message | where, is_replayed=True)
    top["threads"] = [message["ts"] for message in messages if message.get("reply_count")]
