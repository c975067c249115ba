"""The Web API's methods by name. Each runs under the workspace's lock."""

from collections.abc import Callable

from bot.simulator.methods import auth, chat, conversations, files, lookups, views
from bot.simulator.methods.request import Request
from bot.simulator.records import Json

METHODS: dict[str, Callable[[Request], Json]] = {
    "auth.test": auth.identify,
    "chat.delete": chat.delete,
    "chat.getPermalink": chat.permalink,
    "chat.postEphemeral": chat.post_ephemeral,
    "chat.postMessage": chat.post_message,
    "chat.update": chat.update,
    "conversations.archive": conversations.archive,
    "conversations.create": conversations.create,
    "conversations.history": lookups.history,
    "conversations.info": lookups.channel_info,
    "conversations.invite": conversations.invite,
    "conversations.join": conversations.join,
    "conversations.kick": conversations.kick,
    "conversations.leave": conversations.leave,
    "conversations.list": lookups.list_channels,
    "conversations.members": lookups.members,
    "conversations.open": conversations.open_direct,
    "conversations.replies": lookups.replies,
    "conversations.setPurpose": lambda request: conversations.set_text(request, "purpose"),
    "conversations.setTopic": lambda request: conversations.set_text(request, "topic"),
    "files.completeUploadExternal": files.complete_upload,
    "files.getUploadURLExternal": files.get_upload_url,
    "users.conversations": lookups.user_channels,
    "users.info": lookups.user_info,
    "users.list": lookups.list_users,
    "views.open": views.open_modal,
    "views.publish": views.publish,
    "views.push": views.push,
    "views.update": views.update,
}

# These are not called with a bot token.
TOKENLESS = {"apps.connections.open": auth.open_connection, "oauth.v2.access": auth.exchange_code}
