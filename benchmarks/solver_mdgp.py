"""`partition` against the published best results on MDGPLIB instances.

python benchmarks/solver_mdgp.py FOLDER [--seconds 3] [--runs 3]

FOLDER holds the instances, and published.csv with the columns instance, best, mean and seconds_per_run.
"""

import argparse
import csv
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from engine.matching.solver import partition

FIRST_SEED = 1_000  # tuning used seeds below this


def read_instance(path: Path) -> tuple[NDArray[np.float64], list[int], list[int]]:
    """Each pair's weight goes above the diagonal only, so that the sum over ordered pairs counts it once."""
    with path.open() as lines:
        count, _, _, *bounds = next(lines).split()
        first, second, weight = np.loadtxt(lines, unpack=True)
    weights = np.zeros((int(count), int(count)))
    weights[first.astype(int), second.astype(int)] = weight
    return weights, [int(bound) for bound in bounds[::2]], [int(bound) for bound in bounds[1::2]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=3.0)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    partition(np.tri(30), teams=6, max_size=5)  # compile
    print("| Instance | Published best | Their mean | Their time | Our worst | Our mean | Our best | Our time |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: |")
    for row in csv.DictReader((options.folder / "published.csv").read_text().splitlines()):
        weights, fewest, most = read_instance(options.folder / f"{row['instance']}.txt")
        published, values, longest = float(row["best"]), [], 0.0
        for seed in range(FIRST_SEED, FIRST_SEED + options.runs):
            began = time.perf_counter()
            labels = partition(weights, len(most), fewest, most, time_limit=options.seconds, seed=seed).labels
            longest = max(longest, time.perf_counter() - began)
            sizes = np.bincount(labels, minlength=len(most))
            if (sizes < fewest).any() or (sizes > most).any():
                raise SystemExit(f"{row['instance']}: the sizes {sizes} are out of bounds")
            values.append(weights[labels[:, None] == labels].sum())
        ours = " | ".join(f"{value / published:.3%}" for value in (min(values), np.mean(values), max(values)))
        theirs = f"{published:,.0f} | {float(row['mean']) / published:.3%} | {row['seconds_per_run']} s"
        print(f"| {row['instance']} | {theirs} | {ours} | {longest:.2f} s |", flush=True)


if __name__ == "__main__":
    main()
