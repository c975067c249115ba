"""The Socket Mode connection, watched more closely than the SDK watches it."""

import threading
import time

from slack_bolt import App
from slack_bolt.adapter.socket_mode.internals import run_bolt_app, send_response
from slack_sdk import WebClient
from slack_sdk.socket_mode import SocketModeClient
from slack_sdk.socket_mode.client import BaseSocketModeClient
from slack_sdk.socket_mode.request import SocketModeRequest

from bot.errors import Refusal
from bot.install.installation import no_answer
from bot.service.web import time_ack
from bot.slack.api import BAD_TOKEN, Rejected, SlackError, classify_errors


def socket_address(client: WebClient, token: str) -> str:
    """Asked for here, because the SDK would sleep through a rate limit."""
    try:
        with classify_errors():
            return str(client.apps_connections_open(app_token=token)["url"])
    except SlackError as error:
        if not isinstance(error, Rejected) and error.code not in BAD_TOKEN:
            raise no_answer(client.base_url, error) from None
        raise Refusal(
            f"Slack refused SLACK_APP_TOKEN ({error.code}). Make an app-level token with the scope connections:write "
            "on the app's Basic Information page."
        ) from None


class SocketMode:
    def __init__(self, app: App, token: str) -> None:
        self._app = app
        self._client = SocketModeClient(
            token,
            web_client=app.client,
            ping_interval=3,  # also how often it tries to reconnect; four missed replies end a connection
            receive_buffer_size=65_536,  # it reads a frame by recursion, a call for each buffer
        )
        self._client.socket_mode_request_listeners.append(self._answer)
        self._is_closing = False

    def connect(self) -> None:
        self._client.wss_uri = socket_address(self._app.client, self._client.app_token)
        self._client.connect()

    @property
    def connection(self) -> str | None:
        """Names the open connection. When the name changes, events may have been missed in between."""
        return self._client.session_id() if self._client.is_connected() else None

    def probe(self) -> None:
        """The SDK takes a dropped connection for a quiet one until five pings have failed, and spins meanwhile."""
        if session := self._client.current_session:
            try:
                session.ping("p")  # the SDK holds back an envelope that it reads together with an empty pong
            except OSError:
                session.close()

    def close(self, timeout: float = 3) -> None:
        """Answer the requests under way, then hang up. Slack sends the others again."""
        self._is_closing = True
        for step, seconds in ((self._client.message_workers.shutdown, timeout), (self._client.close, 0.2)):
            # Closing waits for the reader's timeout, which the process need not do.
            thread = threading.Thread(target=step, daemon=True)
            thread.start()
            thread.join(seconds)

    def _answer(self, client: BaseSocketModeClient, request: SocketModeRequest) -> None:
        if not self._is_closing:
            started = time.perf_counter()
            response = run_bolt_app(self._app, request)
            send_response(client, request, response, time.time())
            time_ack(started, response.status)
