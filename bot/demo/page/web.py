"""The page over HTTP: one address, which answers only to loopback names and takes forms only from itself."""

import re
import threading
from collections.abc import Iterable
from http import HTTPStatus
from importlib.resources import files
from urllib.parse import parse_qs, parse_qsl
from wsgiref.types import StartResponse, WSGIEnvironment

from bot.demo.page.actions import Outcome, perform
from bot.demo.page.drawing import draw
from bot.demo.page.forms import Form
from bot.demo.page.location import Location, find_location, find_viewer
from bot.demo.page.simulation import Simulation
from bot.errors import Refusal

LARGEST_FORM_BYTES = 100_000
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d+)?", re.IGNORECASE)
_STATIC = {"/page.css": "text/css", "/page.js": "text/javascript", "/icon.svg": "image/svg+xml"}
_HEADERS = [
    (
        "Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    ),
    ("Cross-Origin-Resource-Policy", "same-origin"),
    ("X-Content-Type-Options", "nosniff"),
    ("Referrer-Policy", "same-origin"),  # with no-referrer, a form would be sent without its origin
    ("Cache-Control", "no-store"),
]


class _Refused(Exception):
    def __init__(self, status: HTTPStatus, reason: str) -> None:
        super().__init__(reason)
        self.status = status


class PageApp:
    """A WSGI application. Whoever touches `simulation` while it serves holds `lock`."""

    def __init__(self, simulation: Simulation | None = None) -> None:
        self.simulation = simulation
        self.lock = threading.Lock()

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        try:
            status, kind, text = self._respond(environ)
        except _Refused as refused:
            status, kind, text = refused.status, "text/plain", f"{refused}\n"
        body = text.encode()
        about = [("Content-Type", f"{kind}; charset=utf-8"), ("Content-Length", str(len(body)))]
        start_response(f"{status.value} {status.phrase}", about + _HEADERS)
        return [] if environ["REQUEST_METHOD"] == "HEAD" else [body]

    def _respond(self, environ: WSGIEnvironment) -> tuple[HTTPStatus, str, str]:
        # Another site's name can be made to resolve to 127.0.0.1, and its scripts could then read the page.
        if not _LOOPBACK.fullmatch(environ.get("HTTP_HOST", "")):
            raise _Refused(HTTPStatus.FORBIDDEN, "The demo answers only as 127.0.0.1 or localhost. Use one of those.")
        form = None if environ["REQUEST_METHOD"] in ("GET", "HEAD") else _read_form(environ)
        path = environ.get("PATH_INFO", "")
        if path in _STATIC:
            return HTTPStatus.OK, _STATIC[path], files("bot.demo.page").joinpath(f"static{path}").read_text("utf-8")
        if path != "/":
            raise _Refused(HTTPStatus.NOT_FOUND, "There is no such page. The demo is at /.")
        with self.lock:
            if self.simulation is None:
                raise _Refused(HTTPStatus.SERVICE_UNAVAILABLE, "The demo is starting or stopping. Try again shortly.")
            status, outcome = _visit(self.simulation, dict(parse_qsl(environ.get("QUERY_STRING", ""))), form)
            return status, "text/html", draw(self.simulation, outcome)


def _read_form(environ: WSGIEnvironment) -> Form:
    if environ["REQUEST_METHOD"] != "POST":
        raise _Refused(HTTPStatus.NOT_IMPLEMENTED, "The demo takes only GET and POST.")
    if environ.get("HTTP_ORIGIN") != f"http://{environ['HTTP_HOST']}":
        raise _Refused(HTTPStatus.FORBIDDEN, "The demo takes forms only from its own page. Open that, and try again.")
    size = int(environ.get("CONTENT_LENGTH") or 0)  # the server has checked that it is a number
    if size > LARGEST_FORM_BYTES:
        reason = f"That is too long: the page takes {LARGEST_FORM_BYTES // 1000} kB at a time. Please shorten it."
        raise _Refused(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, reason)
    sent = parse_qs(environ["wsgi.input"].read(size).decode(errors="replace"), keep_blank_values=True)
    return {name: [value.replace("\r\n", "\n") for value in values] for name, values in sent.items()}


def _visit(simulation: Simulation, query: dict[str, str], form: Form | None) -> tuple[HTTPStatus, Outcome]:
    viewer = None
    try:
        viewer = find_viewer(simulation, query)
        location = find_location(simulation, viewer, query)
    except Refusal as refusal:
        return HTTPStatus.NOT_FOUND, Outcome(Location.start(simulation, viewer), problem=str(refusal))
    if form is not None:
        outcome = perform(simulation, location, form)
        return HTTPStatus.UNPROCESSABLE_ENTITY if outcome.problem or outcome.errors else HTTPStatus.OK, outcome
    if location.channel is None:
        viewer.open_home()
        simulation.stage.settle()
    return HTTPStatus.OK, Outcome(location)
