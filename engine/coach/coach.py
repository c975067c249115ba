"""The coach's public API. It holds settings only: every answer is derived from the history it is given."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Self

import numpy as np

from engine.coach.company import learn_prior
from engine.coach.evidence import Arms, Season, gather
from engine.coach.explain import reason_for, recommend
from engine.coach.policies import POLICIES
from engine.coach.prior import Prior
from engine.coach.records import Decision, Dimension, Recommendation, Round
from engine.coach.situation import Situation

Allowed = Mapping[str, Collection[str]]


@dataclass(frozen=True)
class Coach:
    """Chooses a team's structure for rounds 1 to `rounds`; round 0 is the baseline.

    `peak` is the most changes to expect in one round, reached at the season's midpoint. `score_range` is what
    `dreamteam` and `bandit` scale rewards by; without it they use the lowest and highest seen.
    """

    dimensions: Sequence[Dimension]
    rounds: int = 10
    policy: str = "adaptive"
    score_range: tuple[float, float] | None = None
    peak: float = 2.0
    _prior: Prior = field(default_factory=Prior, kw_only=True, repr=False, hash=False)
    _memories: tuple[Season, ...] = field(default=(), kw_only=True, repr=False, hash=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "dimensions", tuple(self.dimensions))
        if len({dimension.name for dimension in self.dimensions}) < len(self.dimensions):
            raise ValueError("Two dimensions have the same name.")
        if not isinstance(self.rounds, int | Integral) or self.rounds < 1:
            raise ValueError(f"`rounds` must be a whole number, at least 1; got {self.rounds!r}.")
        if self.policy not in POLICIES:
            raise ValueError(f"Policy {self.policy!r} is unknown. Use one of: {', '.join(POLICIES)}.")
        if not 0 <= self.peak < math.inf:
            raise ValueError(f"`peak` must be a finite number, at least 0; got {self.peak}.")
        if self.score_range is not None:
            object.__setattr__(self, "score_range", tuple(self.score_range))
            if len(self.score_range) != 2 or not -math.inf < self.score_range[0] < self.score_range[1] < math.inf:
                raise ValueError(f"`score_range` must be two finite numbers, the lower first; got {self.score_range}.")

    @property
    def baseline(self) -> dict[str, str]:
        return {dimension.name: dimension.values[0] for dimension in self.dimensions}

    def decide(self, history: Sequence[Round], rng: np.random.Generator, allowed: Allowed | None = None) -> Decision:
        """Choose the structure for round `len(history)`.

        `allowed` limits dimensions to the given values; one that is left with none goes to its baseline.
        If the value in force is not allowed or no longer exists, the change is forced and comes out of the budget.
        """
        situation = self._situation(history, allowed)
        if not history:  # round 0 is the baseline under every policy, as far as that is allowed
            opening = np.zeros_like(situation.allowed)
            opening[[span.start + situation.allowed[span].argmax() for span in situation.arms.spans]] = True
            situation = replace(situation, allowed=opening)
        plan = POLICIES[self.policy](situation, rng)
        decision = Decision({}, {}, {})
        for d, (dimension, span, arm) in enumerate(zip(self.dimensions, situation.arms.spans, plan.drawn, strict=True)):
            decision.structure[dimension.name] = dimension.values[arm - span.start]
            decision.probabilities[dimension.name] = dict(
                zip(dimension.values, plan.chances[span].tolist(), strict=True)
            )
            if arm != situation.current[d]:
                decision.reasons[dimension.name] = reason_for(situation, d, arm)
        return decision

    def recommend(self, history: Sequence[Round], allowed: Allowed | None = None) -> Recommendation:
        """Estimate the best allowed structure. The answer is the same every time, and under every policy."""
        return recommend(self._situation(history, allowed))

    def remembering(self, earlier_rounds: Sequence[Round], weight: float = 1.0) -> Self:
        """A coach that also learns from an earlier season of this team, scored in the same unit.

        `weight` is how far that season still holds, from 0 to 1. Call this once for each season, oldest first.
        """
        if not 0 <= weight <= 1:
            raise ValueError(f"`weight` must be between 0 and 1; got {weight}.")
        if weight == 0:
            return self
        return replace(self, _memories=(*self._memories, Season(tuple(earlier_rounds), weight)))

    def informed_by(self, histories: Iterable[Sequence[Round]]) -> Self:
        """A coach that starts from what other teams showed. Each history may have its own scale."""
        return self.with_prior(self.prior_from(histories))

    def prior_from(self, histories: Iterable[Sequence[Round]]) -> Prior:
        """The slow half of `informed_by`, whose result can be stored."""
        return learn_prior(Arms(self.dimensions), histories)

    def with_prior(self, prior: Prior) -> Self:
        """The quick half of `informed_by`. It replaces any earlier prior."""
        return replace(self, _prior=prior)

    def _situation(self, history: Sequence[Round], allowed: Allowed | None) -> Situation:
        arms = Arms(self.dimensions)
        in_force = history[-1].structure if history else {}
        mask = np.ones(arms.count, dtype=bool)
        current = []
        for dimension, span in zip(self.dimensions, arms.spans, strict=True):
            if allowed and dimension.name in allowed:
                values = allowed[dimension.name]
                mask[span] = [value in ([values] if isinstance(values, str) else values) for value in dimension.values]
                mask[span.start] |= not mask[span].any()
            arm = arms.index.get((dimension.name, in_force.get(dimension.name, dimension.values[0])))
            current.append(arm if arm is not None and mask[arm] else None)
        evidence = gather(arms, [*self._memories, Season(history)], self.rounds)
        return Situation(
            arms, evidence, self._prior, len(history), self.rounds, self.peak, self.score_range, mask, current
        )
