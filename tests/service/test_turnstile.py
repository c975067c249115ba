import threading
from contextlib import suppress

import pytest

from bot.store.turnstile import Turnstile
from tests.service.support import PATIENCE


def follower(turnstile):
    is_inside = threading.Event()

    def go_in():
        with turnstile.turn():
            is_inside.set()

    threading.Thread(target=go_in, daemon=True).start()
    return is_inside


@pytest.mark.parametrize("fails", [False, True])
def test_the_next_goes_in_when_the_last_has_left(fails):
    turnstile = Turnstile(patience=3600)
    with suppress(LookupError), turnstile.turn():
        is_inside = follower(turnstile)
        assert not is_inside.wait(0.05)
        if fails:
            raise LookupError
    assert is_inside.wait(PATIENCE)


def test_one_that_is_stuck_inside_stops_nobody():
    turnstile = Turnstile(patience=0.01)
    with turnstile.turn():
        assert all(is_inside.wait(PATIENCE) for is_inside in [follower(turnstile) for _ in range(5)])
