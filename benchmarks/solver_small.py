"""20 people in 6 teams of up to 4: the default search against three ways to prove the optimum.

python benchmarks/solver_small.py [--cases 200] [--peer-cases 10]

The Gurobi row needs `pip install gurobipy`; its size-limited licence is enough.
"""

import argparse
import importlib
import itertools
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, LinearConstraint, milp

from engine.matching.solver import partition

PEOPLE, TEAMS, SIZE = 20, 6, 4
FIRST_SEED = 1_000  # tuning used seeds below this

Weights = NDArray[np.float64]


def ours(weights: Weights, **options: Any) -> float:
    result = partition(weights, TEAMS, max_size=SIZE, **options)
    if options.get("exact") and not result.optimal:
        raise SystemExit("exact=True gave no proof")
    return result.value


def plain_highs(weights: Weights) -> float:
    """Set partitioning with every possible team handed straight to HiGHS."""
    teams = [team for size in range(1, SIZE + 1) for team in itertools.combinations(range(PEOPLE), size)]
    members = np.zeros((PEOPLE, len(teams)))
    for column, team in enumerate(teams):
        members[team, column] = 1
    values = (members * (weights @ members)).sum(axis=0)
    rows = [LinearConstraint(members, 1, 1), LinearConstraint(np.ones(len(teams)), 0, TEAMS)]
    return -float(milp(-values, integrality=1, bounds=Bounds(0, 1), constraints=rows, options={"mip_rel_gap": 0}).fun)


def papers_program(gurobi: Any, weights: Weights) -> float:
    """Jakobsen's quadratic program, with Gurobi's default settings."""
    with gurobi.Env(params={"OutputFlag": 0}) as environment, gurobi.Model(env=environment) as model:
        seated = model.addMVar((PEOPLE, TEAMS), vtype="B")
        model.addConstr(seated.sum(axis=1) == 1)
        model.addConstr(seated.sum(axis=0) <= SIZE)
        model.setObjective(sum(seated[:, t] @ weights @ seated[:, t] for t in range(TEAMS)), gurobi.GRB.MAXIMIZE)
        model.optimize()
        return float(model.ObjVal)


def measure(method: Callable[[Weights], float], cases: list[Weights]) -> tuple[Weights, Weights]:
    """Each case's value and seconds."""
    values, seconds = [], []
    for weights in cases:
        began = time.perf_counter()
        values.append(method(weights))
        seconds.append(time.perf_counter() - began)
    return np.array(values), np.array(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--peer-cases", type=int, default=10)
    options = parser.parse_args()
    seeds = range(FIRST_SEED, FIRST_SEED + options.cases)
    cases = [np.random.default_rng(seed).normal(size=(PEOPLE, PEOPLE)) * (1 - np.eye(PEOPLE)) for seed in seeds]
    peers: dict[str, Callable[[Weights], float]] = {"HiGHS, plain set partitioning": plain_highs}
    try:
        peers["Gurobi, the paper's program"] = partial(papers_program, importlib.import_module("gurobipy"))
    except ImportError:
        print("gurobipy is not installed, so its row is left out.\n")
    print("| Objective | Method | Cases | Optimum found | Mean time | Times the default's |")
    print("| --- | --- | ---: | ---: | ---: | ---: |")
    for objective in ("sum", "min"):
        ours(cases[0], objective=objective, exact=True)  # compile and import
        default = measure(partial(ours, objective=objective), cases)
        exact = measure(partial(ours, objective=objective, exact=True), cases)
        results = {"default": default, "`exact=True`": exact}
        if objective == "sum":
            results |= {name: measure(peer, cases[: options.peer_cases]) for name, peer in peers.items()}
        for name, (values, seconds) in results.items():
            count = len(values)
            found = np.isclose(values, exact[0][:count], rtol=0, atol=1e-6).mean()
            timing = f"{seconds.mean() * 1e3:,.1f} ms | {seconds.mean() / default[1].mean():,.0f}"
            print(f"| `{objective}` | {name} | {count} | {found:.1%} | {timing} |", flush=True)


if __name__ == "__main__":
    main()
