"""The operator's settings, from the environment and from `.env`."""

import io
import re
from pathlib import Path
from urllib.parse import urlsplit

from dotenv import dotenv_values
from dotenv.parser import parse_stream
from pydantic import Field, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from bot.errors import Refusal
from bot.files import read_text

ENV_FILE = Path(".env")
MAKE_A_KEY = "Make one with `openssl rand -hex 32`"

_SHORTEST_KEY = 32
_OAUTH = ("slack_client_id", "slack_client_secret", "encryption_key")
_CREDENTIALS = {  # how each begins, and the page of the app's settings that shows it
    "slack_bot_token": ("xoxb-", "OAuth & Permissions"),
    "slack_app_token": ("xapp-", "Basic Information"),
    "slack_signing_secret": ("", "Basic Information"),
    "slack_client_id": ("", "Basic Information"),
    "slack_client_secret": ("", "Basic Information"),
}


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_ignore_empty=True, extra="ignore", frozen=True, str_strip_whitespace=True)

    slack_bot_token: str | None = Field(default=None, repr=False)
    slack_app_token: str | None = Field(default=None, repr=False)
    slack_signing_secret: str | None = Field(default=None, repr=False)
    slack_client_id: str | None = None
    slack_client_secret: str | None = Field(default=None, repr=False)
    encryption_key: str | None = Field(default=None, repr=False)
    broker_url: str | None = Field(default=None, repr=False)
    slack_api_url: str = "https://slack.com/api/"
    database_url: str = Field(default="sqlite:///coordination-robot.db", repr=False)
    host: str = "127.0.0.1"
    port: int = Field(default=3000, ge=0, le=65535)
    boards_file: Path | None = None

    @property
    def uses_oauth(self) -> bool:
        return bool(self.slack_client_id or self.slack_client_secret)

    @property
    def encryption_keys(self) -> list[str]:
        return _keys(self.encryption_key)

    def require_tokens(self) -> None:
        """Refuse unless the bot has a way to call Slack."""
        if self.uses_oauth and (missing := [name.upper() for name in _OAUTH if not getattr(self, name)]):
            remedy = MAKE_A_KEY if missing[0] == "ENCRYPTION_KEY" else "Copy it from the app's Basic Information page"
            raise Refusal(
                f"{missing[0]} is not set, and installing through /slack/install needs it. {remedy}. "
                "For one workspace, set SLACK_BOT_TOKEN and no client id or secret."
            )
        if not (self.slack_bot_token or self.uses_oauth):
            raise Refusal("SLACK_BOT_TOKEN is not set. Copy it from the app's OAuth & Permissions page into .env.")

    def require_intake(self) -> None:
        """Refuse unless Slack has a way to reach the bot."""
        if not (self.slack_app_token or self.slack_signing_secret):
            raise Refusal("Set SLACK_APP_TOKEN for Socket Mode, or SLACK_SIGNING_SECRET to receive events over HTTP.")

    @field_validator(*_CREDENTIALS)
    @classmethod
    def _check_credential(cls, value: str | None, info: ValidationInfo) -> str | None:
        prefix, page = _CREDENTIALS[str(info.field_name)]
        if value and not value.startswith(prefix):
            raise ValueError(f"it should start with {prefix}. Copy it from the app's {page} page")
        if value and not _is_one_word(value):
            raise ValueError(f"it holds a space, a quote or an odd character. Copy it from the app's {page} page")
        return value

    @field_validator("encryption_key")
    @classmethod
    def _check_keys(cls, value: str | None) -> str | None:
        if value and not all(len(key) >= _SHORTEST_KEY and _is_one_word(key) for key in _keys(value) or [""]):
            raise ValueError(f"a key has {_SHORTEST_KEY} or more characters, and no spaces or quotes. {MAKE_A_KEY}")
        return value

    @field_validator("slack_api_url")
    @classmethod
    def _check_api_url(cls, url: str) -> str:
        if not is_address(url, "http", "https") or not url.rstrip("/").endswith("/api"):
            raise ValueError("it should be an address that ends in /api/, such as https://slack.com/api/")
        return url.rstrip("/") + "/"

    @field_validator("broker_url")
    @classmethod
    def _check_broker_url(cls, url: str | None) -> str | None:
        if url and not (is_address(url, "redis", "rediss") or url.startswith("redis+socket://")):
            raise ValueError("it should be a Redis address, such as redis://localhost:6379/0")
        return url


def is_address(url: str, *schemes: str) -> bool:
    try:
        parts = urlsplit(url)
        has_host = bool(parts.hostname and parts.hostname.encode("idna"))
        return parts.scheme in schemes and has_host and parts.port != 0 and _is_one_word(url)
    except ValueError:
        return False


def _is_one_word(text: str) -> bool:
    return bool(re.fullmatch(r"[!-~]+", text)) and not set(text) & set("\"'`")


def _keys(listed: str | None) -> list[str]:
    return [key.strip() for key in (listed or "").split(",") if key.strip()]


def read_env_file(path: Path = ENV_FILE) -> dict[str, str]:
    """The names that have a value, in lower case."""
    text = read_text(path, most_bytes=100_000) if path.is_file() else ""
    for entry in parse_stream(io.StringIO(text)):
        if entry.error or (entry.key and (entry.value is None or not entry.key.isascii())):
            written = entry.original.string  # it begins with any blank lines above
            line = entry.original.line + written[: len(written) - len(written.lstrip())].count("\n")
            raise Refusal(f"Line {line} of {path} cannot be read. Write it as NAME=value, or begin it with #.")
    values = dotenv_values(stream=io.StringIO(text))
    return {name.lower(): value for name, value in values.items() if value and value.strip()}


def load_settings(env_file: Path = ENV_FILE) -> Settings:
    """The environment wins over the file."""
    from_file = {name: value for name, value in read_env_file(env_file).items() if name in Settings.model_fields}
    try:
        from_environment = Settings().model_dump(exclude_unset=True)
        return Settings.model_validate(from_file | from_environment)
    except ValidationError as error:
        problem = error.errors()[0]
        cause = problem["msg"].removeprefix("Value error, ")
        raise Refusal(f"{str(problem['loc'][0]).upper()} is wrong: {cause[0].lower()}{cause[1:]}.") from None
