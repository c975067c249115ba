"""Simulated teams for the coach. Everything about them is our assumption, not a measurement of people."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from engine.coach import Dimension
from engine.coach.evidence import Arms
from engine.coach.records import Floats

DIMENSIONS = (
    Dimension("hierarchy", ("none", "centralized", "decentralized"), "early"),
    Dimension("interaction", ("emergent", "round_robin", "equal"), "late"),
    Dimension("engagement", ("none", "professional", "informal"), "ongoing"),
    Dimension("decisions", ("none", "divergent", "convergent", "informed", "rapid"), "late"),
    Dimension("feedback", ("none", "encouraging", "critical"), "ongoing"),
)
ARMS = Arms(DIMENSIONS)

BEARABLE_CHANGES = 2
OVERLOAD_COST = 0.3
OVERLOAD_FOLLOWING = 0.8
OUTLIER = 100.0

# One row of arm indicators for each structure, the baseline first.
_STRUCTURES = np.eye(ARMS.count)[list(product(*(range(span.start, span.stop) for span in ARMS.spans)))].sum(axis=1)


@dataclass(frozen=True)
class World:
    """How simulated teams behave. Sizes are standard deviations, in units of a round's noise."""

    summary: str
    effect: float = 0.5
    overload: bool = True
    interaction: float = 0.0  # of each pair of values from different dimensions
    drift: float = 0.0  # the share of the effects' variance that is drawn anew each round
    heavy_tails: bool = False
    wild_score: bool = False
    practice: float = 0.0  # the rise of the team's level over a season
    whole_scores: bool = False
    shared: float = 0.5  # the share of the effects' variance that a company's teams have in common
    opposite: bool = False  # the coached team has its company's common effects with the sign reversed

    @property
    def needs_company(self) -> bool:
        return self.opposite or not self.shared


WORLDS = {
    "standard": World("effects add up; more than two changes overload the team"),
    "no-overload": World("any number of changes is free", overload=False),
    "no-effects": World("no structure is better than another", effect=0.0),
    "weak-effects": World("effects are half as large", effect=0.25),
    "strong-effects": World("effects are twice as large", effect=1.0),
    "interactions": World("pairs of values add as much variance as the values do", interaction=0.5 / 2**0.5),
    "drift": World("a tenth of the effects' variance is renewed each round", drift=0.1),
    "heavy-tails": World("noise is Student's t with 2 degrees of freedom", heavy_tails=True),
    "wild-score": World("one score in the season is off by 100", wild_score=True),
    "practice": World("the team improves by 3 over the season, whatever it does", practice=3.0),
    "practice-only": World("the team improves by 3, and no structure is better", effect=0.0, practice=3.0),
    "whole-scores": World("scores are whole numbers from 0 to 12", whole_scores=True),
    "unrelated": World("a company's teams have nothing in common", shared=0.0),
    "opposite": World("what helps the rest of the company harms this team", opposite=True),
}


class Team:
    """One team's season. Its noise is drawn up front, so that all policies have common random numbers."""

    def __init__(self, world: World, rounds: int, rng: np.random.Generator, common: Floats | None = None) -> None:
        self.world, self.rounds = world, rounds
        own = rng.normal(size=ARMS.count)
        if common is not None:
            own = np.sqrt(world.shared) * common + np.sqrt(1 - world.shared) * own
        effects = [own]
        for fresh in rng.normal(size=(rounds, ARMS.count)):
            effects.append(np.sqrt(1 - world.drift) * effects[-1] + np.sqrt(world.drift) * fresh)
        self.effects = world.effect * np.array(effects)  # rounds × arms
        self._levels = rng.normal(4.8, 1.5) + world.practice * np.arange(rounds + 1) / rounds
        self._following_draws = rng.random((rounds + 1, len(DIMENSIONS)))
        self._noise = rng.standard_t(2, rounds + 1) if world.heavy_tails else rng.normal(size=rounds + 1)
        if world.wild_score:
            self._noise[rng.integers(rounds + 1)] += rng.choice([-OUTLIER, OUTLIER])
        self._pairs = np.zeros((ARMS.count, ARMS.count))
        if world.interaction:
            for first, second in combinations(ARMS.spans, 2):
                self._pairs[first, second] = rng.normal(0, world.interaction, self._pairs[first, second].shape)
        self._asked = self._practised = [span.start for span in ARMS.spans]
        self._following = 1.0
        self.gains: list[float] = []  # over the baseline, without noise
        self.changes: list[int] = []

    def play(self, structure: Mapping[str, str]) -> float:
        """Work one round as asked, as far as the team still follows, and return its score."""
        number = len(self.gains)
        asked = [ARMS.index[dimension.name, structure[dimension.name]] for dimension in DIMENSIONS]
        changed = np.not_equal(asked, self._asked)
        excess = max(0, int(changed.sum()) - BEARABLE_CHANGES) if self.world.overload else 0
        self._following *= OVERLOAD_FOLLOWING**excess
        taken_up = changed & (self._following_draws[number] < self._following)
        self._asked, self._practised = asked, np.where(taken_up, asked, self._practised).tolist()
        worth = self._worth(self._practised, number) - OVERLOAD_COST * excess
        self.gains.append(worth - self._worth([span.start for span in ARMS.spans], number))
        self.changes.append(int(changed.sum()))
        score = float(self._levels[number] + worth + self._noise[number])
        return float(np.clip(round(score), 0, 12)) if self.world.whole_scores else score

    def structure_gains(self) -> Floats:
        """Rounds × structures: the gain of each over the baseline."""
        worth: Floats = self.effects @ _STRUCTURES.T + ((_STRUCTURES @ self._pairs) * _STRUCTURES).sum(axis=1)
        return worth - worth[:, :1]

    def _worth(self, arms: Sequence[int], number: int) -> float:
        pairs = self._pairs[np.ix_(arms, arms)].sum() if self.world.interaction else 0.0
        return float(self.effects[number, arms].sum() + pairs)
