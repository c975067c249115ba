"""The two figures: scores by condition, and the values that teams ended with."""

import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy import special

from bot.errors import Refusal
from bot.slack.text import clip, count
from bot.study.analysis.report import Comparison, Condition
from bot.study.analysis.text import rounded, title

_INK, _BAR = "#1f2933", "#b9d3f0"
_FILLS = ("#4477aa", "#ee6677", "#228833", "#ccbb44", "#66ccee", "#aa3377", "#bbbbbb")
_STYLE: Any = {"text.parse_math": False, "font.size": 10, "axes.spines.top": False, "axes.spines.right": False}
_MOST_PANELS = 10


def save_plots(comparison: Comparison, folder: Path) -> list[Path]:
    stem = f"study-{comparison.study}" if comparison.study else "outside"
    paths = []
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        for name, drawing in _drawings(comparison):
            paths.append(folder / f"{stem}-{comparison.task}-{name}.png")
            try:
                folder.mkdir(parents=True, exist_ok=True)
                drawing.savefig(paths[-1], dpi=130)
            except OSError as error:
                raise Refusal(f"Cannot write {paths[-1]}: {error.strerror}. Give --plots another folder.") from None
    return paths


def _drawings(comparison: Comparison) -> Iterator[tuple[str, Figure]]:
    if scored := [condition for condition in comparison.conditions if condition.outcomes]:
        yield "scores", _draw_scores(comparison, scored)
    free = [c for c in comparison.conditions if c.final_values and c.name != "control"]  # it has no structures
    if free:
        yield "final-values", _draw_final_values(comparison, free[:_MOST_PANELS])


def _draw_scores(comparison: Comparison, conditions: Sequence[Condition]) -> Figure:
    drawing = Figure(figsize=(max(6, 1.3 * len(conditions) + 1), 4.4), layout="constrained")
    panel = drawing.subplots()
    for place, condition in enumerate(conditions):
        teams, mean = len(condition.outcomes), condition.mean or 0.0
        panel.bar(place, mean, 0.7, color=_BAR)
        across = place + (np.linspace(-0.25, 0.25, teams) if teams > 1 else 0)
        panel.scatter(across, condition.outcomes, s=14, color=_FILLS[0], alpha=0.75, linewidths=0, zorder=3)
        if condition.sd is not None and teams > 2:
            half_width = special.stdtrit(teams - 1, 0.975) * condition.sd / teams**0.5
            panel.errorbar(place, mean, half_width, color=_INK, capsize=5, linewidth=1.2, zorder=4)
    names = [f"{clip(c.name, 14)}\n{rounded(c.mean)}\n{count(c.teams, 'team')}" for c in conditions]
    panel.set_xticks(range(len(conditions)), names)
    panel.set_ylabel(comparison.scale.label)
    panel.axhline(0, color=_INK, linewidth=0.8)
    drawing.suptitle(title(comparison), fontweight="bold")
    panel.set_title("Bars: means. Dots: teams. Lines: 95% intervals, from 3 teams on.", fontsize=9)
    return drawing


def _draw_final_values(comparison: Comparison, conditions: Sequence[Condition]) -> Figure:
    values: dict[str, set[str]] = {}
    for condition in conditions:
        for dimension, final in condition.final_values.items():
            values.setdefault(dimension, set()).update(final.counts)
    shown = {name: sorted(values[name], key=lambda value: (value != "none", value)) for name in list(values)[:20]}
    widths = [len(names) + 0.5 for names in shown.values()]
    drawing = Figure(figsize=(min(40, 0.5 * sum(widths) + 2), 1.5 * len(conditions) + 1.8), layout="constrained")
    grid = drawing.subplots(len(conditions), len(shown), sharex="col", sharey=True, squeeze=False, width_ratios=widths)
    for row, condition in zip(grid, conditions, strict=True):
        row[0].set_ylabel(f"{clip(condition.name, 14)}\n(teams)")
        for panel, (dimension, names) in zip(row, shown.items(), strict=True):
            _draw_dimension(panel, condition, dimension, names)
    drawing.suptitle(f"{title(comparison)}\nFinal values", fontweight="bold")
    return drawing


def _draw_dimension(panel: Axes, condition: Condition, dimension: str, names: Sequence[str]) -> None:
    final = condition.final_values.get(dimension)
    panel.bar(range(len(names)), [final.counts.get(name, 0) if final else 0 for name in names], color=_FILLS)
    panel.set_xticks(range(len(names)), [clip(name, 16) for name in names], rotation=45, ha="right")
    panel.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    entropy = f"\nentropy {final.entropy:.2f}" if final and final.entropy is not None else ""
    panel.set_title(clip(dimension, 18) + entropy, fontsize=9)
