"""The world of the team assignment paper, and a matcher's run through it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.matching import Matcher, partition
from engine.matching.history import Floats


@dataclass(frozen=True)
class Shape:
    teams: int = 4
    min_size: int = 0
    max_size: int = 3


@dataclass(frozen=True)
class World:
    """Preferences start standard normal and take a random walk. `drift` and `noise` are standard deviations."""

    people: int = 10
    shape: Shape = Shape()
    reset_rate: float = 0.0
    periods: int = 100
    drift: float = 0.1
    noise: float = 0.1
    missing: float = 0.0  # the chance that a rating is not given


@dataclass(frozen=True)
class Episode:
    """All that will happen, drawn beforehand so that every player faces the same. Arrays start with the period."""

    shape: Shape
    truth: Floats
    answers: Floats  # what i would say of j if they were teammates; NaN for nothing
    level: Floats  # the preference for a random teammate, from which rewards are counted
    best: Floats  # the reward of the all-seeing choice
    resets: Sequence[Sequence[int]]  # who is replaced when the period ends
    picks: Mapping[int, Sequence[int]] = field(default_factory=dict)


@dataclass(frozen=True)
class Player:
    strategy: str = "auto"
    beta: float = 0.1
    estimator: str = "likelihood"

    @property
    def name(self) -> str:
        name = f"ucb {self.beta:g}" if self.strategy == "ucb" else self.strategy
        return name if self.estimator == "likelihood" else f"{name} ({self.estimator})"


@dataclass(frozen=True)
class Trace:
    """One value per period. `distance` is the L² norm of estimated minus true preferences, before the choice."""

    reward: Floats
    distance: Floats
    seconds: Floats


def draw(world: World, seed: int) -> Episode:
    rng = np.random.default_rng([seed, 0])
    square = (world.people, world.people)
    truth, resets = np.empty((world.periods, *square)), []
    current = rng.normal(size=square)
    for period in range(world.periods):
        truth[period] = current
        replaced = rng.random(world.people) < world.reset_rate
        resets.append(np.flatnonzero(replaced).tolist())
        drifted = current + world.drift * rng.normal(size=square)
        current = np.where(replaced[:, None] | replaced, rng.normal(size=square), drifted)
    answers = truth + world.noise * rng.normal(size=truth.shape)
    answers[rng.random(truth.shape) < world.missing] = np.nan
    level = np.zeros(world.periods)
    return Episode(world.shape, truth, answers, level, _best(truth, level, world.shape), resets)


def replayed(ratings: Floats, shape: Shape) -> Episode:
    """Take real ratings (period × rater × ratee, NaN where there is none) as the truth.

    A pair without a rating in some period says nothing then, and keeps its last rating, or else is average.
    """
    truth = ratings.copy()
    for period in range(1, len(truth)):
        truth[period] = np.where(np.isnan(truth[period]), truth[period - 1], truth[period])
    level = np.nanmean(truth, axis=(1, 2))
    truth = np.where(np.isnan(truth), level[:, None, None], truth)
    return Episode(shape, truth, ratings, level, _best(truth, level, shape), [()] * len(truth))


def play(episode: Episode, player: Player, seed: int, clock: Callable[[], float] = lambda: math.nan) -> Trace:
    """The matcher is told the number of periods and who is reset, and nothing else of the world."""
    rng = np.random.default_rng([seed, 1])
    periods, count, _ = episode.truth.shape
    shape, others = episode.shape, ~np.eye(count, dtype=bool)
    matcher = Matcher(range(count), player.strategy, periods, player.beta, estimator=player.estimator)
    matcher.survey(episode.picks)
    trace = Trace(np.empty(periods), np.empty(periods), np.empty(periods))
    for period, (truth, answers) in enumerate(zip(episode.truth, episode.answers, strict=True)):
        start = clock()
        estimate = matcher.beliefs().expected_ratings()
        teams = matcher.assign(rng, shape.teams, shape.min_size, shape.max_size)
        pairs = [(a, b) for team in teams for a in team for b in team if a != b]
        matcher.observe({pair: answers[pair] for pair in pairs})
        trace.seconds[period] = clock() - start
        trace.reward[period] = sum(truth[pair] - episode.level[period] for pair in pairs)
        trace.distance[period] = np.linalg.norm((estimate - truth)[others])
        for person in episode.resets[period]:
            matcher.reset(person)
    return trace


def share(rewards: Floats, best: Floats) -> tuple[float, float]:
    """The runs' total reward as a share of the all-seeing total, and its standard error (NaN for one run)."""
    if best.sum() <= 0:
        return math.nan, math.nan
    ratio = float(rewards.sum() / best.sum())
    if len(best) < 2:
        return ratio, math.nan
    return ratio, float((rewards - ratio * best).std(ddof=1) / math.sqrt(len(best)) / best.mean())


def _best(truth: Floats, level: Floats, shape: Shape) -> Floats:
    centred = truth - level[:, None, None]
    return np.array([partition(weights, shape.teams, shape.min_size, shape.max_size).value for weights in centred])
