"""Look for teams that keep every rule, good or not."""

import itertools
from time import monotonic

import numpy as np

from engine.matching.solver.exchanges import ExchangeWalk
from engine.matching.solver.problem import Goal, Rules
from engine.matching.solver.sizes import Ints
from engine.matching.solver.starts import deal

# The price of a fault, over the heat. Which works best depends on the rules, so each gets a turn.
PRICES = (7.0, 4.5, 10.0, 3.0, 5.5, 14.0)
WORK_PER_PERSON = 10_000


def repair(goal: Goal, rules: Rules, rng: np.random.Generator, tries: int, deadline: float) -> Ints:
    """Teams that keep the rules, or the nearest found. The first try is made even after the deadline."""
    labels = deal(rules, rng)
    if rules.only_sizes or not rules.broken_by(labels):
        return labels
    walk = ExchangeWalk(goal, rules, rng, by_favourites=False)
    walk.restart(labels)
    fewest_faults = np.inf
    for attempt, price in zip(range(tries), itertools.cycle(PRICES)):
        if attempt % (16 * len(PRICES)) == 0 and attempt:
            walk.restart(deal(rules, rng))
        faults = walk.repair(price, WORK_PER_PERSON * rules.count)
        if faults < fewest_faults:
            labels, fewest_faults = walk.teams.labels.copy(), faults
        if not faults or monotonic() >= deadline:
            break
    return labels
