"""Slack's notice that it is holding back a workspace's events: there were too many."""

import logging
import threading
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from slack_bolt import BoltRequest, BoltResponse
from slack_bolt.middleware import Middleware

from bot.app.runtime import Runtime
from bot.jobs.outages import note_dropped_events
from bot.metrics import EVENTS_RATE_LIMITED

_log = logging.getLogger(__name__)

_BETWEEN_WARNINGS = timedelta(minutes=1)


class EventLimits(Middleware):
    """`app_rate_limited` comes with no inner event, so no listener can match it."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._warned_at: datetime | None = None
        self._warning = threading.Lock()

    def process(
        self,
        *,
        req: BoltRequest,
        resp: BoltResponse,
        next: Callable[[], BoltResponse],  # noqa: A002
    ) -> BoltResponse:
        if req.body.get("type") != "app_rate_limited":
            return next()
        self.on_rate_limited(req.body["team_id"], req.body["minute_rate_limited"])
        return BoltResponse(status=200)

    def on_rate_limited(self, team_id: str, minute: int) -> None:
        """`minute` is when the limit began, in seconds since the epoch."""
        EVENTS_RATE_LIMITED.inc()
        installations = self._runtime.installations
        # The notice names no organisation, so it may be for any that has installed the app as a whole.
        owners = (
            [team_id]
            if installations.find(team_id)
            else [one for one in installations.workspace_ids() if one[0] == "E"]
        )
        for installation in filter(None, map(installations.find, owners)):
            self._runtime.transact(installation, partial(note_dropped_events, minute=minute))
        with self._warning:
            now = self._runtime.clock()
            if self._warned_at is None or now - self._warned_at >= _BETWEEN_WARNINGS:
                self._warned_at = now
                _log.warning("Slack is holding back events", extra={"workspace": team_id, "minute": minute})
