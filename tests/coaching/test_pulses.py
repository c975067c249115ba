import pytest
from sqlalchemy import select

from bot.store.tables.coaching import Vote
from tests.helpers import exported, learner, play, rounds_opened


def pulses(stage, team):
    return [round_["pulse"] for round_ in exported(stage, team)["rounds"]]


def vote(people, *labels):
    for person, label in zip(people, labels, strict=True):
        person.press(label)


def test_a_team_that_never_scores_is_coached_on_votes(stage, acme, team, ana, ben, cy):
    ana.command(team, '/robot start every="friday 16:00" rounds=3')
    stage.wait(days=4, hours=3)
    for _ in range(4):
        vote([ana, ben, cy], "2", "3", "4")
        stage.wait(days=7)
    assert (pulses(stage, team), rounds_opened(team)) == ([3, 3, 3, 3], [0, 1, 2, 3])
    assert [round_.reward for round_ in learner(stage, acme, team).history] == [3, 3, 3, 3]
    assert "no clear winner" in team.transcript()


def test_a_vote_can_be_changed_until_the_pulse_closes_and_is_then_erased(stage, team, ana, ben, cy):
    ana.command(team, "/robot start")
    ana.command(team, "/robot next")
    question = team.posts[-2].snapshot()
    vote([ana, ben, cy, cy], "4", "4", "1 Badly", "4")
    assert pulses(stage, team) == [None, None]
    stage.wait(hours=24)
    cy.press("2", within=question)
    assert "closed" in cy.ephemerals[-1]
    assert pulses(stage, team) == [4, None]
    assert "4.0 out of 5, from 3" in team.posts[-2].text
    with stage.runtime.database.reading() as db:
        assert db.scalars(select(Vote)).all() == []


def test_two_votes_neither_count_nor_show(stage, team, ana, ben):
    ana.command(team, "/robot start")
    ana.command(team, "/robot next")
    vote([ana, ben, ben], "4", "4", "4")
    stage.wait(days=1)
    assert pulses(stage, team) == [None, None]
    assert "4" not in team.posts[-2].text


def test_a_team_that_keeps_score_is_not_asked(stage, team, ana):
    ana.command(team, "/robot start every=day")
    play(ana, team, 5)
    stage.wait(hours=25)
    assert "How did" not in team.transcript()


def test_a_mix_weighs_the_score_and_the_pulse(stage, acme, team, ana, ben, cy):
    ana.command(team, "/robot start reward=mix weight=25 range=0..10")
    play(ana, team, 10)
    vote([ana, ben, cy], "1 Badly", "1 Badly", "1 Badly")
    play(ana, team, 5)
    # 10 of 10 is a 5, and 5 of 10 a 3; the second round's missing pulse is taken as the average, 1.
    assert [round_.reward for round_ in learner(stage, acme, team).history] == [4, 2.5, None]


def test_the_coach_learns_how_far_changes_were_followed(stage, acme, team, ana, ben, cy):
    ana.command(team, "/robot start reward=mix policy=bandit")
    play(ana, team, 5, 6)
    vote([ana, ben, cy], "No", "No", "Partly")
    stage.wait(days=1)
    assert learner(stage, acme, team).history[1].followed == pytest.approx(1 / 6)


@pytest.mark.usefixtures("real_charts")
def test_the_last_rounds_votes_reach_the_report(stage, team, ana, ben, cy):
    ana.command(team, "/robot start rounds=1")
    for rating in ("2", "4"):
        ana.command(team, "/robot next")
        vote([ana, ben, cy], rating, rating, rating)
    stage.wait(days=1)
    assert "by round: 2, 4" in team.transcript()


def test_a_stray_score_does_not_stop_the_pulses(stage, team, ana, ben, cy):
    ana.command(team, "/robot start every=day")
    stage.wait(hours=21)
    for day in range(4):
        play(ana, team, *[50][: day == 2])
        vote([ana, ben, cy], "3", "3", "3")
        stage.wait(days=1)
    assert pulses(stage, team) == [3, 3, 3, 3, None]
