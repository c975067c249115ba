"""The paper's constraints and policies, against its worked values."""

import numpy as np
import pytest

from engine import Coach, Dimension, Round
from engine.coach.pacing import change_budget, openness, renormalise, trim_to_budget
from tests.coach_engine.seasons import TONE, tones


def test_renormalising_gives_the_papers_values():
    assert renormalise(np.array([0.4, 0.4, 0.2]), 2, 0.25) == pytest.approx([0.1, 0.1, 0.8])


@pytest.mark.parametrize(
    ("changes", "budget", "expected"),
    [
        ([0.5, 0.9, 0.3, 0.6, 0.7], 2, [0.3, 0.7, 0.1, 0.4, 0.5]),
        ([0.05, 0.9, 0.8], 1, [0, 0.55, 0.45]),
        ([0.2, 0.3], 2, [0.2, 0.3]),
        ([0.2, 0.3], 0, [0, 0]),
    ],
)
def test_the_excess_is_shared_equally_and_stops_at_zero(changes, budget, expected):
    assert trim_to_budget(np.array(changes), budget) == pytest.approx(expected)


def test_the_schedules_follow_their_formulas():
    assert [change_budget(t, 10, 2) for t in (0, 1, 5, 10, 11)] == pytest.approx([0, 0.72, 2, 0, 0])
    assert [openness(timing, 4, 10) for timing in ("early", "late", "ongoing")] == pytest.approx(
        [0.731059, 0.268941, 1], abs=1e-6
    )
    assert openness("late", 1, 10**6) == pytest.approx(0)


def test_the_bandit_normalises_one_draw_from_each_beta_posterior():
    history = tones(("none", 3), ("warm", 9), ("warm", 20), ("blunt", None))
    draws = np.random.default_rng(1).beta([1.25, 2.75, 1], [1.75, 1.25, 1])
    decision = Coach([TONE], policy="bandit", score_range=(0, 12)).decide(history, np.random.default_rng(1))
    assert list(decision.probabilities["tone"].values()) == pytest.approx(draws / draws.sum())


def test_dreamteam_is_the_bandit_renormalised():
    dimensions, history = [Dimension("tone", TONE.values, "late")], [Round({"tone": "none"}, 3)] * 4
    free, paced = (
        Coach(dimensions, policy=policy).decide(history, np.random.default_rng(1)).probabilities["tone"]
        for policy in ("bandit", "dreamteam")
    )
    assert paced["warm"] == pytest.approx(free["warm"] / (1 + np.e))
