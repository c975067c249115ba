"""Fifteen simulated people, from the lobby to the analysis, through Slack payloads."""

import json
from statistics import fmean

import pytest
from typer.testing import CliRunner

from bot.cli import app
from bot.coaching.dimensions import dimensions_of
from bot.store.tables.core import Workspace
from bot.study.settings import PAPER_CONDITIONS
from tests.helpers import exported, rounds_opened
from tests.study.support import boards_shown, export, join, last_dm, play_board, room_of

ROUNDS = 2


def test_fifteen_people_go_from_the_lobby_to_the_analysis(
    stage, slack, acme, olga, database_url, tmp_path, monkeypatch
):
    people = acme.add_people(15)
    lobby = acme.add_channel("lobby", [olga, *people])
    olga.command(lobby, f"/robot study start rounds={ROUNDS} teams=5")
    join(lobby, *people)
    stage.settle()

    teams = [people[first : first + 3] for first in range(0, 15, 3)]
    rooms = {}
    for skill, members in enumerate(teams):
        room = room_of(members[0])
        condition = exported(stage, room)["policy"]
        rooms[condition] = room
        assert room.is_private
        assert [person for person in people if room in person.channels] == members
        for number in range(ROUNDS + 1):
            if number == 1:
                replies = [person.command(room, "/robot pick hierarchy=centralized").text or "" for person in members]
                allowed = sum("Sorry" not in reply and "nothing to choose" not in reply for reply in replies)
                assert allowed == {"collective": 3, "manager": 1}.get(condition, 0)
            play_board(members[number % 3], room, clues_right=(skill + number) % 5)
        if skill == 1:
            stage.restart()
        assert rounds_opened(room) == list(range(ROUNDS + 1))
        for person in members:
            seen = boards_shown(person.dm) + boards_shown(room)
            assert len(set(seen)) == len(seen) == ROUNDS + 2
            person.press("Yes", within=person.dm)
    stage.settle()

    assert sorted(rooms) == sorted(PAPER_CONDITIONS)
    control = " ".join(map(str, rooms["control"].posts))
    assert not [d.label for d in dimensions_of(Workspace()) if d.label in control]
    debriefing = lobby.posts[-1].text
    assert "dreamteam" in debriefing
    shown = " ".join(output.text for person in people for output in person.seen if debriefing not in output.text)
    assert not [name for name in ("control:", "collective", "bandit", "dreamteam") if name in shown]
    assert "too little data" in last_dm(olga)
    assert export(stage)["studies"][0]["work_together_again"] == dict.fromkeys(PAPER_CONDITIONS)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DATABASE_URL", database_url)

    def run(*arguments):
        return CliRunner().invoke(app, arguments, catch_exceptions=False).stdout

    (tmp_path / "rounds.csv").write_text(run("export", "--format", "csv"))
    (from_database,) = json.loads(run("analyze", "--format", "json"))["comparisons"]
    (from_file,) = json.loads(run("analyze", "rounds.csv", "--format", "json", "--no-plots"))["comparisons"]
    assert from_file == from_database | {"work_together_again": None}
    assert from_database["ancova"] is None
    for condition in from_database["conditions"]:
        posts = [post.text for post in rooms[condition["name"]].posts if post.text.startswith("You scored")]
        assert condition["mean"] == pytest.approx(fmean(int(text.split()[2]) for text in posts[1:]))
    assert sorted(path.name for path in (tmp_path / "analysis").iterdir()) == [
        "study-1-game-final-values.png",
        "study-1-game-scores.png",
    ]
    assert not [person.id for person in [olga, *people] if person.id in run("export")]
