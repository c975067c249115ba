"""From beliefs to the pair scores that the solver maximises."""

import math

import numpy as np

from engine.matching.beliefs import Beliefs
from engine.matching.history import Floats

STRATEGIES = ("auto", "ucb", "thompson", "random")


def random_scores(count: int, rng: np.random.Generator) -> Floats:
    """The best teams by random scores are random teams that keep every constraint. Any cost outweighs the scores."""
    return rng.normal(0.0, 1e-3, (count, count))


def ucb_scores(beliefs: Beliefs, beta: float) -> Floats:
    """The paper adds β times the variance, not the standard deviation."""
    return beliefs.mean + beta * beliefs.variance


def thompson_scores(beliefs: Beliefs, rng: np.random.Generator) -> Floats:
    return rng.normal(beliefs.mean, np.sqrt(beliefs.variance))


def auto_scores(beliefs: Beliefs, periods_left: float, turnover: float) -> Floats:
    """Add to each mean what a rating of the pair is worth to the periods that follow."""
    horizon = min(periods_left, 1 / (2 * turnover + 0.02))
    return beliefs.mean + 0.7 * math.sqrt(horizon / (horizon + 10)) * np.sqrt(beliefs.variance)
