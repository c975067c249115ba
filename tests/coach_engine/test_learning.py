"""What the model concludes from a team's rounds, its earlier seasons and other teams."""

import json

import numpy as np
import pytest

from engine import Coach, Dimension, Round
from engine.coach import POLICIES, Prior, model
from engine.coach.evidence import Arms, Season, gather
from tests.coach_engine.seasons import BASELINE, DIMENSIONS, TONE, likes, random_season, rescaled, tones

COACH = Coach(DIMENSIONS)
LIKES_CRITICISM = likes("feedback", "critical", 2)


def criticism(coach, history=()):
    return coach.recommend(history).effects["feedback"]["critical"]


def company(worth, teams=30):
    return [rescaled(random_season(seed, worth=worth), 10.0 ** (seed % 7 - 3), seed) for seed in range(teams)]


def test_an_account_agrees_with_ridge_regression_worked_by_hand():
    """Two rounds at 0 and two at 1: the difference has prior variance 1/2 and error variance 1, so a third is kept."""
    arms = Arms([TONE])
    evidence = gather(arms, [Season(tones(("none", 0), ("warm", 1), ("warm", 1), ("none", 0)))])
    belief = model.infer(arms, evidence, Prior())
    plain = int(np.flatnonzero((model.SIZE == 1) & (model.TREND == 0))[0])
    contrast = np.array([-1, 1, 0, 0])
    assert belief.slope[plain] @ contrast == pytest.approx(1 / 3, rel=1e-3)
    assert contrast @ belief.covariances[plain] @ contrast == pytest.approx(1 / 3, rel=1e-3)


def test_the_likenesses_are_weighed_as_by_brute_force_integration():
    arms, history = Arms([TONE]), tones(("none", 1), ("warm", 2), ("blunt", 0), ("warm", 3), ("none", 2), ("blunt", 1))
    evidence, means = gather(arms, [Season(history)]), np.array([0, 0.6, -0.6])
    belief = model.infer(
        arms, evidence, Prior({"tone": {v: (m, 0.2) for v, m in zip(TONE.values, means, strict=True)}})
    )
    precision = np.linalg.inv(0.2 * evidence.practice @ evidence.practice.T + 1e6 + np.eye(6))
    sharpness = np.geomspace(0.01, 100, 2000)
    exact = []
    for similarity, chance in zip(model.SIMILARITY, model.SIMILARITY_CHANCE, strict=True):
        errors = np.outer(sharpness, belief.scores.values) - similarity * evidence.practice @ means
        exact.append(chance * (sharpness**5 * np.exp(-0.5 * ((errors @ precision) * errors).sum(axis=1))).sum())
    found = belief.chances[np.flatnonzero((model.SIZE == 1) & (model.TREND == 0))[0]]
    assert found / found.sum() == pytest.approx(np.array(exact) / sum(exact), rel=0.03)


def test_a_real_effect_is_found_in_the_rewards_own_unit():
    history = rescaled(random_season(0, 80, LIKES_CRITICISM), 100)
    recommendation = COACH.recommend(history)
    effect = recommendation.effects["feedback"]["critical"]
    assert 130 < effect.low < effect.mean < effect.high < 270
    assert effect.rounds == sum(past.structure["feedback"] == "critical" for past in history)
    assert [name for name, clear in recommendation.clear.items() if clear] == ["feedback"]
    assert all(Coach(DIMENSIONS, policy=policy).recommend(history) == recommendation for policy in POLICIES)
    assert not COACH.recommend(history, {"feedback": ["critical"]}).has_winner


@pytest.mark.parametrize("reward", [None, 0, 0.3])
def test_without_differing_scores_the_baseline_stands_and_nothing_is_certain(reward):
    recommendation = COACH.recommend([Round(past.structure, reward) for past in random_season(0)])
    effect = recommendation.effects["feedback"]["critical"]
    assert (recommendation.structure, recommendation.has_winner) == (BASELINE, False)
    assert effect.low < effect.mean == 0 < effect.high


@pytest.mark.parametrize("wild", [-1e15, -100, 100, 1e15])
def test_one_wild_score_hardly_moves_the_estimate(wild):
    history = random_season(1, 30, LIKES_CRITICISM)
    spoilt = [*history[:12], Round(history[12].structure, wild), *history[13:]]
    assert criticism(COACH, spoilt).mean == pytest.approx(criticism(COACH, history).mean, abs=0.4)


def test_a_rise_with_practice_is_not_credited_to_the_latest_value():
    noise = np.random.default_rng(0).normal(0, 0.3, 18)
    history = tones(*[(TONE.values[number // 6], number / 3 + noise[number]) for number in range(18)])
    recommendation = Coach([TONE], rounds=17).recommend(history)
    assert recommendation.effects["tone"]["blunt"].mean < 1.5  # the plain difference of means is 4
    assert not recommendation.has_winner


def test_practice_carries_over_as_far_as_a_change_is_not_followed():
    history = tones(("none", 1), ("warm", None, 0.5), ("blunt", 1, 0.2), ("blunt", 1))
    practice = gather(Arms([TONE]), [Season(history)]).practice
    assert practice == pytest.approx(np.array([[1, 0, 0], [0.4, 0.4, 0.2], [0, 0, 1]]))


def test_a_removed_dimension_still_explains_its_rounds():
    def warmth(rounds):
        return Coach([TONE]).recommend(rounds).effects["tone"]["warm"].mean

    rows = [("none", "off", 0), ("warm", "on", 4), ("none", "on", 4), ("warm", "on", 4.2), ("none", "off", 0.2)] * 3
    kept = warmth([Round({"tone": tone, "gone": gone}, reward) for tone, gone, reward in rows])
    assert kept < warmth([Round({"tone": tone}, reward) for tone, _, reward in rows]) / 3


def test_an_earlier_season_counts_by_its_weight():
    earlier = random_season(0, 40, LIKES_CRITICISM)
    nothing, some, everything = (criticism(COACH.remembering(earlier, weight)) for weight in (0, 0.5, 1))
    assert nothing.mean == 0 < some.mean < everything.mean
    assert some.high - some.low > everything.high - everything.low


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("source", ["memory", "company"])
def test_every_policy_leans_toward_what_was_learnt_elsewhere(policy, source):
    coach, seasons = Coach([TONE], policy=policy), [tones(("none", 1), ("warm", 5), ("blunt", 0)) * 3] * 5
    coach = coach.remembering(seasons[0]) if source == "memory" else coach.informed_by(seasons)
    rng = np.random.default_rng(0)
    chances = [coach.decide(tones(("none", 1)), rng).probabilities["tone"] for _ in range(30)]
    assert sum(chance["warm"] for chance in chances) > 2 * sum(chance["blunt"] for chance in chances)


def test_a_memory_does_not_move_the_clock():
    coach = COACH.remembering(random_season(0, 4))
    chances = coach.decide([Round(BASELINE, 5)], np.random.default_rng(0)).probabilities
    assert sum(1 - chances[name][value] for name, value in BASELINE.items()) == pytest.approx(0.72)


def test_other_teams_teach_across_their_scales_but_own_evidence_wins():
    coach = COACH.informed_by([*company(LIKES_CRITICISM), [], [Round(BASELINE, None)]])
    assert coach.recommend([]).structure["feedback"] == "critical"
    assert criticism(coach, random_season(99, 20, likes("feedback", "critical", -2))).high < 0


def test_a_company_that_only_improves_with_practice_teaches_little():
    rng = np.random.default_rng(0)
    seasons = [
        tones(*[("warm" if t > switch else "none", 0.4 * t + rng.normal()) for t in range(11)])
        for switch in rng.integers(3, 8, 60)
    ]
    effects = Coach([TONE]).prior_from(seasons).effects["tone"]
    assert abs(effects["warm"][0] - effects["none"][0]) < 0.4  # the plain difference of means is 2.2


def test_a_prior_survives_json_and_edited_dimensions():
    prior = COACH.prior_from(company(LIKES_CRITICISM, 10))
    stored = Prior.from_dict(json.loads(json.dumps(prior.to_dict())))
    edited = Coach([TONE, Dimension("feedback", ("none", "written", "critical"))]).with_prior(stored)
    assert stored == prior
    assert edited.recommend([]).structure == {"tone": "none", "feedback": "critical"}
