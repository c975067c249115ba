"""Puts clues together into boards that have one best solution and are about equally hard."""

from itertools import product

import numpy as np

from bot.errors import Refusal
from bot.game.generator.associations import Associations
from bot.game.generator.difficulty import expected_score
from bot.game.generator.groups import Group, compare_groups, find_groups
from bot.game.generator.sources import WORD_LIST

Board = dict[str, list[str]]

ANSWER_COUNTS = (3, 3, 2, 2)
TARGET_SCORE, TOLERANCE = 9.15, 0.15  # the simulated player's mean score on every board
_MOST_SHARED_WORDS = 5  # of the 14 on a board, with any earlier board
_REUSE_COST = 20.0
_ATTEMPTS = 2000


def compose_boards(associations: Associations, count: int, rng: np.random.Generator) -> list[Board]:
    """`count` different boards. A longer run with the same generator begins with the same boards."""
    composer = _Composer(associations, rng)
    return [composer.next_board() for _ in range(count)]


def _words_of(groups: list[Group]) -> set[int]:
    return {word for clue, answers in groups for word in (clue, *answers)}


class _Composer:
    def __init__(self, associations: Associations, rng: np.random.Generator) -> None:
        self._associations = associations
        self._fit = associations.fit
        self._rng = rng
        self._groups = find_groups(associations, sorted(set(ANSWER_COUNTS)))
        self._clues = np.array([clue for clue, _ in self._groups], dtype=np.intp)
        self._sizes = np.array([len(answers) for _, answers in self._groups])
        self._fair, self._nearness = compare_groups(associations, self._groups)
        self._uses = np.zeros(len(associations.words))
        self._made: list[set[int]] = []

    def next_board(self) -> Board:
        for attempt in range(_ATTEMPTS):
            # The unused clues may be those that make no good board, so failures make reuse cheaper.
            groups = self._attempt(reuse_cost=_REUSE_COST * 0.95**attempt)
            if len(groups) == len(ANSWER_COUNTS) and self._is_new(groups) and self._is_on_target(groups):
                self._record(groups)
                words = self._associations.words
                shuffled = [groups[position] for position in self._rng.permutation(len(groups))]
                return {words[clue]: [words[answer] for answer in answers] for clue, answers in shuffled}
        raise Refusal(
            f"The word list gave only {len(self._made)} fair boards. Ask for fewer, or add words to {WORD_LIST}."
        )

    def _attempt(self, reuse_cost: float) -> list[Group]:
        """Prefers clues not yet used, and clues near the others: unrelated ones leave nothing to discuss."""
        rows: list[int] = []
        for size in ANSWER_COUNTS:
            offers = np.flatnonzero((self._sizes == size) & self._fair[rows].all(axis=0))
            utility = 2 * self._nearness[rows][:, offers].sum(axis=0) - reuse_cost * self._uses[self._clues[offers]]
            ranked = offers[np.argsort(-utility - self._rng.gumbel(size=len(offers)))].tolist()
            row = next((row for row in ranked if not any(self._overlap(row, other) for other in rows)), None)
            if row is None:
                break
            rows.append(row)
        return [self._groups[row] for row in rows]

    def _overlap(self, row: int, other: int) -> bool:
        words = _words_of([self._groups[row]]), _words_of([self._groups[other]])
        return any(self._associations.are_related(one, another) for one, another in product(*words))

    def _is_new(self, groups: list[Group]) -> bool:
        words = _words_of(groups)
        return all(len(words & earlier) <= _MOST_SHARED_WORDS for earlier in self._made)

    def _record(self, groups: list[Group]) -> None:
        clues = [clue for clue, _ in groups]
        self._made.append(_words_of(groups))
        self._uses[clues] += 1
        rows = np.isin(self._clues, clues)
        self._fair[np.ix_(rows, rows)] = False  # these clues never meet again

    def _is_on_target(self, groups: list[Group]) -> bool:
        fit = self._fit[np.ix_([clue for clue, _ in groups], [answer for _, answers in groups for answer in answers])]
        owners = np.repeat(np.arange(len(groups)), ANSWER_COUNTS)
        return abs(expected_score(fit, owners, self._rng, plays=1000) - TARGET_SCORE) <= TOLERANCE
