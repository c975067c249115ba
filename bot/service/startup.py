"""Builds the runtime and the Bolt app from settings."""

import logging
from typing import Any

from slack_bolt import App, BoltContext
from slack_bolt.authorization import AuthorizeResult
from slack_bolt.authorization.authorize import Authorize
from slack_bolt.oauth import OAuthFlow

from bot.app.listeners import Listeners
from bot.app.runtime import Installations, Runtime, real_time
from bot.game.boards import load_boards
from bot.install.installation import StoredInstallations, identify
from bot.install.oauth import oauth_flow
from bot.install.uninstall import listen_for_removal
from bot.install.vault import Vault
from bot.service.event_limits import EventLimits
from bot.service.features import all_routes
from bot.service.manifest import missing_scopes, needed_scopes
from bot.settings import Settings
from bot.slack.api import Clock, web_client
from bot.store.database import Database
from bot.store.schema import migrate

_log = logging.getLogger(__name__)

_NOT_INSTALLED = "I'm not installed in this workspace. Please ask an admin to install me again."


def build_runtime(settings: Settings, clock: Clock = real_time) -> Runtime:
    """Check the settings, migrate the database, and find out which workspaces to serve."""
    settings.require_tokens()
    settings.require_intake()
    load_boards(settings.boards_file)
    database, routes = Database(settings.database_url), all_routes()
    migrate(database)
    token = settings.slack_bot_token
    own, scopes = identify(settings.slack_api_url, token) if token else (None, None)
    installations = StoredInstallations(database, routes, vault_of(settings), clock, own)
    installations.reencrypt()
    if own:
        installations.install(own, scopes or ())
    if scopes and (missing := missing_scopes(scopes)):
        _log.warning("SLACK_BOT_TOKEN lacks scopes: run `coordination-robot doctor`", extra={"missing": missing})
    return Runtime(database, routes, installations, settings, clock, on_token_refused=installations.notice_refusal)


def vault_of(settings: Settings) -> Vault:
    return Vault(settings.encryption_keys if settings.uses_oauth else [])


def build_app(runtime: Runtime) -> App:
    def report(error: Exception) -> None:
        _log.error("event failed", exc_info=error)  # Bolt's own handler would log the error's text

    settings, installations = runtime.settings, runtime.installations
    assert isinstance(installations, StoredInstallations)
    app = _App(
        oauth_flow(runtime, installations, needed_scopes()) if settings.uses_oauth else None,
        name="coordination-robot",
        client=web_client(settings.slack_api_url),
        signing_secret=settings.slack_signing_secret or "",
        before_authorize=EventLimits(runtime),
        authorize=_Authorize(installations),
        user_facing_authorize_error_message=_NOT_INSTALLED,
        process_before_response=True,  # commit, then acknowledge
        attaching_conversation_kwargs_enabled=False,
    )
    app.error(report)
    listen_for_removal(app, runtime, installations)  # first, since the others match every event
    Listeners(runtime).attach(app)
    return app


class _App(App):
    """Bolt also reads the environment, where even an empty SLACK_CLIENT_ID starts a flow that keeps tokens in files."""

    def __init__(self, flow: OAuthFlow | None, **options: Any) -> None:
        self._flow = flow
        logger = logging.getLogger("slack_bolt.App")
        logger.addFilter(quiet := lambda _: False)  # it would warn that it leaves SLACK_BOT_TOKEN unused
        try:
            super().__init__(oauth_flow=flow, **options)
        finally:
            logger.removeFilter(quiet)

    @property
    def oauth_flow(self) -> OAuthFlow | None:
        return self._flow


class _Authorize(Authorize):
    """Bolt's own calls Slack on every request, and drops the event if that fails."""

    def __init__(self, installations: Installations) -> None:
        self._installations = installations

    def __call__(
        self, *, context: BoltContext, enterprise_id: str | None, team_id: str | None, **_: Any
    ) -> AuthorizeResult | None:
        own = self._installations.find(None if context.is_enterprise_install else team_id, enterprise_id)
        if own is None:
            return None
        context["installation"] = own
        return AuthorizeResult(
            enterprise_id=enterprise_id,
            team_id=team_id,
            bot_token=own.token,
            bot_id=own.bot_id,
            bot_user_id=own.bot_user,
        )
