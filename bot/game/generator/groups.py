"""A group is a clue with its answers. Which groups there are, and which of them may share a board."""

import numpy as np
from numpy.typing import NDArray

from bot.game.generator.associations import Associations
from bot.game.generator.sources import Matrix

Group = tuple[int, list[int]]  # as positions in the word list

MARGIN = 1.5  # by which an answer beats its rivals
_SLIGHT_EVIDENCE = 0.2


def find_groups(associations: Associations, sizes: list[int]) -> list[Group]:
    """Every clue with its best answers, once for each of `sizes` that it can fill."""
    words, similarity, fit = associations.words, associations.similarity, associations.fit
    # Either source alone is misled: vectors by spelling, WordNet by rare senses and stock phrases.
    agreed = (similarity >= 4.3) & (associations.evidence >= _SLIGHT_EVIDENCE) & (fit >= 6.3)
    convincing = agreed | (similarity >= 7)
    groups: list[Group] = []
    for clue in range(len(words)):
        best: list[int] = []
        for answer in sorted(np.flatnonzero(convincing[clue]).tolist(), key=(-fit[clue]).__getitem__):
            if not any(associations.are_related(answer, word) for word in (clue, *best)):
                best.append(answer)
        # A misfit leaves a gap: whatever ranks below one is likelier still to be another.
        answers = [answer for answer in best[: max(sizes)] if (words[clue], words[answer]) not in associations.misfits]
        groups += [(clue, answers[:size]) for size in sizes if len(answers) >= size]
    return groups


def compare_groups(associations: Associations, groups: list[Group]) -> tuple[NDArray[np.bool_], Matrix]:
    """For each two groups: whether they may share a board, and how much each one's answers suit the other's clue."""
    fit = associations.fit
    clues = [clue for clue, _ in groups]
    weakest = np.array([fit[clue, answers].min() for clue, answers in groups])
    # Players also judge how similar a word is to the rest of a group, indexed [group, word].
    cohesion = np.array([associations.similarity[[clue, *answers]].mean(axis=0) for clue, answers in groups])
    fair = np.zeros((len(groups), len(groups)), dtype=np.bool_)
    nearness = np.zeros(fair.shape)
    for row, (clue, answers) in enumerate(groups):
        to_rivals = np.ix_(clues, answers)
        own_cohesion = cohesion[row, answers] * (len(answers) + 1) / len(answers)  # without the word itself
        fair[row] = (
            (fit[to_rivals] + MARGIN <= np.minimum(fit[clue, answers], weakest[:, None]))
            & (cohesion[:, answers] + MARGIN <= own_cohesion)
            & (associations.evidence[to_rivals] < _SLIGHT_EVIDENCE)
        ).all(axis=1)
        nearness[row] = fit[to_rivals].mean(axis=1)
    return fair & fair.T, (nearness + nearness.T) / 2
