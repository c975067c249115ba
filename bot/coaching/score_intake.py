"""Takes scores from the channel and from `/robot score`, each once, with their edits and deletions."""

from datetime import timedelta

from sqlalchemy import bindparam, select

from bot.app import Request, Role, Routes, Tx
from bot.app.messages import IncomingMessage
from bot.app.options import updated
from bot.app.permissions import require
from bot.coaching.deadlines import advance_to, season_now
from bot.coaching.queries import latest_season_with_rounds
from bot.coaching.roles import scorers
from bot.coaching.score_text import Reading, looks_like_a_score, may_hold_a_score, read_amount, read_score, score_lines
from bot.coaching.scores import correct, on_team_scale, record, require_open_to_scores
from bot.coaching.settings import TeamSettings, settings_of
from bot.coaching.timeline import rules_at, season_at
from bot.errors import Refusal
from bot.slack.blocks import message
from bot.slack.text import escape, time_of, when
from bot.store.database import Database
from bot.store.tables.coaching import Round, Score, Season, Team
from bot.store.tables.core import Workspace

routes = Routes()

_STILL_WATCHING = timedelta(seconds=45)  # Slack's second retry comes after a minute
_TEMPLATES = (
    select(Team.id, Team.settings, Workspace.settings)
    .join(Workspace, Workspace.id == Team.workspace_id)
    .where(Team.workspace_id == bindparam("workspace"), Team.channel == bindparam("channel"))
)
_OF_MESSAGE = select(Score).where(Score.team_id == bindparam("team"), Score.ts == bindparam("ts"))


def _score_lines(msg: IncomingMessage, database: Database) -> list[str] | None:
    if msg.is_direct or msg.lines == msg.earlier_lines != []:  # the same text again is a link preview
        return None
    if not msg.is_edit and not may_hold_a_score(msg.lines):
        return None
    if len(msg.lines) == 1 and "score" in msg.lines[0].lower() and looks_like_a_score(msg.lines, None):
        return msg.lines  # the usual score needs no look at the template
    row = database.first_row(_TEMPLATES, workspace=msg.workspace_id, channel=msg.channel)
    if row is None:
        return None
    templates = {(row[2] | row[1]).get("template"), None}  # it may have been sent before the template was set
    if lines := score_lines(msg.lines, templates):
        return lines
    if msg.is_edit and (
        score_lines(msg.earlier_lines, templates) or database.first_row(_OF_MESSAGE, team=row[0], ts=msg.ts)
    ):
        return []
    return None


@routes.message(_score_lines)
def take_score(tx: Tx, msg: IncomingMessage) -> None:
    latest, sent = latest_season_with_rounds(tx, msg.channel), time_of(msg.ts)
    if not latest:
        return
    score = tx.db.scalar(_OF_MESSAGE, {"team": latest.team_id, "ts": msg.ts})
    if score and float(msg.version) <= float(score.version or 0):
        return
    try:
        if score and score.round:
            score.version = msg.version
            reading = read_score(msg.lines, settings_of(tx.workspace, latest.team).template)
            _apply_edit(tx, latest.team, score, reading or read_score(msg.lines))  # it may predate the template
            return
        advance_to(tx, latest, min(sent, tx.now))
        if season := season_at(tx, latest, sent):
            _take_new(tx, season, msg, score)
        elif latest.is_open and not (score or msg.is_replayed or msg.is_edit):
            tx.add(Score(team_id=latest.team_id, ts=msg.ts, version=msg.version, given_at=sent))
            raise Refusal("That was sent before this season began, so I didn't count it. Post it again if it should.")
    except Refusal as refusal:
        if score:
            correct(tx, latest.team, score, None)
        _explain(tx, msg, escape(str(refusal)))


def _take_new(tx: Tx, season: Season, msg: IncomingMessage, score: Score | None) -> None:
    """`score` is there if an earlier version of the message was refused."""
    sent = time_of(msg.ts)
    rules = rules_at(tx, season, sent)
    template = rules.settings.template
    is_from_unknown_rules = not season.earlier_rules and sent < season.listening_since  # an earlier release kept none
    if not score and (is_from_unknown_rules or not looks_like_a_score(msg.lines + msg.earlier_lines, template)):
        return
    is_mended = msg.is_edit and (score is not None or not looks_like_a_score(msg.earlier_lines, template))
    score = score or Score(workspace_id=tx.workspace.id, team_id=season.team_id, ts=msg.ts, given_at=sent)
    score.version = msg.version
    tx.db.add(score)
    if (reading := read_score(msg.lines, template)) and (not msg.is_app or _counts_apps(rules.settings, msg.user)):
        if msg.user and not msg.is_app:
            require(tx, msg.user, [scorers(rules.settings)])
        require_open_to_scores(rules)
        mended_at = time_of(msg.version) if is_mended else None
        record(tx, season, rules, score, reading, thread=msg.thread or msg.ts, mended_at=mended_at)


def _explain(tx: Tx, msg: IncomingMessage, why: str) -> None:
    """A private reply in the channel reaches only someone who is still there to see it."""
    if not msg.user or msg.is_app:
        tx.post(msg.channel, message(why), thread=msg.thread or msg.ts)
    elif tx.now - time_of(msg.version) > _STILL_WATCHING:
        tx.post(msg.user, message(f"About your score in <#{msg.channel}>, {when(time_of(msg.ts))}: {why}"))
    else:
        tx.post_ephemeral(msg.channel, msg.user, message(why), thread=msg.thread)


def _apply_edit(tx: Tx, team: Team, score: Score, reading: Reading | None) -> None:
    others = tx.select(Score).where(Score.team_id == team.id, Score.id != score.id, Score.value.is_not(None))
    if score.set_scale and not tx.db.scalar(others.limit(1)):  # 8/100 may have been a slip for 8/10
        team.settings = updated(team.settings, {"scale": None})
    correct(tx, team, score, on_team_scale(team, score, reading, settings_of(tx.workspace, team)) if reading else None)


@routes.command("score", Role.SCORER, "7", "Record a score; or just post “score: 7”")
def score_command(tx: Tx, request: Request) -> None:
    season = season_now(tx, request)
    require_open_to_scores(rules := rules_at(tx, season))
    if not request.text:
        raise Refusal("Which score? For example: `/robot score 7`.")
    if request.text.lower() == "undo":
        _undo(tx, season)
        return
    score = Score(workspace_id=tx.workspace.id, team_id=season.team_id, given_at=tx.now)
    record(tx, season, rules, score, read_amount(request.text), source=f" from <@{request.user}>")


def _undo(tx: Tx, season: Season) -> None:
    typed = tx.select(Score).join(Score.round).where(Round.season_id == season.id, ~Round.played, Score.ts.is_(None))
    latest = tx.db.scalar(typed.where(Score.value.is_not(None)).order_by(Score.id.desc()).limit(1))
    if not latest:
        raise Refusal("No score was given by command this season. To take back a posted one, delete its message.")
    _apply_edit(tx, season.team, latest, None)


def _counts_apps(settings: TeamSettings, bot_user: str | None) -> bool:
    """A workflow cannot be picked as a person, so it has a setting of its own."""
    return settings.apps == "yes" if settings.apps else not settings.scorers or bot_user in settings.scorers
