"""Slack's `app_rate_limited`."""

from datetime import timedelta

import pytest

from bot.service.event_limits import EventLimits


@pytest.mark.parametrize("mode", ["http", "socket"])
def test_the_notice_is_acknowledged_counted_and_logged(live, mode):
    if mode == "socket":
        live.deployment.settings["SLACK_APP_TOKEN"] = live.slack.app_token
    (server,) = live.deployment.serve()
    notice = {"type": "app_rate_limited", "team_id": live.acme.id, "minute_rate_limited": 1518467820}
    notice |= {"token": "verification", "api_app_id": live.slack.app_id}
    assert all(live.slack.delivery.request("events_api", notice).ok for _ in range(3))
    assert server.metric("robot_events_rate_limited_total") == 3
    (warning,) = [entry for entry in server.entries() if entry["level"] != "info"]
    assert (warning["workspace"], warning["minute"]) == (live.acme.id, 1518467820)


def test_it_is_logged_once_a_minute(stage, clock, caplog):
    limits = EventLimits(stage.runtime)
    for number in range(5):
        limits.on_rate_limited(f"T{number}", 1518467820)
        clock.now += timedelta(seconds=30)
    assert [record.workspace for record in caplog.records if record.levelname == "WARNING"] == ["T0", "T2", "T4"]
