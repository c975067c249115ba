"""How hard a board is for a simulated player who judges each word's fit to a clue imperfectly."""

import numpy as np
from numpy.typing import NDArray

from bot.game.generator.sources import Matrix

_NOISE = 2.0  # the standard deviation of the player's misjudgement, in units of fit


def expected_score(fit: Matrix, owners: NDArray[np.intp], rng: np.random.Generator, *, plays: int) -> float:
    """The mean score of a player who gives each clue the words that seem to fit it best.

    `fit` is indexed [clue, word on the board]; `owners` holds each word's right clue.
    """
    seen = fit + rng.normal(0, _NOISE, (plays, *fit.shape))
    ranks = (-seen).argsort(axis=2).argsort(axis=2)
    right = owners == np.arange(len(fit))[:, None]
    chosen = ranks < right.sum(axis=1, keepdims=True)
    return float((chosen & right).sum() / plays)
