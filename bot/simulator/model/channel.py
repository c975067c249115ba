"""A conversation: its members, its history, and the events that changes to them cause."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from bot.simulator.model.surfaces import Ack, Message, OutputKind
from bot.simulator.records import Event, Json

if TYPE_CHECKING:
    from bot.simulator.model.person import Person
    from bot.simulator.model.workspace import Installation, Workspace

Kind = Literal["channel", "group", "im", "mpim"]
SCOPE_FAMILY = {"channel": "channels", "group": "groups", "im": "im", "mpim": "mpim"}


class Channel:
    """A public channel, a private one (`group`), a DM (`im`) or a group DM (`mpim`).

    The methods that return events only change state; their callers hold the lock and choose how to deliver.
    """

    def __init__(self, workspace: Workspace, name: str, kind: Kind, creator: Person | None = None) -> None:
        self.slack = workspace.slack
        self.workspace = workspace
        self.id = self.slack.new_id("D" if kind == "im" else "C")
        self.name = name
        self.kind = kind
        self.creator = creator
        self.created = int(self.slack.now())
        self.topic = self.purpose = ""
        self.archived = False
        self.read_only = False
        self.people: dict[str, Person] = {}
        self.apps: list[Installation] = []
        self.team_ids = {workspace.id}
        self.history: dict[str, Message] = {}
        self.slack.channels[self.id] = self
        if not self.is_direct:
            workspace.channels_by_name[name] = self

    def __repr__(self) -> str:
        return f"<Channel #{self.name} {self.id}>"

    @property
    def mention(self) -> str:
        return f"<#{self.id}|{self.name if self.kind == 'channel' else ''}>"

    @property
    def is_direct(self) -> bool:
        return self.kind in ("im", "mpim")

    @property
    def is_private(self) -> bool:
        return self.kind != "channel"

    @property
    def is_shared(self) -> bool:
        return len(self.team_ids) > 1

    @property
    def members(self) -> list[Person]:
        """Everybody here but our own bot."""
        with self.slack.lock:
            return [person for person in self.people.values() if person is not person.workspace.bot]

    @property
    def messages(self) -> list[Message]:
        """Oldest first, with thread replies."""
        with self.slack.lock:
            return list(self.history.values())

    @property
    def posts(self) -> list[Message]:
        """The messages from our bot."""
        return [message for message in self.messages if message.app]

    def is_open_to(self, person: Person) -> bool:
        """False for a member of the organisation who is in none of this channel's workspaces."""
        in_org = not person.external and person.workspace.is_in_org_of(self.workspace)
        return not in_org or person is self.workspace.bot or any(one.id in self.team_ids for one in person.workspaces)

    def transcript(self) -> str:
        return self.slack.transcript(self)

    def post_as_bot(self, text: str | None = None, *, name: str = "Workflow", **fields: Any) -> Ack:
        """A post by a workflow or webhook: it has a `bot_id` and no `user`. A field set to None is left out."""
        data = {"subtype": "bot_message", "bot_id": "B0WORKFLOW", "username": name, "text": text, **fields}
        with self.slack.lock:
            message, events = self.post(None, data)
        return self.slack.delivery.send(events, message)

    def change_id(self) -> Ack:
        """As when a private channel is shared."""
        with self.slack.lock:
            old, self.id = self.id, self.slack.new_id("C")
            self.slack.channels[self.id] = self.slack.channels.pop(old)
            events = self.event({"type": "channel_id_changed", "old_channel_id": old, "new_channel_id": self.id})
        return self.slack.delivery.send(events)

    def event(self, event: Json, *, subscription: str | None = None, public: bool = False) -> list[Event]:
        """One delivery at most, however many installations can see it."""
        apps = self.apps or ([self.workspace.app] if public and not self.is_private else [])
        for app in apps:
            workspace = self.workspace if app is self.workspace.app else app.bot.workspace
            if events := workspace.event(event, subscription=subscription, shared=self.is_shared):
                return events
        return []

    def post(self, author: Person | None, data: Json, app: Installation | None = None) -> tuple[Message, list[Event]]:
        by = {"user": author.id, "team": author.team_id} if author else {}
        if author and self.is_shared:
            by |= {"user_team": author.team_id, "source_team": author.team_id}
        data = {"type": "message", **by, "ts": self.slack.new_ts(), **data}
        data = {key: value for key, value in data.items() if value is not None}
        if parent := self.history.get(data.get("thread_ts", "")):
            parent = self.history.get(parent.thread_ts or "", parent)
            data["thread_ts"] = parent.ts
            count = parent.data.get("reply_count", 0) + 1
            parent.data = {**parent.data, "thread_ts": parent.ts, "reply_count": count, "latest_reply": data["ts"]}
        message = self.history[data["ts"]] = Message(data=data, channel=self, author=author, app=app)
        self.slack.show("message", data, channel=self, author=author, from_app=app is not None)
        events = self._message_event(data)
        if not self.is_direct and any(one.bot.mention in message.text for one in self.apps):
            events += self.event({**data, "type": "app_mention", "channel": self.id})
        return message, events

    def post_ephemeral(self, person: Person, data: Json, app: Installation) -> Message:
        data = {"type": "message", "ts": self.slack.new_ts(), **data}
        message = Message(data=data, channel=self, author=app.bot, app=app, visible_to=person)
        person.ephemerals_by_ts[message.ts] = message
        self.slack.show("ephemeral", data, channel=self, person=person, author=app.bot)
        return message

    def change(self, message: Message, changes: Json) -> list[Event]:
        previous = message.data
        message.data = {key: value for key, value in {**previous, **changes}.items() if value is not None}
        self._show_change("update", message)
        if message.visible_to:
            return []
        return self._hidden_event("message_changed", message=message.data, previous_message=previous)

    def remove(self, message: Message) -> list[Event]:
        self._show_change("delete", message)
        if message.visible_to:
            del message.visible_to.ephemerals_by_ts[message.ts]
            return []
        previous = message.data
        if previous.get("reply_count"):  # Slack keeps a marker for the thread to hang from
            kept = {key: previous[key] for key in ("type", "ts", "thread_ts", "reply_count", "latest_reply")}
            message.data = {**kept, "subtype": "tombstone", "user": "USLACKBOT", "text": "This message was deleted."}
            message.author = message.app = None
            return self._hidden_event("message_changed", message=message.data, previous_message=previous)
        del self.history[message.ts]
        if parent := self.history.get(message.thread_ts or ""):
            left = [one.ts for one in self.history.values() if one.is_reply and one.thread_ts == parent.ts]
            parent.data = {**parent.data, "reply_count": len(left), "latest_reply": max(left, default=parent.ts)}
        return self._hidden_event("message_deleted", deleted_ts=message.ts, previous_message=previous)

    def add_member(self, person: Person) -> None:
        """Unlike `join`, this causes no events."""
        self.people[person.id] = person
        person.conversations[self] = None
        person.ever_joined.add(self)
        if person is person.workspace.bot and person.workspace.app not in self.apps:
            self.apps.append(person.workspace.app)
        if person.external or person.current_workspace(self).app is not self.workspace.app:
            self.team_ids.add(person.team_id)

    def remove_member(self, person: Person) -> None:
        del self.people[person.id], person.conversations[self]
        self.apps = [app for app in self.apps if app.bot is not person]

    def join(self, person: Person, inviter: Person | None = None) -> list[Event]:
        self.add_member(person)
        by = {"inviter": inviter.id} if inviter else {}
        events = self.event({**self._membership("member_joined_channel", person), **by})
        return events + self.post_system_message(person, "channel_join", "has joined the channel", **by)

    def leave(self, person: Person, actor: Person) -> list[Event]:
        self.remove_member(person)
        if person is person.workspace.bot:  # a removed bot gets no member_left_channel
            return person.workspace.event({"type": f"{self.kind}_left", "channel": self.id, "actor_id": actor.id})
        events = self.event(self._membership("member_left_channel", person))
        return events + self.post_system_message(person, "channel_leave", "has left the channel")

    def set_archived(self, archived: bool, actor: Person) -> list[Event]:
        self.archived = archived
        verb = "archive" if archived else "unarchive"
        events = self.event({"type": f"{self.kind}_{verb}", "channel": self.id, "user": actor.id}, public=True)
        return events + self.post_system_message(actor, f"channel_{verb}", f"{verb}d the channel")

    def delete(self, actor: Person) -> list[Event]:
        events = self.event({"type": f"{self.kind}_deleted", "channel": self.id, "actor_id": actor.id}, public=True)
        for person in list(self.people.values()):
            self.remove_member(person)
        del self.slack.channels[self.id], self.workspace.channels_by_name[self.name]
        return events

    def post_system_message(self, person: Person, subtype: str, text: str, **fields: Any) -> list[Event]:
        return self.post(person, {"subtype": subtype, "text": f"{person.mention} {text}", **fields})[1]

    def describe(self, app: Installation) -> Json:
        """The conversation object of the Web API."""
        common = {"id": self.id, "created": self.created, "is_archived": self.archived, "is_im": self.kind == "im"}
        if self.kind == "im":
            return {**common, "user": next((one for one in self.people if one != app.bot.id), app.bot.id)}
        return {
            **common,
            "name": self.name,
            "name_normalized": self.name,
            "is_channel": not self.is_direct,
            "is_group": False,
            "is_mpim": self.kind == "mpim",
            "is_private": self.is_private,
            "is_general": self.name == "general",
            "is_member": app in self.apps,
            "is_shared": self.is_shared,
            "is_ext_shared": self.is_shared,
            "context_team_id": self.workspace.id,
            "shared_team_ids": sorted(self.team_ids),
            "creator": self.creator.id if self.creator else "USLACKBOT",
            "topic": {"value": self.topic},
            "purpose": {"value": self.purpose},
        }

    def _show_change(self, kind: OutputKind, message: Message) -> None:
        who = {"person": message.visible_to, "author": message.author, "from_app": bool(message.app)}
        self.slack.show(kind, message.data, channel=self, **who)

    def _membership(self, kind: str, person: Person) -> Json:
        letter = "G" if self.is_private else "C"
        return {"type": kind, "user": person.id, "channel": self.id, "channel_type": letter, "team": person.team_id}

    def _hidden_event(self, subtype: str, **fields: Any) -> list[Event]:
        ts = self.slack.new_ts()
        return self._message_event({"type": "message", "subtype": subtype, "hidden": True, "ts": ts, **fields})

    def _message_event(self, data: Json) -> list[Event]:
        event = {**data, "channel": self.id, "channel_type": self.kind, "event_ts": data["ts"]}
        return self.event(event, subscription=f"message.{SCOPE_FAMILY[self.kind]}")
