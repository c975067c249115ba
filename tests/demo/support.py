"""Uses the demo's page without a browser."""

import re
from dataclasses import dataclass
from html import unescape
from io import BytesIO
from urllib.parse import urlencode

from markupsafe import Markup
from slack_sdk import WebClient

from bot.demo.page.forms import control_id, surface_id
from bot.simulator.render import controls, label_of

HOST = "127.0.0.1:8000"


@dataclass
class Response:
    status: int
    headers: dict
    html: str

    @property
    def text(self):
        return Markup(self.html).striptags()

    @property
    def log(self):
        """The text of the messages, or of Home."""
        return Markup(re.search(r'<section id="log".*?</section>', self.html, re.DOTALL)[0]).striptags()


def request(app, url="/", form=None, **environ):
    """A GET, or with `form` a POST from the page itself. `environ` overrides; None leaves a header out."""
    path, _, query = url.partition("?")
    body = urlencode(form or {}, doseq=True).encode()
    usual = {"REQUEST_METHOD": "GET", "PATH_INFO": path, "QUERY_STRING": query, "HTTP_HOST": HOST}
    if form is not None:
        usual |= {"REQUEST_METHOD": "POST", "HTTP_ORIGIN": f"http://{HOST}", "CONTENT_LENGTH": str(len(body))}
    given = {key: value for key, value in (usual | environ).items() if value is not None}
    started = []
    html = b"".join(app(given | {"wsgi.input": BytesIO(body)}, lambda *head: started.extend(head))).decode()
    return Response(int(started[0][:3]), dict(started[1]), html)


class Visitor:
    """One member's tab, which keeps its address as the page's script does."""

    def __init__(self, app, name):
        self.app, self.name, self.url = app, name, f"/?as={name}"

    @property
    def person(self):
        return next(person for person in self.app.simulation.people if person.name == self.name)

    def go(self, place, **more):
        self.url = "/?" + urlencode({"as": self.name, "in": place, **more})
        return self.look()

    def look(self, form=None):
        response = request(self.app, self.url, form)
        if address := re.search(r'data-url="(.*?)"', response.html):
            self.url = unescape(address[1])
        return response

    def do(self, action, **form):
        return self.look({"do": action, **form})

    def say(self, text):
        return self.do("say", text=text)

    def play(self, story, *steps):
        self.url = f"/?as={self.name}&story={story}"
        return [self.do("play", step=step) for step in steps or ["all"]][-1]

    def press(self, label, surface):
        button = next(pair for pair in controls(surface.data) if label_of(pair[1]) == label)
        return self.do("use", surface=surface_id(surface), press=control_id(surface, *button))

    def enter(self, surface, press="", **values):
        """`values` are by block_id."""
        names = {block["block_id"]: control_id(surface, block, element) for block, element in controls(surface.data)}
        fields = {names[block_id]: value for block_id, value in values.items()}
        return self.do("use", surface=surface_id(surface), press=press, **fields)


def bot_client(simulation):
    return WebClient(simulation.workspace.bot_token, base_url=simulation.slack.api_url)


def post_blocks(simulation, *blocks):
    """A message from the bot in #team, for what no feature posts yet."""
    team = simulation.channels["team"]
    bot_client(simulation).chat_postMessage(channel=team.id, text="Blocks", blocks=list(blocks))
    return team.posts[-1]


def plain(text):
    return {"type": "plain_text", "text": text}


def options(*labels):
    return [{"text": plain(label), "value": label.lower()} for label in labels]


def row(block_id, kind, **fields):
    return {"type": "actions", "block_id": block_id, "elements": [{"type": kind, "action_id": block_id, **fields}]}
