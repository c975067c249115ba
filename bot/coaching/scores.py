"""Records scores, from the channel or from `/robot score`, and corrects them when they are edited or deleted."""

from datetime import timedelta
from statistics import fmean

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from bot.coaching.score_text import Reading, looks_like_a_score, may_hold_a_score, read_amount, read_score
from bot.coaching.seasons import close_round
from bot.coaching.settings import settings_of
from bot.coaching.teams import latest_season, require_season
from bot.errors import Refusal
from bot.slack.blocks import message
from bot.slack.heard import Heard
from bot.slack.routes import Request, Routes
from bot.slack.text import escape, number, time_of
from bot.slack.transaction import Tx
from bot.store.tables.base import Json
from bot.store.tables.coaching import Round, Score, Season, Team
from bot.store.tables.core import Workspace

routes = Routes()

_RETRY_WINDOW = timedelta(minutes=10)  # Slack's last retry comes after about six
_TEMPLATES = (
    select(Team.settings, Workspace.settings)
    .join(Workspace, Workspace.id == Team.workspace_id)
    .where(Team.workspace_id == bindparam("workspace"), Team.channel == bindparam("channel"))
)
_OF_MESSAGE = select(Score).where(Score.team_id == bindparam("team"), Score.ts == bindparam("ts"))
_VALUES = (
    select(Score.value)
    .where(Score.round_id == bindparam("round"), Score.value.is_not(None))
    .order_by(Score.given_at, Score.id)
)
_SENT_LATER = (
    select(Score)
    .where(Score.team_id == bindparam("team"), Score.ts.is_not(None))
    .where(Score.given_at > bindparam("after"), Score.given_at < bindparam("before"))
    .order_by(Score.given_at.desc())
    .execution_options(autoflush=False)
)


def _is_about_a_score(heard: Heard, db: Session) -> bool:
    if heard.is_direct or heard.lines == heard.earlier_lines != []:  # the same text again is a link preview
        return False
    if heard.version != heard.ts:  # only the stored scores can tell whether an edit or a deletion concerns one
        return True
    if not may_hold_a_score(heard.lines):
        return False
    row = db.connection().execute(_TEMPLATES, {"workspace": heard.workspace_id, "channel": heard.channel}).first()
    return row is not None and looks_like_a_score(heard.lines, (row[1] | row[0]).get("template"))


@routes.message(_is_about_a_score)
def read_message(tx: Tx, heard: Heard) -> None:
    season = latest_season(tx, heard.channel)
    if not season:
        return
    settings = settings_of(tx.workspace, season.team)
    _ = season.rounds  # loaded now, since loading them later would first write the score without its round
    template = settings.get("template")
    score = tx.db.scalar(_OF_MESSAGE, {"team": season.team_id, "ts": heard.ts})
    if score is None:
        is_old_news = (heard.is_replayed or heard.version != heard.ts) and time_of(heard.ts) < season.listening_since
        if is_old_news or not season.is_open or not looks_like_a_score(heard.lines + heard.earlier_lines, template):
            return
        score = Score(workspace_id=tx.workspace.id, team_id=season.team_id, ts=heard.ts, given_at=time_of(heard.ts))
        tx.db.add(score)
    elif float(heard.version) <= float(score.version or 0):
        return
    score.version = heard.version
    try:
        reading = read_score(heard.lines, template)
        if score.round:
            _correct(tx, season.team, score, reading and _on_team_scale(tx, season.team, reading))
        elif reading and season.is_open and (not heard.is_app or _counts_apps(settings, heard.user)):
            _require_may_score(tx, season, None if heard.is_app else heard.user)
            _record(tx, season, score, reading, thread=heard.thread or heard.ts)
    except Refusal as refusal:
        _correct(tx, season.team, score, None)
        if heard.user and not heard.is_app:
            tx.whisper(heard.channel, heard.user, message(escape(str(refusal))), thread=heard.thread)
        else:
            tx.post(heard.channel, message(escape(str(refusal))), thread=heard.thread or heard.ts)


@routes.command("score", "7", "Record a score; or just post “score: 7”")
def score_command(tx: Tx, request: Request) -> None:
    season = require_season(tx, request)
    _require_may_score(tx, season, request.user)
    if not request.text:
        raise Refusal("Which score? For example: `/robot score 7`.")
    score = Score(workspace_id=tx.workspace.id, team_id=season.team_id, given_at=tx.now)
    _record(tx, season, score, read_amount(request.text), source=f" from <@{request.user}>")


def _counts_apps(settings: Json, bot_user: str | None) -> bool:
    """A workflow cannot be picked as a person, so it has a setting of its own."""
    if "apps" in settings:
        return bool(settings["apps"] == "yes")
    return not settings.get("scorers") or bot_user in settings["scorers"]


def _require_may_score(tx: Tx, season: Season, user: str | None) -> None:
    scorers = settings_of(tx.workspace, season.team).get("scorers")
    if scorers and user and user not in scorers:
        raise Refusal("Only certain people post this team's scores, so I didn't count that. `/robot status` says who.")
    if season.state == "paused":
        raise Refusal("The season is paused, so I didn't count that. After `/robot resume`, please post it again.")
    if season.playing:
        raise Refusal("The word game gives the scores for now, so I didn't count that. `/robot game stop` ends it.")


def _record(
    tx: Tx, season: Season, score: Score, reading: Reading, *, thread: str | None = None, source: str = ""
) -> None:
    value = _on_team_scale(tx, season.team, reading)
    settings = settings_of(tx.workspace, season.team)
    round_ = next((r for r in season.rounds if _was_in_time(score, r)), season.current)
    score.round, score.value = round_, value
    tx.db.add(score)
    combine_scores(tx, round_)
    said = f"Got it: {_as_read(reading, value, settings.get('scale'))}{source}."
    if not season.every and settings["ends"] == "score":
        _restore_order(tx, season, score)
        close_round(tx, season, said)
        return
    if round_ is not season.current:
        said += " It was in time for the round that has ended, so it counts there."
    elif round_.score is not None and round_.score != value:
        said += f" That makes {number(round_.score)} for this round."
    tx.post(season.team.channel, message(said), thread=thread)


def _was_in_time(score: Score, round_: Round) -> bool:
    """Whether it was sent during a round whose deadline passed before it was delivered."""
    if not (round_.due_at and round_.closed_at):
        return False
    return round_.opened_at <= score.given_at < round_.due_at <= round_.closed_at


def _on_team_scale(tx: Tx, team: Team, reading: Reading) -> float:
    settings = settings_of(tx.workspace, team)
    scale = settings.get("scale") or reading.out_of
    value: float = (
        reading.value * scale / reading.out_of if scale and reading.out_of not in (None, scale) else reading.value
    )
    low, high = settings.get("range") or (value, value)
    if not low <= value <= high:
        raise Refusal(
            f"This team's scores run from {number(low)} to {number(high)}, so I didn't record {number(value)}. "
            "Please check it, or change `range` in `/robot settings`."
        )
    if scale and "scale" not in settings:
        team.settings = team.settings | {"scale": scale}
    return value


def _as_read(reading: Reading, value: float, scale: float | None) -> str:
    if not reading.out_of or not scale:
        return number(value)
    given = f"{number(reading.value)} out of {number(reading.out_of)}"
    return given if scale == reading.out_of else f"{given}, which is {number(value)} out of {number(scale)}"


def combine_scores(tx: Tx, round_: Round) -> None:
    tx.db.flush()
    values = tx.db.connection().scalars(_VALUES, {"round": round_.id}).all()
    given = [value for value in values if value is not None]
    how = settings_of(tx.workspace, round_.season.team)["combine"]
    round_.score = None if not given else sum(given) if how == "sum" else given[-1] if how == "last" else fmean(given)


def _restore_order(tx: Tx, season: Season, late: Score) -> None:
    """When Slack delivers scores out of order, give each the round that it would have had."""
    if late.ts is None or late.version != late.ts or len(season.rounds) < 2:
        return
    window = {"team": season.team_id, "after": late.given_at, "before": late.given_at + _RETRY_WINDOW}
    for other in tx.db.scalars(_SENT_LATER, window).all():
        ours, theirs = late.round, other.round
        if ours and theirs and theirs.season_id == season.id and theirs.number < ours.number:
            late.round, other.round = theirs, ours
            combine_scores(tx, ours)
            combine_scores(tx, theirs)


def _correct(tx: Tx, team: Team, score: Score, value: float | None) -> None:
    if not score.round or value == score.value:
        return
    was, score.value = score.value, value
    combine_scores(tx, score.round)
    if value is None:
        change = f"The score of {number(was or 0)} was taken back"
    else:
        change = f"A score was changed {'' if was is None else f'from {number(was)} '}to {number(value)}"
    result = "has no score" if score.round.score is None else f"stands at {number(score.round.score)}"
    text = f"{change}, so round {score.round.number} now {result}. I've corrected what I learnt."
    tx.post(team.channel, message(text))
