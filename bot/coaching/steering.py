"""The commands that start, steer and end a season."""

from contextlib import suppress

from bot.app import Request, Role, Routes, Tx
from bot.app.channels import require_membership
from bot.app.options import inputs, read_options, updated
from bot.coaching.deadlines import advance_to, season_now
from bot.coaching.learning import recommendation
from bot.coaching.protection import protect_from_starter, require_unprotected
from bot.coaching.queries import find_team, require_running, require_season
from bot.coaching.schedule import checked_zone
from bot.coaching.seasons import close_round, end_season, pause_season, resume_season, round_result, start_season
from bot.coaching.settings import SEASON_KEYS, TEAM_OPTIONS, season_settings, settings_of
from bot.coaching.signals import RoundCutShort
from bot.errors import Refusal
from bot.slack import blocks
from bot.slack.blocks import Modal, command_button, message
from bot.slack.text import clip
from bot.store.tables.base import Json
from bot.store.tables.coaching import Season, SeasonState

routes = Routes()

_KEPT_AFTER_A_CHANGE_OF_PEOPLE = 0.4
_AIM = "Round by round, we'll look for the way of working that suits you."
_ON_THE_START_FORM = [option for option in TEAM_OPTIONS if option.key in ("rounds", "every", "tz", "better", "reward")]


@routes.command("start", Role.STARTER, '[rounds=10] [every="friday 16:00"]', "Start coaching this channel's team")
@routes.form("start", Role.STARTER)
def start(tx: Tx, request: Request) -> None:
    begin(tx, request)


def begin(tx: Tx, request: Request, *, playing: bool = False) -> Season:
    """Start a season with the options that someone gave."""
    settings = settings_of(tx.workspace, find_team(tx, request.channel)).as_json()
    options = read_options(TEAM_OPTIONS, request.changed)
    require_membership(tx, request.channel)
    protect_from_starter(tx, request.channel, request.user, options)
    options = with_own_zone(tx, request.user, options, settings)
    if options.get("manager"):
        options = {"policy": "manager"} | options
    aim = "" if (settings | options)["policy"] == "control" else f" {_AIM}"
    lead = f"<@{request.user}> started a season.{aim}"
    return start_season(tx, request.channel, request.user, options, lead=lead, playing=playing)


def with_own_zone(tx: Tx, user: str, options: Json, settings: Json) -> Json:
    """A schedule given without a zone is meant in that of the person who gives it."""
    if (settings | options).get("every") and not (settings | options).get("tz"):
        with suppress(Refusal):
            return options | {"tz": checked_zone(tx.user(user).zone or "UTC")}
    return options


@routes.action("start.form", Role.STARTER)
def open_start_form(tx: Tx, request: Request) -> Modal:
    settings = settings_of(tx.workspace, find_team(tx, request.channel)).as_json()
    note = blocks.context("No score to post? Give a schedule, and I'll ask the team how each round went.")
    return Modal("Start a season", [note, *inputs(_ON_THE_START_FORM, settings)], form="start", submit="Start")


def _refuse_text(request: Request) -> None:
    """For commands that take nothing more: `stop help` must not end the season."""
    if request.text:
        raise Refusal(f"That command takes nothing after it, so I did nothing. Leave out “{clip(request.text, 40)}”.")


@routes.command("next", Role.STEERER, "", "End this round now")
def next_round(tx: Tx, request: Request) -> None:
    season = require_running(require_season(tx, request))
    meant = season.current
    if request.state.get("round", meant.id) != meant.id:
        raise Refusal("That round has already ended. `/robot status` shows where we are.")
    _refuse_text(request)
    advance_to(tx, season, tx.now, most_empty=0)
    if not meant.closed_at:  # or it was overdue, and has just ended
        tx.emit(RoundCutShort(season))
        close_round(tx, season, round_result(meant))


@routes.command("pause", Role.STEERER, "", "Take a break; `resume` carries on")
def pause(tx: Tx, request: Request) -> None:
    _refuse_text(request)
    season = require_running(season_now(tx, request))
    pause_season(tx, season, f"<@{request.user}> paused the season. I won't count scores until you resume.")


@routes.command("resume", Role.STEERER)
def resume(tx: Tx, request: Request) -> None:
    _refuse_text(request)
    season = season_now(tx, request)
    if season.state != SeasonState.PAUSED:
        raise Refusal("This season isn't paused. `/robot status` shows where we are.")
    require_membership(tx, request.channel)
    resume_season(tx, season, f"<@{request.user}> resumed the season.")


@routes.command("stop", Role.STEERER, "", "End the season early; `continue` starts another from what was learnt")
def stop(tx: Tx, request: Request) -> None:
    _refuse_text(request)
    season = season_now(tx, request)
    text = f"<@{request.user}> ended the season. Its rounds are kept."
    tx.post(request.channel, message(text, command_button("See the report", "report")))
    end_season(tx, season)


@routes.command("reset", Role.RESTARTER, "", "Set aside what was learnt, and start over")
def reset(tx: Tx, request: Request) -> None:
    season = season_now(tx, request, or_ended=True)
    season.team.habits = {}
    season.team.settings = updated(season.team.settings, {"scale": None})
    lead = f"<@{request.user}> reset the season, so I'm starting from nothing."
    _restart(tx, request, season, SeasonState.RESET, lead)


@routes.command("continue", Role.RESTARTER)
def continue_season(tx: Tx, request: Request) -> None:
    season = season_now(tx, request, or_ended=True)
    if season.is_open:
        raise Refusal("This season isn't over yet. If it's paused, `/robot resume` carries on.")
    best = recommendation(tx, season).structure
    lead = f"<@{request.user}> started a new season, building on the last one."
    _restart(tx, request, season, season.state, lead, memory=1.0, structure=best)


@routes.command("explore", Role.RESTARTER, "", "Look afresh after people have joined or left")
def explore(tx: Tx, request: Request) -> None:
    season = season_now(tx, request, or_ended=True)
    if request.state.get("season", season.id) != season.id:
        raise Refusal("A new season has started since then. `/robot status` shows where we are.")
    lead = f"<@{request.user}> asked me to explore again. I'll keep some of what I learnt, and check the rest."
    state = SeasonState.STOPPED if season.is_open else season.state
    _restart(tx, request, season, state, lead, _KEPT_AFTER_A_CHANGE_OF_PEOPLE, season.current.structure)


def _restart(
    tx: Tx,
    request: Request,
    old: Season,
    state: SeasonState,
    lead: str,
    memory: float = 0.0,
    structure: Json | None = None,
) -> None:
    saved_since = {key: value for key, value in old.team.settings.items() if key in SEASON_KEYS}
    given = read_options(TEAM_OPTIONS, request.arguments)
    require_unprotected(tx, old.team, request.user, given)
    options = season_settings(old) | saved_since | given
    options = with_own_zone(tx, request.user, options, settings_of(tx.workspace, old.team).as_json())
    require_membership(tx, request.channel)
    was_playing = old.playing
    if old.is_open:
        end_season(tx, old, state)
    old.state = state
    start_season(
        tx, request.channel, old.started_by, options, lead=lead, memory=memory, structure=structure, playing=was_playing
    )
