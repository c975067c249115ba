"""Each folder here holds a database that a release filled, by `demo all --database` or `record.py`, and its `export`.

Never change one: they stand for what people have stored.
"""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import func, select, table

from bot.demo.stage import Stage
from bot.service.export import export_teams
from bot.store.database import Database
from bot.store.schema import migrate
from bot.store.tables.coaching import Round, Season, Team
from bot.store.tables.core import Job
from tests.helpers import exported, rounds_opened

RELEASES = sorted(path.parent.name for path in Path(__file__).parent.glob("*/*.db"))


def holds(now, then):
    """Whether `now` has all that `then` had. A later release may add fields."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def test_there_is_a_release_to_check():
    assert RELEASES


@pytest.mark.parametrize("release", RELEASES, indirect=True)
def test_it_opens_whole(release, database_url):
    with closing(sqlite3.connect(next(release.glob("*.db")))) as file:
        names = [name for (name,) in file.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        counts = {n: file.execute(f"SELECT count(*) FROM {n}").fetchone()[0] for n in names if "sqlite" not in n}
    with closing(Database(database_url)) as database:
        migrate(database)
        with database.reading() as db:
            assert {name: db.scalar(select(func.count()).select_from(table(name))) for name in counts} == counts
            assert holds(export_teams(db), json.loads((release / "export.json").read_text(encoding="utf-8")))


@pytest.mark.parametrize("release", ["0.1.0"], indirect=True)
def test_its_waiting_jobs_and_open_votes_carry_on(slack, acme, clock, database_url):
    with closing(Stage(slack, acme, clock, database_url)) as stage:
        with stage.runtime.database.reading() as db:
            assert set(db.scalars(select(Job.kind))) <= stage.runtime.routes.jobs.keys()
            voting = select(Team.channel, Round.number, Round.due_at).join_from(Round, Season).join(Team)
            channel_id, number, due_at = db.execute(voting.where(Round.pulse_state == "open")).one()
        channel = acme.add_channel("writers", acme.add_people(3))
        channel.id, slack.channels[channel_id] = channel_id, channel
        clock.now = due_at
        stage.settle()
        assert rounds_opened(channel) == [number + 1]
        assert exported(stage, channel)["rounds"][number]["pulse"] >= 3
