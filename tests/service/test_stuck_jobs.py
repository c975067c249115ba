"""Nothing stops in silence, nothing is sent twice, and nothing slow holds a workspace's lock."""

from datetime import timedelta

import pytest
from sqlalchemy import select, text

from bot.jobs.work import run_job
from bot.service.housekeeping import clean_up
from bot.store import jobs
from bot.store.tables import Base
from bot.store.tables.base import Owned
from bot.store.tables.core import Posted
from engine.coach import Coach
from tests.helpers import exported, play, rounds_opened


def broken(*_, **__):
    raise ZeroDivisionError


@pytest.mark.parametrize("words", ["score: 5", "score: 1,250"], ids=["post", "private reply"])
def test_a_process_that_froze_after_its_claim_sends_nothing(stage, slack, clock, team, ana, words):
    ana.command(team, "/robot start")
    stage.runs_jobs = False
    ana.say(team, words)
    with stage.runtime.database.writing() as db:
        (frozen,) = jobs.claim(db, "default", clock.now, 10)
    stage.wait(seconds=20)
    run_job(stage.runtime, frozen)
    assert len(team.posts) + len(ana.ephemerals) == 2


def test_a_failing_deadline_is_tried_until_it_works_and_the_steerer_is_told_once(stage, team, ana, monkeypatch):
    stage.expects_errors = True
    ana.command(team, "/robot start every=1d reward=score")
    with monkeypatch.context() as patch:
        patch.setattr(Coach, "decide", broken)
        stage.wait(days=1, seconds=10)
        assert "couldn't end the round" in ana.dms[0].text
        stage.wait(hours=1)
    stage.wait(minutes=5)
    assert (rounds_opened(team), len(ana.dms)) == ([0, 1], 1)


def test_a_board_that_cannot_be_ended_holds_up_no_post_and_ends_later(stage, team, ana, monkeypatch):
    stage.expects_errors = True
    ana.command(team, "/robot game start")
    with monkeypatch.context() as patch:
        patch.setattr("bot.game.play.cut_short", broken)
        stage.wait(minutes=30)
    assert sum("couldn't end the board" in post.text for post in team.posts) == 1
    stage.wait(minutes=6)
    assert "nobody answered" in team.posts[-1].text


@pytest.mark.parametrize("step", ["forming.rest_inactive_members", "solving.draw", "opening.open_room"])
def test_an_organiser_hears_of_teams_that_could_not_be_formed(stage, acme, team, ana, monkeypatch, step):
    stage.expects_errors = True
    ana.command(team, "/robot pool start size=2 every=1d coach=no")
    with monkeypatch.context() as patch:
        patch.setattr(f"bot.pools.{step}", broken)
        stage.wait(days=1, minutes=1)
    assert sum("went wrong on my side" in dm.text for dm in ana.dms) == 1
    if ana.dms[-1].buttons:
        ana.press("Try again")
    stage.wait(minutes=6)
    assert len(acme.channels) == 3


def test_a_post_waits_out_a_workspaces_move_into_an_organisation(stage, slack, team, ana):
    slack.faults.error("chat.postMessage", "org_login_required", times=5)
    ana.command(team, "/robot start")
    stage.wait(minutes=5)
    assert rounds_opened(team) == [0]


def test_a_large_season_is_never_computed_under_the_lock(stage, team, admin, ana, monkeypatch):
    for number in range(15):
        admin.command(team, f"/robot dimensions add extra{number} values={','.join('abcdefghijkl')}")
    ana.command(team, "/robot start rounds=2 policy=bandit")
    locked = []

    def noting_the_lock(method):
        def noted(*arguments):
            locked.append(stage.runtime.database.engine.pool.checkedout())
            return method(*arguments)

        return noted

    for name in ("decide", "recommend"):
        monkeypatch.setattr(Coach, name, noting_the_lock(getattr(Coach, name)))
    stage.runs_jobs = False
    assert play(ana, team, 1)[0].ok
    assert locked == []  # acknowledged first
    stage.settle()
    assert "changes:" in team.posts[-1].text
    assert "likely" in ana.command(team, "/robot why").text
    play(ana, team, 2, 3)  # the second comes before round 2 is decided
    stage.settle()
    rounds = exported(stage, team)["rounds"]
    assert (rounds_opened(team), rounds[2]["structure"]) == ([0, 1, 2], rounds[1]["structure"])
    assert "end of the season" in team.transcript()
    ana.command(team, "/robot continue")
    assert locked == [0] * 4


def test_an_old_button_cannot_reach_a_new_pool(stage, team, ana, ben):
    ana.command(team, "/robot pool start")
    stage.settle()
    old = team.posts[0].snapshot()
    ana.command(team, "/robot pool stop")
    stage.wait(days=91)
    ana.command(team, "/robot pool start")
    ben.press("Leave the pool", within=old)
    assert "That pool has ended" in ben.ephemerals[-1].text


def test_sqlite_uses_no_id_twice(stage):
    if not stage.runtime.database.is_sqlite:
        pytest.skip("PostgreSQL's sequences never do")
    owned = {mapper.class_.__tablename__ for mapper in Base.registry.mappers if issubclass(mapper.class_, Owned)}
    with stage.runtime.database.reading() as db:
        assert set(db.scalars(text("SELECT name FROM sqlite_master WHERE sql LIKE '%AUTOINCREMENT%'"))) == owned


def test_old_posts_are_forgotten_but_for_a_studys_invitation(stage, clock, acme, team, ana):
    ana.command(acme.add_channel("lobby", [ana]), "/robot study start")
    ana.command(team, "/robot game start")
    kept = []
    for _ in range(2):
        clock.now += timedelta(days=44)
        clean_up(stage.runtime)
        with stage.runtime.database.reading() as db:
            kept.append(sorted(ref.partition(":")[0] for ref in db.scalars(select(Posted.ref))))
    assert kept == [["clue", "study"], ["study"]]


def test_a_command_works_after_the_server_has_closed_idle_connections(stage, team, ana):
    database = stage.runtime.database
    if database.is_sqlite:
        pytest.skip("it needs PostgreSQL: set TEST_DATABASE_URL")
    with database.writing() as db:
        idle = db.scalar(text("SELECT pg_backend_pid()"))
    with database.reading() as db:
        assert db.scalar(text(f"SELECT pg_terminate_backend({idle}, 5000)"))
        db.execute(text("SELECT pg_sleep(0.2)"))
    ana.command(team, "/robot start")
    assert rounds_opened(team) == [0]


def test_one_broken_season_holds_up_no_other_that_is_due_with_it(stage, acme, ana, monkeypatch):
    stage.expects_errors = True
    channels = [acme.add_channel(f"team-{number}", [ana]) for number in range(60)]
    for channel in channels:
        ana.command(channel, "/robot start every=17:00 reward=score policy=control")

    def result(round_):
        return broken() if round_.season.team.channel == channels[55].id else ""

    monkeypatch.setattr("bot.coaching.deadlines.round_result", result)
    stage.wait(hours=7, minutes=1)
    assert [rounds_opened(channel) for channel in channels] == [[0] if n == 55 else [0, 1] for n in range(60)]
    assert [channels[55].id in dm.text for dm in ana.dms] == [True]
