"""The general walk: two teams exchange a few people, under either objective and every kind of rule.

Rules may be broken on the way, at a penalty that rises while any is, since the teams that keep them all are often
not connected by small steps. Only teams that keep them all are recorded.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.matching.solver.compiled import EXPONENTIALS, HALF, INCREMENT, MULTIPLIER, TINY, kernel, signed, subroutine
from engine.matching.solver.problem import Floats, Goal, Rules, teammates
from engine.matching.solver.sizes import Ints
from engine.matching.solver.starts import Indices, candidates, seat

CANDIDATES, CANDIDATES_FROM = 32, 60  # in a smaller pool, every team is worth trying
LEAD, PENALTY = 0, 1


class _Problem(NamedTuple):
    pairs: Floats
    worst: bool
    previous: Ints
    repeat_cost: float
    candidates: Indices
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
    violations: Ints  # by how much each team breaks the rules
    best: Ints
    totals: Floats  # LEAD: of the current teams over the best. PENALTY: of a violation, in units of temperature
    random: NDArray[np.uint64]


class ExchangeWalk:
    def __init__(self, goal: Goal, rules: Rules, rng: np.random.Generator, by_candidates: bool = True) -> None:
        self.rules = rules
        self.first_rate = 0.2 / rules.count**0.75
        self.last_rate = self.first_rate / 8
        partners = candidates(goal, CANDIDATES if by_candidates and rules.count >= CANDIDATES_FROM else 0, rng)
        self.random = rng.integers(2**63, size=1, dtype=np.uint64)
        self.given = _Problem(
            goal.pairs, goal.worst, goal.previous, goal.repeat_cost, partners,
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
        fewest, most = self.given.quota_fewest, self.given.quota_most
        broken = np.bincount(labels[first[rules.clashes[first, second]]], minlength=rules.teams)
        broken += np.maximum(0, np.maximum(rules.fewest - sizes, sizes - rules.most))
        broken += np.maximum(0, np.maximum(fewest - held, held - most)).sum(axis=0)
        self.best = labels.copy()
        totals = np.array([0.0, 8.0])
        self.teams = _Teams(labels.copy(), members, sizes, seats, lowest, held, broken, self.best, totals, self.random)

    def advance(self, temperature: float, work: int) -> float:
        uphill, steps = _walk(self.given, self.teams, temperature, work, False)
        return uphill / max(steps, 1)

    def repair(self, penalty: float, work: int) -> int:
        """Look only for teams that keep the rules; return the violations left. `advance` then needs a `restart`."""
        self.teams.totals[PENALTY] = penalty
        _walk(self.given, self.teams, 1.0, work, True)
        return int(self.teams.violations.sum())


@subroutine
def _draw(random: NDArray[np.uint64], bound: int) -> int:
    random[0] = random[0] * MULTIPLIER + INCREMENT
    return signed(((random[0] >> HALF) * np.uint64(bound)) >> HALF)


@subroutine
def _outside(number: int, low: int, high: int) -> int:
    return low - number if number < low else number - high if number > high else 0


@subroutine
def _mark_to_move(next_in_block: Ints, members: Indices, seats: Ints, team: int, staying: int, first: int) -> int:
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
def _links(given: _Problem, teams: _Teams, team: int, staying: int, source: int, start: int) -> tuple[float, float]:
    """The total and the worst of the pairs that those marked to move in `source` make in `team`."""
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
def _gain(given: _Problem, teams: _Teams, team: int, staying: int, source: int, start: int) -> tuple[float, float, int]:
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
def _count(given: _Problem, teams: _Teams, team: int, staying: int, source: int, start: int, sign: int) -> int:
    """Count `source`'s movers into (+1) or out of (−1) `team`'s quotas; return the change in violations."""
    violations = 0
    for mover in range(start, teams.sizes[source]):
        i = teams.members[source, mover]
        for attribute in range(given.categories.shape[1]):
            quota = given.categories[i, attribute]
            if quota >= 0:
                held = teams.held[quota, team]
                low, high = given.quota_fewest[quota, team], given.quota_most[quota, team]
                violations += _outside(held + sign, low, high) - _outside(held, low, high)
                teams.held[quota, team] = held + sign
        if given.any_clashes:
            for other in range(start - mover, staying):
                j = teams.members[team, other] if other >= 0 else teams.members[source, mover + other]
                violations += sign * given.clashes[i, j]
    return violations


@subroutine
def _violations(given: _Problem, teams: _Teams, team: int, staying: int, source: int, start: int, sign: int) -> int:
    """The change in `team`'s violations. It updates the quota counts; calling again with sign −1 undoes that."""
    low, high = given.fewest[team], given.most[team]
    violations = _outside(staying + teams.sizes[source] - start, low, high) - _outside(teams.sizes[team], low, high)
    violations += _count(given, teams, team, staying, team, staying, -sign)
    return violations + _count(given, teams, team, staying, source, start, sign)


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
def _choose(given: _Problem, teams: _Teams, i: int, a: int, b: int) -> tuple[int, int]:
    """Mark i to move, and others from both teams until the sizes fit. Return how many stay in each."""
    size_a, size_b = teams.sizes[a], teams.sizes[b]
    stay_a, stay_b = _mark_to_move(given.next_in_block, teams.members, teams.seats, a, size_a, i), size_b
    roll = _draw(teams.random, signed(64))
    for _ in range(8):
        new_a, new_b = stay_a + size_b - stay_b, stay_b + size_a - stay_a
        if stay_b > 0 and (new_a < given.fewest[a] or new_b > given.most[b] or (stay_b == size_b and roll >= 24)):
            j = signed(teams.members[b, _draw(teams.random, stay_b)])
            stay_b = _mark_to_move(given.next_in_block, teams.members, teams.seats, b, stay_b, j)
        elif stay_a > 0 and (new_b < given.fewest[b] or new_a > given.most[a] or roll % 8 == 0):
            j = signed(teams.members[a, _draw(teams.random, stay_a)])
            stay_a = _mark_to_move(given.next_in_block, teams.members, teams.seats, a, stay_a, j)
            roll |= 1
        else:
            break
        if roll == 63:  # now and then sizes need not fit, or an overfull team could never shed part of its excess
            break
    return stay_a, stay_b


@kernel
def _walk(given: _Problem, teams: _Teams, temperature: float, work: int, repairing: bool) -> tuple[int, int]:  # noqa: C901
    count, (team_count, room), random = len(teams.labels), teams.members.shape, teams.random
    lead, penalty = teams.totals[LEAD], teams.totals[PENALTY]
    violations = uphill = steps = 0
    for team in range(team_count):
        violations += teams.violations[team]
    violator = _draw(random, team_count)
    while work > 0 and (violations > 0 or not repairing):
        work -= 10
        steps += 1
        if steps % 64 == 0 and not repairing:
            penalty = penalty * 1.05 if violations and penalty < 1e12 else penalty / 1.05 if penalty > 2 else penalty
        roll = _draw(random, signed(4096))
        i, b = _draw(random, count), _draw(random, team_count)
        if violations and (repairing or roll % 4 == 0):
            violator = (violator + (roll % 64 == 0)) % team_count
            while teams.violations[violator] == 0:
                violator = violator + 1 if violator + 1 < team_count else 0
                work -= 1
            if teams.sizes[violator] and roll % 16 != 4:
                i = signed(teams.members[violator, _draw(random, teams.sizes[violator])])
            else:
                b = violator
        elif roll >= 1024 and given.candidates.shape[1]:
            rank = _draw(random, _draw(random, given.candidates.shape[1]) + 1)
            b = teams.labels[given.candidates[i, rank]]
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
        slack = gain + temperature * EXPONENTIALS[_draw(random, len(EXPONENTIALS))]
        if slack + temperature * penalty * (teams.violations[a] + teams.violations[b]) < 0:
            continue
        work -= effort + 20 * given.categories.shape[1]
        change_a = _violations(given, teams, a, stay_a, b, stay_b, signed(1))
        change_b = _violations(given, teams, b, stay_b, a, stay_a, signed(1))
        if slack < temperature * penalty * (change_a + change_b):
            _violations(given, teams, a, stay_a, b, stay_b, signed(-1))
            _violations(given, teams, b, stay_b, a, stay_a, signed(-1))
            continue
        _exchange(teams, a, stay_a, b, stay_b)
        teams.lowest[a], teams.lowest[b] = lowest_a, lowest_b
        teams.violations[a] += change_a
        teams.violations[b] += change_b
        violations += change_a + change_b
        lead += gain
        uphill += gain < -TINY and change_a + change_b == 0
        if violations == 0 and (lead > TINY or repairing):
            lead = 0.0
            work -= count // 8
            for person in range(count):
                teams.best[person] = teams.labels[person]
    teams.totals[LEAD], teams.totals[PENALTY] = lead, penalty
    return uphill, steps
