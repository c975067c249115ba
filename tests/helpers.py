"""Ways to look at what the bot has done, shared by the tests that go through Slack."""

import re
from pathlib import Path

import pytest

from bot.coaching.learning import learner_for
from bot.coaching.queries import latest_season
from bot.service.export import export_teams

_DATA = Path(__file__).parents[2] / "shared" / "data"


def public_data(name):
    if not (_DATA / name).exists():
        pytest.skip(f"the public data file {name} is not in ../shared/data")
    return _DATA / name


def exported(stage, channel):
    with stage.runtime.database.reading() as db:
        return next(team for team in export_teams(db)["teams"] if team["channel"] == channel.id)


def scores(stage, channel):
    return [round_["score"] for round_ in exported(stage, channel)["rounds"]]


def structures(stage, channel):
    return [round_["structure"] for round_ in exported(stage, channel)["rounds"]]


def rounds_opened(channel):
    return [int(number) for post in channel.posts for number in re.findall(r"Round (\d+)", post.text)]


def play(person, channel, *values):
    return [person.say(channel, f"score: {value}") for value in values]


def learner(stage, acme, channel):
    installation = stage.runtime.installations.find(acme.id)
    return stage.runtime.transact(installation, lambda tx: learner_for(tx, latest_season(tx, channel.id)))
