"""What other teams showed, in a form small enough to store."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from engine.coach.evidence import Arms
from engine.coach.records import Floats


@dataclass(frozen=True)
class Prior:
    """The part of each value's effect that teams have in common, in standard deviations of a team's noise.

    `effects` maps dimension, then value, to a mean and to the share of the effect's variance that is still unknown.
    """

    effects: Mapping[str, Mapping[str, tuple[float, float]]] = field(default_factory=dict)
    teams: int = 0

    def to_dict(self) -> dict[str, Any]:
        effects = {name: {value: list(pair) for value, pair in values.items()} for name, values in self.effects.items()}
        return {"format": 1, "teams": self.teams, "effects": effects}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        try:
            effects = {
                name: {value: (float(mean), float(unknown)) for value, (mean, unknown) in values.items()}
                for name, values in stored["effects"].items()
            }
            pairs = [pair for values in effects.values() for pair in values.values()]
            if stored["format"] == 1 and all(math.isfinite(mean) and 0 < unknown <= 1 for mean, unknown in pairs):
                return cls(effects, int(stored["teams"]))
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            pass
        raise ValueError("This is not a stored prior. Make a new one with Coach.prior_from.")

    def over(self, arms: Arms) -> tuple[Floats, Floats]:
        """Each arm's mean and unknown share. A value added since is wholly unknown."""
        pairs = [self.effects.get(name, {}).get(value, (0.0, 1.0)) for name, value in arms.index]
        means, unknown = np.array(pairs).reshape(-1, 2).T
        return means, unknown
