"""Making channels is a privilege, and no side door gives more than the front one."""

from contextlib import closing

import pytest

from bot.demo.stage import Stage
from tests.helpers import play, scores


def made(workspace):
    return [channel for channel in workspace.channels if channel.creator is workspace.bot]


@pytest.mark.parametrize("trait", ["guest", "single_channel", "external"])
def test_guests_and_outsiders_can_neither_start_nor_be_handed_a_pool(stage, acme, ana, trait):
    visitor = acme.add_person("visitor", **{trait: True})
    channel = acme.add_channel("shared", [ana, visitor])
    if trait != "external":  # Slack gives them no slash commands
        assert "guests can't start a pool" in visitor.command(channel, "/robot pool start size=2 every=1m").text
        assert "Start a pool" not in visitor.command(channel, "/robot").text
    assert "can't organise" in ana.command(channel, "/robot pool start organiser=@visitor").text
    assert channel.posts == []


def test_an_organiser_who_becomes_a_guest_makes_no_more_channels(stage, acme, team, ana):
    ana.command(team, "/robot pool start size=2 every=1m coach=no")
    ana.change(guest=True)
    assert "guests can't organise" in ana.command(team, "/robot pool form").text
    stage.wait(minutes=20)
    assert made(acme) == []


@pytest.mark.parametrize(("setting", "verb", "other"), [("pools", "pool", "study"), ("studies", "study", "pool")])
def test_admins_can_reserve_pools_and_studies(team, admin, ana, setting, verb, other):
    assert "Only admins" in admin.command(team, f"/robot settings workspace {setting}=admins").text
    assert "only a workspace admin" in ana.command(team, f"/robot {verb} start").text
    assert team.posts == []
    ana.command(team, f"/robot {other} start")
    admin.command(team, f"/robot {verb} start")
    assert len(team.posts) == 2


def test_an_organiser_removed_from_a_private_channel_loses_its_pool(stage, acme, ana, ben, cy):
    channel = acme.add_channel("private", [ana, ben, cy, acme.add_person()], private=True)
    ana.command(channel, "/robot pool start size=2 coach=no")
    ana.command(channel, "/robot pool form")
    stage.settle()
    assert "Team 1" in ana.command(ana.dm, "/robot pool teams").text
    with stage.slack.outage():  # even if the bot never hears of it
        ben.remove(channel, ana)
    for verb in ("form", "teams", "status", "settings size=3", "rate everyone", "stop"):
        assert "no longer in that pool's channel" in ana.command(ana.dm, f"/robot pool {verb}").text
    ana.open_home()
    assert "Organise" not in ana.home.buttons


def test_a_pool_whose_organiser_is_gone_pauses_and_anyone_can_take_it_over(stage, acme, team, ana, ben):
    ana.command(team, "/robot pool start size=2 every=1w coach=no strategy=random")
    ana.deactivate()
    stage.wait(weeks=10)
    assert sum("Here are the teams" in post.text for post in team.posts) == 2
    ben.press("Carry on")
    assert f"organised by {ben.mention}" in team.posts[-1].text


@pytest.mark.parametrize(("settings", "periods"), [("", 8), ("home=announcement", 10)])
def test_a_pool_that_makes_channels_for_nobody_pauses(stage, team, ana, ben, settings, periods):
    ana.command(team, f"/robot pool start size=4 every=1d coach=no {settings}")
    stage.wait(days=10, hours=1)
    assert sum("Here are the teams" in post.text for post in team.posts) == periods
    if periods == 8:
        ben.press("Carry on")
        assert "Its organiser" in ben.ephemerals[-1].text
        ana.press("Carry on")
        stage.wait(days=1, hours=1)
        assert "Here are the teams for period 9" in team.transcript()


def test_a_pool_that_people_rate_in_goes_on_without_its_organiser(stage, team, admin, ana, ben):
    ana.command(team, "/robot pool start size=4 every=1w coach=no")
    ana.deactivate()
    stage.wait(days=6)
    for _ in range(3):
        stage.wait(weeks=1)
        ben.press("5", within=ben.dm, near=admin.mention)
    stage.wait(days=2)
    assert "Here are the teams for period 4" in team.transcript()


def test_starting_a_season_is_no_way_round_the_settings(stage, team, admin, ana, ben):
    for command in ("start", "settings scorers=@ana", "stop"):
        ana.command(team, f"/robot {command}")
    admin.command(team, "/robot pin hierarchy centralized")
    admin.command(team, "/robot ban feedback critical")
    for verb in ("start", "game start"):
        assert "Sorry" in ben.command(team, f"/robot {verb} scorers=@ben").text
    ben.command(team, "/robot start")
    side_doors = ["settings scorers=@ben", "reset scorers=@ben", "explore scorers=default", "unpin hierarchy"]
    side_doors += ["pin hierarchy decentralized", "unban feedback critical", "pin feedback critical"]
    for command in side_doors:
        assert "here before your season" in ben.command(team, f"/robot {command}").text, command
    ben.command(team, "/robot stop")
    assert "here before your season" in ben.command(team, "/robot start scorers=@ben").text
    ben.command(team, "/robot start")
    play(ben, team, 1)
    play(ana, team, 2)
    assert scores(stage, team) == [2, None]
    assert "stays at" in ben.command(team, "/robot pin engagement informal").text
    assert "may change again" in ben.command(team, "/robot unpin engagement").text
    assert "may change again" in admin.command(team, "/robot unpin hierarchy").text


def test_a_rule_from_before_the_first_season_stays_the_admins(team, admin, ben):
    admin.command(team, "/robot pin hierarchy centralized")
    ben.command(team, "/robot start scorers=@ben")
    assert "here before your season" in ben.command(team, "/robot unpin hierarchy").text


@pytest.mark.parametrize("policy", ["control", "manager"])
def test_a_team_that_may_not_see_the_dimensions_cannot_see_them_elsewhere(acme, team, ana, ben, policy):
    outsider, other = acme.add_person(), acme.add_channel("other", [ben])
    ana.command(team, f"/robot start policy={policy}")
    assert all("Leadership" not in ben.command(where, "/robot dimensions").text for where in (team, ben.dm, other))
    assert "Leadership" in outsider.command(outsider.dm, "/robot dimensions").text


def test_a_study_team_is_offered_no_pool(acme, team, ana):
    ana.command(acme.add_channel("lobby", [ana]), "/robot study start")
    assert "Start a pool" in ana.command(team, "/robot").text
    ana.command(team, "/robot study enrol")
    assert "Start a pool" not in ana.command(team, "/robot").text


def test_an_organisation_that_granted_only_some_workspaces(slack, clock, database_url):
    east = slack.add_workspace("east", org_wide=True)
    west, closed = (slack.add_workspace(name, same_org_as=east, granted=name == "west") for name in ("west", "closed"))
    people = west.add_people(4)
    for person in people:
        person.also_in(east, first=True)
        person.also_in(closed, first=True)
    with closing(Stage(slack, east, clock, database_url)) as stage:
        channel = west.add_channel("class", people)
        people[0].command(channel, "/robot pool start size=2")
        people[0].command(channel, "/robot pool form")
        stage.settle()
        assert (len(made(west)), made(east)) == (2, [])
        people[0].open_home()
        assert "round 0" in str(people[0].home)


def test_on_grid_an_admin_is_one_here_whichever_workspace_their_profile_names(slack, clock, database_url):
    ours, other = (slack.add_workspace(name, enterprise_id="E1") for name in ("ours", "other"))
    here, there = (workspace.add_person(admin=True, org_admin=False) for workspace in (ours, other))
    here.also_in(other, first=True)
    with closing(Stage(slack, ours, clock, database_url)) as stage:
        installation = stage.runtime.installations.find(ours.id)
        ranks = stage.runtime.transact(installation, lambda tx: [tx.user(one.id).is_admin for one in (here, there)])
    assert ranks == [True, False]
