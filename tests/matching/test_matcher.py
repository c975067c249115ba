import math
from itertools import combinations, permutations

import numpy as np
import pytest

from engine.matching import STRATEGIES, Infeasible, Matcher

PEOPLE = "abcdefghi"
CLIQUES = ["adg", "beh", "cfi"]


def pairs(teams):
    return {frozenset(pair) for team in teams for pair in combinations(team, 2)}


def ratings_of(teams, value):
    return {pair: value(*pair) for team in teams for pair in permutations(team, 2)}


def liking(a, b):
    return 5.0 if {a, b} in pairs(CLIQUES) else 1.0


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def informed():
    matcher = Matcher(PEOPLE, periods=2)
    matcher.observe(ratings_of([PEOPLE], liking))
    return matcher


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_everyone_is_placed_once_within_the_sizes(strategy, rng):
    matcher = Matcher(range(10), strategy, periods=3)
    for _ in range(5):  # past the planned end too
        teams = matcher.assign(rng, teams=4, min_size=0, max_size=3)
        assert sorted(person for team in teams for person in team) == list(range(10))
        assert max(map(len, teams)) <= 3
        matcher.observe(ratings_of(teams, lambda *_: rng.normal()))


@pytest.mark.parametrize("periods", [20, None])
def test_auto_finds_the_cliques_from_teammates_ratings_alone(rng, periods):
    matcher = Matcher(PEOPLE, periods=periods)
    for _ in range(12):
        teams = matcher.assign(rng, size=3)
        matcher.observe(ratings_of(teams, liking))
    assert pairs(teams) == pairs(CLIQUES)


@pytest.mark.parametrize(("periods", "stays"), [(2, True), (50, False)])
def test_auto_explores_only_while_there_is_time_to_gain_by_it(rng, periods, stays):
    matcher = Matcher("abcdefgh", periods=periods)
    values = {"a": 5, "b": 5, "c": 3.2, "d": 3.2, "e": 1, "f": 1, "g": 2.8, "h": 2.8}
    matcher.observe(ratings_of(["ab", "cd", "ef", "gh"], lambda rater, _: values[rater]))
    assert ({"c", "d"} in pairs(matcher.assign(rng, size=2))) == stays


@pytest.mark.parametrize("strategy", ["auto", "ucb", "thompson"])
@pytest.mark.parametrize(("scale", "shift"), [(20, 50), (1e-200, 0), (1e200, 0), (0.5, -1000)])
def test_the_rating_scale_makes_no_difference(strategy, scale, shift):
    def season(scale, shift):
        rng, matcher = np.random.default_rng(1), Matcher(range(10), strategy)
        truth = rng.normal(size=(10, 10))
        for _ in range(6):
            teams = matcher.assign(rng, teams=4, max_size=3)
            matcher.observe(ratings_of(teams, lambda a, b: shift + scale * truth[a, b]))
            yield pairs(teams)

    assert list(season(scale, shift)) == list(season(1, 0))


@pytest.mark.parametrize("value", [0, 5, None, math.nan])
def test_ratings_that_say_nothing_leave_sound_beliefs(rng, value):
    matcher = Matcher(PEOPLE)
    for _ in range(4):
        matcher.observe(ratings_of(matcher.assign(rng, size=3), lambda *_: value))
    assert not matcher.beliefs().mean.any()
    assert np.isfinite(matcher.beliefs().variance).all()


@pytest.mark.parametrize("estimator", ["likelihood", "residuals"])
def test_a_replay_restores_the_beliefs_whatever_the_order_of_rows(rng, estimator):
    live, replay = Matcher(PEOPLE, estimator=estimator), Matcher(PEOPLE, estimator=estimator)
    events = {2: ("add", "z"), 4: ("reset", "a"), 6: ("remove", "b"), 7: ("survey", {"z": ["c"]})}
    for period in range(12):
        if period in events:
            for matcher in (live, replay):
                getattr(matcher, events[period][0])(events[period][1])
        ratings = ratings_of(live.assign(rng, size=3), lambda *_: rng.integers(1, 6))
        live.observe(ratings)
        replay.observe(dict(reversed(ratings.items())))
    assert np.array_equal(replay.beliefs().mean, live.beliefs().mean)
    assert np.array_equal(replay.beliefs().variance, live.beliefs().variance)


def test_a_survey_shapes_the_first_teams_and_ratings_overrule_it(rng):
    matcher, claimed = Matcher(PEOPLE), ["abc", "def", "ghi"]
    matcher.survey({person: list(team) for team in claimed for person in team})
    assert pairs(matcher.assign(rng, size=3)) == pairs(claimed)
    matcher.observe(ratings_of([PEOPLE], liking))
    assert pairs(matcher.assign(rng, size=3)) == pairs(CLIQUES)


def test_people_join_leave_and_sit_out(informed, rng):
    informed.remove("a")
    informed.add("z")
    assert pairs(informed.assign(rng, size=3)) == pairs(["zdg", "beh", "cfi"])
    assert pairs(informed.assign(rng, size=3, among=list("ifcheb"), together=[("b", "d")])) == pairs(CLIQUES[1:])


def test_constraints_are_by_person(informed, rng):
    met = pairs(informed.assign(rng, size=3, apart=[("a", "d")], together=[("b", "c")]))
    assert {"a", "d"} not in met
    assert {"b", "c"} in met
    spread = {person: team for team in CLIQUES for person in team}
    for form in (spread, {"clique": spread}):
        assert not pairs(informed.assign(rng, size=3, spread=form)) & pairs(CLIQUES)
    assert [len(team) for team in informed.assign(rng, 3, [2, 0, 7], [2, 0, 7])] == [2, 0, 7]


def test_impossible_constraints_name_the_people(informed, rng):
    with pytest.raises(Infeasible, match="keep b and e apart"):
        informed.assign(rng, size=3, apart=[("b", "e")], together=[("b", "e")])


@pytest.mark.parametrize("objective", ["sum", "min"])
def test_a_small_cost_or_bonus_nudges_and_a_large_one_decides(informed, rng, objective):
    def met(**options):
        return pairs(informed.assign(rng, size=3, objective=objective, **options))

    rows = ["abc", "def", "ghi"]
    same_row = np.array([[{a, b} in pairs(rows) for b in PEOPLE] for a in PEOPLE])
    assert met(previous=CLIQUES, repeat_cost=0.3) == met(bonus=0.3 * same_row) == pairs(CLIQUES)
    assert not met(previous=[*CLIQUES, ["gone"]], repeat_cost=5) & pairs(CLIQUES)
    assert met(previous=rows, repeat_cost=-5) == met(bonus=5 * same_row) == pairs(rows)
    assert met(bonus=lambda a, b: 5.0 * ({a, b} in pairs(rows))) == pairs(rows)


@pytest.mark.parametrize("strategy", ["auto", "random"])
def test_the_first_teams_do_not_follow_the_list(strategy):
    draws = [Matcher("abcd", strategy).assign(np.random.default_rng(seed), size=2) for seed in range(30)]
    assert len(set().union(*map(pairs, draws))) == 6


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda m, rng: Matcher("aa"), "twice"),
        (lambda m, rng: Matcher("ab", "greedy"), "strategy must be"),
        (lambda m, rng: Matcher("ab", periods=0), "periods"),
        (lambda m, rng: Matcher("ab", "ucb", beta=math.nan), "beta"),
        (lambda m, rng: Matcher(range(5001)).assign(rng, size=4), "limit of 5,000"),
        (lambda m, rng: m.observe({("a", "b"): 1, ("a", "z"): 1}), "'z' is not one"),
        (lambda m, rng: m.observe({("a", "a"): 1}), "themselves"),
        (lambda m, rng: m.observe({("a", "b"): math.inf}), "finite number"),
        (lambda m, rng: m.observe({("a", "b"): "4"}), "finite number"),
        (lambda m, rng: m.reset("z"), "'z' is not one"),
        (lambda m, rng: m.survey({"a": ["b"], "b": ["z"]}), "'z' is not one"),
        (lambda m, rng: m.assign(rng), "either size"),
        (lambda m, rng: m.assign(rng, size=3, apart=("a", "b")), "list of people"),
        (lambda m, rng: m.assign(rng, size=3, among=["a", "a"]), "twice"),
        (lambda m, rng: m.assign(rng, size=3, bonus=[[1]]), "each of the 9"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(informed, rng, mistake, cause):
    before = informed.beliefs().mean
    with pytest.raises(ValueError, match=cause):
        mistake(informed, rng)
    assert informed.period == 1
    assert np.array_equal(informed.beliefs().mean, before)
