"""An authenticated call, with the checks that most methods share."""

from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from bot.simulator.model.channel import SCOPE_FAMILY, Channel
from bot.simulator.model.person import Person
from bot.simulator.model.state import SlackState
from bot.simulator.model.workspace import Installation, Workspace
from bot.simulator.records import ApiError, Json

Item = TypeVar("Item")
CURSOR_SECONDS = 10 * 60  # our assumption: Slack says that cursors expire, but not when


@dataclass(frozen=True, slots=True)
class Request:
    slack: SlackState
    app: Installation
    args: Json

    def required(self, name: str) -> Any:
        if self.args.get(name) in (None, ""):
            problem = f"missing required field: {name}"
            raise ApiError("invalid_arguments", violation=problem, response_metadata={"messages": [problem]})
        return self.args[name]

    def flag(self, name: str) -> bool:
        return self.args.get(name) in (True, "1", "true", "True")

    def list_argument(self, name: str, default: str = "") -> list[str]:
        value = self.args.get(name) or default
        return list(
            dict.fromkeys(one.strip() for one in (value.split(",") if isinstance(value, str) else value) if one)
        )

    def require_scope(self, *scopes: str) -> None:
        """Any one of `scopes` will do."""
        if self.app.scopes.isdisjoint(scopes):
            provided = ",".join(sorted(self.app.scopes))
            raise ApiError("missing_scope", violation=f"needs {scopes[0]}", needed=scopes[0], provided=provided)

    def require_access(self, kind: str, access: str, *alternatives: str) -> None:
        """The `read`, `history` or `write` scope for this kind of conversation."""
        family = SCOPE_FAMILY[kind]
        scope = f"{family}:{access}".replace("channels:write", "channels:manage")
        self.require_scope(scope, *(f"{family}:{alternative}" for alternative in alternatives))

    def workspace(self) -> Workspace:
        """An org-wide token must say which workspace it means."""
        if not self.app.org_wide:
            return self.app.workspaces[0]
        if not self.args.get("team_id"):
            raise ApiError("missing_argument", violation="an org-wide token must pass team_id", arg="team_id")
        for workspace in self.app.workspaces:
            if workspace.id == self.args["team_id"]:
                return workspace
        raise ApiError("team_access_not_granted")

    def channel_id(self) -> str | None:
        """The conversation this call is about; a user id stands for the DM."""
        given = str(self.args.get("channel") or self.args.get("channel_id") or "")
        person = self.find_person(given)
        return self.open_dm(person).id if person else given or None

    def open_dm(self, *people: Person) -> Channel:
        theirs = (people[0].workspace, *people[0].workspaces)
        return next((one for one in theirs if one in self.app.workspaces), self.app.workspaces[0]).open_dm(*people)

    def can_see(self, channel: Channel) -> bool:
        ours = any(workspace.id in channel.team_ids for workspace in self.app.workspaces)
        return self.app in channel.apps or (ours and not channel.is_private)

    def channel(self, access: str | None = None, *alternatives: str, channel_id: str | None = None) -> Channel:
        channel = self.slack.channels.get(channel_id or self.required("channel"))
        if channel is None or not self.can_see(channel):
            raise ApiError("channel_not_found")
        if access:
            self.require_access(channel.kind, access, *alternatives)
        return channel

    def require_member(self, channel: Channel) -> Channel:
        """The channel, if the bot can act in it."""
        if channel.archived:
            raise ApiError("is_archived")
        if self.app not in channel.apps:
            raise ApiError("not_in_channel")
        return channel

    def find_person(self, person_id: str) -> Person | None:
        if person_id == "USLACKBOT":
            return self.app.workspaces[0].slackbot
        person = self.slack.people.get(person_id)
        if person is None or person.workspace.is_in_org_of(self.app.bot.workspace):
            return person
        return person if any(self.app in channel.apps for channel in person.ever_joined) else None

    def person(self, person_id: str) -> Person:
        if person := self.find_person(person_id):
            return person
        raise ApiError("user_not_found")

    def page(
        self, items: Iterable[Item], key: Callable[[Item], str], *, reverse: bool = False, sizes: Sequence[int] = ()
    ) -> tuple[list[Item], Json]:
        """One page and its `response_metadata`. A cursor names an item, so that arrivals shift nothing."""
        number, left = 0, sorted(items, key=key, reverse=reverse)
        if cursor := self.args.get("cursor"):
            try:
                count, expiry, start = urlsafe_b64decode(cursor).decode().split(":")
                number, expires = int(count), float(expiry)
            except ValueError as fault:
                raise ApiError("invalid_cursor") from fault
            if self.slack.now() > expires:
                raise ApiError("invalid_cursor")
            left = [item for item in left if (key(item) <= start if reverse else key(item) >= start)]
        sizes = sizes or self.slack.page_sizes
        size = min(int(self.args.get("limit") or 0) or 100, sizes[min(number, len(sizes) - 1)])
        position = f"{number + 1}:{self.slack.now() + CURSOR_SECONDS}:{key(left[size])}" if left[size:] else ""
        return left[:size], {"response_metadata": {"next_cursor": urlsafe_b64encode(position.encode()).decode()}}
