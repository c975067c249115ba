"""A simulated person: what they can see, and what they can do."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from bot.simulator.model.channel import Channel
from bot.simulator.model.surfaces import Ack, Message, Output, View
from bot.simulator.records import Impossible, Json
from bot.simulator.render import rich_text

if TYPE_CHECKING:
    from bot.simulator.model.workspace import Workspace

Place = Message | View | Channel | None


@dataclass(eq=False, repr=False)
class Person:
    """Each action returns once the bot has answered. One that Slack would not allow raises `Impossible`."""

    workspace: Workspace
    id: str
    name: str
    _: KW_ONLY
    admin: bool = False
    org_admin: bool | None = None  # None: as in the workspace
    owner: bool = False
    guest: bool = False
    single_channel: bool = False
    bot: bool = False
    deactivated: bool = False
    external: bool = False
    active: bool = True  # has Slack open
    tz: str = "UTC"
    status_text: str = ""
    status_emoji: str = ""
    status_expiration: int = 0  # Unix time; 0: never

    def __post_init__(self) -> None:
        self.slack = self.workspace.slack
        self.team_id = "T0EXTERNAL" if self.external else self.workspace.id
        self.workspaces = [self.workspace]
        self.mention = f"<@{self.id}>"
        self.bot_id = "B" + self.id[1:] if self.bot else None
        self.guest = self.guest or self.single_channel
        self.conversations: dict[Channel, None] = {}
        self.ever_joined: set[Channel] = set()
        self.ephemerals_by_ts: dict[str, Message] = {}
        self.modals: list[View] = []
        self.home: View | None = None

    def __repr__(self) -> str:
        return f"<Person {self.name} {self.id}>"

    @property
    def tz_offset(self) -> int:
        offset = self.slack.clock().astimezone(ZoneInfo(self.tz)).utcoffset()
        return int(offset.total_seconds()) if offset else 0

    @property
    def channels(self) -> list[Channel]:
        """The unarchived channels this person is in."""
        with self.slack.lock:
            return [channel for channel in self.conversations if not channel.is_direct and not channel.archived]

    @property
    def dm(self) -> Channel:
        """The conversation with the bot."""
        return self.current_workspace().open_dm(self)

    @property
    def dms(self) -> list[Message]:
        """What the bot has sent there."""
        return self.dm.posts

    @property
    def ephemerals(self) -> list[Message]:
        with self.slack.lock:
            return list(self.ephemerals_by_ts.values())

    @property
    def modal(self) -> View | None:
        with self.slack.lock:
            return self.modals[-1] if self.modals else None

    @property
    def seen(self) -> list[Output]:
        """All that was shown to this person alone, or in a conversation they have ever been in."""
        shown = list(self.slack.shown)
        return [one for one in shown if (one.person is self if one.person else one.channel in self.ever_joined)]

    def also_in(self, workspace: Workspace, first: bool = False) -> None:
        """Add to another workspace of the organisation, with no event. The first is the user object's `team_id`."""
        if self.external or not workspace.is_in_org_of(self.workspace):
            raise ValueError(f"{workspace.name} is not a workspace of {self.name}'s organisation.")
        with self.slack.lock:
            order = [workspace, *self.workspaces] if first else [*self.workspaces, workspace]
            self.workspaces = list(dict.fromkeys(order))
            self.team_id = self.workspaces[0].id
            workspace.people[self.id] = self

    def current_workspace(self, channel: Channel | None = None) -> Workspace:
        """Where this person acts: in the channel's workspace if it is one of theirs, else in one that has the app."""
        if channel and channel.workspace in self.workspaces:
            return channel.workspace
        return next((one for one in (self.workspace, *self.workspaces) if one.granted), self.workspace)

    def can_read(self, channel: Channel) -> bool:
        at_home = self.current_workspace(channel).app is channel.workspace.app and not self.external
        return channel in self.conversations or (at_home and not channel.is_private and not self.guest)

    def say(self, channel: Channel, text: str, *, thread: Message | Ack | str | None = None, **fields: Any) -> Ack:
        """`fields` go into the message as they are (`subtype`, `files`…); one set to None is left out."""
        with self.slack.lock:
            self.require_present(channel)
            markup = self.current_workspace(channel).markup(text)
            data = {"text": markup, "bot_id": self.bot_id}
            typed = {} if self.bot else {"client_msg_id": self.slack.new_id("m"), "blocks": rich_text(markup)}
            parent = thread if thread is None or isinstance(thread, str) else _message(thread).ts
            message, events = channel.post(self, {**data, **typed, "thread_ts": parent, **fields})
        return self.slack.delivery.send(events, message)

    def edit(self, said: Message | Ack, text: str | None = None, **fields: Any) -> Ack:
        """Without `text`, the message changes but is not marked as edited, as when a link preview arrives."""
        with self.slack.lock:
            message = self._own(said)
            if text is not None:
                markup = self.current_workspace(message.channel).markup(text)
                edited = {"user": self.id, "ts": self.slack.new_ts()}
                fields = {"text": markup, "blocks": None if self.bot else rich_text(markup), "edited": edited, **fields}
            events = message.channel.change(message, fields)
        return self.slack.delivery.send(events, message)

    def delete(self, said: Message | Ack) -> Ack:
        with self.slack.lock:
            message = self._own(said, or_admin=True)
            events = message.channel.remove(message)
        return self.slack.delivery.send(events, message)

    def command(self, channel: Channel, line: str) -> Ack:
        """Run a slash command, such as "/robot start rounds=3"."""
        return self.slack.interactions.command(self, channel, line)

    def press(self, name: str, *, within: Place = None, near: str | None = None, value: str | None = None) -> Ack:
        """Press the button with this label or action_id: in the open modal, else the newest message, else Home.

        Among several alike, `near` is the block_id, or text in that block or the one above; `value` is the button's.
        """
        return self.slack.interactions.press(self, name, within, near, value)

    def choose(self, name: str, choice: Any, *, within: Place = None, near: str | None = None) -> Ack:
        """Use the menu, picker, radio buttons or checkboxes with this action_id, block_id, label or placeholder."""
        return self.slack.interactions.choose(self, name, choice, within, near)

    def fill(self, values: Mapping[str, Any] | None = None, /, **more: Any) -> None:
        """Enter values in the open modal, by block_id, label or action_id. None empties a field."""
        self.slack.modals.fill(self, {**(values or {}), **more})

    def submit(self, values: Mapping[str, Any] | None = None, /, **more: Any) -> Ack:
        """Fill in the open modal and submit it."""
        self.fill(values, **more)
        return self.slack.modals.submit(self)

    def close_modal(self) -> Ack:
        return self.slack.modals.close(self)

    def open_home(self, tab: str = "home") -> Ack:
        event: Json = {"type": "app_home_opened", "user": self.id, "channel": self.dm.id, "tab": tab}
        with self.slack.lock:
            events = self.current_workspace().event({**event, "view": self.home.payload()} if self.home else event)
        return self.slack.delivery.send(events)

    def join(self, channel: Channel) -> Ack:
        """Enter a channel; for a private one, as if somebody had sent an invitation."""
        return self._join(channel, self, None)

    def invite(self, channel: Channel, person: Person | None = None) -> Ack:
        """Invite a person or, by default, the bot."""
        self.require_present(channel)
        workspace = self.current_workspace(channel)
        if not (channel.is_open_to(person) if person else workspace.granted):
            raise Impossible(f"{(person or workspace.bot).name} is not in the workspace of #{channel.name}.")
        return self._join(channel, person or workspace.bot, self)

    def leave(self, channel: Channel) -> Ack:
        return self.remove(channel, self)

    def remove(self, channel: Channel, person: Person | None = None) -> Ack:
        """Remove a person or, by default, the bot."""
        person = person or self.current_workspace(channel).bot
        with self.slack.lock:
            person.require_present(channel)
            events = channel.leave(person, self)
        return self.slack.delivery.send(events)

    def archive(self, channel: Channel) -> Ack:
        with self.slack.lock:
            self.require_present(channel)
            events = channel.set_archived(True, self)
        return self.slack.delivery.send(events)

    def unarchive(self, channel: Channel) -> Ack:
        with self.slack.lock:
            events = channel.set_archived(False, self)
        return self.slack.delivery.send(events)

    def delete_channel(self, channel: Channel) -> Ack:
        with self.slack.lock:
            events = channel.delete(self)
        return self.slack.delivery.send(events)

    def change(self, **traits: Any) -> Ack:
        """Change `admin`, `tz` or another trait, and send `user_change`."""
        with self.slack.lock:
            for trait, value in traits.items():
                if trait not in self.__dataclass_fields__:
                    raise TypeError(f"A person has no trait {trait!r}.")
                setattr(self, trait, value)
            events = []
            for workspace in {one.app: one for one in self.workspaces if one.granted}.values():
                events += workspace.event({"type": "user_change", "user": self.describe(workspace)})
        return self.slack.delivery.send(events)

    def deactivate(self) -> Ack:
        """They stay listed in their channels, so only `deleted` gives them away."""
        return self.change(deactivated=True)

    def describe(self, viewer: Workspace) -> Json:
        """The user object of the Web API. A stranger's has fewer fields."""
        profile = {
            "real_name": self.name,
            "display_name": self.name,
            "team": self.team_id,
            "status_text": self.status_text,
            "status_emoji": self.status_emoji,
            "status_expiration": self.status_expiration,
        }
        user = {"id": self.id, "team_id": self.team_id, "name": self.name, "is_bot": self.bot, "profile": profile}
        admin = {"is_admin": self.admin or self.owner, "is_owner": self.owner, "is_primary_owner": False}
        if self.deactivated:
            return {**user, "deleted": True}
        if self.external or not self.workspace.is_in_org_of(viewer):
            return {**user, "is_stranger": True, **(admin if admin["is_admin"] else {})}
        org = {
            "id": self.id,
            "enterprise_id": viewer.enterprise_id,
            "teams": [one.id for one in self.workspaces],
            **admin,
        }
        if self.org_admin is not None:
            org["is_admin"] = self.org_admin
        return {
            **user,
            **admin,
            "real_name": self.name,
            "deleted": False,
            "is_app_user": False,
            "is_restricted": self.guest,
            "is_ultra_restricted": self.single_channel,
            "tz": self.tz,
            "tz_offset": self.tz_offset,
            **({"enterprise_user": org} if viewer.enterprise_id else {}),
        }

    def require_present(self, channel: Channel) -> None:
        if self.deactivated:
            raise Impossible(f"{self.name} is deactivated.")
        if channel not in self.conversations and self.id != "USLACKBOT":
            raise Impossible(f"{self.name} is not in #{channel.name}.")
        if channel.archived:
            raise Impossible(f"#{channel.name} is archived.")

    def _join(self, channel: Channel, person: Person, inviter: Person | None) -> Ack:
        with self.slack.lock:
            if channel in person.conversations or channel.archived or channel.is_direct:
                raise Impossible(f"{person.name} is already in #{channel.name}, or it cannot be joined.")
            events = channel.join(person, inviter)
        return self.slack.delivery.send(events)

    def _own(self, said: Message | Ack, *, or_admin: bool = False) -> Message:
        given = _message(said)
        message = given.channel.history.get(given.ts)
        if message is None or not (message.author is self or (or_admin and self.admin)):
            raise Impossible(f"That message is gone, or is not {self.name}'s.")
        return message


def _message(said: Message | Ack) -> Message:
    message = said.message if isinstance(said, Ack) else said
    if message is None:
        raise Impossible("That action left no message.")
    return message
