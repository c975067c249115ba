"""The Home tab, made of each feature's section."""

from bot.app import Routes, Tx, Viewer
from bot.jobs.work import Work
from bot.slack import blocks
from bot.slack.users import fetch_channels
from bot.store.tables.base import Json

routes = Routes()


@routes.event("app_home_opened")
def open_home(tx: Tx, event: Json) -> None:
    if event.get("tab", "home") == "home":
        tx.refresh_home(event["user"])


@routes.job("home")
def publish(work: Work, user: str) -> None:
    viewer = Viewer(user, fetch_channels(work.slack.call, user, work.installation))
    sections = work.runtime.routes.home_sections
    shown = work.transact(lambda tx: [block for section in sections for block in section(tx, viewer)])
    footer = blocks.context("Type `/robot help` in any channel to see all that I can do.")
    work.slack.call("views.publish", user_id=user, view={"type": "home", "blocks": [*shown[:99], footer]})
