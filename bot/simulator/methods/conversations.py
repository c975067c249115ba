"""The conversations.* methods that change something."""

import re

from bot.simulator.channel import Channel, Kind
from bot.simulator.methods.request import Request
from bot.simulator.records import ApiError, Json

MAX_NAME = 80
MAX_INVITED = 100
MAX_IN_GROUP_DM = 8
MAX_TOPIC = 250


def create(request: Request) -> Json:
    kind: Kind = "group" if request.flag("is_private") else "channel"
    request.need_access(kind, "write")
    workspace, name = request.workspace(), str(request.args.get("name", ""))
    for error, broken in {
        "invalid_name_required": not name,
        "invalid_name_maxlength": len(name) > MAX_NAME,
        "invalid_name_specials": not re.fullmatch(r"[\w-]+", name) or name != name.lower(),
        "invalid_name_punctuation": not name.strip("-_"),
    }.items():
        if broken:
            raise ApiError(error, violation=f"the name {name!r}")
    if not workspace.allows_new_channels:
        raise ApiError("restricted_action")
    if name in workspace.channels_by_name:
        raise ApiError("name_taken")
    channel = Channel(workspace, name, kind, request.app.bot)
    request.slack.delivery.enqueue(channel.admit(request.app.bot))
    return {"channel": channel.describe(request.app)}


def invite(request: Request) -> Json:
    channel, ids = _managed(request, "write.invites"), request.listed("users")
    if not ids:
        raise ApiError("no_user", violation="nobody to invite")
    if len(ids) > MAX_INVITED:
        raise ApiError("too_many_users", violation=f"{len(ids)} people in one call")
    refused = {one: error for one in ids if (error := _why_not_invite(request, channel, one))}
    errors = [{"user": one, "ok": False, "error": error} for one, error in refused.items()]
    if refused and (not request.flag("force") or len(refused) == len(ids)):
        raise ApiError(next(iter(refused.values())), errors=errors)
    for one in ids:
        if one not in refused:
            request.slack.delivery.enqueue(channel.admit(request.person(one), request.app.bot))
    return {"channel": channel.describe(request.app), **({"errors": errors} if errors else {})}


def _why_not_invite(request: Request, channel: Channel, person_id: str) -> str | None:
    person = request.find_person(person_id)
    if person is None:
        return "user_not_found"
    stranger = person.external or person.workspace.app is not request.app
    reasons = {
        "cant_invite_self": person is request.app.bot,
        "already_in_channel": channel in person.rooms,
        "cant_invite": person.deactivated
        or person.id == "USLACKBOT"
        or (stranger and person.team_id not in channel.team_ids),
        "ura_max_channels": person.single_channel and person.channels,
    }
    return next((error for error, applies in reasons.items() if applies), None)


def kick(request: Request) -> Json:
    channel, person = _managed(request), request.person(request.required("user"))
    if person is request.app.bot:
        raise ApiError("cant_kick_self")
    if channel not in person.rooms:
        raise ApiError("not_in_channel")
    if channel.name == "general":
        raise ApiError("cant_kick_from_general")
    request.slack.delivery.enqueue(channel.dismiss(person, request.app.bot))
    return {}


def join(request: Request) -> Json:
    request.need("channels:join")
    channel = request.channel()
    if channel.is_private or channel.archived:
        raise ApiError("is_archived" if channel.archived else "method_not_supported_for_channel_type")
    if request.app not in channel.apps:
        request.slack.delivery.enqueue(channel.admit(request.app.bot))
    return {"channel": channel.describe(request.app)}


def leave(request: Request) -> Json:
    request.slack.delivery.enqueue(_managed(request).dismiss(request.app.bot, request.app.bot))
    return {}


def archive(request: Request) -> Json:
    if request.channel("write").archived:
        raise ApiError("already_archived")
    channel = _managed(request)
    if channel.name == "general":
        raise ApiError("cant_archive_general")
    request.slack.delivery.enqueue(channel.set_archived(True, request.app.bot))
    return {}


def open_direct(request: Request) -> Json:
    if request.args.get("channel"):
        return {"channel": request.channel("write").describe(request.app), "already_open": True}
    people = [request.person(one) for one in request.listed("users") if one != request.app.bot.id]
    request.need_access("mpim" if len(people) > 1 else "im", "write")
    if not people:
        raise ApiError("users_list_not_supplied", violation="nobody to talk to")
    if len(people) > MAX_IN_GROUP_DM:
        raise ApiError("too_many_users", violation=f"a group DM with {len(people)} people")
    if any(person.deactivated for person in people):
        raise ApiError("user_disabled")
    if len(people) == 1 and people[0].bot:
        raise ApiError("cannot_dm_bot")
    return {"channel": request.direct(*people).describe(request.app)}


def set_text(request: Request, what: str) -> Json:
    """Set the `topic` or the `purpose`."""
    channel, text = request.inside(request.channel("write", "write.topic")), str(request.args.get(what, ""))
    if len(text) > MAX_TOPIC:
        raise ApiError("too_long", violation=f"a {what} of {len(text)} characters")
    setattr(channel, what, text)
    events = channel.notice(request.app.bot, f"channel_{what}", f"set the channel {what}: {text}", **{what: text})
    request.slack.delivery.enqueue(events)
    return {"channel": channel.describe(request.app)}


def _managed(request: Request, *alternatives: str) -> Channel:
    channel = request.channel("write", *alternatives)
    if channel.is_direct:
        raise ApiError("method_not_supported_for_channel_type")
    return request.inside(channel)
