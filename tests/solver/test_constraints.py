"""Sizes, spreading, and what is said when constraints conflict."""

import itertools
import pickle

import numpy as np
import pytest

from engine.matching.solver import Infeasible, feasibility, partition, team_sizes
from engine.matching.solver.starts import deal
from tests.solver import brute


def conflict(count, teams, **options):
    with pytest.raises(Infeasible) as caught:
        partition(np.tri(count), teams, **options)
    return caught.value


def named(error):
    return {(constraint.kind, constraint.people) for constraint in error.constraints if constraint.kind != "size"}


@pytest.mark.parametrize(
    ("count", "size", "sizes"),
    [(10, 4, [4, 3, 3]), (7, 2, [3, 2, 2]), (5, 4, [3, 2]), (3, 9, [3]), (1, 4, [1]), (0, 4, []), (4, 1, [2, 2])],
)
def test_team_sizes_by_hand(count, size, sizes):
    assert team_sizes(count, size) == sizes


def test_team_sizes_are_even_and_leave_nobody_alone():
    for count, size in itertools.product(range(2, 60), range(2, 12)):
        sizes = team_sizes(count, size)
        assert sum(sizes) == count
        assert 2 <= min(sizes) >= max(sizes) - 1
        assert max(sizes) <= size or (size == 2 and count % 2 and sizes.count(3) == 1)


@pytest.mark.parametrize(
    ("sizes", "categories", "held"),
    [
        ([4, 4, 3], "aaabbbbbbbb", [1, 1, 1]),
        ([6, 2], "aa------", [1, 1]),
        ([6, 2], "aaaabbbb", [3, 1]),  # two each would overfill the small team, so in proportion
        ([2, 2, 10], "aaaaaaabbbbbbb", [1, 1, 5]),
    ],
)
def test_a_category_is_spread_as_evenly_as_the_sizes_allow(sizes, categories, held):
    wanted = np.array(list(categories)) == "a"
    spread = [None if label == "-" else label for label in categories]
    labels = partition(np.outer(wanted, wanted), len(sizes), sizes, sizes, spread=spread).labels
    assert np.bincount(labels[wanted]).tolist() == held


def test_one_attribute_can_always_be_spread():
    rng = np.random.default_rng(0)
    for _ in range(100):
        sizes = rng.integers(1, 9, size=rng.integers(2, 5))
        spread = rng.choice([0, 1, 2, np.nan], sizes.sum())
        labels = partition(np.zeros((sizes.sum(), sizes.sum())), len(sizes), sizes, sizes, spread=spread).labels
        assert np.bincount(labels).tolist() == sizes.tolist()


def test_sizes_that_do_not_add_up_are_named():
    assert "put 10 people in 2 teams of at most 3" in str(conflict(10, 2, max_size=3))
    assert "put 3 people in 2 teams of at least 2" in str(conflict(3, 2, min_size=2))
    assert "room for 0 to 5 in all" in str(conflict(6, 2, max_size=[2, 3]))
    assert "at least 3 and at most 2" in str(conflict(6, 2, min_size=3, max_size=2))


def test_the_message_uses_names_and_survives_pickling():
    error = pickle.loads(pickle.dumps(conflict(6, 2, apart=[(0, 2), (3, 4)], together=[(0, 1), (1, 2)])))
    assert error.describe("ABCDEF") == (
        "It is impossible to do all of this: keep A and C apart; keep A and B together; keep B and C together. "
        "Relax one of these."
    )
    assert "person 0 and person 2 apart" in str(error)
    assert isinstance(error, ValueError)


@pytest.mark.parametrize("count", [10, 300])
def test_only_the_constraints_at_fault_are_named(count):
    ring = [(0, 1), (1, 2), (2, 3), (3, 4), (0, 4)]  # odd, so two teams cannot do
    error = conflict(count, 2, max_size=count // 2, apart=ring + [(i, i + 1) for i in range(4, count - 1, 2)])
    assert error.proven
    assert named(error) == {("apart", pair) for pair in ring}


def test_what_is_named_is_impossible_and_has_nothing_to_spare():
    checked = 0
    for seed in range(80):
        problem = brute.random_problem(seed, most_people=6) | {"spread": {}}
        if brute.optimum(problem) is not None:
            continue
        with pytest.raises(Infeasible) as caught:
            partition(**problem)
        culprits = named(caught.value)
        parts = [culprits] + [culprits - {spared} for spared in culprits]
        kept = [{kind: [people for k, people in part if k == kind] for kind in ("apart", "together")} for part in parts]
        assert [brute.optimum(problem | each) is None for each in kept] == [True] + [False] * len(culprits), seed
        checked += 1
    assert checked > 10


def test_a_spread_at_fault_is_named_by_attribute_and_category():
    error = conflict(40, 10, max_size=4, together=[(0, 1)], spread={"role": ["lead"] * 10 + [None] * 30})
    assert 'spread role "lead" evenly' in str(error)
    assert named(error) == {("together", (0, 1)), ("spread", tuple(range(10)))}


@pytest.mark.parametrize(
    "options",
    [
        {"apart": [range(101)]},
        {"together": [range(5)]},
        {"together": [range(i, i + 3) for i in range(0, 303, 3)]},
        {"apart": [(0, i) for i in range(3, 400)]},
    ],
)
def test_counting_proves_a_conflict_in_a_large_pool_and_the_message_stays_short(options):
    error = conflict(400, 100, min_size=4, max_size=4, **options)
    assert error.proven
    assert {kind for kind, _ in named(error)} == set(options)
    assert len(str(error)) < 1_000


def test_none_found_is_not_called_impossible():
    error = conflict(30, 2, apart=[(0, 1), (1, 2), (0, 2)], time_limit=0)
    assert not error.proven
    assert "some may exist" in str(error)
    assert named(error)


def test_highs_finds_teams_that_the_repair_misses(monkeypatch):
    monkeypatch.setattr(feasibility, "repair", lambda goal, rules, rng, *_: deal(rules, rng))
    problem = {"weights": np.zeros((40, 40)), "teams": 2, "max_size": 20, "apart": [(i, i + 1) for i in range(29)]}
    assert brute.keeps(problem, partition(**problem).labels.tolist())
