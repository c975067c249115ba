"""The Home tab, made of each feature's section."""

from collections.abc import Sequence

from bot.app import Routes, Tx, Viewer
from bot.jobs.work import Work
from bot.slack import blocks
from bot.store.tables.base import Json

routes = Routes()


@routes.event("app_home_opened")
def open_home(tx: Tx, event: Json) -> None:
    if event.get("tab", "home") == "home":
        tx.refresh_home(event["user"])


@routes.job("home")
def publish(work: Work, user: str) -> None:
    # Under an org-wide installation, channels are listed a workspace at a time.
    teams: Sequence[str | None] = work.user(user).teams if work.installation.is_org_wide else [None]
    kinds = "public_channel,private_channel"
    channels = [
        channel["id"]
        for team in teams
        for channel in work.slack.pages(
            "users.conversations", "channels", user=user, team_id=team, types=kinds, exclude_archived=True
        )
    ]
    viewer = Viewer(user, channels)
    sections = work.runtime.routes.home_sections
    shown = work.transact(lambda tx: [block for section in sections for block in section(tx, viewer)])
    footer = blocks.context("Type `/robot help` in any channel to see all that I can do.")
    work.slack.call("views.publish", user_id=user, view={"type": "home", "blocks": [*shown[:99], footer]})
