"""Real processes, on real time. The tests that use `stage` keep its manual clock."""

import os
from types import SimpleNamespace

import pytest

from benchmarks.service.processes import Deployment
from bot.simulator import LocalSlack


@pytest.fixture
def live(empty_database_url, tmp_path):
    """A workspace with one team, and a deployment in which nothing runs yet."""
    with LocalSlack(ack_timeout=20) as slack:  # a busy test machine may need more than Slack's three seconds
        acme = slack.add_workspace()
        ana = acme.add_person("ana", admin=True)
        slack.flush_in_background()
        with Deployment(slack, acme, empty_database_url, tmp_path) as deployment:
            yield SimpleNamespace(
                slack=slack, acme=acme, ana=ana, team=acme.add_channel("team", [ana]), deployment=deployment
            )


@pytest.fixture
def postgresql():
    if not os.environ.get("TEST_DATABASE_URL"):
        pytest.skip("replicas need PostgreSQL: set TEST_DATABASE_URL")


@pytest.fixture(scope="session")
def broker_url():
    """The tests that start a Redis of their own ask for this too, so that `make test` needs no server."""
    pytest.importorskip("celery", reason="the extra `celery` is not installed")
    return os.environ.get("TEST_BROKER_URL") or pytest.skip("a worker needs Redis: set TEST_BROKER_URL")
