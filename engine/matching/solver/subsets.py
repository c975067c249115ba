"""The proven optimum for a handful of people, by dynamic programming over subsets."""

import numpy as np
from numpy.typing import NDArray

from engine.matching.solver.compiled import kernel
from engine.matching.solver.problem import Floats, Goal, Rules
from engine.matching.solver.sizes import Ints


def steps_needed(rules: Rules) -> float:
    """About how many nanoseconds `best_by_subsets` takes."""
    if rules.count > 22:
        return np.inf
    per_subset = 2 * rules.count + 10 * rules.teams + 3 * (len(rules.apart) + len(rules.together) + len(rules.quotas))
    return max(rules.teams - 2, 0) * 3.0**rules.count + per_subset * 2.0**rules.count


def best_by_subsets(goal: Goal, rules: Rules, rng: np.random.Generator) -> Ints | None:
    """The best teams, or None if no teams keep the rules."""
    order = rng.permutation(rules.count)  # so that the seed breaks ties
    bits = 1 << np.argsort(order)
    allowed = _allowed(rules, bits)
    scores = np.zeros(2**rules.count)
    earlier = goal.previous[order]
    costs = goal.repeat_cost * (earlier[:, None] == earlier)
    _score(goal.pairs[np.ix_(order, order)], costs, goal.worst, scores, np.full(len(scores), np.inf))
    choices = np.zeros(allowed.shape, dtype=np.int32)
    totals = np.full(allowed.shape, -np.inf)
    totals[0, allowed[0]] = scores[allowed[0]]
    _combine(scores, allowed, totals, choices)
    if totals[-1, -1] == -np.inf:
        return None
    labels, left = np.zeros(rules.count, dtype=np.int64), len(scores) - 1
    for team in range(rules.teams - 1, 0, -1):
        labels[bits & choices[team, left] > 0] = team
        left ^= choices[team, left]
    return labels


def _allowed(rules: Rules, bits: Ints) -> NDArray[np.bool_]:
    """Team × subset: whether that team may be exactly those people."""
    subsets = np.arange(2**rules.count)

    def held(people: tuple[int, ...]) -> NDArray[np.uint8]:
        counts: NDArray[np.uint8] = np.bitwise_count(subsets & bits[list(people)].sum())
        return counts

    sizes = np.bitwise_count(subsets)
    allowed = (rules.fewest[:, None] <= sizes) & (sizes <= rules.most[:, None])
    for group in rules.apart:
        allowed &= held(group.people) <= 1
    for group in rules.together:
        allowed &= held(group.people) % len(group.people) == 0
    for quota in rules.quotas:
        present = held(quota.constraint.people)
        allowed &= (quota.fewest[:, None] <= present) & (present <= quota.most[:, None])
    return allowed


@kernel
def _score(pairs: Floats, costs: Floats, worst: bool, scores: Floats, lowest: Floats) -> None:
    """Score every subset from the one without its last member."""
    for last in range(len(pairs)):
        for rest in range(1 << last):
            total, low = scores[rest], lowest[rest]
            for other in range(last):
                if rest >> other & 1:
                    total += -costs[last, other] if worst else pairs[last, other]
                    low = pairs[last, other] if pairs[last, other] < low else low
            scores[rest | 1 << last], lowest[rest | 1 << last] = total, low
    for subset in range(len(scores)):
        if worst and lowest[subset] < np.inf:
            scores[subset] += lowest[subset]


@kernel
def _combine(scores: Floats, allowed: NDArray[np.bool_], totals: Floats, choices: NDArray[np.int32]) -> None:
    """Fill `totals[t, s]`: the best score with which teams 0 to t can hold exactly the subset s."""
    everyone = len(scores) - 1
    for team in range(1, len(allowed)):
        last = team == len(allowed) - 1
        for chosen in range(everyone + 1):
            if not allowed[team, chosen]:
                continue
            others = before = everyone ^ chosen
            while True:
                total = totals[team - 1, before] + scores[chosen]
                if total > totals[team, before | chosen]:
                    totals[team, before | chosen], choices[team, before | chosen] = total, chosen
                if before == 0 or last:  # the last team must take all who are left
                    break
                before = (before - 1) & others
