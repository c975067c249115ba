"""The HTTP face: Slack's requests, and health checks."""

from collections.abc import Callable, Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from slack_bolt import App
from slack_bolt.adapter.wsgi import SlackRequestHandler


def wsgi_app(app: App, *, takes_events: bool, is_ready: Callable[[], bool] = lambda: True) -> WSGIApplication:
    """In Socket Mode there may be no signing secret to check requests with, so `takes_events` must be False."""
    slack = SlackRequestHandler(app)

    def respond(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if takes_events and path.startswith("/slack/"):
            return slack(environ, start_response)
        if path == "/healthz" or (path == "/readyz" and is_ready()):
            status = "200 OK"
        else:
            status = "503 Service Unavailable" if path == "/readyz" else "404 Not Found"
        start_response(status, [("Content-Type", "text/plain")])
        return [f"{status[4:]}\n".encode()]

    return respond
