"""The job table: claiming, keeping and settling rows. A claim is a lease, so a dead process's work comes due again."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from datetime import datetime, timedelta
from typing import Any
from uuid import uuid4

from sqlalchemy import bindparam, delete, exists, or_, select, update
from sqlalchemy.orm import Session, aliased

from bot.store.tables.base import Json
from bot.store.tables.core import Job

LEASE = timedelta(seconds=15)


@dataclass(frozen=True)
class Claimed:
    id: int
    workspace_id: str
    kind: str
    payload: Json
    lane: str | None
    claim: str
    failures: int
    unsure: bool
    created_at: datetime


_earlier = aliased(Job)
_DUE = (
    select(Job.id)
    .where(
        Job.queue == bindparam("of_queue"),
        Job.run_at <= bindparam("now"),
        ~exists().where(
            _earlier.workspace_id == Job.workspace_id,
            _earlier.lane == Job.lane,
            _earlier.id < Job.id,
            _earlier.state != "failed",
        ),
    )
    .order_by(Job.run_at)
    .limit(bindparam("most"))
    .with_for_update(skip_locked=True, of=Job)
    # Otherwise PostgreSQL may run the subquery again, and claim more than was asked for.
    .cte("due")
    .prefix_with("MATERIALIZED", dialect="postgresql")
)
_CLAIM = (
    update(Job)
    .where(Job.id.in_(select(_DUE.c.id)))
    .values(
        state="running",
        run_at=bindparam("until"),
        claim=bindparam("token"),
        unsure=or_(Job.unsure, Job.state == "running"),
    )
    .returning(*(getattr(Job, field.name) for field in fields(Claimed)))
)
_HELD = (Job.id == bindparam("job")) & (Job.claim == bindparam("token"))
_FINISH = delete(Job).where(_HELD)


def claim(db: Session, queue: str, now: datetime, most: int) -> list[Claimed]:
    """Lease due jobs that are first in their lane, the longest due first."""
    arguments = {"of_queue": queue, "now": now, "most": most, "until": now + LEASE, "token": uuid4().hex}
    return sorted((Claimed(*row) for row in db.connection().execute(_CLAIM, arguments)), key=lambda job: job.id)


def renew(db: Session, held: Collection[Claimed], now: datetime) -> None:
    mine = select(Job.id).where(Job.id.in_([job.id for job in held]), Job.claim.in_([job.claim for job in held]))
    db.connection().execute(
        update(Job).where(Job.id.in_(mine.with_for_update(skip_locked=True))).values(run_at=now + LEASE)
    )


def finish(db: Session, job: Claimed) -> bool:
    """Delete the job. False if it was cancelled or taken over meanwhile."""
    return db.connection().execute(_FINISH, {"job": job.id, "token": job.claim}).rowcount == 1


def change(db: Session, job: Claimed, **values: Any) -> bool:
    """Set columns of the job. False if it was cancelled or taken over meanwhile."""
    statement = update(Job).where(_HELD).values(values)
    return db.connection().execute(statement, {"job": job.id, "token": job.claim}).rowcount == 1
