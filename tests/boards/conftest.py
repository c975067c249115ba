import json

import pytest

from bot.resources import CONFIG


@pytest.fixture(scope="session")
def shipped():
    return json.loads((CONFIG / "boards.json").read_text(encoding="utf-8"))["data"]
