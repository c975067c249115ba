"""Shows where a pool stands: in its channel, in its teams' channels, and on the Home tab."""

from sqlalchemy import ColumnElement, func, select

from bot.app import Request, Role, Routes, Tx, Viewer
from bot.app.channels import channel_info
from bot.coaching.queries import open_season
from bot.errors import Refusal
from bot.pools import queries
from bot.pools.messages import page_of_teams, pool_button, until
from bot.pools.periods import HIGHEST_SHOWN, LOWEST_SHOWN, QUORUM
from bot.pools.ratings import unrated
from bot.pools.roles import limit_starting, organisers
from bot.pools.settings import PoolSettings, describe_settings, mentions, settings_of
from bot.slack import blocks
from bot.slack.blocks import Message, button, message
from bot.slack.text import count, when
from bot.store.tables.base import Json
from bot.store.tables.pools import Choice, Home, Member, Period, PeriodState, Pool, PoolState, PoolTeamState, Rating

routes = Routes()

_PERIODS_IN_THE_TREND = 12
_POOLS_AT_HOME = 10


@routes.command(
    "pool status", Role.POOL_VIEWER, "", "Show your team, and to the organiser how it is going", anywhere=True
)
@routes.command("pool", Role.POOL_VIEWER, anywhere=True)
def status(tx: Tx, request: Request) -> Message:
    return blocks.of_blocks(_status(tx, queries.require_pool(tx, request), request))


@routes.status
def pool_section(tx: Tx, request: Request) -> list[Json]:
    if (pool := queries.pool_in(tx, request.channel)) and pool.state != PoolState.STOPPED:
        return _status(tx, pool, request)
    if team := queries.team_in(tx, request.channel):
        return _own_part(tx, team.period.pool, request.user, f"*Pool of <#{team.period.pool.channel}>*")
    season, starters = open_season(tx, request.channel), limit_starting(tx, request)
    if (season and season.is_fixed) or (starters and not starters.admits(tx, request.user)):
        return []
    offer = "I can also split this channel's people into teams, and form better ones each time."
    return [blocks.section(offer, button("Start a pool", "pool.start.form"))]


@routes.command("pool teams", Role.POOL_VIEWER, anywhere=True)
def show_teams(tx: Tx, request: Request) -> Message:
    pool = queries.require_pool(tx, request)
    if not (period := queries.current_period(tx, pool)):
        raise Refusal("There are no teams yet. The organiser forms them with `/robot pool form`.")
    teams = list(queries.teams_of(tx, period).values())
    lines, turns = page_of_teams(pool, teams, request.arguments.options.get("page"), "teams")
    return message("\n".join([f"*Teams for period {period.number}*, {until(pool)}.", *lines]), *turns)


def _status(tx: Tx, pool: Pool, request: Request) -> list[Json]:
    people = _count(tx, queries.is_taking_part(pool, queries.next_number(tx, pool)))
    heading = f"*Pool of <#{pool.channel}>*, organised by <@{pool.organiser}>. {count(people, 'person', 'people')} in."
    shown = _own_part(tx, pool, request.user, heading)
    return shown + _organisers_part(tx, pool) if organisers(tx, pool, request).admits(tx, request.user) else shown


def _count(tx: Tx, *conditions: ColumnElement[bool]) -> int:
    return tx.db.scalar(select(func.count()).select_from(Member).where(*conditions)) or 0


def _own_part(tx: Tx, pool: Pool, user: str, heading: str) -> list[Json]:
    period, member = queries.current_period(tx, pool), queries.find_member(tx, pool, user)
    lines, buttons = [heading, _stage(tx, pool, period)], []
    if seat := queries.seat_of(tx, period, user):
        team, waiting = seat.team, unrated(tx, seat)
        has_channel = team.home == Home.CHANNEL and team.state == PoolTeamState.OPEN and not seat.refusal
        place = f", in <#{team.channel}>" if has_channel else ""
        lines.append(f"You're with {mentions([one for one in team.people if one != user])}{place}.")
        lines += [f"You have {count(len(waiting), 'teammate')} to rate."] if waiting else []
        label, style = ("Rate teammates", "primary") if waiting else ("Change ratings", None)
        buttons.append(pool_button(pool, label, "rate me", style=style))
    if period:
        buttons.append(pool_button(pool, "All teams", "teams"))
    if member and not member.left_at:
        if absence := _absence(member, queries.next_number(tx, pool)):
            lines.append(absence)
            buttons.append(pool_button(pool, "Join again", "join"))
        else:
            lines += ["You'll get a team when they are next formed."] if period and not seat else []
            choices = {"Survey": "survey", "Sit out a period": "snooze", "Leave the pool": "leave"}
            buttons += [pool_button(pool, label, verb) for label, verb in choices.items()]
    return [blocks.section("\n".join(lines)), *blocks.actions(*buttons)]


def _absence(member: Member, number: int) -> str:
    if member.choice != Choice.IN:
        return "You've left this pool." if member.choice == Choice.OUT else "You seemed to be away, so you're resting."
    return f"You're sitting out until period {member.back_in}." if member.back_in > number else ""


def _stage(tx: Tx, pool: Pool, period: Period | None) -> str:
    parts = [f"This is period {period.number}." if period else "There are no teams yet."]
    coming = queries.coming_period(tx, pool)
    if pool.state == PoolState.PAUSED:
        parts.append("The pool is paused until `/robot pool start` is typed in its channel.")
    elif period and period.state == PeriodState.OPENING:
        parts.append("I'm still setting up its teams.")
    elif coming and coming.state != PeriodState.SHELVED:
        parts.append(
            "I'm forming teams now." if coming.state == PeriodState.FORMING else "The next teams are being reviewed."
        )
    elif pool.due_at:
        parts.append(f"I'll next form teams {when(pool.due_at)}.")
    return " ".join(parts)


def _organisers_part(tx: Tx, pool: Pool) -> list[Json]:
    period, coming, number = (
        queries.current_period(tx, pool),
        queries.coming_period(tx, pool),
        queries.next_number(tx, pool),
    )
    here = (Member.pool_id == pool.id, queries.IS_HERE)
    surveyed = _count(tx, *here, Member.surveyed_at.is_not(None))
    lines = ["*For the organiser*", f"{surveyed} of {_count(tx, *here)} in the channel have answered the survey."]
    if resting := _count(tx, *here, Member.choice == Choice.RESTED):
        lines.append(f"I'm resting {count(resting, 'person', 'people')} who stopped answering, and have told them.")
    buttons = [pool_button(pool, "Form new teams" if period else "Form teams now", "form", number=number)]
    if coming and coming.draft:
        buttons = [pool_button(pool, "See the draft", "draft", style="primary")]
    if period:
        raters = tx.db.scalar(select(func.count(Rating.rater.distinct())).where(Rating.period_id == period.id))
        lines.append(f"{raters} of {period.placed} have rated so far this period.")
        buttons += [] if period.prompted_at else [pool_button(pool, "Ask for ratings", "rate everyone")]
    lines += _trend(tx, pool)
    unusual = {key: value for key, value in pool.settings.items() if value != PoolSettings().as_json().get(key)}
    lines += ["*Settings*", describe_settings({"size": settings_of(pool).size} | unusual)]
    stop = blocks.confirmed(pool_button(pool, "Stop the pool", "stop"), "This ends the pool and closes its teams.")
    return [
        *blocks.sections("\n".join(lines)),
        *blocks.actions(*buttons, pool_button(pool, "Settings", "settings"), stop),
    ]


def _trend(tx: Tx, pool: Pool) -> list[str]:
    """Only closed periods: a running mean would move with each answer, and so give it away."""
    closed = (
        select(Period)
        .where(Period.pool_id == pool.id, Period.state == PeriodState.CLOSED)
        .order_by(Period.number.desc())
    )
    lines = []
    for period in reversed(tx.db.scalars(closed.limit(_PERIODS_IN_THE_TREND)).all()):
        if period.satisfaction is None:
            mean = f"no average, as that takes {QUORUM}"
        else:
            bound = {LOWEST_SHOWN: " or less", HIGHEST_SHOWN: " or more"}.get(period.satisfaction, "")
            mean = f"on average {period.satisfaction:.1f}{bound}"
        lines.append(f"• Period {period.number}: {period.raters} of {period.placed} rated, {mean}")
    return ["*Satisfaction, from 1 to 5*", *lines] if lines else []


@routes.home
def my_pools(tx: Tx, viewer: Viewer) -> list[Json]:
    theirs = queries.pools_of(tx, viewer.user)
    pools = [
        pool
        for pool in theirs
        if pool.channel in viewer.channels or not channel_info(tx, pool.channel).get("is_private")
    ]
    shown = [blocks.header("Your pools")]
    for pool in pools[:_POOLS_AT_HOME]:
        text, *buttons = _own_part(tx, pool, viewer.user, f"*<#{pool.channel}>*")
        organise = {"accessory": pool_button(pool, "Organise", "status")} if pool.organiser == viewer.user else {}
        shown += [text | organise, *buttons]
    if others := pools[_POOLS_AT_HOME:]:
        shown += blocks.sections("Also: " + " ".join(f"<#{pool.channel}>" for pool in others))[:5]
    if not pools:
        shown.append(blocks.section("You're not in a pool. `/robot pool start` makes one of a channel's people."))
    return shown
