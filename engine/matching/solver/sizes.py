"""Team sizes, and each team's share of a category."""

from bisect import bisect_right
from collections.abc import Sequence
from numbers import Integral

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]


def whole_number(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def team_sizes(count: int, size: int) -> list[int]:
    """Sizes for `count` people in teams of about `size`, largest first.

    They differ by at most one, and exceed `size` only when somebody would otherwise be alone.
    """
    count, size = whole_number("count", count, 0), whole_number("size", size, 1)
    if count == 0:
        return []
    teams = max(1, min(-(-count // size), count // 2))
    smaller, larger_teams = divmod(count, teams)
    return [smaller + 1] * larger_teams + [smaller] * (teams - larger_teams)


def evenest_sizes(count: int, fewest: Ints, most: Ints) -> Ints:
    """The most equal sizes within the bounds that add up to `count`."""
    low = bisect_right(range(count + 1), count, key=lambda level: np.clip(level, fewest, most).sum()) - 1
    sizes: Ints = np.clip(low, fewest, most)
    sizes[np.flatnonzero((sizes == low) & (sizes < most))[: count - sizes.sum()]] += 1
    return sizes


def shares(headcounts: Sequence[int], sizes: Ints) -> tuple[Ints, Ints]:
    """The fewest and most of each of one attribute's categories that each team may hold (category × team).

    A category's counts differ by at most one between teams. Where the sizes are too unequal for that, they are in
    proportion to the sizes, rounded either way, which is always possible.
    """
    totals = np.array(headcounts, dtype=np.int64)
    weights = np.ones_like(sizes) if _equal_shares_fit(totals, sizes) else sizes
    scaled = np.outer(totals, weights)
    return scaled // weights.sum(), -(-scaled // weights.sum())


def _equal_shares_fit(totals: Ints, sizes: Ints) -> bool:
    """The Gale–Ryser test: can each category's remainder go to different teams?"""
    each, left_over = np.divmod(totals, len(sizes))
    room = sizes - each.sum()
    needed = np.cumsum(np.sort(left_over)[::-1])
    return bool(room.min() >= 0) and all(need <= np.minimum(room, i + 1).sum() for i, need in enumerate(needed))
