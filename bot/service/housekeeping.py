"""Deletes what has been kept long enough. Every replica may do so at once."""

import logging
from datetime import timedelta
from functools import partial

from sqlalchemy import ColumnElement, delete, exists, select

from bot.app import Tx
from bot.app.runtime import Runtime
from bot.install.installation import lock_installation
from bot.install.uninstall import CHECK_TOKEN
from bot.jobs.history import as_ts, micros
from bot.store.tables.base import Owned
from bot.store.tables.core import Job, JobState, Posted, Receipt, Workspace
from bot.store.tables.installations import Installed

_log = logging.getLogger(__name__)

FAILED_JOBS_KEPT = timedelta(days=30)
RECEIPTS_KEPT = timedelta(days=45)  # longer than history is ever caught up on
POSTS_KEPT = timedelta(days=45)  # but for a study's invitation, which is needed for as long as the study runs
UNINSTALLED_KEPT = timedelta(days=30)
_TOKENS_TRUSTED = timedelta(days=1)
_CHECKS_AT_ONCE = 1000
_ROWS_AT_ONCE = 2000  # so that no transaction holds up a request


def clean_up(runtime: Runtime) -> None:
    now = runtime.clock()
    _prune(runtime, Job, (Job.state == JobState.FAILED) & (Job.failed_at < now - FAILED_JOBS_KEPT))
    _prune(runtime, Receipt, Receipt.created_at < now - RECEIPTS_KEPT)
    _prune(runtime, Posted, (Posted.ts < as_ts(micros(now - POSTS_KEPT))) & ~Posted.ref.startswith("study:"))
    _delete_uninstalled(runtime)
    _check_tokens(runtime)


def _prune(runtime: Runtime, table: type[Owned], is_old: ColumnElement[bool]) -> None:
    batch = select(table.id).where(is_old).limit(_ROWS_AT_ONCE).with_for_update(skip_locked=True)
    while True:
        with runtime.database.writing() as db:
            if not (ids := db.scalars(batch).all()):
                return
            db.connection().execute(delete(table).where(table.id.in_(ids)))


def _delete_uninstalled(runtime: Runtime) -> None:
    before = runtime.clock() - UNINSTALLED_KEPT
    with runtime.database.reading() as db:
        expired = db.scalars(select(Installed.workspace_id).where(Installed.uninstalled_at < before)).all()
    for workspace_id in expired:
        with runtime.database.writing() as db:
            row = lock_installation(db, workspace_id)
            if row and row.uninstalled_at and row.uninstalled_at < before:  # not reinstalled just now
                db.connection().execute(delete(Workspace).where(Workspace.id == workspace_id))
                _log.info("data deleted", extra={"workspace": workspace_id})


def _check_tokens(runtime: Runtime) -> None:
    since = runtime.clock() - _TOKENS_TRUSTED
    is_asked = exists().where(
        Job.workspace_id == Installed.workspace_id, Job.key == CHECK_TOKEN, Job.created_at > since
    )
    doubtful = select(Installed.workspace_id).where(
        Installed.uninstalled_at.is_(None), Installed.confirmed_at < since, ~is_asked
    )
    with runtime.database.reading() as db:
        workspace_ids = db.scalars(doubtful.order_by(Installed.confirmed_at).limit(_CHECKS_AT_ONCE)).all()
    for number, workspace_id in enumerate(workspace_ids):
        if installation := runtime.installations.find(workspace_id):
            at = runtime.clock() + timedelta(seconds=number)  # spread out, so that no post waits behind them
            runtime.transact(installation, partial(Tx.enqueue, kind=CHECK_TOKEN, at=at, key=CHECK_TOKEN))
