"""ANCOVA, Tukey's comparisons and entropy. One observation is one team."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import special

ALPHA = 0.05
_NEGLIGIBLE = 1e-20  # a sum of squares this small, for the size of its numbers, is rounding error


@dataclass(frozen=True)
class Ancova:
    """`outcome = condition + slope * covariate`. With no slope it is a one-way ANOVA."""

    f: float
    df_between: int
    df_within: int
    p: float
    partial_eta_squared: float
    slope: float | None
    p_equal_slopes: float | None  # small if the slope differs by condition, which the model assumes that it does not
    adjusted_means: dict[str, float]  # at the overall mean of the covariate
    residual_variance: float
    sizes: dict[str, int]
    offsets: dict[str, float]  # each condition's mean covariate, over the root of its sum of squares within conditions


@dataclass(frozen=True)
class Pair:
    first: str
    second: str
    difference: float  # of adjusted means, first minus second
    low: float  # the 95% intervals hold for all pairs at once
    high: float
    p: float


def ancova(outcomes: Mapping[str, Sequence[float]], covariates: Mapping[str, Sequence[float]] | None) -> Ancova | None:
    """None if nothing is left to vary within conditions. A covariate that does not vary within them is left out."""
    sizes = {name: len(values) for name, values in outcomes.items()}
    group = np.repeat(np.arange(len(sizes)), list(sizes.values()))
    y = np.concatenate([outcomes[name] for name in sizes], dtype=float)
    x = np.concatenate([covariates[name] for name in sizes], dtype=float) if covariates else np.zeros_like(y)
    x_means, y_means = (np.bincount(group, values) / np.bincount(group) for values in (x, y))
    x_within, y_within = x - x_means[group], y - y_means[group]
    has_slope = x_within @ x_within > _NEGLIGIBLE * (x @ x)
    slope = _slope(x_within, y_within) if has_slope else 0.0
    error = _squares(y_within - slope * x_within)
    df_between, df_within = len(sizes) - 1, len(y) - len(sizes) - int(has_slope)
    if df_between < 1 or df_within < 1 or error <= _NEGLIGIBLE * (y @ y):
        return None
    x_all, y_all = x - x.mean(), y - y.mean()
    effect = max(0.0, _squares(y_all - (_slope(x_all, y_all) if has_slope else 0.0) * x_all) - error)
    f = (effect / df_between) / (error / df_within)
    offsets = x_means / math.sqrt(x_within @ x_within) if has_slope else np.zeros(len(sizes))
    return Ancova(
        f=f,
        df_between=df_between,
        df_within=df_within,
        p=float(special.fdtrc(df_between, df_within, f)),
        partial_eta_squared=effect / (effect + error),
        slope=slope if has_slope else None,
        p_equal_slopes=_test_slopes(group, x_within, y_within, error, df_within) if has_slope else None,
        adjusted_means=dict(zip(sizes, (y_means - slope * (x_means - x.mean())).tolist(), strict=True)),
        residual_variance=error / df_within,
        sizes=sizes,
        offsets=dict(zip(sizes, offsets.tolist(), strict=True)),
    )


def _slope(x: np.ndarray, y: np.ndarray) -> float:
    return float(x @ y / (x @ x))


def _squares(values: np.ndarray) -> float:
    return float(values @ values)


def _test_slopes(group: np.ndarray, x: np.ndarray, y: np.ndarray, error: float, df_within: int) -> float | None:
    """The F test of a slope per condition against one for all, on values centred within conditions."""
    spread = np.bincount(group, x * x)
    varies = spread > _NEGLIGIBLE * spread.sum()
    slopes = np.divide(np.bincount(group, x * y), spread, out=np.zeros_like(spread), where=varies)
    left, extra = _squares(y - slopes[group] * x), int(varies.sum()) - 1
    if extra < 1 or df_within <= extra or left <= _NEGLIGIBLE * error:
        return None
    return float(special.fdtrc(extra, df_within - extra, max(0.0, error - left) / extra / (left / (df_within - extra))))


def standard_error(fit: Ancova, first: str, second: str) -> float:
    """Of the difference of two adjusted means, which includes the slope's uncertainty."""
    apart = fit.offsets[first] - fit.offsets[second]
    return math.sqrt(fit.residual_variance * (1 / fit.sizes[first] + 1 / fit.sizes[second] + apart**2))


def tukey(fit: Ancova) -> list[Pair]:
    """Tukey-Kramer comparisons of the adjusted means."""
    from scipy.stats import studentized_range

    shape = (len(fit.sizes), fit.df_within)
    critical = float(studentized_range.ppf(1 - ALPHA, *shape)) / math.sqrt(2)
    pairs = []
    for second, first in combinations(fit.sizes, 2):
        difference, error = fit.adjusted_means[first] - fit.adjusted_means[second], standard_error(fit, first, second)
        p = float(studentized_range.sf(abs(difference) / error * math.sqrt(2), *shape))
        pairs.append(Pair(first, second, difference, difference - critical * error, difference + critical * error, p))
    return pairs


def normalised_entropy(counts: Iterable[int], choices: int) -> float:
    """0 if all teams agree, and 1 if they are spread evenly over all `choices`, chosen or not."""
    seen = np.array([count for count in counts if count], dtype=float)
    if len(seen) < 2:
        return 0.0
    return float(special.entr(seen / seen.sum()).sum() / math.log(max(choices, len(seen))))
