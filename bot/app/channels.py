"""Whether the bot is in a channel, and Slack's news about channels as signals."""

from typing import Any

from sqlalchemy import update
from sqlalchemy.orm import InstrumentedAttribute

from bot.app.routes import Routes
from bot.app.signals import ChannelLost, MemberLeft
from bot.app.transaction import Tx
from bot.errors import Refusal
from bot.slack.api import Rejected
from bot.store.tables.base import Json, Owned
from bot.store.tables.coaching import Team
from bot.store.tables.core import Job, Posted
from bot.store.tables.game import Game
from bot.store.tables.pools import Pool, PoolTeam
from bot.store.tables.study import Study

routes = Routes()

_CHANNEL_COLUMNS: list[tuple[type[Owned], InstrumentedAttribute[Any]]] = [(Job, Job.lane), (Game, Game.place)]
_CHANNEL_COLUMNS += [(table, table.channel) for table in (Posted, Team, Pool, PoolTeam, Study)]


def channel_info(tx: Tx, channel: str, **arguments: object) -> Json:
    """Empty if Slack refuses. A private channel is invisible from outside; any other refusal says nothing."""
    try:
        return tx.fetch_and_rerun("conversations.info", channel=channel, **arguments).get("channel") or {}
    except Rejected as rejection:
        return {"is_member": False} if rejection.code in ("channel_not_found", "not_in_channel") else {}


def require_membership(tx: Tx, channel: str) -> None:
    if not channel_info(tx, channel).get("is_member", True):
        raise Refusal("I'm not in this channel yet. Add me with `/invite @coordination-robot`, then try again.")


def is_usable(tx: Tx, channel: str) -> bool:
    info = channel_info(tx, channel)
    return bool(info.get("is_member", True)) and not info.get("is_archived")


@routes.event("channel_archive", "channel_deleted", "channel_left", "group_archive", "group_deleted", "group_left")
@routes.event("member_left_channel")
def notice_departure(tx: Tx, event: Json) -> None:
    """The event may have been overtaken by its opposite, so Slack is asked. In a job, which can wait out a limit."""
    user = event["user"] if event["type"] == "member_left_channel" else tx.installation.bot_user
    tx.enqueue("channel.check", {"channel": event["channel"], "user": user})


@routes.step("channel.check")
def confirm_departure(tx: Tx, channel: str, user: str) -> None:
    if user != tx.installation.bot_user:
        if channel not in tx.channels_of(user):
            tx.emit(MemberLeft(channel, user))
    elif not is_usable(tx, channel):
        tx.emit(ChannelLost(channel))


@routes.event("channel_id_changed")
def follow_channel(tx: Tx, event: Json) -> None:
    old, new = event["old_channel_id"], event["new_channel_id"]
    for table, column in _CHANNEL_COLUMNS:
        rows = tx.select(table)
        if table not in (Team, Pool) or not tx.db.scalar(rows.where(column == new)):  # a channel has one of these
            tx.db.execute(
                update(table).where(table.workspace_id == tx.workspace.id, column == old).values({column: new})
            )
