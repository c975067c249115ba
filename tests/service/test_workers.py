"""`coordination-robot worker` as a process beside `serve`."""

import os
import shutil
import signal
import socket
import sys
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

import pytest
from sqlalchemy import select, update

from benchmarks.service.servers import Redis, free_port
from bot.app.runtime import real_time
from bot.store.tables.core import Job
from tests.helpers import play, rounds_opened
from tests.service.support import PATIENCE, await_round, end_leases

pytest.importorskip("celery", reason="the extra `celery` is not installed")

# The worker's solving process imports this too. Its solves hold on for as long as the file `hold` is there.
SLOW_SOLVER = """
import pathlib, engine
solve = engine.Coach.prior_from
def slowly(*arguments):
    pathlib.Path("solving").touch()
    while pathlib.Path("hold").exists():
        sum(range(1_000_000))
    return solve(*arguments)
engine.Coach.prior_from = slowly
if __name__ == "__main__":
    import bot.__main__
"""


@pytest.fixture
def redis(live, broker_url):
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed")
    with Redis() as redis:
        live.deployment.settings["BROKER_URL"] = redis.url
        yield redis


@pytest.fixture
def solving(live, redis, tmp_path):
    """A worker in the middle of a solve."""
    (tmp_path / "slow.py").write_text(SLOW_SOLVER)
    (tmp_path / "hold").touch()
    worker = start_worker(live, command=[sys.executable, "slow.py"])
    live.deployment.serve()
    ask_for_a_solve(live)
    wait(live, (tmp_path / "solving").exists)
    yield worker
    (tmp_path / "hold").unlink(missing_ok=True)


def wait(live, condition):
    return live.slack.wait_until(condition, PATIENCE)


def start_worker(live, *arguments, **options):
    port = free_port()
    worker = live.deployment.launch("worker", *arguments, "--port", str(port), **options).started()
    worker.port = port
    return worker


def ask_for_a_solve(live):
    live.ana.command(live.team, "/robot start")
    play(live.ana, live.team, 5, 6)
    live.ana.command(live.acme.add_channel("second", [live.ana]), "/robot start policy=adaptive")


def solves(live):
    with live.deployment.database.reading() as db:
        return db.scalars(select(Job).where(Job.queue == "solve")).all()


def make_overdue(live):
    with live.deployment.database.writing() as db:
        is_due = (Job.state == "waiting") & (Job.run_at <= real_time())
        db.execute(update(Job).where(is_due).values(run_at=real_time() - timedelta(seconds=15)))


def solver_ids(worker):
    return [entry["pid"] for entry in worker.entries() if entry["message"] == "solver started"]


def is_running(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    return False


def test_workers_run_the_jobs_of_their_queues(live, broker_url):
    live.deployment.settings["BROKER_URL"] = broker_url
    poster = start_worker(live, "--queue", "default")
    solver = start_worker(live, "--queue", "solve")
    (server,) = live.deployment.serve()
    ask_for_a_solve(live)
    wait(live, lambda: solver.metric("robot_job_runs_total", kind="season.prior", outcome="done"))
    live.deployment.settle()
    assert rounds_opened(live.team) == [0, 1, 2]
    assert poster.metric("robot_job_runs_total", kind="post") >= 3
    assert poster.metric("robot_job_runs_total", kind="season.prior") == 0
    assert solver.metric("robot_job_runs_total", kind="post") == 0
    assert server.metric("robot_job_runs_total") == 0
    assert [poster.stop(), solver.stop()] == [0, 0]


@pytest.mark.usefixtures("redis")
def test_serve_runs_only_the_queue_that_has_no_worker_and_hands_it_to_a_new_one(live):
    start_worker(live, "--queue", "default")
    (server,) = live.deployment.serve()
    ask_for_a_solve(live)
    await_round(live, 2)
    make_overdue(live)
    live.deployment.settle()
    assert server.metric("robot_fallback_jobs_total", queue="solve") > 0
    assert server.metric("robot_fallback_jobs_total", queue="default") == 0
    assert server.metric("robot_fallback_active") == 1

    start_worker(live, "--queue", "solve")
    wait(live, lambda: server.metric("robot_fallback_active") == 0)


@pytest.mark.usefixtures("postgresql", "redis")  # on SQLite, it might freeze with the one write lock
def test_serve_stands_in_for_a_frozen_worker_until_it_thaws(live):
    worker = start_worker(live, "--queue", "default")
    (server,) = live.deployment.serve()
    in_flight = live.slack.faults.hold("chat.postMessage")
    live.ana.command(live.team, "/robot start")
    in_flight.wait(PATIENCE)
    worker.child.send_signal(signal.SIGSTOP)
    in_flight.release()
    play(live.ana, live.team, 5, 6, 7)
    end_leases(live)
    await_round(live, 3)
    assert server.status("/readyz") == 200
    assert server.metric("robot_fallback_active", queue="default") == 1
    assert "running the workers' jobs here" in server.log.read_text()

    worker.child.send_signal(signal.SIGCONT)
    wait(live, lambda: server.metric("robot_fallback_active", queue="default") == 0)
    taken = server.metric("robot_fallback_jobs_total", queue="default")
    play(live.ana, live.team, 8, 9)
    await_round(live, 5)
    assert server.metric("robot_fallback_jobs_total", queue="default") == taken >= 4
    assert rounds_opened(live.team) == [0, 1, 2, 3, 4, 5]


def test_a_worker_reads_its_queue_again_after_the_broker_has_restarted(live, redis):
    worker = start_worker(live, "--queue", "default")
    (server,) = live.deployment.serve()
    redis.crash()
    live.ana.command(live.team, "/robot start")
    await_round(live, 0)
    redis.start()
    wait(live, lambda: server.metric("robot_fallback_active", queue="default") == 0)
    play(live.ana, live.team, 5)
    wait(live, lambda: worker.metric("robot_job_runs_total", kind="post"))


@pytest.mark.parametrize("broker", ["refusing", "silent"])
def test_serve_runs_the_jobs_itself_while_the_broker_is_away(live, broker):
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        if broker == "silent":
            listener.listen()
        live.deployment.settings["BROKER_URL"] = f"redis://:hunter2@127.0.0.1:{listener.getsockname()[1]}/0"
        (server,) = live.deployment.serve()
        live.ana.command(live.team, "/robot start")
        play(live.ana, live.team, 5, 6, 7)
        await_round(live, 3)
        assert server.metric("robot_fallback_jobs_total") >= 4
        assert server.stop() == 0
    assert "broker is away" in server.log.read_text()
    assert "hunter2" not in server.log.read_text()


def test_a_long_solve_holds_up_no_post_keeps_its_lease_and_is_finished_on_sigterm(live, solving, tmp_path):
    (before,) = [job for job in solves(live) if job.claim]
    play(live.ana, live.team, 7)
    await_round(live, 3)
    wait(live, lambda: any(job.claim == before.claim and job.run_at > before.run_at for job in solves(live)))

    (solver,) = solver_ids(solving)
    os.kill(solver, signal.SIGTERM)  # as systemd does: to every process at once
    solving.child.terminate()
    (tmp_path / "hold").unlink()
    assert solving.child.wait(PATIENCE) == 0
    assert before.id not in [job.id for job in solves(live)]
    assert not is_running(solver)
    assert [entry for entry in solving.entries() if entry["level"] == "error"] == []


def test_a_killed_solver_is_replaced(live, solving, tmp_path):
    os.kill(solver_ids(solving)[0], signal.SIGKILL)
    (tmp_path / "hold").unlink()
    wait(live, lambda: len(solver_ids(solving)) == 2)
    live.ana.command(live.acme.add_channel("third", [live.ana]), "/robot start policy=adaptive")
    wait(live, lambda: solving.metric("robot_job_runs_total", kind="season.prior", outcome="done"))


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_solver_ends_with_its_killed_worker(live, solving):
    (solver,) = solver_ids(solving)
    assert is_running(solver)
    solving.kill()
    wait(live, lambda: not is_running(solver))
