"""Keeps a study's teams comparable: while one plays, whatever would change its season is refused, even to admins.

Of the coach's and the game's commands, what is not listed is refused, so a later one cannot spoil a study unnoticed.
"""

from dataclasses import replace

from bot import coaching
from bot.app.options import inputs, read_options
from bot.app.permissions import is_admin
from bot.app.routes import Handler, Request, Routes
from bot.app.transaction import Tx
from bot.coaching.settings import TEAM_OPTIONS, season_settings, settings_of
from bot.errors import Refusal
from bot.game import rounds
from bot.slack.blocks import Modal, Reply
from bot.slack.text import listed
from bot.store.tables.study import StudyTeam
from bot.study.queries import playing_in, season_of, taking_part

routes = Routes()

_GUARDED = Routes(coaching.routes, rounds.routes)
_FOR_ALL = ("status", "why", "report", "score", "pick", "game", "submit", "dimensions", "settings workspace")
_FOR_ENROLLED = ("next", "pause", "resume", "stop")
_HARMLESS = [option for option in TEAM_OPTIONS if option.key in ("every", "tz", "template", "scorers")]


@routes.guard
def keep_teams_comparable(verb: str, handler: Handler, tx: Tx, request: Request) -> Reply:
    if verb not in _GUARDED.commands and verb not in _GUARDED.forms:
        return handler(tx, request)
    verb = verb.replace(".", " ")  # a form is named after its command
    if verb == "dimensions" and taking_part(tx, request.user) and not is_admin(tx, request.user):
        raise Refusal("That list isn't shown while you're in a study. `/robot study status` shows where you are.")
    team = playing_in(tx, request.channel)
    if not team or verb in _FOR_ALL or verb.startswith("dimensions "):
        return handler(tx, request)
    if team.task == "own" and verb in _FOR_ENROLLED:
        return handler(tx, request)
    if team.task == "own" and verb == "settings":
        return _change_harmless_settings(handler, tx, request, team)
    if team.task == "game" and verb == "game start":  # after a board that nobody answered, anyone may deal again
        return handler(tx, replace(request, user=season_of(team).started_by))
    raise Refusal(
        "This team is in a study, where every team plays by the same rules, so that has to wait until its last round. "
        "`/robot study leave` is the way out before then."
    )


def _change_harmless_settings(handler: Handler, tx: Tx, request: Request, team: StudyTeam) -> Reply:
    """The usual form would show the condition."""
    season, keys = season_of(team), [option.key for option in _HARMLESS]
    if not request.text and not request.arguments.options:
        in_force = settings_of(tx.workspace, season.team) | season_settings(season)
        return Modal("Team settings", inputs(_HARMLESS, in_force), form="settings")
    if read_options(TEAM_OPTIONS, request.arguments).keys() - keys:
        raise Refusal(f"While this team is in a study, only {listed(f'`{key}`' for key in keys)} can change.")
    return handler(tx, request)
