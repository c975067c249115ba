"""Answering a command or a click through its response_url, which works where the bot is not a member."""

from bot.simulator.blockkit import check_message
from bot.simulator.model.channel import Channel
from bot.simulator.model.person import Person
from bot.simulator.model.state import ResponseUrl
from bot.simulator.model.surfaces import Message
from bot.simulator.model.workspace import Installation
from bot.simulator.records import ApiError, Json

RESPONSE_SECONDS = 30 * 60
RESPONSE_USES = 5


def new_response_url(person: Person, channel: Channel, app: Installation, clicked: Message | None = None) -> str:
    slack, key = person.slack, person.slack.new_id("R")
    slack.response_urls[key] = ResponseUrl(person, channel, app, clicked, slack.now() + RESPONSE_SECONDS)
    return f"{slack.url}/respond/{key}"


def respond(url: ResponseUrl, reply: Json) -> Json:
    slack, channel, clicked = url.person.slack, url.channel, url.clicked
    if not url.app.active:
        raise ApiError("invalid_token")
    if slack.now() > url.expires:
        raise ApiError("expired_url")
    if url.uses >= RESPONSE_USES:
        raise ApiError("used_url")
    url.uses += 1
    messages = url.person.ephemerals_by_ts if clicked and clicked.visible_to else channel.history
    original = messages.get(clicked.ts) if clicked else None
    if reply.get("delete_original") in (True, "true"):
        if original:
            slack.delivery.enqueue(channel.remove(original))
        if reply.get("text") or reply.get("blocks"):
            post_reply(url.person, channel, url.app, reply)
    elif original and reply.get("replace_original", True) in (True, "true"):
        # Replacing is the default after a click, so a private reply that forgets to say no shows to everyone.
        changes = {"blocks": None, "attachments": None, **check_message(reply)}
        slack.delivery.enqueue(channel.change(original, changes))
    else:
        post_reply(url.person, channel, url.app, reply)
    return {}


def post_reply(person: Person, channel: Channel, app: Installation, reply: Json) -> Message:
    content = {**check_message(reply), "bot_id": app.bot.bot_id}
    if reply.get("response_type") != "in_channel":
        return channel.post_ephemeral(person, content, app)
    message, events = channel.post(app.bot, {**content, "thread_ts": reply.get("thread_ts")}, app)
    person.slack.delivery.enqueue(events)
    return message
