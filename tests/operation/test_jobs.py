"""Failed jobs are seen, retried and pruned."""

from datetime import UTC, datetime, timedelta

import pytest

from bot.jobs.catch_up import LONGEST_GAP
from bot.service.housekeeping import RECEIPTS_KEPT, clean_up
from bot.slack.blocks import message
from tests.operation.hosting import contents


@pytest.fixture
def fail(stage, slack, acme, team):
    """Has a post fail for good."""
    stage.expects_errors = True

    def fail(words):
        slack.faults.error("chat.postMessage", "ekm_access_denied")
        stage.runtime.transact(stage.runtime.installations.find(acme.id), lambda tx: tx.post(team.id, message(words)))
        stage.settle()

    return fail


def test_failed_jobs_are_listed_without_their_words_and_retried(stage, team, fail, cli, database_url):
    stage.clock.now = max(stage.clock.now, datetime.now(UTC))  # the command reads the real clock
    assert cli("jobs", DATABASE_URL=database_url).out == "No failed jobs.\n"
    fail("first secret")
    fail("second secret")
    listed = cli("jobs", DATABASE_URL=database_url).out
    assert listed.count("ekm_access_denied") == 2
    assert "secret" not in listed
    newest = listed.splitlines()[1].split()[0]
    assert "no failed job 999" in cli("jobs", newest, 999, "--retry", DATABASE_URL=database_url).error
    assert "No failed" in cli("jobs", "--retry", "--workspace", "T0OTHER", DATABASE_URL=database_url).out
    cli("jobs", newest, "--retry", DATABASE_URL=database_url)
    stage.wait(minutes=1)
    assert [post.text for post in team.posts] == ["second secret"]
    cli("jobs", "--retry", DATABASE_URL=database_url)
    stage.wait(minutes=1)
    assert [post.text for post in team.posts] == ["second secret", "first secret"]


def test_failed_jobs_go_after_30_days_and_receipts_after_45(stage, acme, team, fail, database_url):
    def remember(tx):
        tx.first_time("heard")
        tx.enqueue("whisper", lane="later", at=tx.now + timedelta(days=100))

    def left_after(days):
        stage.wait(days=days)
        clean_up(stage.runtime)
        stage.settle()
        stored = contents(database_url)
        return [job["state"] for job in stored["jobs"]], [row["key"] for row in stored.get("receipts", ())]

    fail("words")
    stage.runtime.transact(stage.runtime.installations.find(acme.id), remember)
    assert left_after(29.9) == (["failed", "waiting"], ["heard"])
    assert left_after(0.2) == (["waiting"], ["heard"])
    assert left_after(14.8) == (["waiting"], ["heard"])
    assert left_after(0.2) == (["waiting"], [])
    assert RECEIPTS_KEPT > LONGEST_GAP
