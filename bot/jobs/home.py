"""The Home tab, made of each feature's section."""

from bot.app.routes import Routes, Viewer
from bot.app.transaction import Tx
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
    own = work.installation
    teams: list[str | None] = [None]
    if own.workspace_id == own.enterprise_id:  # installed org-wide: channels are listed a workspace at a time
        person = work.slack.call("users.info", user=user)["user"]
        teams = (person.get("enterprise_user") or {}).get("teams") or [person.get("team_id")]
    kinds = "public_channel,private_channel"
    channels = [
        channel["id"]
        for team in teams
        for channel in work.slack.pages(
            "users.conversations", "channels", user=user, team_id=team, types=kinds, exclude_archived=True
        )
    ]
    viewer = Viewer(user, channels)
    shown = work.transact(lambda tx: [block for section in tx.routes.home_sections for block in section(tx, viewer)])
    footer = blocks.context("Type `/robot help` in any channel to see all that I can do.")
    work.slack.call("views.publish", user_id=user, view={"type": "home", "blocks": [*shown[:99], footer]})
