"""The Slack app's manifest."""

import json
from typing import Any
from urllib.parse import urlsplit

from bot.errors import Refusal
from bot.install.oauth import REDIRECT_PATH
from bot.resources import CONFIG
from bot.settings import is_address

_EVENTS_PATH = "/slack/events"
_LONGEST_URL = 2000


def app_manifest(url: str | None = None, *, socket_mode: bool = False) -> dict[str, Any]:
    """With `url`, Slack sends installers back there, and its requests too unless `socket_mode` is asked for."""
    manifest: dict[str, Any] = json.loads((CONFIG / "manifest.json").read_text(encoding="utf-8"))
    if url is None:
        return manifest
    base = _base(url)
    manifest["oauth_config"]["redirect_urls"] = [base + REDIRECT_PATH]
    if not socket_mode:
        settings = manifest["settings"]
        settings["socket_mode_enabled"] = False
        settings["event_subscriptions"]["request_url"] = base + _EVENTS_PATH
        settings["interactivity"]["request_url"] = base + _EVENTS_PATH
        for command in manifest["features"]["slash_commands"]:
            command["url"] = base + _EVENTS_PATH
    return manifest


def needed_scopes() -> list[str]:
    return list(app_manifest()["oauth_config"]["scopes"]["bot"])


def missing_scopes(granted: set[str]) -> list[str]:
    return [scope for scope in needed_scopes() if scope not in granted]


def _base(url: str) -> str:
    url = url.strip()
    if not is_address(url, "https") or set(url) & set("?#") or urlsplit(url).username or len(url) > _LONGEST_URL:
        raise Refusal("--url should be the bot's public https address, such as https://robot.example.com.")
    return url.rstrip("/").removesuffix(_EVENTS_PATH).removesuffix(REDIRECT_PATH)
