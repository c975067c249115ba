"""Slack's user object. People of other companies come with fewer fields, so a missing flag means no."""

from collections.abc import Callable
from dataclasses import dataclass

from bot.slack.api import Installation, Rejected
from bot.store.tables.base import Json


@dataclass(frozen=True)
class User:
    id: str
    is_bot: bool
    is_deleted: bool
    is_admin: bool  # of this installation's workspace or organisation
    is_guest: bool
    is_single_channel: bool
    is_outsider: bool  # met in a shared channel
    zone: str | None
    teams: list[str]  # the workspaces that they belong to


def read_user(data: Json, ours: Installation) -> User:
    in_org, team = data.get("enterprise_user") or {}, data.get("team_id")
    is_of_our_org = ours.enterprise_id is not None and in_org.get("enterprise_id") == ours.enterprise_id
    is_at_home = not data.get("is_stranger") and team in (None, ours.workspace_id)
    return User(
        id=data["id"],
        is_bot=bool(data.get("is_bot") or data.get("is_workflow_bot") or data["id"] in (ours.bot_user, "USLACKBOT")),
        is_deleted=bool(data.get("deleted")),
        is_admin=(is_of_our_org and _has_admin_flag(in_org)) or (is_at_home and _has_admin_flag(data)),
        is_guest=bool(data.get("is_restricted") or data.get("is_ultra_restricted")),
        is_single_channel=bool(data.get("is_ultra_restricted")),
        is_outsider=bool(data.get("is_stranger")) or not (is_at_home or ours.enterprise_id),
        zone=data.get("tz"),
        teams=in_org.get("teams") or ([team] if team else []),
    )


def _has_admin_flag(data: Json) -> bool:
    return any(data.get(flag) for flag in ("is_admin", "is_owner", "is_primary_owner"))


def fetch_user(call: Callable[..., Json], user: str, ours: Installation) -> User:
    """Someone whom Slack will not describe has no flags, and so no rights."""
    try:
        data = call("users.info", user=user).get("user") or {}
    except Rejected as rejection:
        data = {"deleted": rejection.code == "user_not_found"}
    return read_user({"id": user} | data, ours)
