"""Balanced randomisation."""

from collections import Counter
from collections.abc import Iterable, Sequence
from random import Random


def next_condition(conditions: Sequence[str], given: Iterable[str | None], rng: Random) -> str:
    """One of the conditions that have the fewest teams, at random.

    This is permuted blocks with each condition once a block, drawn a team at a time: no schedule exists that could be
    looked up, and a place that is given back is filled next.
    """
    counts = Counter(given)
    fewest = min(counts[condition] for condition in conditions)
    return rng.choice([condition for condition in conditions if counts[condition] == fewest])
