import pytest

from bot.simulator import LocalSlack
from tests.simulator.support import Clock, client_for


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def slack(clock):
    with LocalSlack(clock, ack_timeout=20) as running:
        yield running


@pytest.fixture
def acme(slack):
    return slack.add_workspace("acme")


@pytest.fixture
def ana(acme):
    return acme.add_person("ana", admin=True, tz="Europe/Paris")


@pytest.fixture
def ben(acme):
    return acme.add_person("ben")


@pytest.fixture
def team(acme, ana, ben):
    return acme.add_channel("team", [ana, ben])


@pytest.fixture
def client(acme):
    return client_for(acme)
