"""A bot that many workspaces install, and the command line in an empty folder."""

import socket
import sys
from contextlib import closing
from types import SimpleNamespace

import pytest

from bot.cli import main
from bot.settings import Settings
from tests.operation.hosting import KEY, install


@pytest.fixture
def hosted(stage, slack, acme, admin):
    """The stage, with no token of its own, and `acme` installed through OAuth."""
    oauth = {"slack_client_id": slack.client_id, "slack_client_secret": slack.client_secret, "encryption_key": KEY}
    stage.settings = stage.settings.model_copy(update=oauth | {"slack_bot_token": None})
    stage.restart()
    assert install(stage, acme).status == 200
    return stage


@pytest.fixture
def globex(hosted, slack):
    globex = slack.add_workspace("globex")
    assert install(hosted, globex).status == 200
    return globex


@pytest.fixture
def cli(monkeypatch, tmp_path, capsys):
    """Runs a command with only the settings given. Anything but a clean exit or a one-line error fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, **settings):
        for name in Settings.model_fields:
            monkeypatch.delenv(name.upper(), raising=False)
        for name, value in ({"SLACK_API_URL": no_slack} | settings).items():
            monkeypatch.setenv(name, value)
        monkeypatch.setattr(sys, "argv", ["coordination-robot", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main()
        code = ended.value.code
        error = code if isinstance(code, str) else ""
        assert "\n" not in error
        return SimpleNamespace(failed=bool(code), out=capsys.readouterr().out, error=error)

    with closing(socket.socket()) as reserved:  # ours, and it refuses every connection
        reserved.bind(("127.0.0.1", 0))
        run.dead_port = reserved.getsockname()[1]
        no_slack = f"http://127.0.0.1:{run.dead_port}/api/"
        yield run
