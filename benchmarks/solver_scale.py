"""Time and memory for large pools in teams of four, and the cost of the first call. Linux or macOS.

python benchmarks/solver_scale.py

Each row runs in a new process; its memory is that process's peak, with the weights and the libraries.
"""

import os
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np

from engine.matching.solver import partition

SEED = 1_000  # tuning used seeds below this

# People, objective, apart pairs, time limit
CASES = [
    (200, "sum", 0, None),
    (2_000, "sum", 0, None),
    (2_000, "sum", 0, 1.0),
    (2_000, "sum", 0, 10.0),
    (2_000, "sum", 6_000, None),
    (2_000, "min", 6_000, None),
    (5_000, "sum", 0, None),
    (5_000, "min", 15_000, None),
]


def first_call(count: int, objective: str) -> float:
    began = time.perf_counter()
    partition(
        np.random.default_rng(SEED).normal(size=(count, count)), teams=count // 4, max_size=4, objective=objective
    )
    return time.perf_counter() - began


def solve(count: int, objective: str, apart_pairs: int, time_limit: float | None) -> str:
    first_call(20, "sum")
    first_call(20, "min")
    rng = np.random.default_rng(SEED)
    weights = rng.normal(size=(count, count))
    apart = [rng.choice(count, 2, replace=False) for _ in range(apart_pairs)]
    began = time.perf_counter()
    result = partition(weights, count // 4, 4, 4, objective, time_limit, SEED, apart=apart)
    seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    limit = "none" if time_limit is None else f"{time_limit:g} s"
    per_team = result.value / (count // 4)
    return f"| {count:,} | `{objective}` | {apart_pairs:,} | {limit} | {seconds:.2f} s | {peak / 1e6:,.0f} MB | {per_team:.2f} |"  # noqa: E501


def in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    print("| First call in a process | Nothing cached | Cached |\n| --- | ---: | ---: |")
    with tempfile.TemporaryDirectory() as caches:
        for count, objective in ((8, "sum"), (20, "sum"), (20, "min")):
            os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(dir=caches)
            cold, warm = (in_new_process(first_call, count, objective) for _ in range(2))
            print(f"| {count} people, `{objective}` | {cold:.1f} s | {warm:.1f} s |", flush=True)
        print("\n| People | Objective | Apart pairs | Time limit | Time | Memory | Value per team |")
        print("| ---: | --- | ---: | ---: | ---: | ---: | ---: |")
        for case in CASES:
            print(in_new_process(solve, *case), flush=True)


if __name__ == "__main__":
    main()
