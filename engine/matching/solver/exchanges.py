"""The general walk: two teams exchange a few people, under either objective and every kind of rule.

Rules may be broken on the way, at a price that rises while any is, since the teams that keep them all are often
not connected by small steps. Only teams that keep them all are recorded.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.matching.solver.compiled import EXPONENTIALS, HALF, INCREMENT, MULTIPLIER, TINY, kernel, signed, subroutine
from engine.matching.solver.problem import Floats, Goal, Rules, teammates
from engine.matching.solver.sizes import Ints
from engine.matching.solver.starts import Indices, favourites, seat

FAVOURITES, FAVOURITES_FROM = 32, 60  # in a smaller pool, every team is worth trying
LEAD, PRICE = 0, 1


class _Given(NamedTuple):
    pairs: Floats
    worst: bool
    previous: Ints
    repeat_cost: float
    favourites: Indices
    fewest: Ints
    most: Ints
    next_in_block: Ints
    clashes: NDArray[np.bool_]
    any_clashes: bool
    categories: Ints
    quota_fewest: Ints
    quota_most: Ints


class _Teams(NamedTuple):
    labels: Ints
    members: Indices
    sizes: Ints
    seats: Ints
    lowest: Floats  # each team's worst pair; infinite without one
    held: Ints
    faults: Ints  # by how much each team breaks the rules
    best: Ints
    totals: Floats  # LEAD: of the current teams over the best. PRICE: of a fault, in units of heat
    random: NDArray[np.uint64]


class ExchangeWalk:
    def __init__(self, goal: Goal, rules: Rules, rng: np.random.Generator, by_favourites: bool = True) -> None:
        self.rules = rules
        self.first_rate = 0.2 / rules.count**0.75
        self.last_rate = self.first_rate / 8
        liked = favourites(goal, FAVOURITES if by_favourites and rules.count >= FAVOURITES_FROM else 0, rng)
        self.random = rng.integers(2**63, size=1, dtype=np.uint64)
        self.given = _Given(
            goal.pairs, goal.worst, goal.previous, goal.repeat_cost, liked,
            rules.fewest, rules.most, rules.next_in_block, rules.clashes, bool(rules.apart), *rules.quota_tables,
        )  # fmt: skip

    def restart(self, labels: Ints) -> None:
        """`labels` must keep blocks whole, but may break other rules."""
        rules = self.rules
        room = min(rules.count, int(rules.most.max()) + int(np.bincount(rules.blocks).max()))
        members, sizes, seats = seat(labels, rules.teams, room)
        first, second = teammates(labels)
        lowest = np.full(rules.teams, np.inf)
        np.minimum.at(lowest, labels[first], self.given.pairs[first, second])
        held = rules.held(labels)
        faults = np.bincount(labels[first[rules.clashes[first, second]]], minlength=rules.teams)
        faults += np.maximum(0, np.maximum(rules.fewest - sizes, sizes - rules.most))
        faults += np.maximum(0, np.maximum(self.given.quota_fewest - held, held - self.given.quota_most)).sum(axis=0)
        self.best = labels.copy()
        totals = np.array([0.0, 8.0])
        self.teams = _Teams(labels.copy(), members, sizes, seats, lowest, held, faults, self.best, totals, self.random)

    def advance(self, heat: float, work: int) -> float:
        uphill, steps = _walk(self.given, self.teams, heat, work, False)
        return uphill / max(steps, 1)

    def repair(self, price: float, work: int) -> int:
        """Look only for teams that keep the rules; return the faults left. `advance` then needs a `restart`."""
        self.teams.totals[PRICE] = price
        _walk(self.given, self.teams, 1.0, work, True)
        return int(self.teams.faults.sum())


@subroutine
def _draw(random: NDArray[np.uint64], bound: int) -> int:
    random[0] = random[0] * MULTIPLIER + INCREMENT
    return signed(((random[0] >> HALF) * np.uint64(bound)) >> HALF)


@subroutine
def _outside(number: int, low: int, high: int) -> int:
    return low - number if number < low else number - high if number > high else 0


@subroutine
def _set_aside(next_in_block: Ints, members: Indices, seats: Ints, team: int, staying: int, first: int) -> int:
    """Seat `first`'s block behind those who stay in the team, and return how many still do."""
    person = first
    while True:
        staying -= 1
        displaced = members[team, staying]
        members[team, seats[person]], seats[displaced] = displaced, seats[person]
        members[team, staying], seats[person] = person, staying
        person = next_in_block[person]
        if person == first:
            return staying


@subroutine
def _links(given: _Given, teams: _Teams, team: int, staying: int, source: int, start: int) -> tuple[float, float]:
    """The total and the worst of the pairs that those set aside in `source` make in `team`."""
    total, lowest = 0.0, np.inf
    for mover in range(start, teams.sizes[source]):
        i = teams.members[source, mover]
        for other in range(start - mover, staying):
            j = teams.members[team, other] if other >= 0 else teams.members[source, mover + other]
            weight = given.pairs[i, j]
            if given.worst:
                lowest = weight if weight < lowest else lowest
                weight = -given.repeat_cost if given.previous[i] == given.previous[j] else 0.0
            total += weight
    return total, lowest


@subroutine
def _gain(given: _Given, teams: _Teams, team: int, staying: int, source: int, start: int) -> tuple[float, float, int]:
    """What the exchange adds to `team`'s score, its new worst pair, and the extra work of finding that."""
    added, lowest = _links(given, teams, team, staying, source, start)
    removed, lowest_removed = _links(given, teams, team, staying, team, staying)
    if not given.worst:
        return added - removed, lowest, 0
    before, work = teams.lowest[team], 0
    if lowest_removed > before:
        lowest = before if before < lowest else lowest
    for one in range(staying):
        if lowest <= before:  # no pair that stays can be worse
            break
        work += one
        for other in range(one):
            weight = given.pairs[teams.members[team, one], teams.members[team, other]]
            lowest = weight if weight < lowest else lowest
    return added - removed + (lowest if lowest < np.inf else 0.0) - (before if before < np.inf else 0.0), lowest, work


@subroutine
def _count(given: _Given, teams: _Teams, team: int, staying: int, source: int, start: int, sign: int) -> int:
    """Count those set aside in `source` into (+1) or out of (−1) `team`'s quotas; return the change in faults."""
    faults = 0
    for mover in range(start, teams.sizes[source]):
        i = teams.members[source, mover]
        for attribute in range(given.categories.shape[1]):
            quota = given.categories[i, attribute]
            if quota >= 0:
                held, low, high = (
                    teams.held[quota, team],
                    given.quota_fewest[quota, team],
                    given.quota_most[quota, team],
                )
                faults += _outside(held + sign, low, high) - _outside(held, low, high)
                teams.held[quota, team] = held + sign
        if given.any_clashes:
            for other in range(start - mover, staying):
                j = teams.members[team, other] if other >= 0 else teams.members[source, mover + other]
                faults += sign * given.clashes[i, j]
    return faults


@subroutine
def _faults(given: _Given, teams: _Teams, team: int, staying: int, source: int, start: int, sign: int) -> int:
    """The change in `team`'s faults. It updates the quota counts; calling again with sign −1 undoes that."""
    low, high = given.fewest[team], given.most[team]
    faults = _outside(staying + teams.sizes[source] - start, low, high) - _outside(teams.sizes[team], low, high)
    faults += _count(given, teams, team, staying, team, staying, -sign)
    return faults + _count(given, teams, team, staying, source, start, sign)


@subroutine
def _exchange(teams: _Teams, a: int, stay_a: int, b: int, stay_b: int) -> None:
    from_a, from_b = teams.sizes[a] - stay_a, teams.sizes[b] - stay_b
    for mover in range(from_a if from_a > from_b else from_b):
        i = signed(teams.members[a, stay_a + mover]) if mover < from_a else -1
        if mover < from_b:
            j = teams.members[b, stay_b + mover]
            teams.members[a, stay_a + mover], teams.seats[j], teams.labels[j] = j, stay_a + mover, a
        if i >= 0:
            teams.members[b, stay_b + mover], teams.seats[i], teams.labels[i] = i, stay_b + mover, b
    teams.sizes[a], teams.sizes[b] = stay_a + from_b, stay_b + from_a


@subroutine
def _choose(given: _Given, teams: _Teams, i: int, a: int, b: int) -> tuple[int, int]:
    """Set aside i, and others from both teams until the sizes fit. Return how many stay in each."""
    size_a, size_b = teams.sizes[a], teams.sizes[b]
    stay_a, stay_b = _set_aside(given.next_in_block, teams.members, teams.seats, a, size_a, i), size_b
    whim = _draw(teams.random, signed(64))
    for _ in range(8):
        new_a, new_b = stay_a + size_b - stay_b, stay_b + size_a - stay_a
        if stay_b > 0 and (new_a < given.fewest[a] or new_b > given.most[b] or (stay_b == size_b and whim >= 24)):
            j = signed(teams.members[b, _draw(teams.random, stay_b)])
            stay_b = _set_aside(given.next_in_block, teams.members, teams.seats, b, stay_b, j)
        elif stay_a > 0 and (new_b < given.fewest[b] or new_a > given.most[a] or whim % 8 == 0):
            j = signed(teams.members[a, _draw(teams.random, stay_a)])
            stay_a = _set_aside(given.next_in_block, teams.members, teams.seats, a, stay_a, j)
            whim |= 1
        else:
            break
        if whim == 63:  # now and then sizes need not fit, or an overfull team could never shed part of its excess
            break
    return stay_a, stay_b


@kernel
def _walk(given: _Given, teams: _Teams, heat: float, work: int, repairing: bool) -> tuple[int, int]:  # noqa: C901
    count, (team_count, room), random = len(teams.labels), teams.members.shape, teams.random
    lead, price = teams.totals[LEAD], teams.totals[PRICE]
    faults = uphill = steps = 0
    for team in range(team_count):
        faults += teams.faults[team]
    suspect = _draw(random, team_count)
    while work > 0 and (faults > 0 or not repairing):
        work -= 10
        steps += 1
        if steps % 64 == 0 and not repairing:
            price = price * 1.05 if faults and price < 1e12 else price / 1.05 if price > 2 else price
        dice = _draw(random, signed(4096))
        i, b = _draw(random, count), _draw(random, team_count)
        if faults and (repairing or dice % 4 == 0):
            suspect = (suspect + (dice % 64 == 0)) % team_count
            while teams.faults[suspect] == 0:
                suspect = suspect + 1 if suspect + 1 < team_count else 0
                work -= 1
            if teams.sizes[suspect] and dice % 16 != 4:
                i = signed(teams.members[suspect, _draw(random, teams.sizes[suspect])])
            else:
                b = suspect
        elif dice >= 1024 and given.favourites.shape[1]:
            rank = _draw(random, _draw(random, given.favourites.shape[1]) + 1)
            b = teams.labels[given.favourites[i, rank]]
        a = teams.labels[i]
        if a == b:
            continue
        stay_a, stay_b = _choose(given, teams, i, a, b)
        from_a, from_b = teams.sizes[a] - stay_a, teams.sizes[b] - stay_b
        effort = 20 + (from_a + from_b) * (stay_a + stay_b) * 2
        work -= effort
        if stay_a + from_b > room or stay_b + from_a > room:
            continue
        gain = lowest_a = lowest_b = 0.0
        if not repairing:
            gain_a, lowest_a, work_a = _gain(given, teams, a, stay_a, b, stay_b)
            gain_b, lowest_b, work_b = _gain(given, teams, b, stay_b, a, stay_a)
            gain, work = gain_a + gain_b, work - work_a - work_b
        slack = gain + heat * EXPONENTIALS[_draw(random, len(EXPONENTIALS))]
        if slack + heat * price * (teams.faults[a] + teams.faults[b]) < 0:
            continue
        work -= effort + 20 * given.categories.shape[1]
        faults_a = _faults(given, teams, a, stay_a, b, stay_b, signed(1))
        faults_b = _faults(given, teams, b, stay_b, a, stay_a, signed(1))
        if slack < heat * price * (faults_a + faults_b):
            _faults(given, teams, a, stay_a, b, stay_b, signed(-1))
            _faults(given, teams, b, stay_b, a, stay_a, signed(-1))
            continue
        _exchange(teams, a, stay_a, b, stay_b)
        teams.lowest[a], teams.lowest[b] = lowest_a, lowest_b
        teams.faults[a] += faults_a
        teams.faults[b] += faults_b
        faults += faults_a + faults_b
        lead += gain
        uphill += gain < -TINY and faults_a + faults_b == 0
        if faults == 0 and (lead > TINY or repairing):
            lead = 0.0
            work -= count // 8
            for person in range(count):
                teams.best[person] = teams.labels[person]
    teams.totals[LEAD], teams.totals[PRICE] = lead, price
    return uphill, steps
