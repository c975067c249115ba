"""One workspace, and the app's installation in it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from bot.simulator.model.channel import Channel
from bot.simulator.model.person import Person
from bot.simulator.model.state import SlackState
from bot.simulator.model.surfaces import Ack
from bot.simulator.records import Event, Json
from bot.simulator.render import to_markup

# A subscription delivers nothing without one of its scopes.
_EVENT_SCOPES = {
    "app_mention": {"app_mentions:read"},
    "member_joined_channel": {"channels:read", "groups:read"},
    "member_left_channel": {"channels:read", "groups:read"},
    "user_change": {"users:read"},
    **{f"message.{family}": {f"{family}:history"} for family in ("channels", "groups", "im", "mpim")},
    **{
        f"{kind}_{what}": {f"{kind}s:read"}
        for kind in ("channel", "group")
        for what in ("archive", "unarchive", "deleted", "left")
    },
}


@dataclass(eq=False, repr=False)
class Installation:
    """What a bot token stands for: one workspace or, if `org_wide`, those of an organisation that it was granted."""

    bot: Person
    scopes: set[str]
    enterprise_id: str | None
    org_wide: bool
    token: str = ""
    active: bool = False
    workspaces: list[Workspace] = field(default_factory=list)
    dms: dict[frozenset[str], Channel] = field(default_factory=dict)

    def activate(self) -> None:
        if not self.active:
            slack = self.bot.slack
            self.token, self.active = slack.new_id("xoxb-local-"), True
            slack.tokens[self.token] = self


class Workspace:
    """Made by `LocalSlack.add_workspace`. Adding people and channels causes no events."""

    def __init__(
        self,
        slack: SlackState,
        name: str,
        scopes: set[str],
        *,
        org_wide: bool,
        same_org_as: Workspace | None,
        granted: bool,
        enterprise_id: str | None,
    ) -> None:
        if (same_org_as or not granted) and not (same_org_as and same_org_as.app.org_wide):
            raise ValueError("Pass as same_org_as a workspace made with org_wide=True.")
        self.slack = slack
        self.id = slack.new_id("T")
        self.name = name
        self.allows_new_channels = True
        self.allows_uploads = True
        self.people: dict[str, Person] = {}
        self.channels_by_name: dict[str, Channel] = {}
        self.granted = granted
        self.enterprise_id: str | None = enterprise_id or (slack.new_id("E") if org_wide else None)
        if same_org_as:
            self.enterprise_id = same_org_as.enterprise_id
            self.app: Installation = same_org_as.app
            self.people[self.bot.id] = self.bot
        else:
            self.app = Installation(self.add_person(slack.bot_name, bot=True), scopes, self.enterprise_id, org_wide)
            self.app.activate()
        if granted:
            self.app.workspaces.append(self)
        self.slackbot = self.people["USLACKBOT"] = Person(self, "USLACKBOT", "slackbot")

    def __repr__(self) -> str:
        return f"<Workspace {self.name} {self.id}>"

    @property
    def bot(self) -> Person:
        return self.app.bot

    @property
    def bot_token(self) -> str:
        return self.app.token

    @property
    def channels(self) -> list[Channel]:
        """Public and private channels, archived ones too, oldest first."""
        with self.slack.lock:
            return list(self.channels_by_name.values())

    @property
    def group_dms(self) -> list[Channel]:
        with self.slack.lock:
            return [channel for channel in self.app.dms.values() if channel.kind == "mpim"]

    def is_in_org_of(self, other: Workspace) -> bool:
        return self is other or (self.enterprise_id is not None and self.enterprise_id == other.enterprise_id)

    def add_person(self, name: str | None = None, **traits: Any) -> Person:
        """`traits` are the keyword fields of `Person`, such as `admin` or `tz`."""
        with self.slack.lock:
            person_id = self.slack.new_id("W" if self.enterprise_id else "U")
            person = Person(self, person_id, name or f"person{len(self.people) - 1}", **traits)
            self.people[person_id] = self.slack.people[person_id] = person
            return person

    def add_people(self, count: int, **traits: Any) -> list[Person]:
        return [self.add_person(**traits) for _ in range(count)]

    def add_channel(
        self, name: str, members: Iterable[Person] = (), *, private: bool = False, bot: bool = True
    ) -> Channel:
        """A member who is external, or from another workspace, makes it a shared channel."""
        with self.slack.lock:
            if name in self.channels_by_name:
                raise ValueError(f"There is already a #{name}.")
            people = list(members)
            channel = Channel(self, name, "group" if private else "channel", people[0] if people else None)
            for person in [*people, self.bot] if bot and self.granted else people:
                channel.add_member(person)
            return channel

    def open_dm(self, *people: Person, bot: bool = True) -> Channel:
        """The DM or group DM of these people and, unless told otherwise, the bot."""
        everyone = {person.id: person for person in ([*people, self.bot] if bot else people)}
        with self.slack.lock:
            key = frozenset(everyone)
            if key not in self.app.dms:
                names = "--".join(person.name for person in everyone.values())
                if len(everyone) > 2:
                    channel = Channel(self, f"mpdm-{names}-1", "mpim")
                else:
                    channel = Channel(self, f"dm-{people[0].name}", "im")
                for person in everyone.values():
                    channel.add_member(person)
                self.app.dms[key] = channel
            return self.app.dms[key]

    def oauth_code(self, installer: Person | None = None) -> str:
        """The code with which Slack sends an installer back. Exchanging it reinstalls an uninstalled app."""
        code = self.slack.new_id("code-")
        self.slack.oauth_codes[code] = (self, installer or self.slackbot)
        return code

    def uninstall(self) -> Ack:
        """Sends `app_uninstalled`, then `tokens_revoked`. The bot leaves its channels."""
        return self._revoke([{"type": "app_uninstalled"}])

    def revoke_token(self) -> Ack:
        return self._revoke([])

    def rate_limit_events(self) -> Ack:
        """Send `app_rate_limited`, which has no inner event and needs no subscription. `outage` drops the events."""
        ids = {"token": "local", "team_id": self.id, "api_app_id": self.slack.app_id}
        minute = int(self.slack.now()) // 60 * 60
        return self.slack.delivery.send([Event({"type": "app_rate_limited", "minute_rate_limited": minute, **ids})])

    def _revoke(self, notices: list[Json]) -> Ack:
        notices.append({"type": "tokens_revoked", "tokens": {"oauth": [], "bot": [self.bot.id]}})
        with self.slack.lock:
            events = [event for notice in notices for event in self.event(notice)]
            self.app.active = False
            for channel in [channel for channel in self.bot.conversations if not channel.is_direct]:
                channel.remove_member(self.bot)
        for event in events:  # nothing is authorised any more
            del event.payload["authorizations"]
        return self.slack.delivery.send(events)

    def event(self, event: Json, *, subscription: str | None = None, shared: bool = False) -> list[Event]:
        """The callback for `event`, if the app is installed, subscribed and allowed to see it."""
        name = subscription or event["type"]
        scopes = _EVENT_SCOPES.get(name)
        if not (self.app.active and self.granted):
            return []
        if name not in self.slack.subscriptions or (scopes and not scopes & self.app.scopes):
            return []
        authorization = {
            "enterprise_id": self.enterprise_id,
            "team_id": None if self.app.org_wide else self.id,
            "user_id": self.bot.id,
            "is_bot": True,
            "is_enterprise_install": self.app.org_wide,
        }
        # In a shared channel the outer team is the author's: only `authorizations` names the installation.
        payload = {
            "type": "event_callback",
            "token": "local",
            "team_id": event.get("team", self.id) if shared else self.id,
            **({"enterprise_id": self.enterprise_id} if self.enterprise_id else {}),
            "context_team_id": self.id,
            "context_enterprise_id": self.enterprise_id,
            "api_app_id": self.slack.app_id,
            "event": event if "event_ts" in event else {**event, "event_ts": self.slack.new_ts()},
            "event_id": self.slack.new_id("Ev"),
            "event_time": int(self.slack.now()),
            "authorizations": [authorization],
            "is_ext_shared_channel": shared,
        }
        return [Event(payload)]

    def markup(self, typed: str) -> str:
        """What Slack makes of typed text: escapes, and links for the @names and #names it knows."""

        def link(word: str) -> str:
            named: Iterable[Person | Channel] = self.people.values() if word[0] == "@" else self.channels
            return next((one.mention for one in list(named) if one.name == word[1:]), word)

        return to_markup(typed, link)
