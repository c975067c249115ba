"""Slack's own rate limits."""

import pytest
from slack_sdk.errors import SlackApiError

from tests.simulator.support import client_for, error_of


def retry_after(call, **args):
    with pytest.raises(SlackApiError) as caught:
        call(**args)
    assert caught.value.response.status_code == 429
    return int(caught.value.response.headers["Retry-After"])


def test_a_tier_is_counted_per_method_and_workspace_once_turned_on(slack, clock, client, ana):
    assert all(client.users_list()["ok"] for _ in range(21))
    slack.enforce_rate_limits()
    client.users_list()
    clock.advance(10.5)
    assert all(client.users_list()["ok"] for _ in range(19))
    assert retry_after(client.users_list) == 50
    assert client.users_info(user=ana.id)["ok"]
    assert client_for(slack.add_workspace()).users_list()["ok"]
    clock.advance(50)
    assert client.users_list()["ok"]
    assert slack.violations == []


def test_posts_are_counted_per_channel(slack, clock, client, team, ana):
    slack.enforce_rate_limits()
    for _ in range(12):
        client.chat_postMessage(channel=team.id, text="steady")
        clock.advance(1)
    clock.advance(5)
    for _ in range(5):
        client.chat_postMessage(channel=team.id, text="burst")
    assert retry_after(client.chat_postMessage, channel=team.id, text="too many") == 5
    client.chat_postMessage(channel=ana.id, text="elsewhere")
    assert (len(team.posts), len(ana.dms)) == (17, 1)


def test_a_hosted_app_gets_fifteen_messages_a_minute(slack, clock, client, team, ben):
    parent = ben.say(team, "parent").message
    for _ in range(20):
        ben.say(team, "chat")
        ben.say(team, "reply", thread=parent)
    slack.enforce_rate_limits(hosted=True)
    assert len(client.conversations_history(channel=team.id, limit=200)["messages"]) == 15
    assert len(client.conversations_replies(channel=team.id, ts=parent.ts)["messages"]) == 15
    assert retry_after(client.conversations_replies, channel=team.id, ts=parent.ts) == 60
    clock.advance(20)
    assert retry_after(client.conversations_history, channel=ben.dm.id) == 40
    assert slack.violations == []
    clock.advance(39)
    assert retry_after(client.conversations_history, channel=ben.dm.id) == 1
    assert len(slack.violations) == 1
    clock.advance(1)
    assert len(client.conversations_history(channel=team.id, limit=2)["messages"]) == 2


def test_an_org_wide_token_has_an_allowance_in_each_workspace(slack):
    east = slack.add_workspace(org_wide=True)
    here, there = east.add_channel("a"), slack.add_workspace(same_org_as=east).add_channel("b")
    slack.enforce_rate_limits(hosted=True)
    history = client_for(east).conversations_history
    assert all(history(channel=channel.id)["ok"] for channel in (here, there))
    assert error_of(history, channel=here.id) == "ratelimited"
