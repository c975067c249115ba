"""The values that go into a coach and come out of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Reason = Literal["forced", "untried", "promising", "retreat", "exploring"]
TIMINGS = ("early", "late", "ongoing")
LARGEST_REWARD = 1e300  # leaves room for arithmetic


@dataclass(frozen=True)
class Dimension:
    """One side of how a team works. The first value is the baseline; `timing` says when it may change."""

    name: str
    values: Sequence[str]
    timing: str = "ongoing"

    def __post_init__(self) -> None:
        if isinstance(self.values, str) or not len(self.values):
            raise ValueError(f"Dimension {self.name!r} needs a list of at least one value.")
        object.__setattr__(self, "values", tuple(self.values))
        if len(set(self.values)) < len(self.values):
            raise ValueError(f"Dimension {self.name!r} lists a value twice.")
        if self.timing not in TIMINGS:
            raise ValueError(f"Timing {self.timing!r} is unknown. Use one of: {', '.join(TIMINGS)}.")


@dataclass(frozen=True)
class Round:
    """The structure in force in a round, and its reward: higher is better, and None is not scored.

    `followed` is how far the team took up the structure; for the rest, it went on as it had practised before.
    """

    structure: Mapping[str, str]
    reward: float | None
    followed: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "structure", dict(self.structure))
        if self.reward is not None and not abs(self.reward) <= LARGEST_REWARD:
            raise ValueError(f"A reward must be None or a finite number within ±{LARGEST_REWARD}; got {self.reward}.")
        if not 0 <= self.followed <= 1:
            raise ValueError(f"`followed` must be between 0 and 1; got {self.followed}.")


@dataclass(frozen=True)
class Decision:
    """The next round's structure, the chance that each value had, and why each changed dimension changed."""

    structure: dict[str, str]
    probabilities: dict[str, dict[str, float]]
    reasons: dict[str, Reason]


@dataclass(frozen=True)
class Effect:
    """What a value adds to the reward, compared with its dimension's baseline.

    `low` to `high` is an 80% interval, `chance_best` the chance that no allowed value of the dimension is better,
    and `rounds` the number of scored rounds in which the team practised it.
    """

    mean: float
    low: float
    high: float
    chance_best: float
    rounds: int


@dataclass(frozen=True)
class Recommendation:
    """The best estimate so far. `clear` says for each dimension whether its recommended value clearly wins."""

    structure: dict[str, str]
    effects: dict[str, dict[str, Effect]]
    clear: dict[str, bool]

    @property
    def has_winner(self) -> bool:
        return any(self.clear.values())
