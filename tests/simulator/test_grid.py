"""Enterprise Grid: org-wide installations, and workspaces with their own."""

import pytest

from bot.simulator import Impossible
from tests.simulator.support import Recorder, actions, button, client_for, error_of


@pytest.fixture
def acme(slack):
    return slack.add_workspace("acme", org_wide=True)


@pytest.fixture
def closed(slack, acme):
    return slack.add_workspace("closed", same_org_as=acme, granted=False)


def test_a_workspace_that_was_not_granted_is_out_of_reach(slack, client, closed):
    bot, cy = Recorder(slack), closed.add_person("cy")
    theirs = closed.add_channel("theirs", [cy])
    assert error_of(client.users_conversations, team_id=closed.id) == "team_access_not_granted"
    assert (
        error_of(client.conversations_create, name="a", is_private=True, team_id=closed.id) == "team_access_not_granted"
    )
    assert error_of(client.conversations_info, channel=theirs.id) == "channel_not_found"
    with pytest.raises(Impossible):
        cy.command(theirs, "/robot")
    with pytest.raises(Impossible):
        cy.invite(theirs)
    cy.say(theirs, "hello")
    cy.archive(theirs)
    assert bot.payloads == []


def test_only_an_org_wide_installation_can_leave_a_workspace_out(slack):
    for args in ({"granted": False}, {"same_org_as": slack.add_workspace(enterprise_id="E1")}):
        with pytest.raises(ValueError, match="org_wide=True"):
            slack.add_workspace(**args)


@pytest.mark.parametrize("first", [False, True])
def test_a_person_in_two_workspaces(slack, acme, closed, client, team, ben, first):
    bot = Recorder(slack)
    ben.also_in(closed, first=first)
    user = client.users_info(user=ben.id)["user"]
    teams = [closed.id, acme.id] if first else [acme.id, closed.id]
    assert (user["team_id"], user["enterprise_user"]["teams"]) == (teams[0], teams)
    ben.command(team, "/robot")
    assert bot.last["team_id"] == acme.id
    with pytest.raises(ValueError, match="organisation"):
        ben.also_in(slack.add_workspace())


def test_a_person_reaches_the_app_through_whichever_workspace_has_it(slack, acme, closed):
    bot, cy = Recorder(slack), closed.add_person("cy")
    cy.also_in(acme)
    cy.open_home()
    cy.say(cy.dm, "hello")
    cy.change(tz="Asia/Tokyo")
    assert bot.kinds == ["app_home_opened", "message", "user_change"]
    assert {payload["team_id"] for payload in bot.payloads} == {acme.id}


def test_only_members_of_a_channels_workspace_can_be_invited(slack, acme, client, ana, ben):
    west = slack.add_workspace("west", same_org_as=acme)
    channel = slack.channels[client.conversations_create(name="a", is_private=True, team_id=west.id)["channel"]["id"]]
    assert channel.workspace is west
    assert error_of(client.conversations_invite, channel=channel.id, users=ana.id) == "org_user_not_in_team"
    ana.also_in(west)
    client.conversations_invite(channel=channel.id, users=[ana.id, ben.id], force=True)
    with pytest.raises(Impossible):
        ana.invite(channel, ben)
    assert channel.members == [ana]


@pytest.mark.parametrize(
    ("admin", "org_admin", "expected"),
    [(True, None, True), (False, None, False), (True, False, False), (False, True, True)],
)
def test_org_admins(acme, client, admin, org_admin, expected):
    user = client.users_info(user=acme.add_person(admin=admin, org_admin=org_admin).id)["user"]
    assert (user["is_admin"], user["enterprise_user"]["is_admin"]) == (admin, expected)


def test_workspaces_with_their_own_installations(slack):
    east, west = (slack.add_workspace(enterprise_id="E1") for _ in range(2))
    bot, client, eve = Recorder(slack), client_for(west), east.add_person("eve")
    eve.also_in(west)
    channel = west.add_channel("team", [eve])
    ids = {"enterprise_id": "E1", "team_id": west.id, "is_enterprise_install": False}
    assert ids.items() <= client.auth_test().data.items()
    assert error_of(client_for(east).conversations_info, channel=channel.id) == "channel_not_found"
    assert [one["id"] for one in client.users_conversations()["channels"]] == [channel.id]
    user = client.users_info(user=eve.id)["user"]
    assert (user["team_id"], user["enterprise_user"]["teams"]) == (east.id, [east.id, west.id])
    eve.say(channel, "hello")
    assert ids.items() <= bot.last["authorizations"][0].items()
    assert not bot.last["is_ext_shared_channel"]
    eve.command(channel, "/robot")
    assert {**ids, "is_enterprise_install": "false"}.items() <= bot.last.items()
    client.chat_postMessage(channel=channel.id, text="Ask", blocks=[actions(button("Go"))])
    eve.press("Go")
    secrets = {"client_id": slack.client_id, "client_secret": slack.client_secret, "code": west.oauth_code()}
    for answer in (bot.last, client.oauth_v2_access(**secrets)):
        assert (answer["team"]["id"], answer["enterprise"]["id"]) == (west.id, "E1")
        assert answer["is_enterprise_install"] is False
