"""Builds the runtime and the Bolt app from settings."""

import logging

from slack_bolt import App, BoltContext
from slack_bolt.authorization import AuthorizeResult

from bot.errors import Refusal
from bot.game.boards import load_boards
from bot.service.features import all_routes
from bot.settings import Settings
from bot.slack.api import Clock, web_client
from bot.slack.installation import SingleWorkspace, ensure_workspace, identify
from bot.slack.listeners import Listeners
from bot.slack.runtime import Runtime, real_time
from bot.slack.signals import BackOnline
from bot.store.database import Database
from bot.store.schema import migrate

_log = logging.getLogger(__name__)


def require_slack_settings(settings: Settings) -> str:
    """The bot token, once it is certain that Slack has a way to reach us."""
    if not settings.slack_bot_token:
        raise Refusal("SLACK_BOT_TOKEN is not set. Copy it from the app's OAuth & Permissions page into .env.")
    if not (settings.slack_app_token or settings.slack_signing_secret):
        raise Refusal("Set SLACK_APP_TOKEN for Socket Mode, or SLACK_SIGNING_SECRET to receive events over HTTP.")
    return settings.slack_bot_token


def build_runtime(settings: Settings, clock: Clock = real_time) -> Runtime:
    """Check the settings, migrate the database, and find out whose token this is."""
    token = require_slack_settings(settings)
    load_boards(settings.boards_file)
    database = Database(settings.database_url)
    migrate(database)
    installation, _ = identify(settings.slack_api_url, token)
    ensure_workspace(database, installation.workspace_id)
    return Runtime(database, all_routes(), SingleWorkspace(installation), settings, clock)


def build_app(runtime: Runtime) -> App:
    def authorize(context: BoltContext, team_id: str | None, enterprise_id: str | None) -> AuthorizeResult | None:
        context["installation"] = own = runtime.installations.find(team_id, enterprise_id)
        if own is None:
            return None
        return AuthorizeResult(
            enterprise_id=enterprise_id,
            team_id=team_id,
            bot_token=own.token,
            bot_id=own.bot_id,
            bot_user_id=own.bot_user,
        )

    def report(error: Exception) -> None:
        _log.error("event failed", exc_info=error)  # Bolt's own handler would log the error's text

    app = App(
        name="coordination-robot",
        client=web_client(runtime.settings.slack_api_url),
        signing_secret=runtime.settings.slack_signing_secret or "",
        authorize=authorize,  # type: ignore[arg-type]  # Bolt does take None, for an unknown workspace
        process_before_response=True,  # commit, then acknowledge
        attaching_conversation_kwargs_enabled=False,
    )
    app.error(report)
    Listeners(runtime).attach(app)
    return app


def catch_up_everywhere(runtime: Runtime) -> None:
    for workspace_id in runtime.installations.workspace_ids():
        if installation := runtime.installations.find(workspace_id):
            runtime.transact(installation, lambda tx: tx.emit(BackOnline()))
