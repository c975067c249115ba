"""Removing the app stops all work; reinstalling carries on; the data goes after 30 days."""

import pytest

from bot.service.housekeeping import clean_up
from bot.service.startup import build_runtime
from bot.slack.blocks import message
from tests.helpers import rounds_opened, scores
from tests.operation.hosting import contents, install


@pytest.fixture(params=["stage", "hosted"], ids=["one token", "OAuth"])
def bot(request, team, ana):
    """With a season whose round ends on Friday."""
    bot = request.getfixturevalue(request.param)
    ana.command(team, '/robot start every="friday 16:00"')
    ana.say(team, "score: 5")
    return bot


def uninstall_unheard(slack, workspace):
    """Returns the notices, which have not been delivered."""
    with slack.outage():
        workspace.uninstall()
    return {event.type: event for event in slack.events[-2:]}


def reinstall(bot, workspace):
    if bot.settings.uses_oauth:
        assert install(bot, workspace).status == 200
    else:
        workspace.app.activate()
        bot.settings = bot.settings.model_copy(update={"slack_bot_token": workspace.bot_token})
        bot.restart()
    for channel in workspace.channels:
        channel.add_member(workspace.bot)


def is_installed(bot, workspace):
    return bot.runtime.installations.find(workspace.id, workspace.enterprise_id) is not None


BOTH = ("app_uninstalled", "tokens_revoked")


@pytest.mark.parametrize("order", [BOTH[:1], BOTH[1:] * 2, BOTH, BOTH[::-1]], ids="+".join)
def test_any_notice_stops_all_work_at_once(bot, slack, acme, database_url, order):
    notices, calls = uninstall_unheard(slack, acme), len(slack.calls)
    assert all(slack.redeliver(notices[name]).ok for name in order)
    bot.wait(days=20)
    clean_up(bot.runtime)
    bot.settle()
    stored = contents(database_url)
    assert len(slack.calls) == calls
    assert [round_["closed_at"] for round_ in stored["rounds"]] == [None]
    assert stored["installations"][0]["sealed_token"] is None


def test_a_refused_call_is_notice_enough(bot, slack, acme):
    uninstall_unheard(slack, acme)
    calls = len(slack.calls)
    bot.wait(days=20)
    assert [call.error for call in slack.calls[calls:]] == ["token_revoked"]
    assert not is_installed(bot, acme)


def test_a_quiet_workspace_is_asked_daily(hosted, slack, acme, globex):
    uninstall_unheard(slack, globex)
    hosted.wait(hours=25)
    asked = len(slack.calls_to("auth.test"))
    for _ in range(3):
        clean_up(hosted.runtime)
        clean_up(hosted.runtime)
        hosted.wait(hours=1)
    assert len(slack.calls_to("auth.test")) == asked + 2
    assert (is_installed(hosted, acme), is_installed(hosted, globex)) == (True, False)


def test_invalid_auth_alone_is_no_uninstallation(bot, slack, team, ana):
    slack.faults.error("chat.postMessage", "invalid_auth", times=3)
    ana.command(team, "/robot next")
    bot.wait(minutes=1)
    assert rounds_opened(team) == [0, 1]


def test_a_persons_revoked_token_changes_nothing(bot, slack, acme, ana):
    [notice] = acme.event({"type": "tokens_revoked", "tokens": {"oauth": [ana.id]}})
    assert slack.redeliver(notice).ok
    assert is_installed(bot, acme)


@pytest.mark.parametrize("heard_before", [(), BOTH[:1]], ids=["all late", "one late"])
def test_a_reinstalled_season_carries_on_whatever_comes_late(bot, slack, acme, team, heard_before):
    notices = uninstall_unheard(slack, acme)
    for name in heard_before:
        slack.redeliver(notices[name])
    bot.wait(minutes=1)
    reinstall(bot, acme)
    assert all(slack.redeliver(notice).ok for notice in notices.values())
    bot.wait(days=4)
    assert rounds_opened(team) == [0]
    bot.wait(days=1)
    assert (rounds_opened(team), scores(bot, team)) == ([0, 1], [5, None])


def test_a_notice_dated_too_early_by_a_slow_clock_still_counts(bot, slack, acme):
    notice = uninstall_unheard(slack, acme)["app_uninstalled"]
    notice.payload["event"]["event_ts"] = f"{slack.now() - 120:.6f}"
    slack.redeliver(notice)
    assert not is_installed(bot, acme)


def test_a_replica_with_the_old_token_does_not_uninstall_the_new_one(bot, slack, acme):
    replica = build_runtime(bot.settings, bot.clock)
    old = replica.installations.find(acme.id)
    uninstall_unheard(slack, acme)
    reinstall(bot, acme)
    replica.on_token_refused(old, "token_revoked")
    bot.wait(minutes=1)
    assert is_installed(bot, acme)
    replica.database.close()


def test_a_job_added_as_the_app_was_removed_runs_after_a_reinstallation(hosted, acme, team):
    installation = hosted.runtime.installations.find(acme.id)
    acme.uninstall()
    hosted.runtime.transact(installation, lambda tx: tx.post(team.id, message("Still here")))
    hosted.settle()
    reinstall(hosted, acme)
    hosted.settle()
    assert [post.text for post in team.posts] == ["Still here"]


def test_the_data_is_deleted_after_30_days(bot, acme, database_url):
    acme.revoke_token()
    bot.wait(days=29.9)
    clean_up(bot.runtime)
    assert contents(database_url)["scores"]
    bot.wait(days=0.2)
    clean_up(bot.runtime)
    assert contents(database_url).keys() <= {"intake"}  # one moment, of no workspace


def test_deletion_spares_other_workspaces_and_one_that_came_back(hosted, slack, acme, globex, database_url):
    gone = slack.add_workspace("gone")
    install(hosted, gone)
    gone.uninstall()
    acme.uninstall()
    hosted.wait(days=29)
    reinstall(hosted, acme)
    hosted.wait(days=2)
    clean_up(hosted.runtime)
    assert {row["id"] for row in contents(database_url)["workspaces"]} == {acme.id, globex.id}


def test_an_organisation_stays_until_its_token_goes(hosted, slack):
    east = slack.add_workspace("east", org_wide=True)
    west = slack.add_workspace("west", same_org_as=east)
    install(hosted, east)
    [notice] = west.event({"type": "app_uninstalled"})
    del notice.payload["authorizations"]
    assert slack.redeliver(notice).ok
    assert is_installed(hosted, east)
    east.uninstall()
    assert not is_installed(hosted, west)
