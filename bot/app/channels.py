"""Turns Slack's news about channels into signals."""

from sqlalchemy import update

from bot.app.routes import Routes
from bot.app.signals import ChannelLost, ChannelMoved
from bot.app.transaction import Tx
from bot.store.tables.base import Json
from bot.store.tables.core import Job, Posted

routes = Routes()


@routes.event("channel_archive", "channel_deleted", "channel_left", "group_archive", "group_deleted", "group_left")
def lose_channel(tx: Tx, event: Json) -> None:
    tx.emit(ChannelLost(event["channel"]))


@routes.event("member_left_channel")
def notice_own_removal(tx: Tx, event: Json) -> None:
    if event.get("user") == tx.installation.bot_user:
        tx.emit(ChannelLost(event["channel"]))


@routes.event("channel_id_changed")
def follow_channel(tx: Tx, event: Json) -> None:
    old, new = event["old_channel_id"], event["new_channel_id"]
    tx.db.execute(update(Job).where(Job.workspace_id == tx.workspace.id, Job.lane == old).values(lane=new))
    tx.db.execute(
        update(Posted).where(Posted.workspace_id == tx.workspace.id, Posted.channel == old).values(channel=new)
    )
    tx.emit(ChannelMoved(old, new))
