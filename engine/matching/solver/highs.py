"""Integer programs, built a block at a time and solved by HiGHS.

Every variable is an integer and every coefficient of a row is a small whole number. That is deliberate: when a
solution misses a row by a rounding error, HiGHS repairs it and says so on standard output, whatever its options.
"""

import math
from time import monotonic
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.matching.solver.problem import Floats, Goal
from engine.matching.solver.sizes import Ints

OPTIMAL, INFEASIBLE = 0, 2
TOLERANCE = 1e-6  # the gap that HiGHS calls closed


def magnification(goal: Goal) -> float:
    """What to multiply scores by, so that HiGHS's tolerance is a billionth of a typical difference in weight."""
    return min(1e3 / goal.typical_difference, 1e13)


def time_options(deadline: float) -> dict[str, Any]:
    return {} if deadline == math.inf else {"time_limit": max(deadline - monotonic(), 1e-3)}


def maximise(
    gains: Floats, ceilings: Floats, rows: Any, low: Floats, high: Floats, deadline: float
) -> tuple[Ints | None, bool]:
    """The best solution found, and whether it is settled that there is no better (or, for None, none at all)."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    if monotonic() >= deadline:
        return None, False
    options = {"mip_rel_gap": 0.0, **time_options(deadline)}
    result = milp(
        -gains,
        integrality=1,
        bounds=Bounds(0, ceilings),
        constraints=LinearConstraint(rows, low, high),
        options=options,
    )
    return None if result.x is None else np.rint(result.x).astype(np.int64), result.status in (OPTIMAL, INFEASIBLE)


class Program:
    def __init__(self) -> None:
        self._gains: list[Floats] = []
        self._ceilings: list[Floats] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._bounds: list[tuple[Floats, Floats]] = []
        self._variables = self._rows = 0

    def variables(self, shape: tuple[int, ...], gain: ArrayLike = 0.0, ceiling: int = 1) -> Ints:
        """The indices of new variables."""
        count = math.prod(shape)
        self._gains.append(np.broadcast_to(gain, shape).ravel().astype(np.float64))
        self._ceilings.append(np.full(count, float(ceiling)))
        self._variables += count
        return np.arange(self._variables - count, self._variables).reshape(shape)

    def require(self, *terms: tuple[ArrayLike, Ints], low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> None:
        """Rows of low ≤ Σ coefficient × variable ≤ high. The last axis is summed; the others broadcast into rows."""
        shape = np.broadcast_shapes(*(variables.shape[:-1] for _, variables in terms))
        rows = self._rows + np.arange(math.prod(shape)).reshape(*shape, 1)
        for coefficients, variables in terms:
            row, column, value = np.broadcast_arrays(rows, variables, coefficients)
            self._entries.append((row.ravel(), column.ravel(), value.ravel()))
        self._bounds.append((np.broadcast_to(low, shape).ravel(), np.broadcast_to(high, shape).ravel()))
        self._rows += rows.size

    def solve(self, deadline: float) -> tuple[Ints | None, bool]:
        from scipy.sparse import csc_array

        row, column, value = map(np.concatenate, zip(*self._entries, strict=True))
        low, high = map(np.concatenate, zip(*self._bounds, strict=True))
        rows = csc_array((value.astype(np.float64), (row, column)), shape=(self._rows, self._variables))
        return maximise(np.concatenate(self._gains), np.concatenate(self._ceilings), rows, low, high, deadline)
