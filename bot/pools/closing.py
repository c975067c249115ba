"""Says goodbye to the teams of a period that has ended, a job each, and archives their channels."""

from bot.app import Routes, Tx
from bot.app.signals import ChannelLost
from bot.coaching.queries import open_season
from bot.coaching.seasons import end_season
from bot.jobs.work import Work
from bot.pools.queries import team_in
from bot.pools.settings import settings_of
from bot.slack.api import CHANNEL_GONE, Rejected
from bot.slack.blocks import message
from bot.store.tables.pools import Home, Period, PeriodState, Pool, PoolState, PoolTeam, PoolTeamState

routes = Routes()


def rooms_lane(pool_id: int) -> str:
    return f"pool:{pool_id}:rooms"


def close_old_teams(tx: Tx, pool: Pool) -> None:
    tx.enqueue("pool.close", {"pool_id": pool.id}, lane=rooms_lane(pool.id))  # behind a channel that is being made


@routes.step("pool.close")
def close_next_team(tx: Tx, pool_id: int) -> None:
    over = (Period.pool_id == pool_id, Period.state == PeriodState.CLOSED, PoolTeam.state != PoolTeamState.CLOSED)
    team = tx.db.scalar(tx.select(PoolTeam).join(PoolTeam.period).where(*over).order_by(PoolTeam.id).limit(1))
    if not team:
        return
    pool, team.state = team.period.pool, PoolTeamState.CLOSED
    close_old_teams(tx, pool)
    if not team.channel or team_in(tx, team.channel):  # the same people may have their group DM again
        return
    if season := open_season(tx, team.channel):
        end_season(tx, season)
    archives = team.home == Home.CHANNEL and settings_of(pool).archive == "yes"
    news = "The pool has ended" if pool.state == PoolState.STOPPED else f"There are new teams in <#{pool.channel}>"
    fate = "I'm archiving this channel, and you can still read it." if archives else "You're welcome to stay in touch."
    tx.post(team.channel, message(f"{news}, so this team's time is up. Thank you all! {fate}"))
    if archives:
        tx.enqueue("pool.archive", lane=team.channel)


@routes.job("pool.archive")
def archive(work: Work) -> None:
    try:
        work.slack.call("conversations.archive", channel=work.place)
    except Rejected as rejection:
        if rejection.code == "restricted_action":
            text = "Slack doesn't let me archive channels here after all. Anyone who may can do it."
            work.finish(lambda tx: tx.post(work.place, message(text)))
        elif rejection.code not in ("already_archived", *CHANNEL_GONE):
            raise


@routes.on(ChannelLost)
def lose_room(tx: Tx, lost: ChannelLost) -> None:
    """The team stays one, and can still rate. If it stays together it gets a new channel."""
    if (team := team_in(tx, lost.channel)) and team.state == PoolTeamState.OPEN:
        team.state = PoolTeamState.CLOSED
