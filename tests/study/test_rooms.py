"""A team gets exactly one room, whatever Slack does."""

import pytest

from bot.jobs import rooms
from bot.jobs.rooms import channel_name
from tests.helpers import rounds_opened
from tests.study.support import AGREE, join, last_dm, play_board, room_of, study_teams


def made(acme):
    return [channel for channel in acme.channels if channel.name.startswith("study-")]


@pytest.mark.parametrize("method", ["conversations.create", "conversations.invite"])
@pytest.mark.parametrize("fault", ["lose_reply", "server_error", "rate_limit"])
def test_a_fault_costs_only_time(stage, slack, acme, study, lobby, ana, ben, cy, method, fault):
    getattr(slack.faults, fault)(method)
    join(lobby, ana, ben, cy)
    assert [team.state for team in study_teams(stage)] == ["forming"]
    stage.wait(minutes=2)
    assert made(acme) == [room_of(ana)] == [room_of(cy)]
    assert rounds_opened(room_of(ana)) == [0]


def test_a_process_that_dies_just_after_creating_finds_its_channel(
    stage, acme, study, lobby, ana, ben, cy, monkeypatch
):
    join(lobby, ana, ben)
    save = rooms._save

    def die_before_saving(work, **progress):
        if "channel" in progress:
            raise SystemExit
        save(work, **progress)

    cy.press(AGREE, within=lobby.posts[0])
    stage.runs_jobs = False
    play_board(cy, cy.dm)
    with monkeypatch.context() as patch:
        patch.setattr(rooms, "_save", die_before_saving)
        with pytest.raises(SystemExit):
            stage.settle()
    assert len(made(acme)) == 1
    stage.restart()
    stage.wait(minutes=1)
    assert made(acme) == [room_of(ana)]


def test_a_channel_made_just_before_they_were_forbidden_is_used(stage, slack, acme, study, lobby, ana, ben, cy):
    slack.faults.lose_reply("conversations.create")
    join(lobby, ana, ben, cy)
    acme.allows_new_channels = False
    stage.wait(minutes=1)
    assert made(acme) == [room_of(ana)]


def test_a_channel_of_the_same_name_is_never_taken_over(stage, slack, acme, study, lobby, olga, ana, ben, cy):
    theirs = acme.add_channel("study-1-team-1", [olga], private=True)
    slack.faults.lose_reply("conversations.create")
    join(lobby, ana, ben, cy)
    stage.wait(minutes=1)
    assert room_of(ana).name.startswith("study-1-team-1-")
    assert theirs.posts == []


def test_where_channels_are_forbidden_a_team_plays_in_a_group_dm(stage, acme, study, lobby, ana, ben, cy):
    acme.allows_new_channels = False
    join(lobby, ana, ben, cy)
    (group,) = acme.group_dms
    play_board(ben, group)
    assert rounds_opened(group) == [0, 1]


def test_with_no_room_at_all_everyone_is_told(stage, slack, acme, study, lobby, olga, ana, ben, cy):
    acme.allows_new_channels = False
    slack.faults.error("conversations.open", "restricted_action")
    join(lobby, ana, ben, cy)
    assert "doesn't let me create" in last_dm(ana)
    assert "doesn't let me create" in last_dm(olga)
    assert [team.condition for team in study_teams(stage)] == [None]


def test_a_team_that_is_one_short_waits_for_the_next_person(stage, acme, study, lobby, olga, admin, ana, ben, cy):
    join(lobby, ana, ben)
    ana.change(single_channel=True)
    join(lobby, cy)
    assert "your guest account allows only one channel" in last_dm(ana)
    assert "first in line" in last_dm(ben)
    assert made(acme)[0].archived
    join(lobby, admin)
    assert room_of(admin) is room_of(ben)
    assert [team.state for team in study_teams(stage)] == ["void", "playing"]


@pytest.mark.parametrize(
    ("text", "name"), [("Équipe #1!", "equipe-1"), ("研究", "team"), ("x" * 90 + "-7", "x" * 73 + "-7")]
)
def test_names_are_made_acceptable(text, name):
    assert channel_name(text) == name
