"""Reads what was said while the bot was not listening."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field
from datetime import datetime, timedelta

from sqlalchemy import bindparam, delete, insert, select, union_all

from bot.app import Routes, Tx
from bot.app.messages import IncomingMessage, read_message
from bot.jobs.history import Span, as_ts, conversation_of, micros, read_backward, read_thread
from bot.jobs.outages import BACK_ONLINE, MARGIN
from bot.jobs.work import RetryLater, Work
from bot.slack.api import CHANNEL_GONE, RateLimited, Rejected
from bot.store.tables.base import Json
from bot.store.tables.core import Job, JobState

routes = Routes()

LONGEST_GAP = timedelta(days=30)  # receipts must be kept for longer than this
SLACK_RETRIES = timedelta(minutes=5)  # in a shorter outage, Slack sends events again by itself
_LONGEST_HOLD = timedelta(minutes=10)
# When a rate limit ends, a post in doubt gets the call. Places with a deadline near come next, and then the rest.
_URGENT_SECONDS, _OTHER_SECONDS = 2, 4
_URGENT_WITHIN = timedelta(hours=1)
_OURS = Job.workspace_id == bindparam("workspace")
_OF_KEY = Job.key == bindparam("name")
_UNDER_WAY = select(Job.key, Job.created_at).where(_OURS, Job.state != JobState.FAILED)
_UNREAD_SINCE = union_all(
    _UNDER_WAY.where(Job.key.in_(bindparam("names", expanding=True))), _UNDER_WAY.where(Job.lane == BACK_ONLINE)
)


@dataclass(frozen=True)
class Gap:
    """What to read in one place."""

    since: datetime  # all from here on
    floor: datetime  # and back to here as far as the last page has room, for edits and replies to older messages
    due_at: datetime | None = None
    recheck: str | None = None  # an older message that is worth a call of its own, in case it was edited


@dataclass
class _Progress:
    """A job's payload. History comes newest first, so what the features want is kept, and replayed at the end."""

    place: str
    oldest: str
    since: int
    unread: list[Span]
    due: int | None = None
    threads: dict[str, int] = field(default_factory=dict)  # parent: where to go on
    found: list[Json] = field(default_factory=list)

    @classmethod
    def read(cls, payload: Json, now: datetime) -> "_Progress":
        oldest = micros(payload["oldest"])  # all that the first release stored
        known = {key: value for key, value in payload.items() if key in cls.__annotations__}
        defaults: Json = {"since": oldest, "unread": [[oldest, micros(now)]]}
        return cls(**defaults | known)


def catch_up(tx: Tx, gaps: Mapping[str, Gap]) -> None:
    """A place that is already being read keeps its progress. Three statements, however many places there are."""
    if not gaps:
        return
    connection, ours = tx.db.connection(), {"workspace": tx.workspace.id}
    reading = select(Job.payload, Job.state, Job.created_at, Job.run_at).where(_OURS, Job.kind == "catch-up")
    under_way = {job.payload["place"]: job for job in connection.execute(reading, ours)}
    if replaced := [ours | {"name": _key(place)} for place in under_way if place in gaps]:
        connection.execute(delete(Job).where(_OURS, _OF_KEY), replaced)
    rows = []
    for place, gap in gaps.items():
        old = under_way.get(place)
        times = {"created_at": tx.now, "run_at": tx.now}
        if old and old.state == JobState.WAITING:  # it may be waiting out a rate limit
            times = {"created_at": old.created_at, "run_at": old.run_at}
        payload = asdict(_with_gap(tx, place, gap, _Progress.read(old.payload, tx.now) if old else None))
        job = {"workspace_id": tx.workspace.id, "kind": "catch-up", "queue": "default", "key": _key(place)}
        rows.append(job | times | {"payload": payload})
    connection.execute(insert(Job), rows)
    tx.queues.add("default")


def _with_gap(tx: Tx, place: str, gap: Gap, earlier: _Progress | None) -> _Progress:
    limit = tx.now - LONGEST_GAP
    since, floor = micros(max(gap.since, limit)), micros(max(min(gap.floor, gap.since), limit))
    progress = earlier or _Progress(place, as_ts(floor), since, [])
    progress.oldest, progress.since = as_ts(min(floor, micros(progress.oldest))), min(since, progress.since)
    progress.due = micros(gap.due_at) if gap.due_at else None
    progress.unread.append([since, micros(tx.now + MARGIN)])
    if gap.recheck and floor <= (moment := micros(gap.recheck)):
        progress.unread.append([moment, moment])
    return progress


def waits_for_catch_up(tx: Tx, places: Collection[str]) -> dict[str, timedelta]:
    """How long to put off each place's deadline, while messages that were sent in time may still be unread."""
    arguments = {"workspace": tx.workspace.id, "names": [_key(place) for place in places]}
    started = dict(sorted(tx.db.connection().execute(_UNREAD_SINCE, arguments).all(), key=lambda row: row[1]))
    waits = {}
    for place in places:
        times = [started[key] for key in (_key(place), None) if key in started]  # None: all places are yet to be read
        if times and (waited := tx.now - max(times)) < _LONGEST_HOLD:
            waits[place] = max(timedelta(seconds=1), waited / 10)
    return waits


def _key(place: str) -> str:
    return f"catch-up:{place}"


@routes.job("catch-up")
def read_history(work: Work, **payload: object) -> None:
    progress = _Progress.read(payload, work.runtime.clock())
    try:
        channel = conversation_of(work, progress.place)
        while progress.unread or progress.threads:
            (_read_page if progress.unread else _read_replies)(work, channel, progress)
            if not progress.threads and all(last < progress.since for _, last in progress.unread):
                _replay(work, progress)  # the gap itself is read, and need not wait for a recheck
            if progress.unread or progress.threads:
                work.save(**asdict(progress))
    except RateLimited as limited:
        is_urgent = progress.due is not None and progress.due < micros(work.runtime.clock() + _URGENT_WITHIN)
        raise RetryLater(limited.seconds + (_URGENT_SECONDS if is_urgent else _OTHER_SECONDS)) from None
    except Rejected as rejection:
        if rejection.code not in (*CHANNEL_GONE, "user_disabled"):
            raise
        _replay(work, progress)


def _replay(work: Work, progress: _Progress) -> None:
    for found in sorted(progress.found, key=lambda found: micros(found["ts"])):
        work.runtime.dispatch(work.installation, IncomingMessage(**found))
    progress.found = []


def _read_page(work: Work, channel: str, progress: _Progress) -> None:
    messages, progress.unread = read_backward(work, channel, progress.unread, micros(progress.oldest))
    _keep_wanted(work, channel, progress, messages)
    for parent in messages:
        if parent.get("reply_count") and micros(parent.get("latest_reply") or as_ts(progress.since)) >= progress.since:
            progress.threads.setdefault(parent["ts"], progress.since)


def _read_replies(work: Work, channel: str, progress: _Progress) -> None:
    thread, first = next(iter(progress.threads.items()))
    try:
        replies, following = read_thread(work, channel, thread, first)
    except Rejected as rejection:
        if rejection.code != "thread_not_found":
            raise
        replies, following = [], None
    _keep_wanted(work, channel, progress, replies)
    progress.threads = {parent: at for parent, at in (progress.threads | {thread: following}).items() if at}


def _keep_wanted(work: Work, channel: str, progress: _Progress, messages: list[Json]) -> None:
    """Only the lines that a feature asks for: ordinary chat is never stored."""
    where = {"channel": channel, "channel_type": "channel" if channel == progress.place else "im"}
    for message in messages:
        if msg := read_message(work.installation, message | where, is_replayed=True):
            progress.found += [asdict(part) for _, part in work.runtime.wanted_parts(msg)]
