"""Who someone is, and whether the bot may speak in a channel. Slack is asked each time, so nothing goes stale."""

from bot.app.transaction import Tx
from bot.errors import Refusal
from bot.slack.api import Rejected
from bot.store.tables.base import Json


def profile(tx: Tx, user: str) -> Json:
    try:
        return tx.fetch_and_rerun("users.info", user=user).get("user") or {}
    except Rejected:
        return {}


def is_admin(tx: Tx, user: str) -> bool:
    person = profile(tx, user)
    in_org = person.get("enterprise_user") or {}
    own = tx.installation
    is_of_our_org = own.enterprise_id is not None and in_org.get("enterprise_id") == own.enterprise_id
    if is_of_our_org and _has_rank(in_org):
        return True
    # Someone in a shared channel may well be an admin, of another workspace.
    is_at_home = not person.get("is_stranger") and person.get("team_id", own.workspace_id) == own.workspace_id
    return is_at_home and _has_rank(person)


def _has_rank(person: Json) -> bool:
    return any(person.get(flag) for flag in ("is_admin", "is_owner", "is_primary_owner"))


def require_admin(tx: Tx, user: str, to: str) -> None:
    if not is_admin(tx, user):
        raise Refusal(f"Sorry, only a workspace admin can {to}. Please ask one of them.")


def require_membership(tx: Tx, channel: str) -> None:
    try:
        is_member = (tx.fetch_and_rerun("conversations.info", channel=channel).get("channel") or {}).get(
            "is_member", True
        )
    except Rejected as rejection:
        # A private channel is invisible from outside. Any other refusal says nothing about membership.
        is_member = rejection.code not in ("channel_not_found", "not_in_channel")
    if not is_member:
        raise Refusal("I'm not in this channel yet. Add me with `/invite @coordination-robot`, then try again.")
