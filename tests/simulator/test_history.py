"""Which messages conversations.history returns, and in what order."""

import pytest

from tests.simulator.support import error_of


@pytest.fixture
def said(team, ben):
    return [ben.say(team, str(number)).message for number in range(8)]


def pages(client, team, **args):
    answers = client.conversations_history(channel=team.id, limit=3, **args)
    return ["".join(message["text"] for message in answer["messages"]) for answer in answers]


def test_only_oldest_without_latest_pages_forward(client, team, said):
    assert pages(client, team, oldest=said[0].ts) == ["321", "654", "7"]
    assert pages(client, team, oldest=said[0].ts, latest=said[7].ts) == ["654", "321"]
    assert pages(client, team) == pages(client, team, oldest="0") == ["765", "432", "10"]


def test_a_cursor_lasts_ten_minutes(clock, client, team, said):
    cursor = client.conversations_history(channel=team.id)["response_metadata"]["next_cursor"]
    clock.advance(600)
    assert client.conversations_history(channel=team.id, cursor=cursor)["messages"][0]["text"] == "4"
    clock.advance(1)
    assert error_of(client.conversations_history, channel=team.id, cursor=cursor) == "invalid_cursor"


def test_replies_and_edits_show_on_the_old_message_and_do_not_move_it(client, team, ben, said):
    reply = ben.say(team, "reply", thread=said[0]).message
    ben.edit(said[0], "changed")
    assert pages(client, team, oldest=said[7].ts) == [""]
    (parent,) = client.conversations_history(channel=team.id, latest=said[1].ts)["messages"]
    assert (parent["ts"], parent["latest_reply"], parent["text"]) == (said[0].ts, reply.ts, "changed")
    assert parent["edited"]["ts"] > reply.ts
