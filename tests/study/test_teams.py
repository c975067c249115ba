"""Teams stay comparable, and drop-outs are dealt with."""

import json
from collections import Counter
from random import Random

import pytest
from sqlalchemy import select

from bot.store.tables.coaching import Season, Team
from bot.store.tables.study import Participant
from bot.study import teams
from bot.study.allocation import next_condition
from tests.helpers import exported, rounds_opened, scores
from tests.study.support import (
    boards_shown,
    export,
    forget,
    join,
    last_dm,
    play_board,
    room_of,
    study_teams,
    use_boards,
)


def test_conditions_come_in_permuted_blocks():
    chance, blocks = Random(1), Counter()
    for _ in range(600):
        given = []
        for _ in range(6):
            given.append(next_condition("abc", given, chance))
        blocks.update(["".join(given[:3]), "".join(given[3:])])
    assert blocks.keys() == {"abc", "acb", "bac", "bca", "cab", "cba"}
    assert all(160 < times < 240 for times in blocks.values())


def test_nobody_meets_a_board_twice_even_with_just_enough(stage, lobby, olga, ana, ben, cy, short_boards, tmp_path):
    (tmp_path / "few.json").write_text(json.dumps(json.loads(short_boards.read_text())[:7]))
    use_boards(stage, tmp_path / "few.json")
    olga.command(lobby, "/robot study start rounds=3")
    join(lobby, ana, ben, cy)
    for _ in range(4):
        play_board(ana, room_of(ana))
    practised = {board for person in (ana, ben, cy) for board in boards_shown(person.dm)}
    assert len(set(boards_shown(room_of(ana))) - practised) == 4


def test_not_even_an_admin_can_change_a_playing_team(stage, room, admin, ana):
    ana.invite(room, admin)
    before = exported(stage, room)
    for command in [
        *("reset", "explore", "continue", "next", "pause", "stop", "start", "game stop"),
        *("settings", "settings policy=control", "settings informed=yes", "pin hierarchy centralized"),
    ]:
        assert "in a study" in admin.command(room, f"/robot {command}").text
    assert "isn't shown" in ana.command(ana.dm, "/robot dimensions").text
    assert exported(stage, room) == before
    assert before["study"]["notes"] == ["outsider_joined"]


def test_workspace_changes_do_not_reach_a_team_or_are_recorded(stage, room, lobby, olga, admin, ana):
    admin.command(lobby, "/robot settings workspace better=lower informed=yes reward=pulse pace=9")
    admin.command(lobby, "/robot ban feedback critical scope=workspace")
    play_board(ana, room)
    assert rounds_opened(room) == [0, 1]
    with stage.runtime.database.reading() as db:
        own = db.scalar(select(Team.settings).where(Team.channel == room.id))
    assert (own["informed"], own["better"], own["reward"], own["pace"]) == ("no", "higher", "score", 2)
    assert exported(stage, room)["study"]["notes"] == ["choices_changed"]
    assert "have changed" in last_dm(olga)


def test_a_manager_who_leaves_is_replaced(stage, study, lobby, ana, ben, cy, monkeypatch):
    monkeypatch.setattr(teams, "next_condition", lambda *_: "manager")
    join(lobby, ana, ben, cy)
    room = room_of(ana)
    play_board(ana, room)
    with stage.runtime.database.reading() as db:
        manager = next(person for person in (ana, ben, cy) if person.id == db.scalar(select(Season.manager)))
    manager.command(room, "/robot study leave")
    stage.settle()
    assert room not in manager.channels
    successor = next(person for person in (ana, ben, cy) if person.id in room.posts[-1].text)
    successor.command(room, "/robot pick feedback=critical")
    assert exported(stage, room)["rounds"][-1]["structure"]["feedback"] == "critical"
    assert "takes part once" in manager.command(lobby, "/robot study join").text


def test_a_team_down_to_one_ends_and_keeps_its_rounds(stage, room, olga, ana, ben, cy):
    play_board(ana, room)
    ben.leave(room)
    assert "carry on" in room.posts[-1].text
    cy.leave(room)
    assert "nothing more to do" in last_dm(ana)
    assert "too few" in last_dm(olga)
    assert (exported(stage, room)["study"]["state"], scores(stage, room)) == ("dropped", [3, None])


def test_any_member_can_play_again_after_a_silent_board(stage, room, ana, ben, cy):
    for person in (ana, ben, cy):
        stage.wait(minutes=40 if person is ana else 20)
        person.press("Play again")
    play_board(ana, room)
    assert rounds_opened(room) == [0, 1]


def test_a_team_silent_from_the_start_gives_its_place_back(stage, room, ana, ben, cy):
    stage.wait(minutes=46)
    assert "quiet" in room.posts[-1].text
    for person in (ana, ben, cy):
        person.press("Find me a team")
    assert room_of(ana) is not room
    assert [team.state for team in study_teams(stage)] == ["void", "playing"]


def test_an_archived_room_ends_the_team(stage, room, ana, ben):
    ben.archive(room)
    assert "ended early" in last_dm(ana)
    assert exported(stage, room)["study"]["notes"] == ["channel_lost"]


def test_forgetting_erases_the_person_and_keeps_the_team(stage, room, olga, ana, ben):
    play_board(ana, room)
    forget(ana)
    forget(olga)
    with stage.runtime.database.reading() as db:
        assert ana.id not in [*db.scalars(select(Participant.person)), *db.execute(select(Season.manager)).one()]
    play_board(ben, room)
    assert scores(stage, room) == [3, 3, None]


@pytest.mark.parametrize("answering", [4, 5])
def test_answers_are_shown_only_as_totals_of_enough_people_at_the_end(stage, acme, lobby, olga, answering):
    olga.command(lobby, "/robot study start rounds=1 conditions=control,bandit")
    people, rooms = acme.add_people(5), {"control": [], "bandit": []}
    for number in range(4):
        channel = acme.add_channel(f"team-{number}", [olga, *people])
        olga.command(channel, "/robot study enrol")
        olga.command(channel, "/robot score 1")
        olga.command(channel, "/robot score 2")
        rooms[exported(stage, channel)["policy"]].append(channel)
    for number, person in enumerate(people):
        person.press("Yes", within=rooms["bandit"][0])  # five people, but of one team
        if number < answering:
            person.press("No" if number else "Yes", within=rooms["control"][number % 2])
    people[0].press("No", within=rooms["control"][0])
    assert "already have your answer" in str(people[0].ephemerals[-1])
    olga.command(lobby, "/robot study stop")
    assert export(stage)["studies"][0]["work_together_again"] == {"control": None, "bandit": None}
    stage.wait(hours=25)
    control = {"yes": 1, "unsure": 0, "no": 4} if answering == 5 else None
    assert export(stage)["studies"][0]["work_together_again"] == {"control": control, "bandit": None}
    assert [team.respondents for team in study_teams(stage)] == [None] * 4
