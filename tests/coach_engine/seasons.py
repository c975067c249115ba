"""Made-up seasons for the coach's tests."""

import numpy as np

from engine import Coach, Dimension, Round
from engine.simulation.coach_world import DIMENSIONS

BASELINE = Coach(DIMENSIONS).baseline
TONE = Dimension("tone", ("none", "warm", "blunt"), "ongoing")


def random_season(seed, length=11, worth=lambda structure, number: 0.0, noise=1.0, dimensions=DIMENSIONS):
    rng = np.random.default_rng(seed)
    structures = [{d.name: d.values[rng.integers(len(d.values))] for d in dimensions} for _ in range(length)]
    return [Round(s, 5 + worth(s, number) + noise * rng.normal()) for number, s in enumerate(structures)]


def likes(dimension, value, by):
    return lambda structure, number: by * (structure[dimension] == value)


def tones(*pairs):
    return [Round({"tone": value}, *rest) for value, *rest in pairs]


def rescaled(history, factor, shift=0.0):
    return [Round(past.structure, past.reward * factor + shift) for past in history]
