"""The one workspace that `SLACK_BOT_TOKEN` belongs to."""

from contextlib import suppress
from dataclasses import dataclass

from sqlalchemy.exc import IntegrityError

from bot.errors import Refusal
from bot.slack.api import BAD_TOKEN, Installation, SlackError, sorted_failures, web_client
from bot.store.database import Database
from bot.store.tables.core import Workspace


@dataclass(frozen=True)
class SingleWorkspace:
    installation: Installation

    def find(self, team_id: str | None, enterprise_id: str | None = None) -> Installation | None:
        own = self.installation
        # On Grid, a channel shared within the organisation brings requests from its other workspaces.
        is_ours = team_id == own.workspace_id or (enterprise_id and enterprise_id == own.enterprise_id)
        return own if is_ours else None

    def workspace_ids(self) -> list[str]:
        return [self.installation.workspace_id]


def identify(api_url: str, token: str) -> tuple[Installation, set[str] | None]:
    """Whose token this is, and its scopes if Slack names them."""
    try:
        with sorted_failures():
            answer = web_client(api_url, token).auth_test()
    except SlackError as error:
        if error.code in BAD_TOKEN:
            raise Refusal(
                f"Slack refused SLACK_BOT_TOKEN ({error.code}). Copy it again from the app's OAuth & Permissions page."
            ) from None
        raise Refusal(
            f"Slack did not answer at {api_url} ({error.code}). Check the network and SLACK_API_URL."
        ) from None
    enterprise_id = answer.get("enterprise_id")
    workspace_id = answer["enterprise_id" if answer.get("is_enterprise_install") else "team_id"]
    scopes = next((value for name, value in answer.headers.items() if name.lower() == "x-oauth-scopes"), None)
    installation = Installation(workspace_id, token, answer.get("bot_id", ""), answer["user_id"], enterprise_id)
    return installation, None if scopes is None else {scope.strip() for scope in scopes.split(",")}


def ensure_workspace(database: Database, workspace_id: str) -> None:
    with suppress(IntegrityError), database.writing() as db:  # another replica may be quicker
        if not db.get(Workspace, workspace_id):
            db.add(Workspace(id=workspace_id))
