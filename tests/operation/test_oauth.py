"""Installing through /slack/install, and the tokens that it leaves."""

import pytest
from sqlalchemy import event, text

from bot.errors import Refusal
from bot.service.startup import build_app, build_runtime
from bot.simulator.methods import TOKENLESS
from tests.helpers import rounds_opened
from tests.operation.hosting import KEY, NEW_KEY, come_back, contents, install, request, set_out, web_of


def with_settings(stage, **changes):
    stage.settings = stage.settings.model_copy(update=changes)
    stage.restart()


def test_each_installed_workspace_is_coached_with_its_own_token(hosted, globex, team, ana):
    gus = globex.add_person("gus")
    theirs = globex.add_channel("team", [gus])
    ana.command(team, "/robot start")
    gus.command(theirs, "/robot start")
    gus.say(theirs, "score: 5")
    assert (rounds_opened(team), rounds_opened(theirs)) == ([0], [0, 1])


def test_a_workspace_that_never_installed_is_told_so_and_nothing_is_stored(hosted, slack, database_url):
    other = slack.add_workspace("other")
    oli = other.add_person("oli")
    channel = other.add_channel("team", [oli])
    oli.command(channel, "/robot start")
    assert oli.say(channel, "score: 5").ok
    assert "not installed" in oli.ephemerals[-1]
    assert contents(database_url, other.id) == {}


def test_the_button_asks_for_the_manifests_scopes_and_no_user_token(hosted, slack):
    trip = set_out(web_of(hosted.runtime))
    assert set(trip.query["scope"].split(",")) == slack.scopes
    assert trip.query.keys() == {"scope", "state", "client_id"}
    assert trip.link.geturl().startswith(f"{slack.url}/oauth/v2/authorize?")


def test_govslack_installers_are_sent_to_govslack(hosted):
    hosted.runtime.settings = hosted.settings.model_copy(update={"slack_api_url": "https://slack-gov.com/api/"})
    assert set_out(web_of(hosted.runtime)).link[:3] == ("https", "slack-gov.com", "/oauth/v2/authorize")


def test_an_installation_may_end_on_another_replica_in_socket_mode(hosted, slack):
    other, replica = slack.add_workspace("other"), build_runtime(hosted.settings, hosted.clock)
    assert hosted.runtime.installations.find(other.id) is None
    trip = set_out(web_of(hosted.runtime))
    assert come_back(web_of(replica, takes_events=False), trip, other.oauth_code()).status == 200
    assert hosted.runtime.installations.find(other.id).token == other.bot_token
    replica.database.close()


@pytest.mark.parametrize("fault", ["used", "expired", "another browser", "made up", "bad code", "no reply", "500"])
def test_a_return_that_is_not_in_order_installs_nothing(hosted, slack, acme, database_url, fault):
    other, web = slack.add_workspace("other"), web_of(hosted.runtime)
    trip, code = set_out(web), other.oauth_code()
    if fault == "used":
        come_back(web, trip, acme.oauth_code())
    elif fault == "expired":
        hosted.wait(minutes=11)
    elif fault == "another browser":
        trip.cookie = set_out(web).cookie
    elif fault == "made up":
        trip.cookie, trip.query = "slack-app-oauth-state=abc", {"state": "abc"}
    elif fault == "bad code":
        code = "wrong"
    else:
        (slack.faults.server_error if fault == "500" else slack.faults.lose_reply)("oauth.v2.access")
    page = come_back(web, trip, code)
    assert page.status in (400, 401)
    assert "try again" in page.text
    assert contents(database_url, other.id) == {}


def test_a_token_that_would_expire_is_not_accepted(hosted, slack, monkeypatch):
    exchange = TOKENLESS["oauth.v2.access"]
    rotating = {"refresh_token": "xoxe-1", "expires_in": 43200}
    monkeypatch.setitem(TOKENLESS, "oauth.v2.access", lambda *call: exchange(*call) | rotating)
    other = slack.add_workspace("other")
    assert install(hosted, other).status == 500
    assert hosted.runtime.installations.find(other.id) is None


def test_no_token_is_stored_in_the_clear(stage, acme, database_url, request):
    assert acme.bot_token not in str(contents(database_url))
    request.getfixturevalue("hosted")
    assert contents(database_url)["installations"][0]["sealed_token"]
    assert acme.bot_token not in str(contents(database_url))


def test_authorizing_never_calls_slack_and_seldom_reads(hosted, slack, team, ana):
    calls, reads = len(slack.calls), []
    hosted.wait(minutes=1)

    def note(connection, cursor, statement, *_):
        reads.extend([statement] if "FROM installations" in statement else [])

    with hosted.runtime.database.reading() as db:
        event.listen(db.get_bind(), "before_cursor_execute", note)
    assert all(ana.say(team, "good morning").ok for _ in range(5))
    assert (len(slack.calls), len(reads)) == (calls, 1)


def test_a_wrong_key_stops_the_start_and_harms_nothing(hosted, team, ana):
    with pytest.raises(Refusal, match="ENCRYPTION_KEY does not open"):
        with_settings(hosted, encryption_key=NEW_KEY)
    with_settings(hosted, encryption_key=KEY)
    ana.command(team, "/robot start")
    assert rounds_opened(team) == [0]


def test_one_token_cannot_run_a_database_of_many_workspaces(hosted, acme):
    with pytest.raises(Refusal, match="installed through /slack/install"):
        with_settings(hosted, slack_client_id=None, slack_client_secret=None, slack_bot_token=acme.bot_token)


def test_the_key_can_be_changed(hosted, team, ana):
    with_settings(hosted, encryption_key=f"{NEW_KEY}, {KEY}")
    with_settings(hosted, encryption_key=NEW_KEY)
    ana.command(team, "/robot start")
    assert rounds_opened(team) == [0]
    with pytest.raises(Refusal, match="ENCRYPTION_KEY"):
        with_settings(hosted, encryption_key=KEY)


def test_after_a_lost_key_workspaces_install_again_and_keep_their_seasons(hosted, acme, team, ana):
    ana.command(team, "/robot start")
    with hosted.runtime.database.writing() as db:  # as in docs/hosting.md
        db.execute(text("UPDATE installations SET sealed_token = NULL, uninstalled_at = CURRENT_TIMESTAMP"))
    with_settings(hosted, encryption_key=NEW_KEY)
    install(hosted, acme)
    ana.say(team, "score: 5")
    assert rounds_opened(team) == [0, 1]


def test_a_single_workspace_moves_to_oauth_without_reinstalling(stage, slack, team, ana):
    ana.command(team, "/robot start")
    with_settings(stage, slack_client_id=slack.client_id, slack_client_secret=slack.client_secret, encryption_key=KEY)
    with_settings(stage, slack_bot_token=None)
    ana.say(team, "score: 5")
    assert rounds_opened(team) == [0, 1]


def test_empty_oauth_variables_open_no_installation_page(stage, monkeypatch):
    monkeypatch.setenv("SLACK_CLIENT_ID", "")
    monkeypatch.setenv("SLACK_CLIENT_SECRET", "")
    assert build_app(stage.runtime).oauth_flow is None
    assert request(web_of(stage.runtime), "/slack/install").status == 404
