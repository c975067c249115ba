"""The yardstick: a Bolt app that stores nothing, on the same server with the same threads."""

import logging
import os
import signal
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIEnvironment

from prometheus_client import generate_latest
from slack_bolt import App
from slack_bolt.adapter.wsgi import SlackRequestHandler
from slack_sdk import WebClient

from bot.service.logs import configure_logging
from bot.service.web import HttpServer

if __name__ == "__main__":
    configure_logging()
    client = WebClient(os.environ["SLACK_BOT_TOKEN"], base_url=os.environ["SLACK_API_URL"])
    app = App(client=client, process_before_response=True)  # its quickest way: no hand-over to another thread
    app.event("message")(lambda: None)
    slack = SlackRequestHandler(app)

    def respond(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if environ["PATH_INFO"] != "/metrics":
            return slack(environ, start_response)
        start_response("200 OK", [])
        return [generate_latest()]

    logging.getLogger("bot.bare").info("serving", extra={"port": HttpServer(respond, "127.0.0.1", 0).port})
    signal.pause()
