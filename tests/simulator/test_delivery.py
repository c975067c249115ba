"""A small Bolt app, reached in each of the three ways."""

import logging
import threading
from contextlib import contextmanager
from wsgiref.simple_server import WSGIRequestHandler, make_server

import pytest
from slack_bolt import App
from slack_bolt.adapter.socket_mode.builtin import SocketModeHandler
from slack_bolt.adapter.wsgi import SlackRequestHandler
from slack_bolt.authorization import AuthorizeResult

from tests.simulator.support import Recorder, actions, button, client_for, field, modal, section


def make_app(slack, client, heard, **options):
    app = App(client=client, signing_secret=slack.signing_secret, process_before_response=True, **options)

    @app.event("message")
    def hear(event, request):
        heard.append((event.get("text"), request.headers.get("x-slack-retry-num", ["0"])[0]))

    @app.command("/robot")
    def command(ack, command):
        ack(text="hello", blocks=[section(f"You said {command['text']}"), actions(button("Settings"))])

    @app.action("go")
    def open_settings(ack, body, client, respond):
        client.views_open(trigger_id=body["trigger_id"], view=modal(field("Name"), callback_id="settings"))
        respond("Opened.")
        ack()

    @app.view("settings")
    def save(ack, view, body, client):
        name = view["state"]["values"]["name"]["it"]["value"]
        if name == "bad":
            ack(response_action="errors", errors={"name": "Try another."})
        else:
            client.chat_postMessage(channel=body["user"]["id"], text=f"Saved {name}")
            ack()

    return app


class QuietHandler(WSGIRequestHandler):
    def log_message(self, *args):
        pass


@contextmanager
def served(app):
    with make_server("127.0.0.1", 0, SlackRequestHandler(app), handler_class=QuietHandler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/slack/events"
        server.shutdown()


@contextmanager
def socket_client(slack, app):
    handler = SocketModeHandler(app, slack.app_token, ping_interval=0.25)
    handler.client.proxy = None
    handler.connect()
    yield handler
    handler.client.auto_reconnect_enabled = handler.client.default_auto_reconnect_enabled = False
    slack.socket.disconnect(warn=False)
    handler.close()


@pytest.fixture(params=["wsgi", "http", "socket"])
def heard(request, slack, client):
    heard = []
    app = make_app(slack, client, heard)
    if request.param == "wsgi":
        slack.connect_wsgi(SlackRequestHandler(app))
        yield heard
    elif request.param == "http":
        with served(app) as url:
            slack.connect_http(url)
            yield heard
    else:
        with socket_client(slack, app):
            slack.connect_socket()
            yield heard


def test_a_whole_conversation(slack, heard, team, ana, ben):
    assert ana.command(team, "/robot @ben & me").text == f"You said {ben.mention} &amp; me\n[Settings]"
    assert ana.press("Settings").ok
    assert [str(message) for message in ana.ephemerals] == ["Opened."]
    assert ana.submit(Name="bad").errors == {"name": "Try another."}
    assert ana.submit(name="Zoë").ok
    assert ana.modal is None
    assert ana.dms[-1].text == "Saved Zoë"
    assert [ack.status for ack in slack.flush()] == [200]
    assert ben.seen == []

    said = ben.say(team, "1 < 2")
    assert slack.redeliver(said).ok
    with slack.outage(keep=True):
        assert ben.say(team, "kept").status is None
    with slack.outage():
        ben.say(team, "lost")
    slack.retry()
    assert heard == [("1 &lt; 2", "0"), ("1 &lt; 2", "1"), ("kept", "1")]
    assert team.messages[-1].text == "lost"
    assert slack.violations == slack.unacknowledged == []


def test_replicas_take_turns_and_a_dead_one_is_retried(slack, client, team, ben):
    first, second = [], []
    with served(make_app(slack, client, first)) as one:
        with served(make_app(slack, client, second)) as two:
            slack.connect_http(one, two)
            assert all(ben.say(team, text).ok for text in "abc")
        assert not ben.say(team, "d").ok
        slack.retry()
    assert first == [("a", "0"), ("c", "0"), ("d", "1")]
    assert second == [("b", "0")]


@pytest.mark.parametrize("warn", [True, False])
def test_sockets_share_events_and_come_back(slack, client, team, ben, warn, caplog):
    caplog.set_level(logging.CRITICAL)
    first, second = [], []
    with socket_client(slack, make_app(slack, client, first)), socket_client(slack, make_app(slack, client, second)):
        slack.connect_socket(connections=2)
        assert all(ben.say(team, text).ok for text in "ab")
        assert len(first) == len(second) == 1
        slack.socket.disconnect(warn=warn)
        slack.connect_socket(connections=2)
        assert len(slack.calls_to("apps.connections.open")) >= 4
        assert ben.say(team, "c").ok or slack.wait_until(lambda: all(ack.ok for ack in slack.retry()))
        assert "c" in dict(first + second)


def test_the_bots_own_events_wait_for_a_flush(slack, client, team):
    bot = Recorder(slack)
    client.chat_postMessage(channel=team.id, text="one")
    assert bot.payloads == []
    slack.flush()
    slack.flush_in_background()
    client.chat_postMessage(channel=team.id, text="two")
    slack.wait_until(lambda: len(bot.payloads) == 2)
    assert [one["event"]["text"] for one in bot.payloads] == ["one", "two"]


def test_an_event_is_tried_four_times(slack, team, ben):
    bot = Recorder(slack)
    bot.status = "500 Oops"
    ben.say(team, "hello")
    assert [len(slack.retry()) for _ in range(4)] == [1, 1, 1, 0]
    assert len({one["event_id"] for one in bot.payloads}) == 1


def test_bolt_finds_the_installation_in_grid_and_shared_channels(slack, acme, client):
    east = slack.add_workspace("east", org_wide=True)
    west = slack.add_workspace("west", same_org_as=east)
    wes, visitor = west.add_person(), acme.add_person(external=True)
    asked = []

    def authorize(enterprise_id, team_id, context):
        asked.append(enterprise_id if context.is_enterprise_install else team_id)
        token = east.bot_token if enterprise_id else acme.bot_token
        return AuthorizeResult(enterprise_id=enterprise_id, team_id=team_id, bot_token=token)

    bare = client_for(acme)
    bare.token = None
    slack.connect_wsgi(SlackRequestHandler(make_app(slack, bare, [], authorize=authorize)))
    room = west.add_channel("room", [wes])
    assert all([wes.say(room, "hi").ok, wes.command(room, "/robot").ok, wes.press("go").ok, wes.submit(name="x").ok])
    assert asked == [east.enterprise_id] * 4
    shared = acme.add_channel("shared", [visitor])
    client.chat_postMessage(channel=shared.id, text="Hello", blocks=[actions(button("Settings"))])
    assert all([visitor.say(shared, "hi").ok, visitor.press("go").ok, visitor.submit(name="x").ok])
    assert asked[4:] == [acme.id] * 3


def test_delayed_events_come_in_any_order_as_first_attempts(slack, heard, client, team, ben):
    with slack.delayed() as held:
        first = ben.say(team, "a")
        ben.say(team, "b")
        client.chat_postMessage(channel=team.id, text="the bot's")
        assert ben.command(team, "/robot").ok
    assert (heard, slack.flush(), slack.unacknowledged) == ([], [], [])
    assert (first.status, first.event, first.message.text) == (None, held[0], "a")
    ben.say(team, "c")
    assert [slack.deliver(event).ok for event in reversed(held)] == [True] * 3
    assert heard == [("c", "0"), ("b", "0"), ("a", "0")]


def test_app_rate_limited_has_no_inner_event(slack, clock, acme):
    bot, minute = Recorder(slack), int(clock().timestamp())
    clock.advance(42)
    ack = acme.rate_limit_events()
    assert (ack.ok, ack.event.type) == (True, "app_rate_limited")
    ids = {"token": "local", "team_id": acme.id, "api_app_id": slack.app_id}
    assert bot.last == {"type": "app_rate_limited", "minute_rate_limited": minute, **ids}
