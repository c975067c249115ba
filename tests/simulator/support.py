"""Small builders for the local workspace's own tests."""

import json
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qsl

import pytest
from slack_sdk import WebClient
from slack_sdk.errors import SlackApiError


class Clock:
    def __init__(self):
        self.now = datetime(2026, 1, 5, 9, tzinfo=UTC)

    def __call__(self):
        return self.now

    def advance(self, seconds):
        self.now += timedelta(seconds=seconds)


class Recorder:
    """A WSGI app that keeps what it is sent, and answers with `reply`."""

    def __init__(self, slack):
        self.payloads, self.reply, self.status = [], {}, "200 OK"
        slack.connect_wsgi(self)

    def __call__(self, environ, start_response):
        body = environ["wsgi.input"].read().decode()
        form = {"payload": body} if body.startswith("{") else dict(parse_qsl(body))
        self.payloads.append(json.loads(form["payload"]) if "payload" in form else form)
        start_response(self.status, [])
        return [json.dumps(self.reply).encode()]

    @property
    def last(self):
        return self.payloads[-1]

    @property
    def kinds(self):
        return [one["event"].get("subtype") or one["event"]["type"] for one in self.payloads if "event" in one]


def client_for(workspace):
    client = WebClient(workspace.bot_token, base_url=workspace.slack.api_url, retry_handlers=[])
    client.proxy = None
    return client


def error_of(call, **args):
    with pytest.raises(SlackApiError) as caught:
        call(**args)
    return caught.value.response["error"]


def plain(text):
    return {"type": "plain_text", "text": text}


def section(text, **more):
    return {"type": "section", "text": {"type": "mrkdwn", "text": text}, **more}


def button(label, action_id="go", **more):
    return {"type": "button", "text": plain(label), "action_id": action_id, **more}


def actions(*elements, **more):
    return {"type": "actions", "elements": list(elements), **more}


def option(label):
    return {"text": plain(label), "value": label.lower()}


def field(label, kind="plain_text_input", *, optional=False, **more):
    element = {"type": kind, "action_id": "it", **more}
    return {"type": "input", "block_id": label.lower(), "label": plain(label), "element": element, "optional": optional}


def modal(*blocks, title="Settings", **more):
    return {"type": "modal", "title": plain(title), "submit": plain("Save"), "blocks": list(blocks), **more}
