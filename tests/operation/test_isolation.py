"""Nothing reaches from one workspace into another, and nothing gets in unsigned."""

import json
import time
from copy import deepcopy

import pytest
from slack_sdk.signature import SignatureVerifier

from bot.simulator import signed_request
from bot.slack.api import Installation
from bot.store.tables import Base
from tests.helpers import play, rounds_opened, scores
from tests.operation.hosting import contents, install, request, use_every_feature, web_of


@pytest.fixture
def sent(hosted, slack, monkeypatch):
    """Every request that Slack makes, as (kind, payload)."""
    log, send = [], slack.delivery.request

    def record(kind, payload, retry=0):
        log.append((kind, deepcopy(payload)))
        return send(kind, payload, retry)

    monkeypatch.setattr(slack.delivery, "request", record)
    return log


def deliver(bot, kind, payload):
    body, headers = signed_request(bot.slack.signing_secret, kind, payload)
    return request(web_of(bot.runtime), "/slack/events", headers=headers, body=body)


def buttons_in(value):
    if isinstance(value, dict) and value.get("type") == "button":
        yield value
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from buttons_in(part)


def test_another_workspace_with_the_same_ids_reads_and_changes_nothing(
    hosted, slack, acme, globex, team, admin, ana, ben, cy, sent, database_url, monkeypatch
):
    """All that was sent or could be pressed in one workspace is sent again, as if from the other."""
    use_every_feature(hosted, acme, team, admin, ana, ben, cy)
    hosted.runs_jobs = False
    before = contents(database_url, acme.id)
    assert before.keys() >= {"rounds", "games", "pool_teams", "studies"}
    # Slack would say that these channels and people are unknown here. Saying yes leaves it all to the bot's checks.
    agreeable = {"user": {"is_admin": True}, "channel": {"is_member": True}, "members": [], "channels": []}
    tokens = set()
    monkeypatch.setattr(
        "bot.slack.api.Slack.call", lambda api, *_, **__: tokens.add(api.installation.token) or agreeable
    )
    web = web_of(hosted.runtime)

    def from_globex(kind, payload):
        payload = json.loads(json.dumps(payload).replace(acme.id, globex.id))
        body, headers = signed_request(slack.signing_secret, kind, payload)
        answer = request(web, "/slack/events", headers=headers, body=body)
        assert answer.status == 200
        return answer.text

    command = next(payload for kind, payload in sent if kind == "slash_commands")
    for verb in ("status", "why", "report", "next", "stop"):
        assert "No season" in from_globex("slash_commands", command | {"text": verb})
    where = {"team": {"id": acme.id}, "user": {"id": admin.id, "team_id": acme.id}, "channel": {"id": team.id}}
    buttons = {
        (shown.channel.id if shown.channel else team.id, button["action_id"], button.get("value"))
        for shown in slack.shown
        for button in buttons_in(shown.data)
    }
    assert len(buttons) > 10
    for channel, action_id, value in sorted(buttons, key=str):
        click = {"channel": {"id": channel}, "actions": [{"action_id": action_id, "value": value}]}
        from_globex("interactive", where | click | {"type": "block_actions"})
    for kind, payload in sent:
        from_globex(kind, payload)
    for verb in hosted.runtime.routes.commands:
        from_globex("slash_commands", command | {"text": verb})
    assert contents(database_url, acme.id) == before
    assert contents(database_url, globex.id)["scores"]
    assert tokens == {globex.bot_token}
    assert_rows_point_only_at_their_own(contents(database_url))


def assert_rows_point_only_at_their_own(stored):
    for table in Base.metadata.sorted_tables:
        for key in table.foreign_keys:
            if key.parent.name != "workspace_id":
                owners = {row["id"]: row["workspace_id"] for row in stored.get(key.column.table.name, ())}
                for row in stored.get(table.name, ()):
                    assert row[key.parent.name] is None or owners[row[key.parent.name]] == row["workspace_id"]


def test_a_prior_comes_only_from_the_same_workspace(hosted, acme, globex, team, ana, database_url):
    ana.command(team, "/robot start policy=adaptive")
    play(ana, team, 3, 5, 7)
    gus = globex.add_person("gus")
    gus.command(globex.add_channel("team", [gus]), "/robot start policy=adaptive")
    ana.command(acme.add_channel("second", [ana]), "/robot start policy=adaptive")
    priors = [(row["workspace_id"], bool(row["prior"])) for row in contents(database_url)["seasons"]]
    assert priors == [(acme.id, False), (globex.id, False), (acme.id, True)]


def test_an_export_of_one_workspace_holds_no_other(hosted, acme, globex, team, ana, cli, database_url):
    gus = globex.add_person("gus")
    theirs = globex.add_channel("team", [gus])
    ana.command(team, "/robot start")
    gus.command(theirs, "/robot start")
    for file_format in ("json", "csv"):
        out = cli("export", "--workspace", globex.id, "--format", file_format, DATABASE_URL=database_url).out
        assert theirs.id in out
        assert team.id not in out
        assert acme.id not in out


def test_in_a_shared_channel_outsiders_score_but_their_admins_do_not_steer(hosted, acme, globex, ana, database_url):
    boss = globex.add_person("boss", admin=True)
    shared = acme.add_channel("shared", [ana, boss])
    ana.command(shared, "/robot start")
    boss.say(shared, "score: 4")
    assert scores(hosted, shared) == [4, None]
    assert "scores" not in contents(database_url, globex.id)
    assert not hosted.runtime.transact(hosted.runtime.installations.find(acme.id), lambda tx: tx.user(boss.id).is_admin)


def test_an_organisation_is_one_installation(hosted, slack, database_url):
    east = slack.add_workspace("east", org_wide=True)
    west = slack.add_workspace("west", same_org_as=east)
    install(hosted, east)
    eve, wes = east.add_person("eve"), west.add_person("wes", admin=True)
    channel = east.add_channel("both", [eve, wes])
    eve.command(channel, "/robot start")
    wes.say(channel, "score: 6")
    wes.command(channel, "/robot next")
    assert rounds_opened(channel) == [0, 1, 2]
    assert len(contents(database_url, east.enterprise_id)["rounds"]) == 3


def test_workspaces_of_one_organisation_that_install_separately_stay_apart(hosted, acme, globex, team, ana, sent):
    installations = hosted.runtime.installations
    for one in (acme, globex):
        installations.install(Installation(one.id, one.bot_token, one.bot.bot_id, one.bot.id, "E1"), ())
    ana.command(team, "/robot start")
    status = sent[0][1] | {"text": "status", "enterprise_id": "E1"}
    assert "round 0" in deliver(hosted, "slash_commands", status).text
    assert "not in this channel" in deliver(hosted, "slash_commands", status | {"team_id": globex.id}).text
    assert installations.find("T0THIRD", "E1") is None


@pytest.mark.parametrize("fault", ["unsigned", "wrong secret", "stale", "future", "altered", "Socket Mode", None])
def test_only_a_fresh_signed_request_is_acted_on(hosted, slack, acme, fault):
    [notice] = acme.event({"type": "app_uninstalled"})
    body, headers = signed_request(
        "other" if fault == "wrong secret" else slack.signing_secret, "events_api", notice.payload
    )
    if fault == "unsigned":
        headers = {"Content-Type": headers["Content-Type"]}
    elif fault == "altered":
        body += b" "
    elif fault in ("stale", "future"):
        then = str(int(time.time()) + (-400 if fault == "stale" else 400))
        signature = SignatureVerifier(slack.signing_secret).generate_signature(timestamp=then, body=body)
        headers |= {"X-Slack-Request-Timestamp": then, "X-Slack-Signature": signature}
    web = web_of(hosted.runtime, takes_events=fault != "Socket Mode")
    answer = request(web, "/slack/events", headers=headers, body=body)
    assert answer.status == {None: 200, "Socket Mode": 404}.get(fault, 401)
    assert bool(hosted.runtime.installations.find(acme.id)) == bool(fault)
