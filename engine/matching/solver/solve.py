"""The entry point: check the problem, pick a method, and check its answer."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.matching.solver.conflicts import Infeasible
from engine.matching.solver.inputs import Groups, Sizes, Spread, read_goal, read_rules
from engine.matching.solver.sizes import Ints, evenest_sizes


@dataclass(frozen=True, eq=False)
class Partition:
    """`labels[i]` is person i's team, from 0. `optimal` means proven."""

    labels: Ints
    value: float
    optimal: bool


def partition(
    weights: ArrayLike,
    teams: int,
    min_size: Sizes = 0,
    max_size: Sizes | None = None,
    objective: str = "sum",
    time_limit: float | None = None,
    seed: int = 0,
    exact: bool = False,
    apart: Groups = (),
    together: Groups = (),
    spread: Spread | None = None,
    previous: Iterable[int] | None = None,
    repeat_cost: float = 0.0,
) -> Partition:
    """Divide people into teams."""
    from engine.matching.solver.first import anneal

    goal = read_goal(weights, objective, previous, repeat_cost)
    rules = read_rules(len(goal.pairs), teams, min_size, max_size, apart, together, spread)
    rng = np.random.default_rng(seed)
    labels = rng.permutation(np.repeat(np.arange(teams), evenest_sizes(rules.count, rules.fewest, rules.most)))
    if rules.count > 1:
        bonds = (rules.blocks[:, None] == rules.blocks).astype(np.int8) * -1 + rules.clashes
        labels = anneal(
            goal.pairs, goal.worst, goal.previous, goal.repeat_cost, bonds, *rules.quota_tables,
            rules.fewest, rules.most, labels, int(rng.integers(2**31)),
        )  # fmt: skip
    if broken := rules.broken_by(labels):
        raise Infeasible(broken, proven=False)
    return Partition(labels, goal.value(labels), False)
