"""Records and corrects scores, and works out each round's."""

from datetime import datetime, timedelta
from statistics import fmean

from sqlalchemy import bindparam, select

from bot.app import Tx
from bot.coaching.deadlines import undo_needless_pause
from bot.coaching.late_scores import announce_split, split_round
from bot.coaching.score_text import Reading
from bot.coaching.seasons import close_round
from bot.coaching.settings import TeamSettings, settings_of
from bot.coaching.timeline import Mode, Rules, round_at, rules_at
from bot.errors import Refusal
from bot.slack.blocks import message
from bot.slack.text import number
from bot.store.tables.coaching import Round, Score, Season, Team

_CLOCK_SLACK = timedelta(seconds=2)
_VALUES = (
    select(Score.value)
    .where(Score.round_id == bindparam("round"), Score.value.is_not(None))
    .order_by(Score.given_at, Score.id)
)


def require_open_to_scores(rules: Rules) -> None:
    if rules.mode is Mode.PAUSED:
        state = "is paused" if rules.is_present else "was paused then"
        raise Refusal(f"The season {state}, so I didn't count that. After `/robot resume`, please post it again.")
    if rules.mode is Mode.PLAYING:
        raise Refusal("The word game gives the scores for now, so I didn't count that. `/robot game stop` ends it.")


def record(
    tx: Tx,
    season: Season,
    rules: Rules,
    score: Score,
    reading: Reading,
    *,
    thread: str | None = None,
    source: str = "",
    mended_at: datetime | None = None,
) -> None:
    """Put a score in the round in which it was sent. `mended_at` is when an edit made it readable."""
    value = on_team_scale(season.team, score, reading, rules.settings)
    sent, round_ = score.given_at, round_at(season, score.given_at)
    assert round_
    had_ended = mended_at and round_at(season, mended_at) is not round_
    ends_round = rules.mode is Mode.ENDS_ROUND and not (had_ended and round_.score is None)
    is_split = ends_round and not (rules.is_present and round_ is season.current and not round_.closed_at)
    if is_split:
        round_ = _split_off(tx, round_, sent)
    if round_.number and round_.score is None and sent < round_.opened_at - _CLOCK_SLACK:
        round_.followed = 0.0  # sent while the bot was away, before anyone could see this round's changes
    score.round, score.value = round_, value
    tx.db.add(score)
    if round_.score is None and not is_split:  # the usual case, and a fifth of a score's cost
        round_.score = value
    else:
        combine_scores(tx, round_)
    scale = rules.settings.scale or reading.out_of
    said = f"Got it: {_as_read(reading, value, scale)}{source}."
    if scale and value > scale:
        said += f" That's more than {number(scale)}, which your scores are out of, so do check it."
    if round_.closed_at:
        where = f"round {round_.number}" + ("" if season.is_open else " of a season that has ended")
        said += f" It was sent during {where}, so it counts there."
    elif round_.score is not None and round_.score != value and not ends_round:
        said += f" That makes {number(round_.score)} for this round."
    if is_split:
        announce_split(tx, season, said)
    elif ends_round:
        close_round(tx, season, said, at=sent)
    else:
        tx.post(season.team.channel, message(said), thread=thread)
        undo_needless_pause(tx, season)


def _split_off(tx: Tx, round_: Round, sent: datetime) -> Round:
    """A mended score that filled this round, as it had none, now needs a round of its own too."""
    earlier = select(Score.given_at).where(Score.round_id == round_.id, Score.given_at < sent).order_by(Score.given_at)
    for moment in tx.db.scalars(earlier).all():
        if rules_at(tx, round_.season, moment).mode is Mode.ENDS_ROUND:
            combine_scores(tx, split_round(tx, round_, moment))
    first = split_round(tx, round_, sent)
    combine_scores(tx, round_)
    return first


def on_team_scale(team: Team, score: Score, reading: Reading, settings: TeamSettings) -> float:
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
