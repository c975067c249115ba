"""`coordination-robot serve` as a process. Starting one is slow, so each test follows one through a whole story."""

import json
import socket
import sys

import pytest

from benchmarks.service.processes import ROBOT
from bot.errors import Refusal
from bot.service.server import Server
from bot.service.web import LARGEST_REQUEST_BYTES
from bot.service.worker import work
from bot.settings import Settings
from bot.store.database import Database
from tests.helpers import play, rounds_opened
from tests.service.support import PATIENCE, await_round, end_leases, stored_scores


def test_a_season_over_http_is_played_measured_and_logged_without_its_words(live):
    (server,) = live.deployment.serve()
    assert [server.status(path) for path in ("/healthz", "/readyz", "/slack/install", "/")] == [200, 200, 404, 404]
    live.slack.faults.server_error("chat.postMessage")
    live.ana.command(live.team, "/robot start rounds=3")
    assert live.ana.say(live.team, "the password is swordfish").ok
    assert all(ack.ok for ack in play(live.ana, live.team, 5, 6, 7, 8))
    live.slack.wait_until(lambda: live.slack.files, PATIENCE)
    live.deployment.settle()

    assert rounds_opened(live.team) == [0, 1, 2, 3]
    assert stored_scores(live) == [5, 6, 7, 8]
    assert server.metric("robot_rounds_total") == 4
    assert server.metric("robot_ack_seconds_count", outcome="ok") >= 6
    assert server.metric("robot_slack_errors_total", method="chat.postMessage") == 1
    assert server.metric("robot_job_runs_total", kind="post", outcome="retried") == 1

    assert server.request("/slack/events", b'{"event": "swordfish"}')[0] in (400, 401)
    assert server.request("/slack/events", b"\xff swordfish")[0] == 400
    too_long = {"Content-Length": str(LARGEST_REQUEST_BYTES + 1)}
    assert server.request("/slack/events", b"", **too_long)[0] == 413

    assert server.stop() == 0
    log = server.log.read_text()
    entries = [json.loads(line) for line in log.splitlines()]
    assert [entry for entry in entries if entry["level"] == "error"] == []
    assert entries[-1]["message"] == "stopped"
    assert "job will be tried again" in log
    assert not any(secret in log for secret in ("swordfish", live.acme.bot_token, live.slack.signing_secret))
    assert live.slack.violations == []


def test_a_season_over_socket_mode_outlives_a_dropped_and_a_recycled_connection(live):
    live.deployment.settings |= {"SLACK_APP_TOKEN": live.slack.app_token, "SLACK_SIGNING_SECRET": ""}
    (server,) = live.deployment.serve()
    assert server.request("/slack/events", b"{}")[0] == 404
    live.ana.command(live.team, "/robot start rounds=3")
    assert live.ana.say(live.team, "score: 5").ok
    live.deployment.settle()

    refusing = live.slack.faults.server_error("apps.connections.open", rate=1)
    live.slack.socket.disconnect(warn=False)
    assert not live.ana.say(live.team, "score: 6").ok
    live.slack.wait_until(lambda: server.status("/readyz") == 503, PATIENCE)
    assert server.status("/healthz") == 200
    refusing.release()
    await_round(live, 2)
    assert server.status("/readyz") == 200

    live.deployment.settle()
    with live.slack.outage():
        live.ana.say(live.team, "score: 7")
        live.slack.socket.disconnect(warn=True)
    await_round(live, 3)

    assert live.ana.say(live.team, "score: 8").ok
    assert stored_scores(live) == [5, 6, 7, 8]
    assert rounds_opened(live.team) == [0, 1, 2, 3]
    assert server.metric("robot_ack_seconds_count", outcome="ok") >= 3
    assert server.stop() == 0
    assert live.slack.app_token not in server.log.read_text()


def test_kill_9_while_a_post_is_in_flight_loses_and_doubles_nothing(live):
    (server,) = live.deployment.serve()
    live.ana.command(live.team, "/robot start rounds=4")
    live.deployment.settle()
    in_flight = live.slack.faults.hold("chat.postMessage")
    first, second = play(live.ana, live.team, 5, 6)  # the second is acknowledged, and its post has not left
    in_flight.wait(PATIENCE)
    server.kill()
    in_flight.release()
    assert second.ok
    assert rounds_opened(live.team) == [0, 1]

    assert not live.ana.say(live.team, "score: 7").ok
    end_leases(live)
    live.deployment.serve()
    await_round(live, 3)  # from history: Slack has not sent it again yet
    assert all(ack.ok for ack in [*live.slack.retry(), live.slack.redeliver(first), *play(live.ana, live.team, 8, 9)])
    await_round(live, 4)
    assert rounds_opened(live.team) == [0, 1, 2, 3, 4]
    assert stored_scores(live) == [5, 6, 7, 8, 9]


def test_sigterm_refuses_new_requests_and_finishes_the_post_under_way(live):
    (server,) = live.deployment.serve()
    in_flight = live.slack.faults.hold("chat.postMessage")
    live.ana.command(live.team, "/robot start")
    in_flight.wait(PATIENCE)
    server.child.terminate()
    live.slack.wait_until(lambda: not live.ana.say(live.team, "hello").ok, PATIENCE)
    assert server.child.poll() is None
    in_flight.release()
    assert server.child.wait(PATIENCE) == 0
    assert live.deployment.jobs_left() == 0
    assert rounds_opened(live.team) == [0]


def refusal(process):
    assert process.child.wait(PATIENCE) == 1
    (line,) = process.log.read_text().splitlines()
    return line


def test_a_new_sqlite_file_is_its_owners_alone(tmp_path):
    database = Database(f"sqlite:///{tmp_path / 'robot.db'}")
    assert list(tmp_path.iterdir()) == []
    with database.writing():
        assert {path.stat().st_mode & 0o777 for path in tmp_path.iterdir()} == {0o600}
    database.close()


def test_a_port_in_use_is_one_clear_line(live):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        line = refusal(live.deployment.launch("serve", PORT=str(taken.getsockname()[1])))
    assert line.endswith("(Address already in use). Choose another HOST or PORT.")


def test_a_wrong_app_token_is_one_clear_line(live):
    assert "Slack refused SLACK_APP_TOKEN" in refusal(live.deployment.launch("serve", SLACK_APP_TOKEN="xapp-wrong"))


@pytest.mark.parametrize("command", ["serve", "worker"])
def test_a_missing_extra_is_named(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "celery", None)
    settings = Settings.model_construct(broker_url="redis://127.0.0.1/0")
    with pytest.raises(Refusal, match=r"pip install '\.\[celery\]'"):
        Server(settings) if command == "serve" else work(settings, ["default"], None)


def test_a_child_process_sees_none_of_the_callers_settings(live, monkeypatch):
    for name in ("SLACK_APP_TOKEN", "BROKER_URL", "HTTPS_PROXY"):
        monkeypatch.setenv(name, "the-callers")
    child = live.deployment.launch("-c", "import os; print(os.environ, os.path.exists('.env'))", command=ROBOT[:1])
    child.child.wait(PATIENCE)
    seen = child.log.read_text()
    assert live.slack.api_url in seen
    assert "the-callers" not in seen
    assert seen.endswith("False\n")
