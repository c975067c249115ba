"""Records a workspace in the middle of everything: `python -m tests.released.record tests/released/NAME`.

Run it with the release that the folder stands for. `slack.json` keeps the simulated members and what they were shown,
so that a later release can be tried on the buttons that this one posted.
"""

import json
import sys
import tempfile
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path

from bot.demo.stage import ManualClock, Stage
from bot.simulator import LocalSlack, Message
from bot.store.backup import back_up
from tests.study.support import export, join, open_clue, play_board, room_of


def play(stage, acme):
    def channel(name, size):
        people = [acme.add_person(f"{name}-{number}") for number in range(size)]
        return acme.add_channel(name, people), people

    writers, authors = channel("writers", 4)
    authors[0].command(writers, '/robot start every="friday 16:00"')
    for days in (4.2, 7):
        stage.wait(days=days)
        for author in authors[: 3 if days < 7 else 2]:  # the second pulse is one vote short
            author.press("4")

    rated, raters = channel("rated", 4)
    raters[0].command(rated, '/robot pool start size=2 every="monday 9:00" coach=no')
    raters[0].command(rated, "/robot pool form")
    stage.settle()
    raters[0].command(rated, "/robot pool rate everyone")
    raters[1].press("5", within=raters[1].dm)

    drafted, pupils = channel("drafted", 6)
    pupils[0].command(drafted, "/robot pool start size=3 review=yes")
    pupils[1].command(drafted, "/robot pool survey")
    pupils[1].submit(avoid=[pupils[2]], pick=[pupils[3]])
    pupils[1].close_modal()
    pupils[0].command(drafted, "/robot pool form")

    lobby, subjects = channel("lobby", 6)
    subjects[0].command(lobby, "/robot study start rounds=1")
    join(lobby, *subjects[1:5])
    stage.settle()
    play_board(subjects[1], room_of(subjects[1]))
    enrolled, _ = channel("enrolled", 2)
    subjects[0].join(enrolled)
    subjects[0].command(enrolled, "/robot study enrol")

    puzzlers, players = channel("puzzlers", 2)
    players[0].command(puzzlers, "/robot game start rounds=2")
    players[0].say(puzzlers, f"!submit {', '.join(open_clue(puzzlers.posts)[0])}")

    scorers, keepers = channel("scorers", 2)
    keepers[0].command(scorers, "/robot start")
    for score in (5, 7):
        keepers[0].say(scorers, f"score: {score}")
    stage.settle()

    stage.runs_jobs = False  # all that follows leaves its jobs waiting
    players[1].say(puzzlers, f"!submit {', '.join(open_clue(puzzlers.posts)[0])}")
    keepers[0].say(scorers, "score: 9")
    keepers[0].say(scorers, "score: 1,250")
    keepers[0].command(scorers, "/robot report")
    keepers[1].open_home()
    with stage.slack.outage():
        keepers[1].say(scorers, "score: 11")


def describe(slack, acme):
    return {
        "now": slack.clock().isoformat(),
        "people": {person.id: person.name for person in acme.people.values() if person.id != "USLACKBOT"},
        "channels": [
            {
                "id": channel.id,
                "name": channel.name,
                "kind": channel.kind,
                "members": [person.id for person in channel.members],
                "messages": [message.data for message in channel.messages],
            }
            for channel in slack.channels.values()
        ],
    }


def rebuild(slack, acme, clock, recorded):
    """Put the recorded people, channels and messages into an empty workspace. Returns them by name."""
    clock.now = datetime.fromisoformat(recorded["now"]) + timedelta(minutes=1)
    for _ in range(100_000):  # so that no new id repeats a recorded one
        slack.new_id("")
    for person_id, name in recorded["people"].items():
        if person_id != acme.bot.id:
            person = acme.add_person(name)
            del acme.people[person.id], slack.people[person.id]
            person.id, person.mention = person_id, f"<@{person_id}>"
            acme.people[person_id] = slack.people[person_id] = person
    for one in recorded["channels"]:
        members = [acme.people[member] for member in one["members"]]
        is_dm = one["kind"] == "im"
        channel = members[0].dm if is_dm else acme.add_channel(one["name"], members, private=one["kind"] == "group")
        slack.channels[one["id"]] = slack.channels.pop(channel.id)
        channel.id = one["id"]
        for data in one["messages"]:
            author = acme.people.get(data.get("user"))
            app = acme.app if data.get("bot_id") else None
            channel.history[data["ts"]] = Message(data=data, channel=channel, author=author, app=app)
    return {one.name: one for one in (*acme.people.values(), *acme.channels)}


def record(folder):
    folder.mkdir()
    clock = ManualClock()
    with tempfile.TemporaryDirectory() as scratch, LocalSlack(clock) as slack:
        acme = slack.add_workspace()
        with closing(Stage(slack, acme, clock, f"sqlite:///{scratch}/robot.db")) as stage:
            play(stage, acme)
            back_up(stage.runtime.database, folder / "robot.db")
            for name, content in {"export": export(stage), "slack": describe(slack, acme)}.items():
                (folder / f"{name}.json").write_text(json.dumps(content) + "\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
