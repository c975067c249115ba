"""Where the app is installed, and installations that are under way."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from bot.store.tables.base import Base


class Installed(Base):
    """A workspace's bot token. The row outlives the token, to say when the workspace's data must go."""

    __tablename__ = "installations"

    workspace_id: Mapped[str] = mapped_column(ForeignKey("workspaces.id", ondelete="CASCADE"), primary_key=True)
    enterprise_id: Mapped[str | None]
    bot_id: Mapped[str]
    bot_user: Mapped[str]
    scopes: Mapped[str]  # separated by commas
    sealed_token: Mapped[str | None]  # None if it is SLACK_BOT_TOKEN, and once uninstalled
    token_digest: Mapped[str]  # tells this token from an earlier one
    confirmed_at: Mapped[datetime]  # when Slack last accepted it
    uninstalled_at: Mapped[datetime | None]


class OAuthState(Base):
    """Proves that someone who comes back from Slack set out from /slack/install, on any replica."""

    __tablename__ = "oauth_states"

    state: Mapped[str] = mapped_column(primary_key=True)
    expires_at: Mapped[datetime] = mapped_column(index=True)
