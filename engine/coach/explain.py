"""What the coach can honestly say: why it made a change, and what has worked so far."""

import numpy as np

from engine.coach.records import Effect, Reason, Recommendation
from engine.coach.situation import Situation

NOTABLE = 0.05  # in standard deviations of the noise: a smaller difference is no reason for anything
DRAWS = 2000


def reason_for(situation: Situation, dimension: int, new: int) -> Reason:
    """Why a dimension moves to the arm `new`."""
    old = situation.current[dimension]
    if old is None:
        return "forced"
    means = situation.belief.mean
    typical = means[situation.arms.spans[dimension]].mean()
    rise, fall = means[new] - typical, typical - means[old]
    if rise + fall > NOTABLE and rise > NOTABLE and rise >= 0.99 * fall:
        return "promising"
    if not situation.evidence.tried[new]:
        return "untried"
    return "retreat" if rise + fall > NOTABLE else "exploring"


def recommend(situation: Situation) -> Recommendation:
    belief, tried = situation.belief, situation.evidence.tried
    structure, effects, clear = {}, {}, {}
    rng = np.random.default_rng(0)
    for dimension, span in zip(situation.arms.dimensions, situation.arms.spans, strict=True):
        allowed, mean = situation.allowed[span], belief.mean[span]
        draws = rng.multivariate_normal(mean, belief.covariance[span, span], DRAWS)
        chance = np.bincount(np.where(allowed, draws, -np.inf).argmax(axis=1), minlength=len(mean)) / DRAWS
        low, high = np.quantile(draws - draws[:, :1], [0.1, 0.9], axis=0) * belief.noise
        best = int(np.where(allowed, mean, -np.inf).argmax())
        structure[dimension.name] = dimension.values[best]
        clear[dimension.name] = bool(allowed.sum() > 1 and chance[best] > 0.85)
        effects[dimension.name] = {
            value: Effect(
                float((mean[i] - mean[0]) * belief.noise),
                float(low[i]),
                float(high[i]),
                float(chance[i]),
                int(tried[span][i]),
            )
            for i, value in enumerate(dimension.values)
        }
    return Recommendation(structure, effects, clear)
