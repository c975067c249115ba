"""Settings, `manifest` and `doctor`."""

import json
import re
from pathlib import Path

import pytest

from bot.service.features import all_routes
from bot.settings import Settings, load_settings
from tests.operation.hosting import KEY, NEW_KEY

ROOT = Path(__file__).parents[2]
ONE = {"SLACK_BOT_TOKEN": "xoxb-1", "SLACK_SIGNING_SECRET": "secret"}


@pytest.fixture(autouse=True)
def leave_the_process_alone(monkeypatch):
    """`serve` would take over the logging and the signals of the test run."""
    monkeypatch.setattr("logging.basicConfig", lambda **_: None)
    monkeypatch.setattr("signal.signal", lambda *_: None)


@pytest.fixture
def good(slack, acme):
    return {"SLACK_BOT_TOKEN": acme.bot_token, "SLACK_APP_TOKEN": slack.app_token, "SLACK_API_URL": slack.api_url}


def failures(result):
    lines = [line for line in result.out.splitlines() if line.startswith("FAIL")]
    assert result.failed == bool(lines)
    return lines


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("PORT", "eighty"),
        ("PORT", "70000"),
        ("SLACK_BOT_TOKEN", "xoxp-hidden"),
        ("SLACK_APP_TOKEN", "xoxb-hidden"),
        ("SLACK_SIGNING_SECRET", "“hidden”"),
        ("SLACK_SIGNING_SECRET", '"hidden"'),
        ("ENCRYPTION_KEY", "hidden"),
        ("ENCRYPTION_KEY", ","),
        ("SLACK_API_URL", "127.0.0.1/api/"),
        ("SLACK_API_URL", "http://[/api/"),
        ("BROKER_URL", "hidden"),
        ("DATABASE_URL", "hidden"),
        ("DATABASE_URL", "mysql://user:hidden@127.0.0.1/robot"),
    ],
)
def test_a_wrong_setting_is_named_but_not_shown(cli, name, value):
    error = cli("migrate", **{name: value}).error
    assert name in error
    assert "hidden" not in error


@pytest.mark.parametrize("name", ["PORT", "DATABASE_URL"])
def test_every_command_names_a_wrong_setting_in_one_line(cli, name):
    settings = ONE | {"BROKER_URL": f"redis://127.0.0.1:{cli.dead_port}", name: "wrong"}
    for command in ("serve", "worker", "migrate", "backup", "restore x.db", "jobs", "export"):
        assert name in cli(*command.split(), **settings).error
    assert any(name in line for line in failures(cli("doctor", **settings)))


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({}, "SLACK_BOT_TOKEN is not set"),
        ({"SLACK_BOT_TOKEN": "xoxb-1"}, "SLACK_APP_TOKEN"),
        ({"SLACK_CLIENT_ID": "1"}, "SLACK_CLIENT_SECRET is not set"),
        ({"SLACK_CLIENT_ID": "1", "SLACK_CLIENT_SECRET": "2"}, "ENCRYPTION_KEY is not set"),
        (ONE | {"BOARDS_FILE": "absent.json"}, "absent.json"),
        (ONE | {"DATABASE_URL": "sqlite:///no/such/folder.db"}, "DATABASE_URL"),
        (ONE, "SLACK_API_URL"),
    ],
)
def test_serve_and_doctor_say_what_is_missing(cli, settings, named):
    assert named in cli("serve", **settings).error
    assert any(named in line for line in failures(cli("doctor", **settings)))


def test_a_database_that_is_down_is_one_line_without_its_password(cli):
    url = f"postgresql://robot:hidden@127.0.0.1:{cli.dead_port}/robot"
    for command in ("serve", "migrate", "backup", "jobs", "export"):
        error = cli(command, **ONE, DATABASE_URL=url).error
        assert "Check DATABASE_URL" in error
        assert "hidden" not in error


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_env_file_is_read_however_it_was_saved(cli, tmp_path, monkeypatch, encoding):
    cli("manifest", HOST="::1")
    lines = ["export SLACK_BOT_TOKEN = 'xoxb-1' # mine", "", "port=8 ", "HOST=overruled", "BROKER_URL=", "_env_file=x"]
    (tmp_path / ".env").write_bytes("\r\n".join(lines).encode(encoding))
    settings = load_settings()
    assert (settings.slack_bot_token, settings.port, settings.host, settings.broker_url) == ("xoxb-1", 8, "::1", None)


@pytest.mark.parametrize("line", ["SLACK_BOT_TOKEN: xoxb-1", "xoxb-1", 'HOST="open', "\u200bPORT=1"])
def test_a_line_that_cannot_be_read_is_not_passed_over(cli, tmp_path, line):
    (tmp_path / ".env").write_text(f"PORT=1\n\n{line}\n")
    assert cli("migrate").error.startswith("error: Line 3 of .env")


def test_the_example_needs_only_its_two_tokens(cli, tmp_path, good):
    text = (ROOT / ".env.example").read_text()
    for name in ("SLACK_BOT_TOKEN", "SLACK_APP_TOKEN"):
        text = text.replace(f"\n{name}=", f"\n{name}={good[name]}")
    (tmp_path / ".env").write_text(text + "SLACK_SIGNING_SECRETS=x\n")
    result = cli("doctor", SLACK_API_URL=good["SLACK_API_URL"])
    assert failures(result) == []
    assert "Did you mean SLACK_SIGNING_SECRET?" in result.out
    assert [path.name for path in tmp_path.iterdir()] == [".env"]


def test_every_setting_is_documented():
    documented = set(re.findall(r"`([A-Z_]+)`", (ROOT / "docs" / "hosting.md").read_text()))
    assert documented >= {name.upper() for name in Settings.model_fields}


def test_doctor_passes_a_database_before_and_after_its_migration(cli, good, empty_database_url):
    assert failures(cli("doctor", **good, DATABASE_URL=empty_database_url)) == []
    cli("migrate", DATABASE_URL=empty_database_url)
    assert "is up to date" in cli("doctor", **good, DATABASE_URL=empty_database_url).out


def test_doctor_reports_each_fault_with_its_remedy(cli, good, slack):
    narrow = slack.add_workspace(scopes=slack.scopes - {"files:write"})
    faults = {
        "SLACK_BOT_TOKEN": narrow.bot_token,
        "SLACK_APP_TOKEN": "xapp-wrong",
        "SLACK_CLIENT_ID": slack.client_id,
        "SLACK_CLIENT_SECRET": "wrong",
        "ENCRYPTION_KEY": KEY,
        "BROKER_URL": f"redis://:hidden@127.0.0.1:{cli.dead_port}",
    }
    scopes, app_token, client, broker = failures(cli("doctor", **good | faults))
    assert re.search("lacks files:write.*reinstall", scopes)
    assert "connections:write" in app_token
    assert "SLACK_CLIENT_SECRET" in client
    assert "BROKER_URL" in broker
    assert "hidden" not in broker
    assert "invalid_auth" in failures(cli("doctor", **good | {"SLACK_BOT_TOKEN": "xoxb-wrong"}))[0]


def test_doctor_follows_a_change_of_key(hosted, cli):
    settings = {name.upper(): str(value) for name, value in hosted.settings.model_dump().items() if value}
    assert "1, all under the first key" in cli("doctor", **settings).out
    assert "still need the older key" in cli("doctor", **settings | {"ENCRYPTION_KEY": f"{NEW_KEY},{KEY}"}).out
    assert "ENCRYPTION_KEY does not open" in failures(cli("doctor", **settings | {"ENCRYPTION_KEY": NEW_KEY}))[0]


def test_the_manifest_needs_no_address_and_keeps_within_slacks_limits(cli):
    out = cli("manifest", PORT="wrong").out
    manifest = json.loads(out)
    about, features, settings = manifest["display_information"], manifest["features"], manifest["settings"]
    assert settings["socket_mode_enabled"]
    assert not settings["token_rotation_enabled"]
    assert "url" not in out
    assert len(about["name"]) <= 35
    assert len(about["description"]) <= 140
    assert re.fullmatch("[a-z0-9_.-]{1,80}", features["bot_user"]["display_name"])
    [command] = features["slash_commands"]
    assert len(command["usage_hint"]) <= 1000
    assert len(command["description"]) <= 2000
    assert len(settings["event_subscriptions"]["bot_events"]) <= 100


def test_the_manifest_subscribes_to_exactly_what_the_bot_listens_to(cli):
    subscribed = json.loads(cli("manifest").out)["settings"]["event_subscriptions"]["bot_events"]
    heard = {"message", "app_uninstalled", "tokens_revoked", *all_routes().events}
    assert {name.partition(".")[0] for name in subscribed} == heard


@pytest.mark.parametrize("ending", ["", "/", "/slack/events"])
def test_the_manifest_for_http(cli, ending):
    manifest = json.loads(cli("manifest", "--url", f"https://example.com/robot{ending}").out)
    settings = manifest["settings"]
    assert not settings["socket_mode_enabled"]
    assert manifest["oauth_config"]["redirect_urls"] == ["https://example.com/robot/slack/oauth_redirect"]
    assert {
        settings["event_subscriptions"]["request_url"],
        settings["interactivity"]["request_url"],
        manifest["features"]["slash_commands"][0]["url"],
    } == {"https://example.com/robot/slack/events"}


def test_the_manifest_for_oauth_in_socket_mode(cli):
    out = cli("manifest", "--url", "https://example.com", "--socket-mode").out
    assert json.loads(out)["settings"]["socket_mode_enabled"]
    assert re.findall('https://[^"]+', out) == ["https://example.com/slack/oauth_redirect"]


@pytest.mark.parametrize("url", ["", "example.com", "http://example.com", "https://", "https://example.com/?a=b"])
def test_an_address_that_slack_would_refuse_prints_no_manifest(cli, url):
    result = cli("manifest", "--url", url)
    assert "https address" in result.error
    assert result.out == ""
