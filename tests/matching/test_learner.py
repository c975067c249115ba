"""The learner's mathematics, against hand-worked values and a direct Gaussian calculation."""

from itertools import permutations

import numpy as np
import pytest

from engine.matching import Matcher, effects
from engine.matching.dynamics import Dynamics
from engine.matching.evidence import Evidence
from engine.matching.history import History
from engine.matching.kalman import filter_pairs


def run_filter(rows, dynamics, now, met=0):
    period, side, value = (np.array(column) for column in zip(*rows, strict=True))
    pair = np.array([0, len(rows)]), np.array([met])
    return filter_pairs(*pair, period, side, value, now, *dynamics.tables(now), dynamics.noise, dynamics.reciprocity)


def told_everything(answers, **options):
    matcher = Matcher(range(answers.shape[1]), **options)
    for period in answers:
        matcher.observe({pair: period[pair] for pair in permutations(matcher.people, 2)})
    return matcher


def test_the_filter_follows_the_papers_equations():
    """Variance 1, noise 1: gain 1/2. Two periods of drift 1/4 restore variance 1, and one more follows."""
    states, innovations = run_filter([(0, 0, 2.0), (2, 0, 5.0)], Dynamics(noise=1.0, drift=0.25), now=3)
    assert innovations.tolist() == [[2, 2], [4, 2]]
    assert states[0].tolist() == [3, 0, 0.75, 1.75, 0]


@pytest.mark.parametrize("seed", range(5))
def test_the_filter_equals_conditioning_on_all_ratings_at_once(seed):
    rng = np.random.default_rng(seed)
    dynamics, met, now = Dynamics(*rng.uniform(0.05, 0.8, 4)), 2, 12
    rows = [(t, side, rng.normal()) for t in range(met, now) for side in (0, 1) if rng.random() < 0.5]
    kept = 1 - dynamics.reversion * dynamics.drift
    variance = {met: 1.0}
    for t in range(met, now):
        variance[t + 1] = kept * variance[t] + dynamics.drift
    points = [(now, 0), (now, 1), *(row[:2] for row in rows)]
    prior = np.array(
        [
            [
                variance[min(t, u)] * kept ** (abs(t - u) / 2) * (1 if a == b else dynamics.reciprocity)
                for u, b in points
            ]
            for t, a in points
        ]
    )
    gain = prior[:2, 2:] @ np.linalg.inv(prior[2:, 2:] + dynamics.noise * np.eye(len(rows)))
    mean, covariance = gain @ [row[2] for row in rows], prior[:2, :2] - gain @ prior[2:, :2]
    assert run_filter(rows, dynamics, now, met)[0][0] == pytest.approx(
        [*mean, *covariance.diagonal(), covariance[0, 1]]
    )


@pytest.mark.parametrize(("noise", "drift"), [(0.1, 0.1), (0.6, 0.1), (0.1, 0.4)])
def test_noise_and_drift_are_recovered(noise, drift):
    rng = np.random.default_rng(1)
    steps = rng.normal(size=(30, 20, 20)) * np.r_[1, np.full(29, drift)][:, None, None]
    beliefs = told_everything(50 + 7 * (steps.cumsum(axis=0) + noise * rng.normal(size=steps.shape))).beliefs()
    assert beliefs.unit * beliefs.dynamics.drift**0.5 == pytest.approx(7 * drift, rel=0.25)
    assert beliefs.unit * beliefs.dynamics.noise**0.5 == pytest.approx(7 * noise, rel=0.25)


def test_a_harsh_rater_is_not_taken_to_dislike_everyone():
    rng = np.random.default_rng(2)
    liking, generosity = rng.normal(size=(20, 20)), 3 * rng.normal(size=20)
    beliefs = told_everything((liking + generosity[:, None])[None]).beliefs()
    others = ~np.eye(20, dtype=bool)
    assert np.corrcoef(beliefs.mean[others], liking[others])[0, 1] > 0.9
    assert np.corrcoef(beliefs.generosity, generosity)[0, 1] > 0.99


def test_reciprocity_fills_in_for_someone_who_never_answers():
    liking = np.random.default_rng(3).normal(size=(15, 15))
    liking += liking.T
    answers = liking.copy()
    answers[0] = np.nan
    beliefs = told_everything(answers[None]).beliefs()
    assert np.corrcoef(beliefs.mean[0, 1:], liking[0, 1:])[0, 1] > 0.9


def test_a_reset_clears_the_row_and_the_column_and_nothing_else():
    matcher = told_everything(np.random.default_rng(4).normal(size=(1, 8, 8)))
    before = matcher.beliefs()
    matcher.reset(0)
    after = matcher.beliefs()
    assert after.variance[0, 1:].tolist() == after.variance[1:, 0].tolist() == [1] * 7
    assert not after.mean[:, 0].any()
    assert np.abs(after.mean[0]).max() < 0.3  # only the others' popularity is left
    assert after.mean[1:, 1:] == pytest.approx(before.mean[1:, 1:])


def test_uncertainty_grows_while_a_pair_is_apart():
    matcher = told_everything(np.random.default_rng(5).normal(size=(1, 4, 4)))
    before = matcher.beliefs().variance[0, 1]
    matcher.observe({})
    assert matcher.beliefs().variance[0, 1] > before


def test_the_papers_estimator_uses_residuals_and_changes_of_the_mean():
    matcher = Matcher("ab", estimator="residuals")
    matcher.observe({("a", "b"): 1.1, ("b", "a"): -2.2})
    beliefs = matcher.beliefs()
    assert beliefs.mean == pytest.approx(np.array([[0, 1], [-2, 0]]))
    assert (beliefs.dynamics.noise, beliefs.dynamics.drift) == pytest.approx((1.21 + 4.84, 1 + 4))
    assert beliefs.variance[0, 1] == pytest.approx(1 / 11 + 5)


def test_effects_and_pairs_together_equal_one_joint_gaussian_model(monkeypatch):
    """Four people over five periods, with a level, generosities, popularities and reciprocal pairs."""
    monkeypatch.setattr(effects, "_share", lambda *_: 0.2)
    monkeypatch.setattr(effects, "_SWEEPS", 500)
    rng, history, dynamics = np.random.default_rng(6), History(joined=[0] * 4), Dynamics(0.3, 0.1, 0.5)
    for _ in range(5):
        history.end_period([(a, b, rng.normal() + a) for a, b in permutations(range(4), 2) if rng.random() < 0.6], 4)
    rows = history.ratings
    posterior = Evidence(history, rows).posterior(dynamics)

    def covariance(period, rater, ratee):
        pair = ((rows["rater"] == rater) & (rows["ratee"] == ratee)) + 0.5 * (
            (rows["rater"] == ratee) & (rows["ratee"] == rater)
        )
        walk = posterior.spread**2 * (1 + 0.1 * np.minimum(rows["period"], period))
        return 1e6 + 0.2 * (rows["rater"] == rater) + 0.2 * (rows["ratee"] == ratee) + pair * walk

    joint = np.array([covariance(*row[:3]) for row in rows.tolist()]) + 0.3 * posterior.spread**2 * np.eye(len(rows))
    weights = np.linalg.solve(joint, (rows["value"] - posterior.centre) / posterior.unit)
    direct = [covariance(5, a, b) @ weights for a, b in zip(posterior.first, posterior.second, strict=True)]
    assert posterior.effects.expected[:6] + posterior.means[:, 0] == pytest.approx(direct, abs=1e-4)
