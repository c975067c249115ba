"""Starting a study, joining it, waiting, and closing it."""

import pytest

from bot.coaching.settings import ALL_POLICIES
from tests.helpers import exported
from tests.study.support import (
    AGREE,
    export,
    forget,
    join,
    last_dm,
    open_clue,
    play_board,
    room_of,
    study_teams,
    use_boards,
)


def settings(stage):
    return export(stage)["studies"][0]["settings"]


def test_settings_are_the_same_typed_or_on_the_form(stage, acme, lobby, olga):
    olga.command(lobby, '/robot study start size=4 rounds=5 conditions=Control, adaptive wait="1.5 hours"')
    other = acme.add_channel("other", [olga])
    olga.command(other, "/robot study")
    olga.press("Start a study here")
    olga.submit({"size": 4, "rounds": 5, "conditions": "control adaptive", "wait": "90"})
    typed, on_form = (study["settings"] for study in export(stage)["studies"])
    assert typed == on_form
    assert (typed["size"], typed["conditions"], typed["wait"]) == (4, ["control", "adaptive"], 90)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ("size=1", "from 2 to 8"),
        ("conditions=control", "two conditions or more"),
        ("conditions=control,dreamtem", "Did you mean `dreamteam`"),
        ("wait=forever", "30 minutes"),
        ("rounds=150", "rounds=96"),
    ],
)
def test_a_bad_setting_starts_nothing(stage, lobby, olga, options, remedy):
    assert remedy in olga.command(lobby, f"/robot study start {options}").text
    assert export(stage)["studies"] == []


def test_a_new_policy_is_a_condition_without_more_code(stage, lobby, olga, monkeypatch):
    monkeypatch.setitem(ALL_POLICIES, "newer", "newer")
    olga.command(lobby, "/robot study start conditions=all")
    assert settings(stage)["conditions"] == list(ALL_POLICIES)


def test_guests_cannot_start_and_others_cannot_steer(stage, acme, lobby, olga, ana, admin):
    guest = acme.add_person("guest", guest=True)
    guest.join(lobby)
    assert "guests can't" in guest.command(lobby, "/robot study start").text
    olga.command(lobby, "/robot study start")
    assert "already under way" in ana.command(lobby, "/robot study start").text
    for command in ("stop", "settings wait=5", "results"):
        assert "Sorry, only" in ana.command(lobby, f"/robot study {command}").text
    assert "dreamteam" not in ana.command(lobby, "/robot").text
    assert "dreamteam" in olga.command(lobby, "/robot").text
    assert "can't change" in admin.command(lobby, "/robot study settings rounds=3").text
    admin.command(lobby, "/robot study settings")
    admin.submit({"wait": "2h"})
    assert settings(stage)["wait"] == 120


def test_nothing_is_stored_or_dealt_before_someone_agrees(stage, study, lobby, ana):
    assert "What is recorded" in ana.command(lobby, "/robot study join").text
    assert (ana.dms, export(stage)["studies"][0]["people_joined"]) == ([], 0)
    ana.press(AGREE)
    ana.press(AGREE, within=lobby.posts[0])
    assert sum("Clue 1" in post.text for post in ana.dms) == 1
    assert "already in this study" in str(ana.ephemerals[-1])


def test_a_single_channel_guest_is_told_before_practising(acme, study, lobby):
    guest = acme.add_person("guest", single_channel=True)
    guest.join(lobby)
    assert "only one channel" in guest.command(lobby, "/robot study join").text


def test_someone_who_walks_away_from_practice_is_not_put_in_a_team(stage, study, lobby, ana, ben, cy):
    use_boards(stage, None)
    ana.press(AGREE, within=lobby.posts[0])
    ana.say(ana.dm, f"!submit {open_clue(ana.dms)[0][0]}")
    stage.wait(minutes=16)
    join(lobby, ben, cy)
    assert "needs 1 more person" in last_dm(cy)
    ana.press("I'm ready now")
    assert room_of(ana) is room_of(ben)


def test_a_lobby_that_never_fills_lets_people_go_and_closes(stage, study, lobby, olga, ana, ben):
    join(lobby, ana, ben)
    stage.wait(minutes=31)
    assert "couldn't find you a team" in last_dm(ana)
    assert sum("waited 30 minutes" in post.text for post in olga.dms) == 1
    ana.press("Wait again")
    assert "needs 2 more people" in last_dm(ana)
    stage.wait(days=31)
    assert "Nobody has joined" in lobby.posts[-1].text
    assert lobby.posts[0].buttons == []
    assert "No team took part" in last_dm(olga)


@pytest.mark.parametrize("how", ["command", "channel", "forget"])
def test_someone_who_left_the_lobby_is_not_matched(stage, study, lobby, ana, ben, cy, how):
    join(lobby, ana, ben)
    if how == "channel":
        ana.leave(lobby)
    elif how == "command":
        ana.press("Leave the study")
    else:
        forget(ana)
    join(lobby, cy)
    assert study_teams(stage) == []


def test_stopping_tells_those_waiting_and_lets_a_team_finish(stage, room, lobby, olga, admin, ana):
    join(lobby, admin)
    assert "1 team still under way" in olga.command(lobby, "/robot study stop").text
    assert "closed before I had a team" in last_dm(admin)
    assert "once the study has ended" in olga.command(lobby, "/robot study results").text
    for _ in range(3):
        play_board(ana, room)
    stage.wait(hours=25)
    assert exported(stage, room)["study"]["state"] == "finished"
    assert "3.00 (1 team)" in last_dm(olga)


def test_stopping_now_ends_the_teams_too(stage, room, lobby, olga, ana):
    play_board(ana, room)
    olga.command(lobby, "/robot study stop")
    olga.press("End their rounds now")
    assert "has been stopped" in room.posts[-1].text
    assert export(stage)["studies"][0]["state"] == "ended"
    assert exported(stage, room)["study"]["notes"] == ["study_stopped"]


def test_stopping_now_while_a_room_is_being_made_starts_no_team(stage, slack, study, lobby, olga, ana, ben, cy):
    slack.faults.rate_limit("conversations.invite")
    join(lobby, ana, ben, cy)
    olga.command(lobby, "/robot study stop now")
    stage.wait(minutes=2)
    assert ana.dms[-1].buttons == []
    assert (export(stage)["teams"], export(stage)["studies"][0]["state"]) == ([], "ended")


def test_a_lost_lobby_closes_the_study_and_a_moved_one_does_not(stage, study, lobby, olga, admin, ana):
    lobby.change_id()
    join(lobby, ana)
    assert "1 waiting" in olga.command(lobby, "/robot study status").text
    admin.archive(lobby)
    assert "closed before" in last_dm(ana)
    assert "can't post there" in olga.dms[0].text


def test_naming_someone_else_does_not_take_the_sender_out(room, ana, ben):
    assert "changed nothing" in ana.command(room, f"/robot study leave {ben.mention}").text
    assert {ana, ben} <= set(room.members)
