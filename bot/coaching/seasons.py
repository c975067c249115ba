"""A season's life: it starts, its rounds open and close, it may pause, and it ends."""

from datetime import datetime

from sqlalchemy import bindparam, func, select
from sqlalchemy.orm import joinedload

from bot.app import Routes, Tx
from bot.app.options import updated
from bot.app.signals import BackOnline, ChannelLost
from bot.coaching.dimensions import allowed, dimensions_of
from bot.coaching.learning import ask_other_teams, learner_for
from bot.coaching.pulses import plan_pulse, settle_pulses
from bot.coaching.queries import ensure_team, open_season
from bot.coaching.reports import post_final_report
from bot.coaching.round_posts import how_rounds_end, round_post
from bot.coaching.schedule import parse_schedule
from bot.coaching.settings import SEASON_KEYS, TeamSettings, is_coached, settings_of
from bot.coaching.signals import RoundOpened, SeasonEnded, SeasonPaused, SeasonResumed
from bot.errors import Refusal
from bot.jobs.catch_up import catch_up, wait_for_catch_up
from bot.slack.blocks import command_button, message
from bot.slack.text import number
from bot.store.tables.base import Json
from bot.store.tables.coaching import Round, Season, SeasonState, Team

routes = Routes()

SILENT_ROUNDS = 3
_WHOLE_SEASON = (
    select(Season)
    .where(Season.id == bindparam("season"), Season.workspace_id == bindparam("workspace"))
    .options(joinedload(Season.team, innerjoin=True), joinedload(Season.rounds))
)


def start_season(
    tx: Tx,
    channel: str,
    started_by: str,
    options: Json,
    *,
    lead: str = "",
    memory: float = 0.0,
    structure: Json | None = None,
    playing: bool = False,
) -> Season:
    """Open Round 0. `options` are checked settings; `memory` is how much the team's earlier seasons count."""
    if open_season(tx, channel):
        raise Refusal("A season is already under way here. `/robot status` shows it, and `/robot stop` ends it.")
    team = ensure_team(tx, channel)
    team.settings = updated(team.settings, {key: options[key] for key in options if key not in SEASON_KEYS})
    given = {key: value for key, value in options.items() if value or key == "every"}
    chosen = TeamSettings.read(settings_of(tx.workspace, team).as_json() | given)
    team.settings = updated(team.settings, dict.fromkeys(SEASON_KEYS))  # saved between seasons, for this one
    season = Season(
        team=team,
        state=SeasonState.RUNNING,
        policy=chosen.policy,
        length=chosen.rounds,
        every=chosen.every,
        manager=(chosen.manager or [started_by])[0],
        started_by=started_by,
        started_at=tx.now,
        listening_since=tx.now,
        seed=tx.rng.getrandbits(62),
        memory=memory,
        playing=playing,
        rounds=[],
    )
    tx.add(season)
    ask_other_teams(tx, season)
    _open_round(tx, season, Round(structure=_carried_over(tx, season, structure or team.habits)), lead)
    return season


def close_round(tx: Tx, season: Season, lead: str = "") -> None:
    """End the current round, and open the next or finish the season. `lead` starts the post."""
    season.current.closed_at = tx.now
    settle_pulses(tx, season)
    if season.current.number >= season.length:
        post_final_report(tx, season, lead)
        end_season(tx, season, SeasonState.FINISHED)
    elif is_coached(season):
        decision = learner_for(tx, season).decide()
        round_ = Round(structure=decision.structure, probabilities=decision.probabilities, reasons=decision.reasons)
        _open_round(tx, season, round_, lead)
    else:
        _open_round(tx, season, Round(structure=_carried_over(tx, season, season.current.structure)), lead)


def _open_round(tx: Tx, season: Season, round_: Round, lead: str) -> None:
    round_.number, round_.opened_at = len(season.rounds), tx.now
    round_.workspace_id = tx.workspace.id
    season.rounds.append(round_)
    round_.due_at = _next_due(tx, season)  # before the flush, so that the row is written once
    tx.db.flush()
    _schedule(tx, season)
    tx.post(season.team.channel, round_post(tx, season, lead))
    tx.emit(RoundOpened(season))


def _carried_over(tx: Tx, season: Season, structure: Json) -> Json:
    """`structure` as far as it is still allowed, and otherwise the first value that is."""
    if season.policy == "control":
        return {dimension.name: dimension.baseline.name for dimension in dimensions_of(tx.workspace)}
    return {
        name: structure[name] if structure.get(name) in values else values[0]
        for name, values in allowed(tx.workspace, season.team).items()
    }


def set_deadline(tx: Tx, season: Season) -> None:
    """Count the current round's end from now. A deadline that this outdates finds so when it comes due."""
    season.current.due_at = _next_due(tx, season)
    _schedule(tx, season)


def _next_due(tx: Tx, season: Season) -> datetime | None:
    if not season.every or season.state != SeasonState.RUNNING:
        return None
    return parse_schedule(season.every).next_after(tx.now, settings_of(tx.workspace, season.team).tz or "UTC")


def _schedule(tx: Tx, season: Season) -> None:
    if due_at := season.current.due_at:
        tx.enqueue("season.deadline", {"season_id": season.id}, at=due_at, key=f"deadline:{season.id}")
        plan_pulse(tx, season.current)


@routes.step("season.deadline")
def reach_deadline(tx: Tx, season_id: int) -> None:
    season = tx.db.scalars(_WHOLE_SEASON, {"workspace": tx.workspace.id, "season": season_id}).unique().one_or_none()
    if not season or season.state != SeasonState.RUNNING or not season.current.due_at or season.current.due_at > tx.now:
        return
    wait_for_catch_up(tx, season.team.channel)
    if season.playing:  # the board under way ends this round
        set_deadline(tx, season)
    elif _has_gone_silent(season):
        settle_pulses(tx, season, may_ask=False)
        pause_season(tx, season, "It's been quiet here for a while, so I've paused. Nothing is lost.")
    else:
        close_round(tx, season, round_result(season.current))


def _has_gone_silent(season: Season) -> bool:
    recent = season.rounds[-SILENT_ROUNDS:]
    is_whole_stretch = len(recent) == SILENT_ROUNDS and recent[0].opened_at >= season.listening_since
    is_last = season.current.number >= season.length
    return is_whole_stretch and not is_last and all(r.score is None and not r.voters for r in recent)


def round_result(round_: Round) -> str:
    return "" if round_.score is None else f"You scored {number(round_.score)} in the last round."


def pause_season(tx: Tx, season: Season, notice: str | None) -> None:
    season.state = SeasonState.PAUSED
    if notice:
        tx.post(season.team.channel, message(notice, command_button("Resume", "resume")))
    tx.emit(SeasonPaused(season))


def resume_season(tx: Tx, season: Season, lead: str) -> None:
    season.state, season.listening_since = SeasonState.RUNNING, tx.now
    if season.current.due_at and season.current.due_at > tx.now:  # a short break moves nothing
        _schedule(tx, season)
    else:
        set_deadline(tx, season)
    text = f"{lead} {how_rounds_end(tx, season)}"
    tx.post(season.team.channel, message(text, command_button("Where were we?", "status")))
    tx.emit(SeasonResumed(season))


def end_season(tx: Tx, season: Season, state: SeasonState = SeasonState.STOPPED) -> None:
    """End it without a word: what to say is up to the caller."""
    season.state = state
    if not season.current.closed_at:
        season.current.closed_at = tx.now
        settle_pulses(tx, season, may_ask=False)
    tx.cancel(f"deadline:{season.id}")
    tx.emit(SeasonEnded(season))


@routes.on(ChannelLost)
def pause_when_channel_lost(tx: Tx, lost: ChannelLost) -> None:
    season = open_season(tx, lost.channel)
    if season and season.state == SeasonState.RUNNING:
        pause_season(tx, season, notice=None)


@routes.on(BackOnline)
def catch_up_on_seasons(tx: Tx, _: BackOnline) -> None:
    """From the round before the current one, so that its score's edits and threads are seen too."""
    before = (
        select(Round.opened_at).where(Round.season_id == Season.id).order_by(Round.number.desc()).limit(1).offset(1)
    )
    since = func.coalesce(before.scalar_subquery(), Season.started_at)
    running = select(Team.channel, since).join_from(Season, Team)
    rows = tx.db.execute(running.where(Season.workspace_id == tx.workspace.id, Season.state == SeasonState.RUNNING))
    catch_up(tx, dict(rows.all()))
