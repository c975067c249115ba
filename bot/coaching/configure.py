"""`/robot settings`, for a team or for the whole workspace."""

from collections.abc import Sequence

from bot.app import Request, Role, Routes, Tx
from bot.app.options import Option, describe, inputs, read_options, updated
from bot.app.permissions import ACCESS_OPTIONS, access_of
from bot.coaching.deadlines import advance_to
from bot.coaching.protection import require_unprotected
from bot.coaching.queries import ensure_team, open_season
from bot.coaching.scores import combine_scores
from bot.coaching.seasons import set_deadline
from bot.coaching.settings import SEASON_KEYS, TEAM_OPTIONS, WORKSPACE_OPTIONS, season_settings, settings_of
from bot.coaching.steering import with_own_zone
from bot.coaching.timeline import remember_rules
from bot.errors import Refusal
from bot.slack.blocks import Message, Modal, Reply, message
from bot.slack.text import listed, when
from bot.store.tables.base import Json
from bot.store.tables.coaching import OPEN_STATES, Season, SeasonState, Team

routes = Routes()

_FOR_ADMINS = (*WORKSPACE_OPTIONS, *ACCESS_OPTIONS)
_WHILE_FIXED = [option for option in TEAM_OPTIONS if option.key in ("every", "tz", "template", "scorers")]


@routes.command("settings", Role.TEAM_STEERER, "[key=value]", "Change this team's settings")
@routes.form("settings", Role.TEAM_STEERER)
def team_settings(tx: Tx, request: Request) -> Reply:
    team = ensure_team(tx, request.channel)
    if season := open_season(tx, request.channel):
        advance_to(tx, season, tx.now, most_empty=0)
    season = open_season(tx, request.channel)
    before = _in_force(tx, team, season)
    offered = _WHILE_FIXED if season and season.is_fixed else TEAM_OPTIONS  # the whole form would show the condition
    if not request.text and not request.arguments.options:
        return Modal("Team settings", inputs(offered, before), form="settings")
    if read_options(TEAM_OPTIONS, request.arguments).keys() - {option.key for option in offered}:
        raise Refusal(f"While this team is in a study, only {listed(f'`{one.key}`' for one in offered)} can change.")
    changes = with_own_zone(tx, request.user, read_options(TEAM_OPTIONS, request.changed), before)
    require_unprotected(tx, team, request.user, [key for key in changes if changes[key] != before.get(key)])
    if season:
        remember_rules(tx, season)
    for_season = {key: changes[key] for key in SEASON_KEYS if season and key in changes}
    team.settings = updated(team.settings, {key: changes[key] for key in changes if key not in for_season})
    if season:
        _apply_to_season(tx, season, for_season, changes)
    after = _in_force(tx, team, season)
    reply = _saved(TEAM_OPTIONS, changes, after)
    if season and season.state == SeasonState.RUNNING and season.current.due_at and changes.keys() & {"every", "tz"}:
        return message(f"{reply.text}\nThis round now ends {when(season.current.due_at)}.")
    return reply


@routes.command(
    "settings workspace", Role.ADMIN, "[key=value]", "Change the defaults for all teams (admins)", anywhere=True
)
@routes.form("settings.workspace", Role.ADMIN)
def workspace_settings(tx: Tx, request: Request) -> Reply:
    before = _of_workspace(tx)
    if not request.text and not request.arguments.options:
        return Modal("Workspace settings", inputs(_FOR_ADMINS, before), form="settings.workspace")
    changes = read_options(_FOR_ADMINS, request.changed)
    tx.workspace.settings = updated(tx.workspace.settings, changes)
    if "combine" in changes:
        tx.enqueue("seasons.recombine", {"after": 0})
    return _saved(_FOR_ADMINS, changes, _of_workspace(tx))


@routes.step("seasons.recombine")
def recombine(tx: Tx, after: int) -> None:
    """So that all of a season's rounds are measured alike. One season at a time, to keep transactions short."""
    following = tx.select(Season).where(Season.id > after, Season.state.in_(OPEN_STATES))
    if season := tx.db.scalar(following.order_by(Season.id).limit(1)):
        for round_ in season.rounds:
            combine_scores(tx, round_)
        tx.enqueue("seasons.recombine", {"after": season.id})


def _of_workspace(tx: Tx) -> Json:
    return settings_of(tx.workspace, None).as_json() | access_of(tx.workspace).as_json()


def _in_force(tx: Tx, team: Team, season: Season | None) -> Json:
    return settings_of(tx.workspace, team).as_json() | (season_settings(season) if season else {})


def _apply_to_season(tx: Tx, season: Season, own: Json, changes: Json) -> None:
    fallback = settings_of(tx.workspace, season.team)
    if "rounds" in own:
        season.length = own["rounds"] or fallback.rounds
        if season.length < season.current.number:
            raise Refusal(f"This is already round {season.current.number}. Choose that many or more.", field="rounds")
    if "policy" in own:
        season.policy = own["policy"] or fallback.policy
    if "manager" in own:
        season.manager = (own["manager"] or [season.started_by])[0]
    if "every" in own:
        season.every = own["every"]
    if changes.keys() & {"every", "tz"}:
        season.current.due_at = None  # a paused season gets its new one when it resumes
        if season.state == SeasonState.RUNNING:
            set_deadline(tx, season)
    if "combine" in changes:
        for round_ in season.rounds:
            combine_scores(tx, round_)


def _saved(known: Sequence[Option], changes: Json, after: Json) -> Message:
    if not changes:
        return message("Nothing changed.")
    return message(f"Saved.\n{describe(known, {key: after.get(key) for key in changes})}")
