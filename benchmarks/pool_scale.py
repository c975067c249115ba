"""How quickly a real `serve` process answers while it forms the teams of a large simulated pool.

    python -m benchmarks.pool_scale [--people 2000] [--history 10] [--kill] [--database URL]

Earlier periods, their ratings and the survey answers are written straight to the database; all else goes through the
local workspace, which has no rate limits. Give only an empty database.
"""

import argparse
import os
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from itertools import permutations
from pathlib import Path
from random import Random

import numpy as np
from sqlalchemy import insert, select

from benchmarks.service.processes import Deployment
from bot.app.runtime import real_time
from bot.simulator import Channel, LocalSlack, Person
from bot.store.database import Database
from bot.store.tables.core import Job
from bot.store.tables.pools import Period, Pool, Rating, Wish

_SIZE = 4
_PAUSE_SECONDS = 0.1
_PHASES = {"pool.list": "reading", "pool.check": "reading", "pool.draw": "solving", "pool.open": "making channels"}


def invent_history(database: Database, people: list[Person], periods: int, chance: Random) -> list[list[Person]]:
    """Random teams and ratings, and a wish to stay apart from one person in five. Returns those pairs."""
    avoided = [[one, other] for one, other in zip(people[::5], chance.sample(people, len(people)), strict=False)]
    avoided = [pair for pair in avoided if pair[0] is not pair[1]]
    with database.writing() as db:
        pool = db.scalars(select(Pool)).one()
        owner = {"workspace_id": pool.workspace_id}
        wishes = [{"pool_id": pool.id, "user": one.id, "other": other.id, "kind": "avoid"} for one, other in avoided]
        db.execute(insert(Wish), [owner | wish for wish in wishes])
        for number in range(1, periods + 1):
            period = Period(**owner, pool=pool, number=number, state="closed", requested_by="", opened_at=real_time())
            db.add(period)
            db.flush()
            order = chance.sample(people, len(people))
            ratings = [
                owner | {"period_id": period.id, "rater": one.id, "ratee": other.id, "value": chance.randint(1, 5)}
                for start in range(0, len(order), _SIZE)
                for one, other in permutations(order[start : start + _SIZE], 2)
            ]
            db.execute(insert(Rating), ratings)
    return avoided


def phase_of(database: Database) -> str | None:
    with database.reading() as db:
        kind = db.scalar(select(Job.kind).where(Job.kind.in_(_PHASES), Job.state != "failed"))
    return _PHASES[kind] if kind else None


def probe(
    phase: Callable[[], str | None], channel: Channel, chance: Random, between: Callable[[], None] = lambda: None
) -> None:
    """People ask for the pool's status, which takes the workspace's lock, until there is no phase left."""
    acks: dict[str, list[float]] = defaultdict(list)
    lasted: dict[str, float] = defaultdict(float)
    people = channel.members
    while name := phase():
        began = time.monotonic()
        ack = chance.choice(people).command(channel, "/robot pool status")
        acks[name].append(ack.seconds if ack.ok and "Pool of" in ack.text else np.inf)
        between()
        time.sleep(_PAUSE_SECONDS)
        lasted[name] += time.monotonic() - began
    for name, seconds in acks.items():
        median, p99, worst = 1000 * np.percentile(seconds, [50, 99, 100], method="higher")
        print(f"{name:<16}{lasted[name]:>9.1f}{len(seconds):>7}{median:>11.0f}{p99:>9.0f}{worst:>10.0f}", flush=True)


def run(deployment: Deployment, channel: Channel, history: int, kills: bool) -> bool:
    chance, people, workspace = Random(0), channel.members, channel.workspace
    (server,) = deployment.serve()
    people[0].command(channel, "/robot pool start")
    deployment.settle(900)
    avoided = invent_history(deployment.database, people, history, chance)

    def kill_half_way() -> None:
        nonlocal kills, server
        if kills and len(workspace.channels) > len(people) / _SIZE / 2:
            held = deployment.slack.faults.hold("conversations.create")
            held.wait()  # the channel exists, and the bot has not heard so
            server.kill()
            held.release()
            kills, (server,) = False, deployment.serve()

    print(f"{'phase':<16}{'seconds':>9}{'acks':>7}{'median ms':>11}{'p99 ms':>9}{'worst ms':>10}")
    until = time.monotonic() + 5
    probe(lambda: "idle" if time.monotonic() < until else None, channel, chance)
    people[0].command(channel, "/robot pool form")
    probe(lambda: phase_of(deployment.database), channel, chance, kill_half_way)
    deployment.settle(900)

    teams = [room.members for room in workspace.channels if room is not channel]
    team_of = {person: number for number, team in enumerate(teams) for person in team}
    misplaced = sum(len(person.channels) != 2 for person in people)
    broken = sum(team_of.get(one) == team_of.get(other) for one, other in avoided)
    empty = sum(not team for team in teams)
    print(f"{len(teams)} channels, {empty} empty; {misplaced} people not in exactly one; {broken} wishes broken")
    print(f"{os.cpu_count()} cores, load average {os.getloadavg()[1]:.1f}")
    return not (misplaced or broken or empty or deployment.slack.violations)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--people", type=int, default=2000)
    parser.add_argument("--history", type=int, default=10, help="earlier periods, fully rated")
    parser.add_argument("--kill", action="store_true", help="kill -9 the server half-way through the channels")
    parser.add_argument("--database", help="default: a temporary SQLite file")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, LocalSlack(page_sizes=(200,)) as slack:
        workspace = slack.add_workspace()
        channel = workspace.add_channel("everyone", workspace.add_people(given.people))
        slack.flush_in_background()
        with Deployment(slack, workspace, given.database or f"sqlite:///{folder}/robot.db", Path(folder)) as deployment:
            if not run(deployment, channel, given.history, given.kill):
                raise SystemExit("error: the teams are not as they should be.")


if __name__ == "__main__":
    main()
