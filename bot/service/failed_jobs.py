"""Failed jobs, for the operator. Payloads can hold people's words, and are never read here."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import ColumnElement, func, select, update
from sqlalchemy.orm import Session

from bot.errors import Refusal
from bot.install.installation import retry_values
from bot.store.tables.core import Job, JobState

HEADINGS = ("id", "failed (UTC)", "workspace", "kind", "lane", "tries", "error")


def failed(db: Session, ids: Sequence[int] = (), workspace_id: str | None = None) -> ColumnElement[bool]:
    """The condition that picks them. Refuses an id that is not among them."""
    chosen = Job.state == JobState.FAILED
    if workspace_id:
        chosen &= Job.workspace_id == workspace_id
    if ids:
        chosen &= Job.id.in_(ids)
        if unknown := sorted(set(ids) - set(db.scalars(select(Job.id).where(chosen)))):
            raise Refusal(f"There is no failed job {unknown[0]}. `coordination-robot jobs` lists them.")
    return chosen


def count(db: Session, chosen: ColumnElement[bool]) -> int:
    return db.scalar(select(func.count(Job.id)).where(chosen)) or 0


def latest(db: Session, chosen: ColumnElement[bool], most: int) -> Sequence[Sequence[object]]:
    """Rows under `HEADINGS`."""
    shown = select(Job.id, Job.failed_at, Job.workspace_id, Job.kind, Job.lane, Job.failures, Job.error)
    return db.execute(shown.where(chosen).order_by(Job.failed_at.desc(), Job.id.desc()).limit(most)).all()


def retry(db: Session, chosen: ColumnElement[bool], now: datetime) -> int:
    return db.connection().execute(update(Job).where(chosen).values(retry_values(now))).rowcount
