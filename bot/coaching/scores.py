"""Records and corrects scores, and works out each round's."""

from datetime import timedelta
from statistics import fmean

from sqlalchemy import bindparam, select

from bot.app import Tx
from bot.coaching.score_text import Reading
from bot.coaching.seasons import close_round
from bot.coaching.settings import settings_of
from bot.errors import Refusal
from bot.slack.blocks import message
from bot.slack.text import number
from bot.store.tables.coaching import Round, Score, Season, SeasonState, Team

_CLOCK_SLACK = timedelta(seconds=2)
_RETRY_WINDOW = timedelta(minutes=10)  # Slack's last retry comes after about six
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


def require_open_to_scores(season: Season) -> None:
    if season.state == SeasonState.PAUSED:
        raise Refusal("The season is paused, so I didn't count that. After `/robot resume`, please post it again.")
    if season.playing:
        raise Refusal("The word game gives the scores for now, so I didn't count that. `/robot game stop` ends it.")


def record(
    tx: Tx, season: Season, score: Score, reading: Reading, *, thread: str | None = None, source: str = ""
) -> None:
    value = on_team_scale(tx, season.team, score, reading)
    settings = settings_of(tx.workspace, season.team)
    round_ = next((r for r in season.rounds if _was_in_time(score, r)), season.current)
    score.round, score.value = round_, value
    tx.db.add(score)
    if round_.score is None:  # the usual case, and a fifth of a score's cost
        round_.score = value
    else:
        combine_scores(tx, round_)
    said = f"Got it: {_as_read(reading, value, settings.scale)}{source}."
    if settings.scale and value > settings.scale:
        said += f" That's more than {number(settings.scale)}, which your scores are out of, so do check it."
    if not season.every and settings.ends == "score" and round_ is season.current:
        if round_.number and season.started_at <= score.given_at < round_.opened_at - _CLOCK_SLACK:
            round_.followed = 0.0  # sent while the bot was away, before anyone could see this round's changes
        _restore_order(tx, season, score)
        close_round(tx, season, said)
        return
    if round_ is not season.current:
        said += f" It was sent during round {round_.number}, so it counts there."
    elif round_.score is not None and round_.score != value:
        said += f" That makes {number(round_.score)} for this round."
    tx.post(season.team.channel, message(said), thread=thread)


def _was_in_time(score: Score, round_: Round) -> bool:
    """Whether it belongs to this ended round: delivered after the deadline, or made readable by a later edit."""
    if not round_.closed_at or not round_.opened_at <= score.given_at < round_.closed_at:
        return False
    return score.version != score.ts or bool(round_.due_at and score.given_at < round_.due_at <= round_.closed_at)


def on_team_scale(tx: Tx, team: Team, score: Score, reading: Reading) -> float:
    settings = settings_of(tx.workspace, team)
    scale = settings.scale or reading.out_of
    value: float = (
        reading.value * scale / reading.out_of if scale and reading.out_of not in (None, scale) else reading.value
    )
    low, high = settings.range or (value, value)
    if not low <= value <= high:
        raise Refusal(
            f"This team's scores run from {number(low)} to {number(high)}, so I didn't record {number(value)}. "
            "Please check it, or change `range` in `/robot settings`."
        )
    if scale and not settings.scale:
        team.settings = team.settings | {"scale": scale}
        score.set_scale = True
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
    how = settings_of(tx.workspace, round_.season.team).combine
    round_.score = None if not given else sum(given) if how == "sum" else given[-1] if how == "last" else fmean(given)


def _restore_order(tx: Tx, season: Season, late: Score) -> None:
    """When Slack delivers scores out of order, give each the round that it would have had."""
    if late.ts is None or late.version != late.ts or late.given_at > season.current.opened_at:
        return
    window = {"team": season.team_id, "after": late.given_at, "before": late.given_at + _RETRY_WINDOW}
    for other in tx.db.scalars(_SENT_LATER, window).all():
        ours, theirs = late.round, other.round
        if ours and theirs and theirs.season_id == season.id and theirs.number < ours.number:
            late.round, other.round = theirs, ours
            combine_scores(tx, ours)
            combine_scores(tx, theirs)


def correct(tx: Tx, team: Team, score: Score, value: float | None) -> None:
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
