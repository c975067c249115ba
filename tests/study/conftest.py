import pytest

from tests.study.support import join, room_of


@pytest.fixture
def olga(acme):
    """The organiser, who is no admin."""
    return acme.add_person("olga")


@pytest.fixture
def lobby(stage, acme, olga, admin, ana, ben, cy):
    return acme.add_channel("lobby", [olga, admin, ana, ben, cy])


@pytest.fixture
def study(lobby, olga):
    olga.command(lobby, "/robot study start rounds=2")


@pytest.fixture
def room(study, stage, lobby, ana, ben, cy):
    """The channel of a team that has just been dealt its first board."""
    join(lobby, ana, ben, cy)
    stage.settle()
    return room_of(ana)
