"""When `serve` takes the workers' jobs over, and when it does not."""

from datetime import timedelta

import pytest

from bot.jobs.runner import Leases
from bot.service.fallback import Fallback
from bot.service.process import run_next
from bot.store.jobs import LEASE
from tests.helpers import play, rounds_opened


@pytest.fixture
def fallback(stage, team, ana):
    """With three posts waiting in one channel."""
    ana.command(team, "/robot start")
    stage.settle()
    stage.runs_jobs = False
    play(ana, team, 5, 6, 7)
    return Fallback(stage.runtime, "default")


def watch(fallback, clock, seconds):
    fallback.watch()
    for _ in range(seconds):
        clock.now += timedelta(seconds=1)
        fallback.watch()


def test_after_15_seconds_the_whole_lane_is_run_and_new_jobs_do_not_wait(fallback, clock, team, ana):
    watch(fallback, clock, 14)
    assert not run_next(fallback)
    watch(fallback, clock, 1)
    play(ana, team, 8)
    while run_next(fallback):
        pass
    assert rounds_opened(team) == [0, 1, 2, 3, 4]


def test_jobs_that_wait_in_their_lane_for_a_working_worker_are_left_to_it(fallback, stage, clock, team):
    worker = Leases(stage.runtime, "default")
    while claimed := worker.claim(1):
        for _ in range(3):
            watch(fallback, clock, 10)
            worker.renew()
        worker.run(claimed[0])
        watch(fallback, clock, 1)
    assert rounds_opened(team) == [0, 1, 2, 3]
    assert not fallback.is_active


def test_a_job_whose_lease_has_run_out_does_not_wait_another_15_seconds(fallback, stage, clock):
    (abandoned,) = Leases(stage.runtime, "default").claim(1)
    watch(fallback, clock, LEASE.seconds + 2)
    assert [job.id for job in fallback.claim(1)] == [abandoned.id]


def test_the_jobs_go_back_to_a_worker_but_not_before_the_overdue_one_could_run(fallback, clock):
    watch(fallback, clock, 15)
    fallback.hand_back()
    assert run_next(fallback)
    clock.now += timedelta(seconds=3)
    fallback.hand_back()
    assert not run_next(fallback)
