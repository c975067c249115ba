"""Simulated annealing: which walks to take, how hot, and for how long.

Effort is counted in units of work, each about a nanosecond in a small pool, so that without a deadline the answer
does not depend on the clock.
"""

import itertools
import math
from dataclasses import replace
from functools import cached_property
from time import monotonic
from typing import Protocol

import numpy as np

from engine.matching.solver.compiled import TINY
from engine.matching.solver.exchanges import ExchangeWalk
from engine.matching.solver.problem import Goal, Rules
from engine.matching.solver.repair import repair
from engine.matching.solver.sizes import Ints
from engine.matching.solver.starts import deal, lopsided_sizes
from engine.matching.solver.swaps import SwapWalk

LARGE_POOL = 100
AGREEING_RUNS = 8  # with time to spare, stop once this many runs have found the same best
LONGEST_RUN = 64  # times the usual work


class Walk(Protocol):
    """A random walk over teams. Its rate is how often it steps to worse ones, on a scale of its own."""

    first_rate: float
    last_rate: float
    best: Ints

    def restart(self, labels: Ints) -> None: ...

    def advance(self, heat: float, work: int) -> float:
        """Walk on, and return the rate."""


def anneal(goal: Goal, rules: Rules, start: Ints, rng: np.random.Generator, deadline: float, linger: bool) -> Ints:
    """The best teams found from `start`, which keeps the rules. To `linger` is to use spare time until the deadline."""
    search = _Search(goal, rules, rng)
    runs, work = search.usual_effort()
    best, record, agreeing = start, goal.score(start), 0
    for run in itertools.count() if linger else range(runs):
        effort = work
        if linger:
            effort *= min(2 ** (run // runs), LONGEST_RUN)
            if effort * 4e-9 > deadline - monotonic():  # one long run does better than a few short ones
                effort = work * LONGEST_RUN
        labels = search.run(run, search.fresh_start(run, start, deadline), effort, deadline)
        score = goal.score(labels)
        if score > record + 100 * TINY:
            agreeing = 0
        if score > record:
            best, record = labels, score
        agreeing += score >= record - 100 * TINY
        if monotonic() >= deadline - 1e-3 or (linger and agreeing >= AGREEING_RUNS and run + 1 >= runs):
            break
    return best


class _Search:
    def __init__(self, goal: Goal, rules: Rules, rng: np.random.Generator) -> None:
        self.goal, self.rules, self.rng = goal, rules, rng
        self.team_size = max(rules.count / rules.teams, 2.0)
        self.swaps_suffice = rules.only_sizes and not goal.worst

    def usual_effort(self) -> tuple[int, float]:
        """How many runs to make, and the work of each."""
        count = self.rules.count
        work = min(8e5 * (count / 20) ** 3, max(6e8, 60.0 * count**2))
        if not self.swaps_suffice:
            work = min(5 * work, max(1e9, work))
        runs = 1 if count > 500 else 2 if self.swaps_suffice or count >= LARGE_POOL else 4
        return runs, max(work, 4e5) / runs

    def fresh_start(self, run: int, start: Ints, deadline: float) -> Ints:
        rules = self.rules
        if rules.only_sizes:
            lopsided = not self.goal.worst and run % 4 != 1 and (rules.most > rules.fewest).any()
            lopsided = lopsided and self.goal.pairs.mean() > self.goal.typical_difference / 4
            return deal(rules, self.rng, lopsided_sizes(rules, self.rng) if lopsided else None)
        if run == 0:
            return start
        labels = repair(self.goal, rules, self.rng, 1, deadline)
        return start if rules.broken_by(labels) else labels

    def run(self, run: int, labels: Ints, work: float, deadline: float) -> Ints:
        """Swaps are much the quicker way to good teams; exchanges reach those that swaps cannot."""
        if self.swaps_suffice:
            return self._swap(labels, work, deadline)
        heat = 0.3 * self.goal.typical_difference * (1.0 if self.goal.worst else self.team_size**0.5)
        if run % 2 == 0 or (self.rules.count >= LARGE_POOL and not self.goal.worst):
            share = 0.5 if self.goal.worst or self.rules.together else 0.7
            labels = self._swap(labels, work * share, deadline, share)
            work, heat = work * (1 - share), heat / 10
        return _cool(self._exchanges, labels, heat, work, deadline)

    def _swap(self, labels: Ints, work: float, deadline: float, share: float = 1.0) -> Ints:
        heat = 0.5 * self._guide.typical_difference * self.team_size**0.5
        return _cool(self._swaps, labels, heat, work, deadline, share)

    @cached_property
    def _guide(self) -> Goal:
        """The goal as a sum. For the worst pair, that is a sum which low weights dominate."""
        goal = self.goal
        if not goal.worst:
            return goal
        pairs = goal.pairs - goal.sample.mean()
        if goal.repeat_cost:
            np.subtract(pairs, goal.repeat_cost, out=pairs, where=goal.previous[:, None] == goal.previous)
        steepness = min(self.team_size / 3 - 0.5, 3.0)
        pairs *= -steepness / max(goal.sample.std(), goal.typical_difference / 4)
        np.minimum(pairs, steepness, out=pairs)
        pairs -= steepness
        np.negative(np.exp(pairs, out=pairs), out=pairs)
        np.fill_diagonal(pairs, 0.0)
        return replace(goal, pairs=pairs, worst=False, repeat_cost=0.0)

    @cached_property
    def _swaps(self) -> SwapWalk:
        return SwapWalk(self._guide, self.rules, self.rng)

    @cached_property
    def _exchanges(self) -> ExchangeWalk:
        return ExchangeWalk(self.goal, self.rules, self.rng)


def _cool(walk: Walk, labels: Ints, heat: float, work: float, deadline: float, share: float = 1.0) -> Ints:
    """Steer the heat so that the walk's rate falls smoothly, whatever the weights are like; then quench.

    It hurries as needed to take at most `share` of the time left.
    """
    walk.restart(labels)
    walk.advance(heat, 0)  # any compiling happens here, before the pace is measured
    stages = int(min(max(work**0.5 / 40, 20), 400))
    allowed = full = work / stages
    if deadline < math.inf:
        # Even out of time, a few milliseconds make far better teams than none.
        deadline = monotonic() + max((deadline - monotonic()) * share, 0.004)
        allowed = min(full, 1e5)
    hottest = min(heat * 30, 1.0)
    for stage in range(stages):
        began = monotonic()
        rate = walk.advance(heat, int(allowed) + 1)
        if deadline < math.inf:
            now = monotonic()
            if now >= deadline:
                break
            allowed = min(
                full, 4 * allowed, allowed / max(now - began, 1e-6) * (deadline - now) / max(stages - stage - 1, 1)
            )
        target = walk.first_rate * (walk.last_rate / walk.first_rate) ** (stage / stages)
        step = min(max((target / (rate + 1e-12)) ** 0.2, 0.6), 1.1 if stages > 50 else 1.25)
        heat = min(heat * (step if stage < 0.95 * stages - 2 else 0.6), hottest)
    return walk.best
