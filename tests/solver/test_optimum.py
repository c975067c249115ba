"""Every method against brute force and hand-worked values."""

from functools import cache

import numpy as np
import pytest

from engine.matching.solver import Infeasible, annealing, partition, solve
from tests.solver import brute

HAND = [[99, 5, 1, 0], [-1, 99, 2, 0], [1, 1, 99, 3], [0, 4, 3, 99]]


@cache
def brute_optimum(seed):
    return brute.optimum(brute.random_problem(seed))


def force(monkeypatch, method):
    """Send small problems to `method`; return whether that takes exact=True."""
    if method != "subsets":
        monkeypatch.setattr(solve, "QUICK_STEPS", 0)
        monkeypatch.setattr(solve, "EXACT_STEPS", 0)
    if method == "assignment":
        monkeypatch.setattr(solve, "MOST_COLUMNS", 0)
    if method in ("columns", "assignment"):  # HiGHS has to find the optimum, not just confirm it
        monkeypatch.setattr(annealing.Annealing, "best_from", lambda self, start, *_, **__: start)
        return True
    return False


@pytest.mark.parametrize("method", ["subsets", "annealing", "columns", "assignment"])
def test_each_method_agrees_with_brute_force_and_prints_nothing(monkeypatch, capfd, method):
    exact, impossible = force(monkeypatch, method), 0
    for seed in range(70):
        problem = brute.random_problem(seed)
        if brute_optimum(seed) is None:
            with pytest.raises(Infeasible) as caught:
                partition(**problem, exact=exact)
            assert caught.value.proven
            impossible += 1
            continue
        result = partition(**problem, exact=exact, seed=seed)
        assert brute.keeps(problem, result.labels.tolist()), seed
        assert result.value == pytest.approx(brute.value(problem, result.labels.tolist())), seed
        assert result.value == pytest.approx(brute_optimum(seed)), seed
        assert result.optimal or method == "annealing"
    assert 10 < impossible < 35
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("options", "value"),
    [
        ({"max_size": 2}, 10),  # 01|23: 5 − 1 + 3 + 3
        ({}, 19),  # everyone together
        ({"max_size": 2, "objective": "min"}, 2),  # 01|23: −1 + 3
        ({"min_size": [1, 3], "objective": "min"}, 0),  # 0|123 or 1|023: alone counts 0, and the worst pair is 0
        ({"max_size": 2, "previous": [0, 0, 1, 1], "repeat_cost": 1}, 8),  # stays, and pays for two pairs
        ({"max_size": 2, "previous": [0, 0, 1, 1], "repeat_cost": 3}, 6),  # moves to 02|13
        ({"max_size": 2, "previous": [0, 1, 0, 1], "repeat_cost": -1}, 8),  # moves to 01|23, and pays for two pairs
        ({"max_size": 2, "previous": [0, 1, 0, 1], "repeat_cost": -3}, 6),  # stays
        ({"max_size": 2, "previous": [-1, -1, -1, -1], "repeat_cost": 9}, 10),  # nobody had a team
    ],
)
def test_hand_worked_values(options, value):
    assert partition(HAND, 2, **options).value == value


@pytest.mark.parametrize(("objective", "cases"), [("sum", 20), ("min", 6)])
def test_the_search_finds_the_proven_optimum_for_twenty_people(objective, cases):
    misses = 0
    for seed in range(cases):
        weights = np.random.default_rng(seed).normal(size=(20, 20))
        found = partition(weights, 6, max_size=4, objective=objective)
        proven = partition(weights, 6, max_size=4, objective=objective, exact=True, seed=1)
        assert (found.optimal, proven.optimal) == (False, True)
        assert found.value <= proven.value + 1e-9
        misses += found.value < proven.value - 1e-9
    assert misses <= 1


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("factor", [1e-200, 1e-9, 1e50])
def test_the_scale_of_the_weights_does_not_matter(factor, exact):
    weights = np.random.default_rng(0).normal(size=(20, 20))
    best = partition(weights, 5, max_size=4, exact=True).value
    assert partition(weights * factor, 5, max_size=4, exact=exact).value / factor == pytest.approx(best)


@pytest.mark.parametrize("exact", [False, True])
def test_a_few_huge_penalties_do_not_drown_the_other_weights(exact):
    weights, pairs = np.random.default_rng(0).normal(size=(20, 20)), [(i, i + 1) for i in range(0, 20, 2)]
    best = partition(weights, 5, max_size=4, apart=pairs, exact=True).value
    weights[tuple(np.transpose(pairs))] = -1e9
    assert partition(weights, 5, max_size=4, exact=exact).value == pytest.approx(best)


def test_positive_weights_fill_the_teams_that_make_most_pairs():
    weights = 10 + np.random.default_rng(0).random((40, 40))
    labels = partition(weights, 4, min_size=[2, 2, 9, 2], max_size=[14, 12, 10, 26]).labels
    assert np.bincount(labels).tolist() == [2, 2, 10, 26]


def test_spare_teams_stay_empty():
    hidden = np.arange(24) % 4
    result = partition(np.where(hidden[:, None] == hidden, 1, -1), 3_000)
    assert result.value == 4 * 6 * 5


def test_a_proof_cut_short_is_not_called_optimal():
    result = partition(np.random.default_rng(0).normal(size=(30, 30)), 3, max_size=10, exact=True, time_limit=0.05)
    assert np.bincount(result.labels).tolist() == [10, 10, 10]
    assert not result.optimal
