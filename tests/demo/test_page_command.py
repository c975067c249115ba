"""`demo --browser`, as a process."""

import os
import signal
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing
from urllib.request import ProxyHandler, build_opener

import pytest
from typer.testing import CliRunner

from bot.cli import app
from bot.demo.page.serve import serving
from bot.errors import Refusal


@pytest.mark.parametrize(
    ("stop", "story", "seasons", "words"),
    [(signal.SIGINT, [], 0, "Hello!"), (signal.SIGTERM, ["game"], 1, "You scored")],
)
def test_it_opens_the_page_and_runs_until_stopped(tmp_path, stop, story, seasons, words):
    database = tmp_path / "kept.db"
    command = [sys.executable, "-m", "bot", "demo", *story, "--browser", "--database", database]
    environment = os.environ | {"BROWSER": "echo opened %s"}
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, text=True, **pipes) as process:
        try:
            address = process.stdout.readline().split()[-1]
            assert address.startswith("http://127.0.0.1:")
            assert words in build_opener(ProxyHandler({})).open(address).read().decode()
            assert "Ctrl-C" in process.stdout.readline()
            assert process.stdout.readline() == f"opened {address}\n"
            process.send_signal(stop)
            assert process.communicate(timeout=30)[1] == ""
            assert process.returncode == 0
        finally:
            process.kill()
    with closing(sqlite3.connect(database)) as db:
        assert db.execute("SELECT count(*) FROM seasons").fetchone() == (seasons,)


def test_a_port_in_use_is_refused_and_leaves_no_database(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(Refusal, match=f"Port {port} is in use"), serving(port=port, database=tmp_path / "a.db"):
            pass
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--port", "8000"], "Add --browser"),
        (["--browser", "--chart", "a.png"], "--chart is for the terminal"),
        (["--database", "no-such-folder/a.db"], "There is no folder no-such-folder"),
    ],
)
def test_options_that_cannot_work_are_refused(arguments, words):
    with pytest.raises(Refusal, match=words):
        CliRunner().invoke(app, ["demo", *arguments], catch_exceptions=False)
