"""Constraints, and the error that says which of them cannot be kept."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Literal

Kind = Literal["size", "apart", "together", "spread"]

MOST_LISTED = 12


@dataclass(frozen=True)
class Constraint:
    """One thing the caller asked for. `people` are indices; `detail` words a size or a category."""

    kind: Kind
    people: tuple[int, ...] = ()
    detail: str = ""

    def describe(self, names: Sequence[Hashable] | None = None) -> str:
        if self.kind == "size":
            return self.detail
        if self.kind == "spread":
            return f"spread {self.detail} evenly"
        people = [f"person {person}" if names is None else str(names[person]) for person in self.people]
        if len(people) > MOST_LISTED:
            people[MOST_LISTED - 1 :] = [f"{len(people) - MOST_LISTED + 1} others"]
        return f"keep {', '.join(people[:-1])} and {people[-1]} {self.kind}"


class Infeasible(ValueError):
    """No teams keep all of `constraints`. Unless `proven`, such teams may exist but were not found."""

    def __init__(self, constraints: Sequence[Constraint], proven: bool = True) -> None:
        self.constraints = tuple(constraints)
        self.proven = proven
        self.names: Sequence[Hashable] | None = None  # set by a caller that knows them
        super().__init__(self.constraints, proven)

    def __str__(self) -> str:
        return self.describe()

    def describe(self, names: Sequence[Hashable] | None = None) -> str:
        """The message, with `names[i]` in place of "person i"."""
        names = self.names if names is None else names
        parts = [constraint.describe(names) for constraint in self.constraints[:MOST_LISTED]]
        if len(self.constraints) > MOST_LISTED:
            parts.append(f"and {len(self.constraints) - MOST_LISTED} more")
        listed = "; ".join(parts)
        if not self.proven:
            return (
                f"No teams that keep every constraint were found in the time, though some may exist. "
                f"The hardest to keep: {listed}. Allow more time, or relax one of these."
            )
        if all(constraint.kind == "size" for constraint in self.constraints):
            return f"It is impossible to {listed}. Change the number of teams or their sizes."
        return f"It is impossible to do all of this: {listed}. Relax one of these."
