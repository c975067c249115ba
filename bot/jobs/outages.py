"""Knows since when events may have been missed, and has every workspace catch up from then."""

import logging
from datetime import UTC, datetime, timedelta

from sqlalchemy import insert, select
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Session

from bot.app import Routes, Tx
from bot.app.runtime import Runtime
from bot.app.signals import BackOnline
from bot.metrics import SILENT_HOURS
from bot.store.tables.core import Intake, Job

_log = logging.getLogger(__name__)

routes = Routes()

BACK_ONLINE = "back-online"  # the job's kind and its lane
MARGIN = timedelta(seconds=30)  # events overtake each other, and clocks differ
_LONGEST_SILENCE = timedelta(hours=1)
_COMPLETE_UNTIL = select(Intake.complete_until)


def note_outage(runtime: Runtime, since: datetime | None = None) -> None:
    """By default, since the last event that any process got. It takes a row for each workspace, so it is quick."""
    workspace_ids, now = runtime.installations.workspace_ids(), runtime.clock()
    with runtime.database.writing() as db:
        since = since or db.scalar(_COMPLETE_UNTIL)
        job = {"kind": BACK_ONLINE, "lane": BACK_ONLINE, "queue": "default", "created_at": now, "run_at": now}
        payload = {"since": since and since.timestamp()}
        if rows := [job | {"workspace_id": one, "payload": payload} for one in workspace_ids]:
            db.connection().execute(insert(Job), rows)
        _advance(db, now)
    runtime.on_new_work("default")


def note_dropped_events(tx: Tx, minute: int) -> None:
    """Slack sent this workspace too many events, and dropped the rest of that minute's."""
    if tx.first_time(f"dropped:{minute}"):
        tx.enqueue(BACK_ONLINE, {"since": minute}, at=datetime.fromtimestamp(minute + 60, UTC))


def save_last_event(runtime: Runtime) -> None:
    """Only while listening, and after `note_outage`: this says that nothing earlier is missing."""
    if last := runtime.last_event_at:
        with runtime.database.writing() as db:
            _advance(db, last)


def _advance(db: Session, until: datetime) -> None:
    adding = (sqlite if db.connection().dialect.name == "sqlite" else postgresql).insert(Intake)
    is_later = Intake.complete_until < until
    row = {"complete_until": until}
    db.execute(adding.values(id=1, **row).on_conflict_do_update(index_elements=["id"], set_=row, where=is_later))


class SilenceWatch:
    """Slack turns events off after an hour of failures, and tells only the app's owner. That looks like a quiet hour.

    So history is read after each hour without any event, and once more when events are back.
    """

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._read_until: datetime | None = None

    def check(self) -> None:
        save_last_event(self._runtime)
        with self._runtime.database.reading() as db:
            complete_until = db.scalars(_COMPLETE_UNTIL).one()
        if self._read_until and complete_until > self._read_until:
            note_outage(self._runtime, self._read_until)
            self._read_until = None
        elif self._runtime.clock() - complete_until > _LONGEST_SILENCE:
            _log.info("no event for an hour, so reading history")
            SILENT_HOURS.inc()
            note_outage(self._runtime)
            self._read_until = self._runtime.clock()


@routes.step(BACK_ONLINE)
def tell_features(tx: Tx, since: float | None = None) -> None:
    tx.emit(BackOnline(None if since is None else datetime.fromtimestamp(since, UTC) - MARGIN))
