"""What other teams showed, in a form small enough to store."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from engine.coach.evidence import Arms
from engine.coach.records import Floats

EFFECT_VARIANCE = 0.25  # of a value that nothing is known about, as a multiple of the noise's variance


@dataclass(frozen=True)
class Prior:
    """The part of each value's effect that teams have in common, in standard deviations of a team's noise.

    `effects` maps dimension, then value, to the mean and variance of that effect in a new team.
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
                name: {value: (float(mean), float(variance)) for value, (mean, variance) in values.items()}
                for name, values in stored["effects"].items()
            }
            pairs = [pair for values in effects.values() for pair in values.values()]
            if stored["format"] == 1 and all(abs(mean) < 1e9 and 0 < variance < 1e9 for mean, variance in pairs):
                return cls(effects, int(stored["teams"]))
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            pass
        raise ValueError("This is not a stored prior. Make a new one with Coach.prior_from.")

    def over(self, arms: Arms) -> tuple[Floats, Floats]:
        """Each arm's mean and variance. Nothing is known about a value added since."""
        pairs = [self.effects.get(name, {}).get(value, (0.0, EFFECT_VARIANCE)) for name, value in arms.index]
        means, variance = np.array(pairs).reshape(-1, 2).T
        return means, variance
