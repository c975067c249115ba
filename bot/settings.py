"""The operator's settings, from the environment and from `.env`."""

import io
from pathlib import Path
from typing import Any

from dotenv import dotenv_values
from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from bot.errors import Refusal
from bot.files import read_text

_TOKEN_PREFIXES = {
    "slack_bot_token": ("xoxb-", "OAuth & Permissions"),
    "slack_app_token": ("xapp-", "Basic Information"),
}


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_ignore_empty=True, extra="ignore", frozen=True, str_strip_whitespace=True)

    slack_bot_token: str | None = Field(None, repr=False)
    slack_app_token: str | None = Field(None, repr=False)
    slack_signing_secret: str | None = Field(None, repr=False)
    slack_client_id: str | None = None
    slack_client_secret: str | None = Field(None, repr=False)
    encryption_key: str | None = Field(None, repr=False)
    broker_url: str | None = Field(None, repr=False)
    slack_api_url: str = "https://slack.com/api/"
    database_url: str = Field("sqlite:///coordination-robot.db", repr=False)
    host: str = "127.0.0.1"
    port: int = Field(3000, ge=0, le=65535)
    boards_file: Path | None = None

    @field_validator(*_TOKEN_PREFIXES)
    @classmethod
    def _check_token(cls, token: str | None, info: Any) -> str | None:
        prefix, page = _TOKEN_PREFIXES[info.field_name]
        if token and not (token.startswith(prefix) and token.isascii() and token.isprintable()):
            raise ValueError(f"it should start with {prefix}. Copy it from the app's {page} page")
        return token

    @field_validator("slack_api_url")
    @classmethod
    def _check_api_url(cls, url: str) -> str:
        if not url.startswith(("http://", "https://")):
            raise ValueError("it should be an address such as https://slack.com/api/")
        return url.rstrip("/") + "/"


def load_settings(env_file: Path = Path(".env")) -> Settings:
    """The environment wins over the file."""
    text = read_text(env_file, most_bytes=100_000) if env_file.is_file() else ""
    from_file = {name.lower(): value for name, value in dotenv_values(stream=io.StringIO(text)).items() if value}
    try:
        from_environment = Settings().model_dump(exclude_unset=True)
        return Settings(**from_file | from_environment)
    except ValidationError as error:
        problem = error.errors()[0]
        cause = problem["msg"].removeprefix("Value error, ")
        raise Refusal(f"{str(problem['loc'][0]).upper()} is wrong: {cause[0].lower()}{cause[1:]}.") from None
