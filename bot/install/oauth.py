"""Bolt's installation flow, with its state and its tokens in our database."""

import logging
import secrets
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from slack_bolt.error import BoltError
from slack_bolt.oauth import OAuthFlow
from slack_bolt.oauth.oauth_settings import OAuthSettings
from slack_sdk.oauth import InstallationStore, OAuthStateStore
from slack_sdk.oauth.installation_store import Installation as Grant
from sqlalchemy import delete
from sqlalchemy.exc import DBAPIError

from bot.app.runtime import Runtime
from bot.app.signals import BackOnline
from bot.install.installation import StoredInstallations
from bot.slack.api import Installation, SlackError, classify_errors, web_client
from bot.store.tables.installations import OAuthState

_log = logging.getLogger(__name__)

INSTALL_PATH = "/slack/install"
REDIRECT_PATH = "/slack/oauth_redirect"
_TIME_TO_INSTALL = timedelta(minutes=10)


def oauth_flow(runtime: Runtime, installations: StoredInstallations, scopes: Sequence[str]) -> OAuthFlow:
    settings = runtime.settings
    return _Flow(
        client=web_client(settings.slack_api_url),
        logger=logging.getLogger("slack_bolt.oauth"),
        settings=OAuthSettings(
            client_id=settings.slack_client_id,
            client_secret=settings.slack_client_secret,
            scopes=scopes,
            user_scopes=[],
            install_path=INSTALL_PATH,
            redirect_uri_path=REDIRECT_PATH,
            authorization_url=settings.slack_api_url.removesuffix("api/") + "oauth/v2/authorize",
            installation_store=_Grants(runtime, installations),
            state_store=_States(runtime),
            state_expiration_seconds=int(_TIME_TO_INSTALL.total_seconds()),
        ),
    )


class _Flow(OAuthFlow):
    def run_installation(self, code: str) -> Grant | None:
        """Bolt shows its page of failure when Slack says no, but not when Slack says nothing."""
        try:
            with classify_errors():
                return super().run_installation(code)
        except SlackError as error:
            _log.warning("installation failed", extra={"error": error.code})
            return None


class _States(OAuthStateStore):
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime

    def issue(self, *args: Any, **kwargs: Any) -> str:
        state, now = secrets.token_hex(24), self._runtime.clock()
        with self._runtime.database.writing() as db:
            db.execute(delete(OAuthState).where(OAuthState.expires_at < now))
            db.add(OAuthState(state=state, expires_at=now + _TIME_TO_INSTALL))
        return state

    def consume(self, state: str) -> bool:
        if not state.isalnum():
            return False
        used = delete(OAuthState).where(OAuthState.state == state, OAuthState.expires_at >= self._runtime.clock())
        with self._runtime.database.writing() as db:
            return db.connection().execute(used).rowcount == 1


class _Grants(InstallationStore):
    """Only saves: requests are authorized from `StoredInstallations`."""

    def __init__(self, runtime: Runtime, installations: StoredInstallations) -> None:
        self._runtime = runtime
        self._installations = installations

    def save(self, installation: Grant) -> None:
        grant = installation
        workspace_id = grant.enterprise_id if grant.is_enterprise_install else grant.team_id
        if not (workspace_id and grant.bot_token and grant.bot_user_id) or grant.bot_refresh_token:
            _log.error("installation refused: the app needs a bot token, with token rotation off")
            raise BoltError("no lasting bot token")
        ours = Installation(workspace_id, grant.bot_token, grant.bot_id or "", grant.bot_user_id, grant.enterprise_id)
        try:
            if self._installations.install(ours, grant.bot_scopes or ()):
                self._runtime.transact(ours, lambda tx: tx.emit(BackOnline()))
        except DBAPIError:
            _log.exception("installation not stored", extra={"workspace": workspace_id})
            raise BoltError("not stored") from None
        _log.info("installed", extra={"workspace": workspace_id})
