"""Find teams that keep every rule, or say which rules cannot be kept."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from time import monotonic

import numpy as np

from engine.matching.solver.assignment import any_teams, seats_needed
from engine.matching.solver.conflicts import Constraint, Infeasible
from engine.matching.solver.problem import Goal, Rules
from engine.matching.solver.repair import repair
from engine.matching.solver.sizes import Ints

QUICK_TRIES, LONG_TRIES = 12, 120
MOST_SEATS = 2_500  # people under a rule × teams: past this, HiGHS can take minutes to give up
MOST_NODES = 300
MOST_CHECKS = 80


def feasible_teams(goal: Goal, rules: Rules, rng: np.random.Generator, deadline: float, insist: bool) -> Ints:
    """Teams that keep the rules. With `insist`, only the deadline stops the attempt to settle the question."""
    if rules.only_sizes:
        return repair(goal, rules, rng, 1, deadline)
    if conflict := _plain_conflict(rules):
        raise Infeasible(conflict)
    labels = repair(goal, rules, rng, QUICK_TRIES, deadline)
    if not (broken := rules.broken_by(labels)):
        return labels
    halfway = (monotonic() + deadline) / 2
    for part in (*_surroundings(rules, broken), rules):
        patient = insist and part is rules
        if seats_needed(part) <= MOST_SEATS * (20 if patient else 1):
            found, settled = any_teams(part, deadline if patient else halfway, None if patient else MOST_NODES)
            if found is None and settled:
                raise explain(goal, part, rng, deadline)
            if found is not None and not rules.broken_by(found):
                return found
    labels = repair(goal, rules, rng, LONG_TRIES * (1 if deadline == math.inf else 20), deadline)
    if still_broken := rules.broken_by(labels):
        raise Infeasible(min(broken, still_broken, key=len), proven=False)
    return labels


def explain(goal: Goal, rules: Rules, rng: np.random.Generator, deadline: float) -> Infeasible:
    """Cut rules that are proven impossible down to a few that still are."""
    if conflict := _plain_conflict(rules):
        return Infeasible(conflict)
    kept, checks = _constraints(rules), 0
    chunk = len(kept)
    while chunk > 1:
        chunk, start = (chunk + 1) // 2, 0
        while start < len(kept) and checks < MOST_CHECKS and monotonic() < deadline:
            fewer = _only(rules, kept[:start] + kept[start + chunk :])
            checks += 1
            if fewer.broken_by(repair(goal, fewer, rng, 2, deadline)) and _disproved(fewer, deadline):
                del kept[start : start + chunk]
            else:
                start += chunk
    return Infeasible([*kept, rules.size_constraint])


def _disproved(rules: Rules, deadline: float) -> bool:
    found, settled = any_teams(rules, deadline, MOST_NODES)
    return found is None and settled


def _constraints(rules: Rules) -> list[Constraint]:
    return [*rules.apart, *rules.together, *(quota.constraint for quota in rules.quotas)]


def _only(rules: Rules, constraints: Iterable[Constraint]) -> Rules:
    kept = set(constraints)
    return replace(
        rules,
        apart=[group for group in rules.apart if group in kept],
        together=[group for group in rules.together if group in kept],
        quotas=[quota for quota in rules.quotas if quota.constraint in kept],
    )


def _surroundings(rules: Rules, broken: Sequence[Constraint]) -> list[Rules]:
    """Ever wider parts of the rules around a broken one: in a large pool, only a part is small enough to disprove."""
    people = set(next((constraint.people for constraint in broken if constraint.people), ()))
    everything = _constraints(rules)
    parts: list[Rules] = []
    for _ in range(3):
        for group in [group for group in (*rules.apart, *rules.together) if not people.isdisjoint(group.people)]:
            people.update(group.people)
        near = [constraint for constraint in everything if people.issuperset(constraint.people)]
        if len(near) < len(everything) and (not parts or len(near) > len(_constraints(parts[-1]))):
            parts.append(_only(rules, near))
    return parts


def _plain_conflict(rules: Rules) -> list[Constraint]:
    """A conflict that counting shows, at any size of pool."""
    blocks, size = rules.blocks, rules.size_constraint
    block_of, headcounts = blocks.tolist(), np.bincount(blocks)

    def joining(chosen: Iterable[int]) -> list[Constraint]:
        wanted = set(chosen)
        return [group for group in rules.together if block_of[group.people[0]] in wanted]

    for group in rules.apart:
        if len(group.people) > np.count_nonzero(rules.most):
            return [group, size]
        theirs = [block_of[person] for person in group.people]
        if len(set(theirs)) < len(theirs):
            return [group, *joining([max(theirs, key=theirs.count)])]
    for headcount in np.unique(headcounts[headcounts > 1])[::-1]:
        places = (rules.most // headcount).sum()
        if len(large := np.flatnonzero(headcounts >= headcount)) > places:
            return [*joining(large[: places + 1]), size]
    for quota in rules.quotas if rules.together else ():
        held = np.bincount(blocks[list(quota.constraint.people)])
        if held.max() > quota.most.max():
            return [*joining([held.argmax()]), quota.constraint, size]
    refused = rules.clashes.sum(axis=1)
    if rules.count - refused.max() < rules.fewest.min():
        return [*(group for group in rules.apart if refused.argmax() in group.people), size]
    return []
