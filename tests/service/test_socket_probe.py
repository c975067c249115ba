"""Our ping, and how the SDK reads its pong."""

import logging
from types import SimpleNamespace

from slack_sdk.socket_mode.builtin.connection import Connection, ConnectionState
from websockets.frames import Frame, Opcode

from bot.service.socket_mode import SocketMode
from bot.slack.api import web_client

ENVELOPE = '{"envelope_id": "1"}'


class Peer:
    """A socket whose one read gives an envelope, and right behind it the answer to a ping."""

    def __init__(self):
        self.unread = []

    def send(self, ping):
        mask, masked = ping[2:6], ping[6:]
        payload = bytes(byte ^ mask[index % 4] for index, byte in enumerate(masked))
        frames = Frame(Opcode.TEXT, ENVELOPE.encode()), Frame(Opcode.PONG, payload)
        self.unread.append(b"".join(frame.serialize(mask=False) for frame in frames))

    def recv(self, size):
        if not self.unread:
            raise ConnectionResetError
        return self.unread.pop()

    def close(self):
        pass


def test_an_envelope_read_together_with_our_pong_waits_for_nothing_more(slack):
    received = []
    session = Connection("ws://127.0.0.1", logging.getLogger(__name__), on_message_listener=received.append)
    session.sock = Peer()
    socket_mode = SocketMode(SimpleNamespace(client=web_client(slack.api_url)), slack.app_token)
    socket_mode._client.current_session = session
    socket_mode.probe()
    socket_mode._client.current_session = None
    socket_mode.close()
    session.run_until_completion(ConnectionState())
    assert received == [ENVELOPE]
