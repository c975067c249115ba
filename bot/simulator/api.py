"""Handling one Web API call: arguments, token, Retry-After, faults, the method itself, and the log."""

import json
import time
import traceback
from base64 import b64decode
from collections.abc import Callable
from dataclasses import dataclass
from math import ceil
from urllib.parse import parse_qsl

from bot.simulator.faults import Faults
from bot.simulator.methods import METHODS, TOKENLESS
from bot.simulator.methods.files import receive_bytes
from bot.simulator.methods.request import Request
from bot.simulator.model.state import SlackState
from bot.simulator.model.workspace import Installation
from bot.simulator.rate_limits import RateLimits
from bot.simulator.records import ApiError, Call, Json
from bot.simulator.response_urls import respond
from bot.simulator.server import HttpRequest, Reply

_JSON_ARGUMENTS = ("blocks", "attachments", "metadata", "view", "files")
# Another thread's call may have been on its way when the 429 left: it is refused, but not blamed.
_IN_FLIGHT_SECONDS = 0.25
_LimitKey = tuple[str, Installation | None, str | None]


@dataclass(frozen=True, slots=True)
class _Limit:
    until: float
    args: Json
    announced: float


class Api:
    def __init__(self, slack: SlackState, faults: Faults) -> None:
        self.slack, self.faults = slack, faults
        self.rate_limits: RateLimits | None = None
        self._limits: dict[_LimitKey, _Limit] = {}

    def answer(self, http: HttpRequest) -> Reply:
        path, _, query = http.target.partition("?")
        area, _, name = path.lstrip("/").partition("/")
        with self.slack.lock:
            call = Call({"respond": "response_url", "upload": "upload"}.get(area, name), {}, self.slack.now())
            try:
                reply = self._route(call, area, name, query, http)
            except ApiError as error:
                reply = self._refuse(call, error)
            except Exception:
                self.slack.violations.append(f"{call.method} could not be handled:\n{traceback.format_exc()}")
                reply = Reply({"ok": False, "error": "fatal_error"}, 500)
            call.status = reply.status
            call.error = reply.body.get("error") if isinstance(reply.body, dict) else None
            call.fault = reply.fault.kind if reply.fault else None
            self.slack.calls.append(call)
        return reply

    def _route(self, call: Call, area: str, name: str, query: str, http: HttpRequest) -> Reply:
        slack = self.slack
        if area == "upload" and (file := slack.uploads.get(name)):
            return self._run(call, file.app, None, lambda: receive_bytes(file, http.body))
        call.args = _arguments(query, http)
        if area == "respond" and (url := slack.response_urls.get(name)):
            return self._run(call, url.app, url.channel.id, lambda: respond(url, call.args))
        if area != "api" or (name not in METHODS and name not in TOKENLESS):
            raise ApiError("unknown_method", violation=f"the simulator has nothing at /{area}/{name}")
        scheme, _, credentials = http.authorization.partition(" ")
        token = call.args.pop("token", "")
        if scheme == "Basic":
            token = b64decode(credentials).decode()
        elif scheme == "Bearer":
            token = credentials
        if name in TOKENLESS:
            return self._run(call, None, None, lambda: TOKENLESS[name](slack, token, call.args))
        app = self._installation(token)
        request = Request(slack, app, call.args)
        reply = self._run(call, app, request.channel_id(), lambda: METHODS[name](request))
        reply.headers["x-oauth-scopes"] = ",".join(sorted(app.scopes))
        return reply

    def _installation(self, token: str) -> Installation:
        if token == self.slack.app_token:
            raise ApiError("not_allowed_token_type")
        app = self.slack.tokens.get(token)
        if app is None:
            raise ApiError("invalid_auth" if token else "not_authed")
        if not app.active or app.token != token:
            raise ApiError("token_revoked")
        return app

    def _run(self, call: Call, app: Installation | None, channel_id: str | None, act: Callable[[], Json]) -> Reply:
        key = self._limit_key(call, app, channel_id)
        if (limit := self._limits.get(key)) and call.time < limit.until:
            if call.args == limit.args or time.monotonic() - limit.announced > _IN_FLIGHT_SECONDS:
                early = limit.until - call.time
                self.slack.violations.append(f"{call.method}: called {early:.2f} s before its Retry-After ran out")
            return _rate_limited(ceil(limit.until - call.time))
        if self.rate_limits and (wait := self.rate_limits.count(call.method, key, call.time)):
            self._limits[key] = _Limit(call.time + wait, call.args, time.monotonic())
            return _rate_limited(wait)
        fault = self.faults.draw(call.method, channel_id, app)
        if fault and fault.kind == "rate_limit":
            self._limits[key] = _Limit(call.time + fault.retry_after, call.args, time.monotonic())
            reply = _rate_limited(fault.retry_after)
        elif fault and fault.kind == "server_error":
            reply = Reply("Internal Server Error", 500)
        elif fault and fault.kind == "error":
            reply = self._refuse(call, ApiError(fault.error))
        else:
            try:
                result = act()
                reply = Reply("OK" if call.method == "upload" else {"ok": True, **result})
            except ApiError as error:
                reply = self._refuse(call, error)
        reply.fault = fault
        return reply

    def _limit_key(self, call: Call, app: Installation | None, channel_id: str | None) -> _LimitKey:
        """Posts are counted per channel, and the rest per workspace, of which an org-wide token has several."""
        if app is None or call.method in ("chat.postMessage", "response_url"):
            return call.method, app, channel_id
        channel = self.slack.channels.get(channel_id or "")
        named = channel.workspace.id if channel else call.args.get("team_id")
        return call.method, app, next((one for one in app.workspaces if one.id == named), app.workspaces[0]).id

    def _refuse(self, call: Call, error: ApiError) -> Reply:
        self.slack.note_violation(call.method, error)
        if call.method in ("response_url", "upload"):
            return Reply(error.body, 400 if error.violation else 404)
        return Reply(error.body)


def _rate_limited(seconds: int) -> Reply:
    return Reply({"ok": False, "error": "ratelimited"}, 429, {"retry-after": str(seconds)})


def _arguments(query: str, http: HttpRequest) -> Json:
    args: Json = dict(parse_qsl(query, keep_blank_values=True))
    try:
        if http.content_type.startswith("application/json"):
            args.update(json.loads(http.body or b"{}"))
        else:
            args.update(parse_qsl(http.body.decode(), keep_blank_values=True))
        for name in _JSON_ARGUMENTS:
            if isinstance(args.get(name), str):
                args[name] = json.loads(args[name] or "null")
    except (ValueError, TypeError) as fault:
        raise ApiError("invalid_json", violation=str(fault)) from fault
    return {name: value for name, value in args.items() if value is not None}
