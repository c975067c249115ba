"""Takes scores from the channel and from `/robot score`, each once, with their edits and deletions."""

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from bot.app import Request, Role, Routes, Tx
from bot.app.messages import IncomingMessage
from bot.app.options import updated
from bot.app.permissions import require
from bot.coaching.queries import latest_season_with_rounds, require_season
from bot.coaching.roles import scorers
from bot.coaching.score_text import Reading, looks_like_a_score, may_hold_a_score, read_amount, read_score
from bot.coaching.scores import correct, on_team_scale, record, require_open_to_scores
from bot.coaching.settings import TeamSettings, settings_of
from bot.errors import Refusal
from bot.slack.blocks import message
from bot.slack.text import escape, time_of
from bot.store.tables.coaching import Round, Score, Season, Team
from bot.store.tables.core import Workspace

routes = Routes()

_TEMPLATES = (
    select(Team.settings, Workspace.settings)
    .join(Workspace, Workspace.id == Team.workspace_id)
    .where(Team.workspace_id == bindparam("workspace"), Team.channel == bindparam("channel"))
)
_OF_MESSAGE = select(Score).where(Score.team_id == bindparam("team"), Score.ts == bindparam("ts"))


def _is_about_a_score(msg: IncomingMessage, db: Session) -> bool:
    if msg.is_direct or msg.lines == msg.earlier_lines != []:  # the same text again is a link preview
        return False
    if msg.version != msg.ts:  # only the stored scores can tell whether an edit or a deletion concerns one
        return True
    if not may_hold_a_score(msg.lines):
        return False
    row = db.connection().execute(_TEMPLATES, {"workspace": msg.workspace_id, "channel": msg.channel}).first()
    return row is not None and looks_like_a_score(msg.lines, (row[1] | row[0]).get("template"))


@routes.message(_is_about_a_score)
def take_score(tx: Tx, msg: IncomingMessage) -> None:
    season = latest_season_with_rounds(tx, msg.channel)
    if not season:
        return
    settings = settings_of(tx.workspace, season.team)
    template = settings.template
    score = tx.db.scalar(_OF_MESSAGE, {"team": season.team_id, "ts": msg.ts})
    if score is None:
        is_stale = (msg.is_replayed or msg.version != msg.ts) and time_of(msg.ts) < season.listening_since
        if is_stale or not season.is_open or not looks_like_a_score(msg.lines + msg.earlier_lines, template):
            return
        score = Score(workspace_id=tx.workspace.id, team_id=season.team_id, ts=msg.ts, given_at=time_of(msg.ts))
        tx.db.add(score)
    elif float(msg.version) <= float(score.version or 0):
        return
    score.version = msg.version
    try:
        reading = read_score(msg.lines, template)
        if score.round:
            _apply_edit(tx, season.team, score, reading or read_score(msg.lines))  # it may predate the template
        elif reading and season.is_open and (not msg.is_app or _counts_apps(settings, msg.user)):
            if msg.user and not msg.is_app:
                require(tx, msg.user, [scorers(tx, season)])
            require_open_to_scores(season)
            record(tx, season, score, reading, thread=msg.thread or msg.ts)
    except Refusal as refusal:
        correct(tx, season.team, score, None)
        if msg.user and not msg.is_app:
            tx.post_ephemeral(msg.channel, msg.user, message(escape(str(refusal))), thread=msg.thread)
        else:
            tx.post(msg.channel, message(escape(str(refusal))), thread=msg.thread or msg.ts)


def _apply_edit(tx: Tx, team: Team, score: Score, reading: Reading | None) -> None:
    others = tx.select(Score).where(Score.team_id == team.id, Score.id != score.id, Score.value.is_not(None))
    if score.set_scale and not tx.db.scalar(others.limit(1)):  # 8/100 may have been a slip for 8/10
        team.settings = updated(team.settings, {"scale": None})
    correct(tx, team, score, on_team_scale(tx, team, score, reading) if reading else None)


@routes.command("score", Role.SCORER, "7", "Record a score; or just post “score: 7”")
def score_command(tx: Tx, request: Request) -> None:
    season = require_season(tx, request)
    require_open_to_scores(season)
    if not request.text:
        raise Refusal("Which score? For example: `/robot score 7`.")
    if request.text.lower() == "undo":
        _undo(tx, season)
        return
    score = Score(workspace_id=tx.workspace.id, team_id=season.team_id, given_at=tx.now)
    record(tx, season, score, read_amount(request.text), source=f" from <@{request.user}>")


def _undo(tx: Tx, season: Season) -> None:
    typed = tx.select(Score).join(Score.round).where(Round.season_id == season.id, ~Round.played, Score.ts.is_(None))
    latest = tx.db.scalar(typed.where(Score.value.is_not(None)).order_by(Score.id.desc()).limit(1))
    if not latest:
        raise Refusal("No score was given by command this season. To take back a posted one, delete its message.")
    _apply_edit(tx, season.team, latest, None)


def _counts_apps(settings: TeamSettings, bot_user: str | None) -> bool:
    """A workflow cannot be picked as a person, so it has a setting of its own."""
    return settings.apps == "yes" if settings.apps else not settings.scorers or bot_user in settings.scorers
