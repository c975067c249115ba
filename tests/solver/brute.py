"""Random small problems, and their optimum by trying everything. Shares no code with the solver."""

import itertools
from collections import Counter

import numpy as np


def random_problem(seed, most_people=7):
    """Arguments for `partition`, mixing every kind of constraint. Some are impossible."""
    rng = np.random.default_rng(seed)
    count, teams = int(rng.integers(3, most_people + 1)), int(rng.integers(2, 4))
    weights = [
        rng.normal(size=(count, count)),
        rng.integers(1, 6, size=(count, count)),
        rng.normal(size=(count, count)) * (rng.random((count, count)) < 0.3),
        rng.normal(-2, 1, size=(count, count)),
    ][rng.integers(4)]
    even = rng.permutation(np.bincount(np.arange(count) % teams, minlength=teams))
    problem = {
        "weights": weights,
        "teams": teams,
        "min_size": np.maximum(even - rng.integers(0, 3, teams), 0).tolist() if rng.random() < 0.7 else 0,
        "max_size": (even + rng.integers(0, 3, teams)).tolist() if rng.random() < 0.5 else int(even.max()),
        "objective": ("sum", "min")[rng.integers(2)],
    }
    for kind in ("apart", "together"):
        sizes = rng.choice([2, 2, 2, 3], size=rng.choice([0, 0, 1, 2, 3 if kind == "apart" else 1]))
        problem[kind] = [rng.choice(count, size, replace=False).tolist() for size in sizes]
    if rng.random() < 0.4:
        problem["spread"] = {
            name: [("x", "y", None)[i] for i in rng.integers(3, size=count)] for name in "ab"[: rng.integers(1, 3)]
        }
    if rng.random() < 0.4:
        problem["previous"] = rng.integers(-1, teams, count).tolist()
        problem["repeat_cost"] = float(rng.normal())
    return problem


def keeps(problem, labels):
    """For problems whose sizes allow an even spread."""
    teams, sizes = problem["teams"], Counter(labels)
    fewest = np.broadcast_to(problem.get("min_size", 0), teams)
    most = np.broadcast_to(problem.get("max_size", len(labels)), teams)
    if not set(sizes) <= set(range(teams)) or any(not fewest[t] <= sizes[t] <= most[t] for t in range(teams)):
        return False
    if any(len({labels[i] for i in group}) < len(group) for group in problem.get("apart", ())):
        return False
    if any(len({labels[i] for i in group}) > 1 for group in problem.get("together", ())):
        return False
    for categories in problem.get("spread", {}).values():
        held = Counter(zip(categories, labels, strict=True))
        if any(np.ptp([held[category, t] for t in range(teams)]) > 1 for category in set(categories) - {None}):
            return False
    return True


def value(problem, labels):
    combine, total = sum if problem.get("objective", "sum") == "sum" else min, 0.0
    for team in set(labels):
        pairs = itertools.permutations([i for i, label in enumerate(labels) if label == team], 2)
        total += combine([problem["weights"][i][j] for i, j in pairs] or [0])
    if cost := problem.get("repeat_cost"):
        earlier = problem["previous"]
        for i, j in itertools.combinations(range(len(labels)), 2):
            if earlier[i] == earlier[j] >= 0 and (labels[i] == labels[j]) == (cost > 0):
                total -= abs(cost)
    return total


def optimum(problem):
    """None if impossible."""
    everything = itertools.product(range(problem["teams"]), repeat=len(problem["weights"]))
    return max((value(problem, labels) for labels in everything if keeps(problem, labels)), default=None)
