"""Turns a team's rounds into arrays, whatever has happened to the dimensions since."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.coach.records import Dimension, Floats, Round


@dataclass(frozen=True)
class Season:
    """A run of rounds on one scale. `weight` is how far what it showed still holds, from 0 to 1."""

    rounds: Sequence[Round]
    weight: float = 1.0


class Arms:
    """Numbers every value of every dimension, in order. The numbered value is an arm."""

    def __init__(self, dimensions: Sequence[Dimension]) -> None:
        self.dimensions = dimensions
        self.index: dict[tuple[str, str], int] = {}
        self.spans: list[slice] = []
        for dimension in dimensions:
            start = len(self.index)
            self.index.update({(dimension.name, value): start + i for i, value in enumerate(dimension.values)})
            self.spans.append(slice(start, len(self.index)))
        self.count = len(self.index)


@dataclass(frozen=True)
class Evidence:
    """The scored rounds, one to a row."""

    practice: Floats  # rounds × arms: how far each was practised
    retired: Floats  # the same for values that no longer exist, which still explain their rounds' rewards
    rewards: Floats
    numbers: Floats  # each round's number in its season
    seasons: NDArray[np.intp]
    weights: Floats

    @property
    def tried(self) -> NDArray[np.intp]:
        """For each arm, the rounds in which it was practised at least half-way."""
        counts: NDArray[np.intp] = (self.practice >= 0.5).sum(axis=0)
        return counts


def gather(arms: Arms, seasons: Sequence[Season]) -> Evidence:
    """Lay out the seasons' scored rounds. A round that lacks a dimension was at that dimension's baseline."""
    rounds = [(s, number, past) for s, season in enumerate(seasons) for number, past in enumerate(season.rounds)]
    baseline = {dimension.name: dimension.values[0] for dimension in arms.dimensions}
    index = dict(arms.index)
    columns = [
        [index.setdefault(arm, len(index)) for arm in {**baseline, **past.structure}.items()] for _, _, past in rounds
    ]
    practice = np.zeros((len(rounds), len(index)))
    for row, (_, number, past) in enumerate(rounds):
        practice[row, columns[row]] = 1.0
        if number and past.followed < 1:
            practice[row] = past.followed * practice[row] + (1 - past.followed) * practice[row - 1]
    scored = [row for row, (_, _, past) in enumerate(rounds) if past.reward is not None]
    practice = practice[scored]
    return Evidence(
        practice=practice[:, : arms.count],
        retired=practice[:, arms.count :],
        rewards=np.array([rounds[row][2].reward for row in scored], dtype=float),
        numbers=np.array([rounds[row][1] for row in scored], dtype=float),
        seasons=np.array([rounds[row][0] for row in scored], dtype=np.intp),
        weights=np.array([seasons[rounds[row][0]].weight for row in scored], dtype=float),
    )
