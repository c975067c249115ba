"""The expected values are statsmodels 0.15.0's: ols, anova_lm (type II), t_test_pairwise and pairwise_tukeyhsd."""

import numpy as np
import pytest

from benchmarks.study_null import game_team, helped_team, simulate, team_that_may_drop_out, team_with_own_unit
from bot.study.analysis.statistics import ancova, normalised_entropy, standard_error, tukey

BASELINES = {"a": [3, 5, 4, 7, 6], "b": [4, 4, 8, 5], "c": [6, 2, 5, 7, 3, 5]}
MEANS = {"a": [4.1, 5.0, 4.4, 6.3, 4.9], "b": [5.2, 4.3, 6.9, 5.8], "c": [7.4, 5.1, 6.0, 7.9, 6.2, 7.1]}


def close_to(*values):
    return pytest.approx(list(values), abs=1e-7)


def test_ancova_agrees_with_statsmodels():
    fit = ancova(MEANS, BASELINES)
    assert (fit.df_between, fit.df_within) == (2, 11)
    assert [fit.f, fit.p, fit.slope, fit.p_equal_slopes] == close_to(27.27790046, 5.449e-05, 0.50634573, 0.98493192)
    assert list(fit.adjusted_means.values()) == close_to(4.90624362, 5.38965718, 6.7516922)
    assert [standard_error(fit, *pair) for pair in ("ab", "ac", "bc")] == close_to(0.28701085, 0.25963205, 0.27861422)
    pairs = tukey(fit)
    assert [pair.difference for pair in pairs] == close_to(0.48341357, 1.84544858, 1.36203501)
    assert [pair.p for pair in pairs] == close_to(0.25410343, 5.384e-05, 0.00127774)  # from its t values


@pytest.mark.parametrize("baselines", [None, {name: [0.1] * len(values) for name, values in MEANS.items()}])
def test_without_a_covariate_that_varies_it_is_anova_and_tukeys_hsd(baselines):
    fit = ancova(MEANS, baselines)
    assert fit.slope is None
    assert [fit.f, fit.p] == close_to(4.04695421, 0.04536292)
    pairs = tukey(fit)
    assert [pair.p for pair in pairs] == close_to(0.63964721, 0.03988843, 0.25659676)
    assert [pairs[1].low, pairs[1].high] == close_to(0.07672885, 3.27660448)


@pytest.mark.parametrize(("factor", "shift"), [(1e-9, 0), (1e12, 0), (-1, 1e6)])
def test_the_unit_does_not_matter(factor, shift):
    moved = ({name: np.array(values) * factor + shift for name, values in one.items()} for one in (MEANS, BASELINES))
    assert ancova(*moved).f == pytest.approx(27.27790046)


def test_a_perfect_fit_gives_no_test():
    assert ancova({name: [0.1 * x + 1 for x in values] for name, values in BASELINES.items()}, BASELINES) is None


@pytest.mark.parametrize(
    ("counts", "choices", "entropy"),
    [
        ((4, 2, 3), 3, 0.97),
        ((4, 4, 1), 3, 0.88),
        ((6, 2, 1), 5, 0.53),
        ((6, 3, 0), 3, 0.58),
        ((9,), 3, 0),
        ((2, 2), 2, 1),
    ],
)
def test_entropy_matches_the_paper(counts, choices, entropy):
    assert round(normalised_entropy(counts, choices), 2) == entropy


@pytest.mark.parametrize("world", [game_team, team_that_may_drop_out, team_with_own_unit])
def test_with_no_effect_about_one_study_in_twenty_is_significant(world):
    p_values = np.array([fit.p for fit in simulate(world, teams=20, studies=300, seed=100)])
    assert 0.02 < np.mean(p_values < 0.05) < 0.085
    assert 0.42 < np.mean(p_values < 0.5) < 0.58


def test_a_real_effect_is_found():
    assert np.mean([fit.p < 0.05 for fit in simulate(helped_team, teams=45, studies=40, seed=100)]) > 0.6
