"""A browser for the installation flow, and ways to look into a database."""

import html
import io
import re
from contextlib import closing
from types import SimpleNamespace
from urllib.parse import parse_qs, urlencode, urlsplit
from wsgiref.util import setup_testing_defaults

from sqlalchemy import select

from bot.service.startup import build_app
from bot.service.web import wsgi_app
from bot.store.database import Database
from bot.store.tables import Base
from tests.helpers import play

KEY, NEW_KEY = "a" * 64, "b" * 64


def web_of(runtime, takes_events=True):
    return wsgi_app(build_app(runtime), takes_events=takes_events)


def request(web, path, query=None, headers=None, body=None):
    environ = {"HTTP_" + name.upper().replace("-", "_"): value for name, value in (headers or {}).items()}
    environ |= {"PATH_INFO": path, "QUERY_STRING": urlencode(query or {}), "REMOTE_ADDR": "127.0.0.1"}
    if body is not None:
        environ |= {"REQUEST_METHOD": "POST", "CONTENT_LENGTH": str(len(body)), "wsgi.input": io.BytesIO(body)}
        environ["CONTENT_TYPE"] = environ.pop("HTTP_CONTENT_TYPE")
    setup_testing_defaults(environ)
    started = []
    text = b"".join(web(environ, lambda *start: started.extend(start))).decode()
    return SimpleNamespace(status=int(started[0][:3]), headers={k.lower(): v for k, v in started[1]}, text=text)


def set_out(web):
    """Open /slack/install, and note where its button leads."""
    page = request(web, "/slack/install")
    link = urlsplit(html.unescape(re.search('<a href="([^"]+)"', page.text)[1]))
    query = {name: value for name, [value] in parse_qs(link.query).items()}
    return SimpleNamespace(link=link, query=query, cookie=page.headers["set-cookie"].split(";")[0])


def come_back(web, trip, code):
    return request(web, "/slack/oauth_redirect", {"code": code, "state": trip.query["state"]}, {"Cookie": trip.cookie})


def install(stage, workspace):
    web = web_of(stage.runtime)
    return come_back(web, set_out(web), workspace.oauth_code())


def use_every_feature(stage, workspace, team, admin, *members):
    """Leaves rows, buttons and forms of many kinds."""
    admin.command(team, "/robot start rounds=6 policy=bandit")
    play(admin, team, 3, 5, 7)
    for verb in ("", "status", "why", "settings"):
        admin.command(team, f"/robot {verb}")
    admin.submit()
    for first, *then in (
        ("game start", "next"),
        ("start", "next"),
        ("pool start size=2", "pool form", "pool survey"),
        ("study start", "study join"),
    ):
        channel = workspace.add_channel(first.split()[0], [admin, *members])
        for command in (first, *then):
            admin.command(channel, f"/robot {command}")
            stage.settle()
    admin.open_home()


def contents(database_url, workspace=None):
    """Every table's rows, or those of one workspace."""
    found = {}
    with closing(Database(database_url)) as database, database.reading() as db:
        for table in Base.metadata.sorted_tables:
            rows = [dict(row) for row in db.execute(select(table).order_by(*table.primary_key)).mappings()]
            mine = [row for row in rows if workspace in (None, row.get("workspace_id", row.get("id")))]
            if mine:
                found[table.name] = mine
    return found
