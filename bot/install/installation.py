"""The workspaces that the bot serves: the one of `SLACK_BOT_TOKEN`, and those that came through /slack/install."""

import logging
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, bindparam, case, select, update
from sqlalchemy.exc import DBAPIError, IntegrityError
from sqlalchemy.orm import Session

from bot.app import Routes
from bot.errors import Refusal
from bot.install.vault import Vault, digest
from bot.slack.api import BAD_TOKEN, Clock, Installation, SlackError, classify_errors, web_client
from bot.store.database import Database
from bot.store.tables.core import Job, JobState, Workspace
from bot.store.tables.installations import Installed

_log = logging.getLogger(__name__)

HELD = "held"  # the queue of an uninstalled workspace's jobs, which nothing runs
_REMEMBERED = timedelta(seconds=5)  # how long another replica's change can go unnoticed
# Not `invalid_auth`, which a list of allowed addresses also causes.
_GONE = ("token_revoked", "account_inactive")
_IS_ACTIVE = Installed.uninstalled_at.is_(None)
_FIND = select(Installed.__table__).where(Installed.workspace_id == bindparam("id"), _IS_ACTIVE)


class StoredInstallations:
    """`own` is the installation of `SLACK_BOT_TOKEN`, which needs no key because its token is not stored."""

    def __init__(
        self, database: Database, routes: Routes, vault: Vault, clock: Clock, own: Installation | None
    ) -> None:
        self._database = database
        self._routes = routes
        self._vault = vault
        self._clock = clock
        self._own = own
        self._found: dict[tuple[str | None, str | None], tuple[Installation, datetime]] = {}

    def find(self, team_id: str | None, enterprise_id: str | None = None) -> Installation | None:
        """A workspace's own installation, or else its organisation's."""
        key, now = (team_id, enterprise_id), self._clock()
        known = self._found.get(key)
        if known and abs(now - known[1]) < _REMEMBERED:
            return known[0]
        candidates = [team_id, enterprise_id]
        if self._own and enterprise_id and enterprise_id == self._own.enterprise_id:
            candidates.append(self._own.workspace_id)  # a channel shared within the organisation
        try:
            found = next(filter(None, map(self._read, filter(None, candidates))), None)
        except DBAPIError:
            if known:  # enough to tell a person that something is wrong
                return known[0]
            raise
        if found:
            self._found[key] = found, now
        else:
            self._found.pop(key, None)
        return found

    def workspace_ids(self) -> list[str]:
        has_token: ColumnElement[bool] = Installed.sealed_token.is_not(None)
        if self._own:
            has_token |= Installed.workspace_id == self._own.workspace_id
        with self._database.reading() as db:
            return list(db.scalars(select(Installed.workspace_id).where(_IS_ACTIVE, has_token)))

    def install(self, installation: Installation, scopes: Iterable[str]) -> bool:
        """Record a token that Slack has just accepted. True if the workspace had been uninstalled."""
        workspace_id = installation.workspace_id
        ensure_workspace(self._database, workspace_id)
        with self._database.writing() as db:
            row = lock_installation(db, workspace_id) or Installed(workspace_id=workspace_id)
            is_back = row.uninstalled_at is not None
            row.enterprise_id = installation.enterprise_id
            row.bot_id, row.bot_user = installation.bot_id, installation.bot_user
            row.sealed_token, row.token_digest = self._vault.encrypt(installation.token), digest(installation.token)
            row.scopes = ",".join(sorted(scopes))
            row.confirmed_at, row.uninstalled_at = self._clock(), None
            db.add(row)
            self._release_jobs(db, workspace_id)
        self._found.clear()
        return is_back

    def uninstall(self, installation: Installation, as_of: datetime | None = None) -> bool:
        """Erase the token and hold all work. Not if it was replaced, or has worked since `as_of`: then False."""
        with self._database.writing() as db:
            row = lock_installation(db, installation.workspace_id)
            is_current = row is not None and row.token_digest == digest(installation.token)
            is_gone = row is not None and is_current and (as_of is None or as_of >= row.confirmed_at)
            if row and is_gone and not row.uninstalled_at:
                row.sealed_token, row.uninstalled_at = None, self._clock()
                _hold_jobs(db, row.workspace_id)
                _log.info("uninstalled", extra={"workspace": row.workspace_id})
        self._found.clear()
        return is_gone

    def notice_refusal(self, installation: Installation, code: str) -> None:
        if code in _GONE:
            self.uninstall(installation)

    def reencrypt(self) -> None:
        """Put every token under the first key. Refuses if one opens with none of them."""
        with self._database.reading() as db:
            tokens = sealed_tokens(db)
        stale = [one for one in tokens.items() if not self._vault.is_under_first_key(one[1])]
        changes = [{"id": key, "old": old, "new": self._vault.encrypt(self._vault.decrypt(old))} for key, old in stale]
        if changes:
            unchanged = (Installed.workspace_id == bindparam("id"), Installed.sealed_token == bindparam("old"))
            with self._database.writing() as db:
                db.connection().execute(
                    update(Installed).where(*unchanged).values(sealed_token=bindparam("new")), changes
                )
            _log.info("tokens encrypted with the new key", extra={"count": len(changes)})

    def _read(self, workspace_id: str) -> Installation | None:
        with self._database.reading() as db:
            row = db.connection().execute(_FIND, {"id": workspace_id}).first()
        if row and row.sealed_token:
            try:
                token = self._vault.decrypt(row.sealed_token)
            except Refusal as refusal:  # another replica has a key that this one lacks
                _log.error("%s", refusal, extra={"workspace": workspace_id})
                raise
            return Installation(workspace_id, token, row.bot_id, row.bot_user, row.enterprise_id)
        return self._own if row and self._own and self._own.workspace_id == workspace_id else None

    def _release_jobs(self, db: Session, workspace_id: str) -> None:
        queues = {kind: job.queue for kind, job in self._routes.jobs.items()}
        ours = update(Job).where(Job.workspace_id == workspace_id)
        connection = db.connection()
        connection.execute(ours.where(Job.queue == HELD).values(queue=case(queues, value=Job.kind, else_="default")))
        # These were added or claimed at the very moment of the uninstallation.
        stranded = ours.where(Job.state == JobState.FAILED, Job.error == "not_installed")
        connection.execute(stranded.values(retry_values(self._clock())))


def retry_values(now: datetime) -> dict[str, object]:
    """The columns of a failed job that is to be tried again."""
    return {"state": JobState.WAITING, "run_at": now, "failures": 0, "error": None, "failed_at": None}


def _hold_jobs(db: Session, workspace_id: str) -> None:
    """They keep their times and their order, so that a reinstallation carries on."""
    ours = update(Job).where(Job.workspace_id == workspace_id)
    db.connection().execute(ours.values(queue=HELD))
    db.connection().execute(
        ours.where(Job.state == JobState.RUNNING).values(state=JobState.WAITING, claim=None, unsure=True)
    )


def lock_installation(db: Session, workspace_id: str) -> Installed | None:
    """Read it under the lock that all of a workspace's transactions take."""
    db.execute(select(Workspace.id).where(Workspace.id == workspace_id).with_for_update(key_share=True))
    return db.get(Installed, workspace_id)


def sealed_tokens(db: Session) -> dict[str, str]:
    stored = select(Installed.workspace_id, Installed.sealed_token).order_by(Installed.workspace_id)
    return {workspace_id: sealed for workspace_id, sealed in db.execute(stored) if sealed}


def identify(api_url: str, token: str) -> tuple[Installation, set[str] | None]:
    """Whose token this is, and its scopes if Slack names them."""
    try:
        with classify_errors():
            answer = web_client(api_url, token).auth_test()
    except SlackError as error:
        if error.code in BAD_TOKEN:
            raise Refusal(
                f"Slack refused SLACK_BOT_TOKEN ({error.code}). Copy it again from the app's OAuth & Permissions page."
            ) from None
        raise no_answer(api_url, error) from None
    enterprise_id = answer.get("enterprise_id")
    workspace_id = answer["enterprise_id" if answer.get("is_enterprise_install") else "team_id"]
    scopes = next((value for name, value in answer.headers.items() if name.lower() == "x-oauth-scopes"), None)
    installation = Installation(workspace_id, token, answer.get("bot_id", ""), answer["user_id"], enterprise_id)
    return installation, None if scopes is None else {scope.strip() for scope in scopes.split(",")}


def no_answer(api_url: str, error: SlackError) -> Refusal:
    return Refusal(f"Slack did not answer at {api_url} ({error.code}). Check the network and SLACK_API_URL.")


def ensure_workspace(database: Database, workspace_id: str) -> None:
    with suppress(IntegrityError), database.writing() as db:  # another replica may be quicker
        if not db.get(Workspace, workspace_id):
            db.add(Workspace(id=workspace_id))
