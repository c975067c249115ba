"""How often simulated studies come out significant, with no true effect and with one.

python benchmarks/study_null.py [--studies 4000] [--seed 0]
"""

import argparse
import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import combinations
from random import Random

import numpy as np
from scipy.stats import binomtest, studentized_range

from bot.study.allocation import next_condition
from bot.study.analysis.report import analyse
from bot.study.analysis.statistics import ALPHA, Ancova, standard_error
from bot.study.analysis.trials import Trial
from bot.study.settings import PAPER_CONDITIONS

World = Callable[[np.random.Generator, str, str], Trial]


def game_team(rng: np.random.Generator, name: str, condition: str, gain: float = 0.0) -> Trial:
    """Ten words a board. Teams differ in skill and in how fast they learn, and boards in difficulty."""
    odds = rng.normal(0, 0.7) + rng.normal(0.03, 0.03) * np.arange(11) + rng.normal(0, 0.3, 11)
    odds[1:] += gain * (condition == "dreamteam")
    baseline, *scores = rng.binomial(10, 1 / (1 + np.exp(-odds))).astype(float).tolist()
    return Trial(("T", name), condition, baseline, scores, study="1", task="game", range=(0, 10))


def team_that_may_drop_out(rng: np.random.Generator, name: str, condition: str) -> Trial:
    """Those that start badly leave more often."""
    trial = game_team(rng, name, condition)
    if rng.random() < (0.45 if (trial.baseline or 0) < 5 else 0.2):
        return replace(trial, scores=trial.scores[: rng.integers(10)], state="dropped")
    return trial


def team_with_own_unit(rng: np.random.Generator, name: str, condition: str) -> Trial:
    """Skewed scores in units from 1 to 1,000; for a third of teams, lower is better."""
    baseline, *scores = (10 ** rng.uniform(0, 3) * rng.lognormal(0, 0.35, 11)).tolist()
    return Trial(("T", name), condition, baseline, scores, study="1", is_lower_better=bool(rng.random() < 1 / 3))


def helped_team(rng: np.random.Generator, name: str, condition: str) -> Trial:
    return game_team(rng, name, condition, gain=0.9)


@cache
def _critical(conditions: int, df: int) -> float:
    return float(studentized_range.ppf(1 - ALPHA, conditions, df)) / math.sqrt(2)


def _has_a_pair(fit: Ancova) -> bool:
    """Whether some Tukey interval leaves out 0; this spares the slow p-values."""
    reach, means = _critical(len(fit.sizes), fit.df_within), fit.adjusted_means
    return any(abs(means[a] - means[b]) > reach * standard_error(fit, a, b) for a, b in combinations(means, 2))


def simulate(world: World, teams: int, studies: int, seed: int) -> list[Ancova]:
    """The tests of those studies that had enough data for one."""
    rng, chance, fits = np.random.default_rng(seed), Random(seed), []
    for _ in range(studies):
        given: list[str] = []
        for _ in range(teams):
            given.append(next_condition(PAPER_CONDITIONS, given, chance))
        trials = [world(rng, str(number), condition) for number, condition in enumerate(given)]
        if fit := analyse(trials, with_pairs=False)[0].ancova:
            fits.append(fit)
    return fits


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=4000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    worlds: list[tuple[str, World, int]] = [
        ("No effect, word game", game_team, 45),
        ("No effect, word game", game_team, 15),
        ("No effect, a third drop out", team_that_may_drop_out, 32),
        ("No effect, own units and directions", team_with_own_unit, 30),
        ("One condition gains about 1.8 points", helped_team, 45),
        ("One condition gains about 1.8 points", helped_team, 15),
    ]
    print("| Simulated world | Teams | Significant (95% interval) | Some Tukey pair |\n| --- | --- | --- | --- |")
    for offset, (name, world, teams) in enumerate(worlds):
        fits = simulate(world, teams, options.studies, options.seed * len(worlds) + offset)
        share = binomtest(sum(fit.p < ALPHA for fit in fits), len(fits))
        low, high = share.proportion_ci()
        pairs = sum(map(_has_a_pair, fits)) / len(fits)
        print(f"| {name} | {teams} | {share.statistic:.1%} ({low:.1%} to {high:.1%}) | {pairs:.1%} |", flush=True)


if __name__ == "__main__":
    main()
