"""Existing teams, with their own scores."""

import pytest
from sqlalchemy import select

from bot.coaching.settings import ALL_POLICIES
from bot.store.tables.coaching import Team
from tests.helpers import exported, play, rounds_opened
from tests.study.support import last_dm


@pytest.fixture
def enrolled(study, team, admin):
    admin.command(team, "/robot settings pace=4")
    admin.command(team, "/robot study enrol better=lower range=0..20")
    return team


def test_a_team_plays_with_its_own_scores_and_gets_its_settings_back(stage, enrolled, admin, ana):
    assert "What is recorded" in enrolled.posts[0].text
    play(ana, enrolled, 9, 7, 5)
    assert "work with this team again" in enrolled.posts[-1].text
    with stage.runtime.database.reading() as db:
        own = db.scalar(select(Team.settings).where(Team.channel == enrolled.id))
    assert own == {"pace": 4, "better": "lower", "range": [0, 20]}
    admin.command(enrolled, "/robot reset better=higher")
    (season,) = exported(stage, enrolled)["earlier_seasons"]
    assert (season["study"]["state"], season["better"], season["range"]) == ("finished", "lower", [0, 20])


def test_every_policy_can_be_a_condition(stage, acme, lobby, olga):
    olga.command(lobby, "/robot study start rounds=1 conditions=all lobby=no")
    finished = []
    for number in range(len(ALL_POLICIES)):
        channel = acme.add_channel(f"team-{number}", [olga])
        olga.command(channel, "/robot study enroll")
        play(olga, channel, 3)
        assert rounds_opened(channel) == [0, 1]
        finished.append(exported(stage, channel)["policy"])
    assert sorted(finished) == sorted(ALL_POLICIES)


def test_who_may_enrol_and_where(study, lobby, team, olga, ana):
    assert "only a study's organiser" in ana.command(team, "/robot study enrol").text
    assert "team's own channel" in olga.command(lobby, "/robot study enrol").text
    olga.command(lobby, "/robot study settings enrol=anyone")
    assert "don't know the setting" in ana.command(team, "/robot study enrol policy=control").text
    ana.command(team, "/robot start")
    assert "season of its own" in ana.command(team, "/robot study enrol").text
    ana.command(team, "/robot stop")
    ana.command(team, "/robot study enrol")
    assert "enrolled" in last_dm(olga)


def test_with_two_studies_the_team_chooses(stage, acme, study, team, admin):
    admin.command(acme.add_channel("second", [admin]), "/robot study start")
    assert "Which study?" in admin.command(team, "/robot study enrol").text
    admin.press("Study 2")
    admin.submit({"every": "friday 16:00"})
    assert exported(stage, team)["study"]["id"] == 2


def test_only_harmless_settings_can_change_and_none_shows_the_condition(stage, enrolled, admin):
    assert "only `every`" in admin.command(enrolled, "/robot settings better=higher").text
    assert "in a study" in admin.command(enrolled, "/robot reset").text
    admin.command(enrolled, "/robot settings")
    assert exported(stage, enrolled)["policy"] not in str(admin.modal.data)
    admin.submit({"every": "friday 16:00"})
    assert "This round now ends" in admin.modal


def test_any_member_can_take_the_team_out_for_good(stage, enrolled, olga, admin, ana):
    play(ana, enrolled, 9)
    ana.command(enrolled, "/robot study leave")
    assert exported(stage, enrolled)["study"]["state"] == "playing"
    ana.press("Take the team out")
    assert exported(stage, enrolled)["study"] == {"id": 1, "team": 1, "state": "dropped", "notes": ["withdrew"]}
    assert "it left the study" in last_dm(olga)
    assert "takes part once" in admin.command(enrolled, "/robot study enrol").text


def test_a_quiet_team_is_reminded_and_then_let_go(stage, enrolled, ana):
    stage.wait(days=22)
    assert "Still with me" in enrolled.posts[-1].text
    play(ana, enrolled, 9)
    stage.wait(days=27)
    assert exported(stage, enrolled)["study"]["state"] == "playing"
    stage.wait(days=2)
    assert exported(stage, enrolled)["study"]["notes"] == ["silent"]


def test_a_change_of_people_brings_no_offer_to_start_over(stage, acme, lobby, olga, ana):
    olga.command(lobby, "/robot study start conditions=bandit,dreamteam")
    channel = acme.add_channel("ours", [olga, ana])
    olga.command(channel, "/robot study enrol")
    play(ana, channel, 1, 2, 3)
    ana.leave(channel)
    assert "Round 3" in channel.posts[-1].text
