"""A score that would have ended a round, had it come in time."""

from datetime import datetime

from sqlalchemy import update

from bot.app import Tx
from bot.coaching.round_posts import round_post
from bot.coaching.seasons import finish_season
from bot.slack.blocks import message
from bot.slack.text import number
from bot.store.tables.coaching import Round, Score, Season


def split_round(tx: Tx, round_: Round, moment: datetime) -> Round:
    """Make the part before `moment` a round of its own, and return that.

    Later rounds move up by one with all that they hold, so each score stays with the structure that earned it.
    """
    season, place = round_.season, round_.number
    for later in reversed(season.rounds[place:]):
        later.number += 1
        tx.db.flush()  # one at a time, since numbers are unique
    copied = ("structure", "probabilities", "reasons", "practised", "followed", "opened_at")
    first = Round(season_id=season.id, number=place, closed_at=tx.now, ends_at=moment)
    for name in copied:
        setattr(first, name, getattr(round_, name))
    round_.probabilities, round_.reasons, round_.opened_at = {}, {}, max(moment, round_.opened_at)
    tx.add(first)
    tx.db.execute(update(Score).where(Score.round_id == round_.id, Score.given_at <= moment).values(round_id=first.id))
    tx.db.expire(season, ["rounds"])
    return first


def announce_split(tx: Tx, season: Season, lead: str) -> None:
    """The season is now a round further on, which may be its end."""
    if season.current.number <= season.length:
        tx.post(season.team.channel, round_post(tx, season, lead) if season.is_open else message(lead))
        return
    for extra in season.rounds[season.length + 1 :]:
        if extra.score is not None:
            lead += f" The score of {number(extra.score)} then came after the season's end, so it no longer counts."
        tx.db.delete(extra)
    tx.db.flush()
    tx.db.expire(season, ["rounds"])
    if season.is_open:
        finish_season(tx, season, lead)
    else:
        tx.post(season.team.channel, message(lead))
