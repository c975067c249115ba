"""`doctor`: tries each thing that `serve` depends on, and changes nothing."""

import os
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Literal

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from bot.errors import Refusal
from bot.game.boards import load_boards
from bot.install.installation import identify, no_answer, sealed_tokens
from bot.service import failed_jobs
from bot.service.broker import cause_of, celery_app
from bot.service.manifest import missing_scopes
from bot.service.socket_mode import socket_address
from bot.service.startup import vault_of
from bot.settings import Settings, load_settings, read_env_file
from bot.slack.api import Rejected, SlackError, classify_errors, web_client
from bot.store.database import Database
from bot.store.schema import describe, is_current, is_missing, usable
from bot.store.tables.installations import Installed

_NEW_SCOPES = "Paste the output of `coordination-robot manifest` into the app's App Manifest page"


@dataclass(frozen=True)
class Finding:
    verdict: Literal["ok", "note", "FAIL"]
    subject: str
    text: str


def examine() -> Iterator[Finding]:
    try:
        settings = load_settings()
    except Refusal as refusal:
        yield Finding("FAIL", "settings", str(refusal))
        return
    checks: dict[str, Callable[[Settings], Iterator[Finding]]] = {
        ".env": _spelling,
        "Slack": _mode,
        "bot token": _bot_token,
        "app token": _app_token,
        "OAuth": _client,
        "database": _database,
        "boards": _boards,
        "broker": _broker,
    }
    for subject, check in checks.items():
        try:
            yield from check(settings)
        except Refusal as refusal:
            yield Finding("FAIL", subject, str(refusal))


def _spelling(_: Settings) -> Iterator[Finding]:
    for name in sorted(read_env_file().keys() - Settings.model_fields.keys()):
        for meant in get_close_matches(name, Settings.model_fields, n=1, cutoff=0.75):
            yield Finding("note", ".env", f"{name.upper()} is not a setting. Did you mean {meant.upper()}?")


def _mode(settings: Settings) -> Iterator[Finding]:
    settings.require_intake()
    by_http = "HTTP. Only a request from Slack can show that SLACK_SIGNING_SECRET is right."
    yield Finding("ok", "Slack", "Socket Mode." if settings.slack_app_token else by_http)


def _bot_token(settings: Settings) -> Iterator[Finding]:
    settings.require_tokens()
    if not settings.slack_bot_token:
        return
    installation, scopes = identify(settings.slack_api_url, settings.slack_bot_token)
    yield Finding("ok", "bot token", f"Workspace {installation.workspace_id}.")
    if scopes is None:
        yield Finding("note", "scopes", "Slack did not name them, so they were not checked.")
    elif missing := missing_scopes(scopes):
        yield Finding("FAIL", "scopes", f"The token lacks {', '.join(missing)}. {_NEW_SCOPES}, and reinstall the app.")
    else:
        yield Finding("ok", "scopes", "All that the bot needs.")


def _app_token(settings: Settings) -> Iterator[Finding]:
    if settings.slack_app_token:  # Slack only hands out an address, so a running bot loses no events
        socket_address(web_client(settings.slack_api_url), settings.slack_app_token)
        yield Finding("ok", "app token", "It can open a connection.")


def _client(settings: Settings) -> Iterator[Finding]:
    """Offers a code that cannot be right, to see what else Slack objects to."""
    if not (settings.slack_client_id and settings.slack_client_secret):
        return
    try:
        with classify_errors():
            web_client(settings.slack_api_url).oauth_v2_access(
                client_id=settings.slack_client_id, client_secret=settings.slack_client_secret, code="doctor"
            )
    except SlackError as error:
        if name := {"invalid_client_id": "SLACK_CLIENT_ID", "bad_client_secret": "SLACK_CLIENT_SECRET"}.get(error.code):
            raise Refusal(f"Slack refused {name}. Copy it again from the app's Basic Information page.") from None
        if not isinstance(error, Rejected):
            raise no_answer(settings.slack_api_url, error) from None
    yield Finding("ok", "OAuth", "Slack did not object to the client id or secret.")


def _database(settings: Settings) -> Iterator[Finding]:
    with closing(Database(settings.database_url)) as database:
        if database.is_sqlite:
            _require_writable(Path(str(database.url.database)))
        if is_missing(database):
            yield Finding("ok", "database", f"{describe(database)} will be made when the bot starts.")
            return
        with usable(database), database.reading() as db:
            if is_current(db.connection()):
                yield Finding("ok", "database", f"{describe(database)} is up to date.")
                yield from _contents(db, settings)
                return
            if not database.is_sqlite and not db.scalar(func.has_schema_privilege(func.current_schema(), "CREATE")):
                raise Refusal(f"{describe(database)} lets this user make no tables. Make the user its owner.")
            yield Finding("ok", "database", f"{describe(database)} will be migrated when the bot starts.")


def _require_writable(path: Path) -> None:
    if not os.access(path.parent, os.W_OK) or not path.parent.is_dir():
        raise Refusal(f"{path.parent} is not a folder that can be written in. Make it, or change DATABASE_URL.")
    if path.exists() and not os.access(path, os.W_OK):
        raise Refusal(f"{path} cannot be written. Give it to the user who runs the bot.")


def _contents(db: Session, settings: Settings) -> Iterator[Finding]:
    if failures := failed_jobs.count(db, failed_jobs.failed(db)):
        yield Finding("note", "jobs", f"{failures} failed. `coordination-robot jobs` lists them.")
    vault, tokens = vault_of(settings), sealed_tokens(db).values()
    stale = [token for token in tokens if not vault.is_under_first_key(token)]
    try:
        for token in stale:
            vault.decrypt(token)
    except Refusal as refusal:
        yield Finding("FAIL", "stored tokens", str(refusal))
        return
    if stale:
        text = f"{len(stale)} of {len(tokens)} still need the older key. Keep it, and restart the bot."
        yield Finding("note", "stored tokens", text)
    elif settings.uses_oauth:
        yield Finding("ok", "stored tokens", f"{len(tokens)}, all under the first key.")
    granted = db.scalars(select(Installed.scopes).where(Installed.sealed_token.is_not(None)))
    if behind := sum(bool(missing_scopes(set(scopes.split(",")))) for scopes in granted):
        text = f"{behind} of {len(tokens)} workspaces lack some. {_NEW_SCOPES}, and send them to /slack/install."
        yield Finding("note", "scopes", text)


def _boards(settings: Settings) -> Iterator[Finding]:
    yield Finding("ok", "boards", f"{len(load_boards(settings.boards_file))} for the word game.")


def _broker(settings: Settings) -> Iterator[Finding]:
    if not settings.broker_url:
        return
    celery = celery_app(settings.broker_url)
    from kombu.exceptions import OperationalError
    from redis import RedisError

    try:
        with celery.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except (OperationalError, RedisError, OSError, ValueError, TypeError) as error:
        raise Refusal(f"Redis cannot be used ({cause_of(error)}). Start it, or check BROKER_URL.") from None
    yield Finding("ok", "broker", "Redis answers.")
