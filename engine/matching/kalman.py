"""The compiled inner loops of the learner."""

import math

import numpy as np

from engine.matching.history import Floats, Ints
from engine.matching.solver.compiled import jit


@jit
def filter_pairs(
    starts: Ints,
    met: Ints,
    period: Ints,
    side: Ints,
    value: Floats,
    now: int,
    decay: Floats,
    growth: Floats,
    noise: float,
    reciprocity: float,
) -> tuple[Floats, Floats]:
    """Run a Kalman filter over each pair's two preferences for one another, which start with variance 1.

    Pair p could first have met in period `met[p]` and owns the ratings `starts[p]:starts[p + 1]`, oldest first;
    `side` says which of the two gave each. Over g periods a preference shrinks by `decay[g]` and gains the
    variance `growth[g]`.

    Returns a row per pair (both means, both variances and the covariance, in period `now`), and a row per rating
    (its innovation, and the variance that the filter expected of it).
    """
    states = np.empty((len(met), 5))
    innovations = np.empty((len(value), 2))
    for pair in range(len(met)):
        mean_a, mean_b, var_a, var_b, cov = 0.0, 0.0, 1.0, 1.0, reciprocity
        last, end = met[pair], starts[pair + 1]
        for row in range(starts[pair], end + 1):
            gap = (period[row] if row < end else now) - last
            last += gap
            kept, added = decay[gap], growth[gap]
            mean_a, mean_b = kept * mean_a, kept * mean_b
            var_a, var_b = kept * kept * var_a + added, kept * kept * var_b + added
            cov = kept * kept * cov + reciprocity * added
            if row == end:
                break
            if side[row] == 0:
                innovation, expected, with_a, with_b = value[row] - mean_a, var_a + noise, var_a, cov
            else:
                innovation, expected, with_a, with_b = value[row] - mean_b, var_b + noise, cov, var_b
            gain_a, gain_b = with_a / expected, with_b / expected
            mean_a, mean_b = mean_a + gain_a * innovation, mean_b + gain_b * innovation
            var_a, var_b, cov = var_a - gain_a * with_a, var_b - gain_b * with_b, cov - gain_a * with_b
            innovations[row, 0], innovations[row, 1] = innovation, expected
        states[pair, 0], states[pair, 1] = mean_a, mean_b
        states[pair, 2], states[pair, 3], states[pair, 4] = var_a, var_b, cov
    return states, innovations


@jit
def negative_log_likelihood(innovations: Floats, scale: float) -> float:
    """Minus the log-likelihood of the innovations, when their expected variances are in units of `scale`.

    The tails are Student's, with 8 degrees of freedom, so that one mistaken rating does not set the noise.
    """
    cost = 0.0
    for row in range(len(innovations)):
        variance = scale * innovations[row, 1]
        cost += 0.5 * math.log(variance) + 4.5 * math.log1p(innovations[row, 0] ** 2 / (7.0 * variance))
    return cost
