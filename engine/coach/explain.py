"""What the coach can honestly say: why it made a change, and what has worked so far."""

import numpy as np

from engine.coach.model import Belief
from engine.coach.records import Effect, Floats, Reason, Recommendation
from engine.coach.situation import Situation

NOTABLE = 0.05  # in standard deviations of the noise: a smaller difference is no reason for anything
DRAWS = 2000
# A clear winner was practised at least twice, is very likely the best, and leads by enough to matter.
CLEAR_ROUNDS = 2
CLEAR_CHANCE = 0.8
CLEAR_CHANCE_OF_TWO = 0.95  # luck alone often lifts one of just two values to 0.8
CLEAR_LEAD = 0.25  # in standard deviations of the team's scores


def reason_for(situation: Situation, dimension: int, new: int) -> Reason:
    """Why a dimension moves to the arm `new`, as the joint model sees it."""
    old = situation.current[dimension]
    if old is None:
        return "forced"
    means, tried = situation.belief.mean, situation.evidence.tried
    if means[new] - means[old] <= NOTABLE:
        return "exploring" if tried[new] else "untried"
    span = situation.arms.spans[dimension]
    typical = means[span].mean()
    has_record = tried[new] or situation.prior.teams
    # With two values the rise equals the fall; then going back to the baseline is the retreat.
    margin = 1e-6 if new == span.start else -1e-6
    if has_record and means[new] - typical > typical - means[old] + margin:
        return "promising"
    if tried[old]:
        return "retreat"
    return "promising" if has_record else "untried"


def recommend(situation: Situation) -> Recommendation:
    belief, tried = situation.belief, situation.evidence.tried
    unit = belief.scores.unit or _guess_unit(situation)
    sampler = _Sampler(belief)
    parts = belief.offset / belief.sharpness[:, :, None] + belief.slope[:, None]
    means = np.einsum("al,alt->t", belief.chances, parts)
    recommendation = Recommendation({}, {}, {})
    for dimension, span in zip(situation.arms.dimensions, situation.arms.spans, strict=True):
        allowed, draws, mean = situation.allowed[span], sampler.draw(span), means[span] - means[span.start]
        chance = np.bincount(np.where(allowed, draws, -np.inf).argmax(axis=1), minlength=len(mean)) / DRAWS
        low, high = np.quantile(draws - draws[:, :1], [0.1, 0.9], axis=0)
        # Among values that the evidence cannot tell apart, the first wins, whatever the rounding error.
        best = int((allowed & (mean >= mean[allowed].max() - 1e-6)).argmax())
        recommendation.structure[dimension.name] = dimension.values[best]
        recommendation.clear[dimension.name] = _is_clear(belief, mean[allowed], chance[best], tried[span][best])
        recommendation.effects[dimension.name] = {
            value: Effect(
                float(mean[i]) * unit,
                float(low[i]) * unit,
                float(high[i]) * unit,
                float(chance[i]),
                int(tried[span][i]),
            )
            for i, value in enumerate(dimension.values)
        }
    return recommendation


def _is_clear(belief: Belief, means: Floats, chance: float, rounds: int) -> bool:
    if not belief.scores.unit or len(means) < 2 or rounds < CLEAR_ROUNDS:
        return False
    second, first = np.sort(means)[-2:]
    needed = CLEAR_CHANCE_OF_TWO if len(means) == 2 else CLEAR_CHANCE
    return bool(chance >= needed and first - second >= CLEAR_LEAD * belief.scores.values.std())


def _guess_unit(situation: Situation) -> float:
    """Until two scores differ nothing gives the noise a size, but an interval of no width would claim certainty."""
    if situation.score_range:
        return situation.score_range[1] / 10 - situation.score_range[0] / 10
    return float(np.abs(situation.evidence.rewards).max(initial=0.0)) / 5 or 1.0


class _Sampler:
    """Draws effects from the posterior, in multiples of its unit. The seed is fixed: this is only an integral."""

    def __init__(self, belief: Belief) -> None:
        self._belief = belief
        self._rng = np.random.default_rng(0)
        edges = np.cumsum(belief.chances)
        parts = np.searchsorted(edges, (np.arange(DRAWS) + 0.5) / DRAWS)
        self._accounts, self._likenesses = np.divmod(parts, belief.chances.shape[1])
        self._noise = 1 / belief.sharpness.ravel()[parts]
        if belief.scores.unit:
            freedom = belief.freedom.ravel()[parts].round(3)
            self._noise *= np.sqrt(freedom / self._rng.chisquare(freedom))

    def draw(self, span: slice) -> Floats:
        """Draws × the values of one dimension."""
        belief, accounts = self._belief, self._accounts
        roots = np.linalg.cholesky(belief.covariances[:, span, span])
        luck = self._rng.standard_normal((DRAWS, span.stop - span.start))
        in_noise = belief.offset[accounts, self._likenesses, span] + np.einsum("dij,dj->di", roots[accounts], luck)
        draws: Floats = belief.slope[accounts, span] + in_noise * self._noise[:, None]
        return draws
