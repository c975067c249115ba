import pytest

from bot.pools import avoid_requests
from tests.pools.support import Classroom


@pytest.fixture
def classroom(stage, acme):
    """Makes a channel of so many people, or of these, and starts its pool if given settings."""

    def make(people, settings=None):
        room = Classroom(stage, acme, acme.add_people(people) if isinstance(people, int) else people)
        if settings is not None:
            assert "has started" in room.run(f"start {settings}")
        return room

    return make


@pytest.fixture
def decoys(monkeypatch):
    """Sets the chance of a decoy refusal."""
    return lambda chance: monkeypatch.setattr(avoid_requests, "DECOY_CHANCE", chance)
