"""Several processes on one database."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import func, select

from tests.helpers import play, rounds_opened
from tests.service.support import PATIENCE, await_round, stored_scores


@pytest.mark.usefixtures("postgresql")
@pytest.mark.parametrize("mode", ["http", "socket"])
def test_replicas_started_at_once_close_each_round_once(live, mode):
    if mode == "socket":
        live.deployment.settings["SLACK_APP_TOKEN"] = live.slack.app_token
    replicas = live.deployment.serve(3)  # on a database with no tables yet
    live.ana.command(live.team, "/robot start rounds=20")
    with live.slack.outage():
        said = play(live.ana, live.team, *range(1, 11))
    with ThreadPoolExecutor(6) as senders:
        acks = list(senders.map(live.slack.redeliver, [one for one in said for _ in range(3)]))
    live.deployment.settle()
    assert all(ack.ok for ack in acks)
    assert rounds_opened(live.team) == list(range(11))
    assert stored_scores(live) == [*range(1, 11), None]
    assert all(replica.metric("robot_ack_seconds_count") for replica in replicas)
    assert [replica.stop() for replica in replicas] == [0, 0, 0]


@pytest.mark.usefixtures("postgresql")
def test_a_frozen_replicas_post_is_taken_over_and_not_repeated_when_it_thaws(live):
    (frozen,) = live.deployment.serve()
    in_flight = live.slack.faults.hold("chat.postMessage")
    live.ana.command(live.team, "/robot start")
    in_flight.wait(PATIENCE)
    frozen.child.send_signal(signal.SIGSTOP)
    in_flight.release()
    live.deployment.serve()
    play(live.ana, live.team, 5)
    await_round(live, 1)
    frozen.child.send_signal(signal.SIGCONT)
    assert frozen.stop() == 0
    live.deployment.settle()
    assert rounds_opened(live.team) == [0, 1]


@pytest.mark.usefixtures("postgresql")
def test_a_score_is_taken_though_the_connection_kept_for_chat_has_died(stage, team, ana):
    ana.command(team, "/robot start")
    with stage.runtime.database.reading() as db:
        kept = db.scalar(select(func.pg_backend_pid()))
    with stage.runtime.database.writing() as db:
        assert db.scalar(select(func.pg_terminate_backend(kept, 5000)))
    assert ana.say(team, "score: 5").ok
    assert rounds_opened(team) == [0, 1]
