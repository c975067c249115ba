"""Draws a season: results by round, what was in force, and each value's estimated effect."""

import io
import textwrap
import threading
import warnings
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from bot.coaching.dimensions import Dimension
from bot.coaching.learning import Learner
from bot.slack.text import clip

_INK, _MUTED, _EMPTY = "#1f4e8c", "#8a929c", "#f0f2f5"
_FILLS = ("#b9d3f0", "#f8d3a4", "#bfe3c0", "#e3c6ea", "#f5bfc0", "#d9d3a8")
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a $ in a name is just a $
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.titlesize": 11,
}
_WIDTH_INCHES = 10
_WIDTH_CHARACTERS = 135
_drawing = threading.Lock()  # matplotlib's settings are global


def draw_season(learner: Learner, dimensions: Sequence[Dimension], measure: str) -> bytes:
    """A PNG. Without dimensions it shows the results alone."""
    heights = [2.2]
    if dimensions:
        heights += [0.36 * len(dimensions) + 0.3, 0.24 * sum(len(d.values) - 1 for d in dimensions) + 0.6]
    with _drawing, mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the warning would put people's text in the log
        figure = Figure(figsize=(_WIDTH_INCHES, sum(heights) + 0.5 * len(heights)), layout="constrained")
        panels = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        _draw_results(panels[0], learner, measure)
        if dimensions:
            _draw_structures(panels[1], learner, dimensions)
            _draw_effects(panels[2], learner, dimensions, measure)
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=110)
    return image.getvalue()


def _draw_results(panel: Axes, learner: Learner, measure: str) -> None:
    results = [float("nan") if r.reward is None else learner.sign * r.reward for r in learner.history]
    panel.plot(results, "o-", color=_INK, markersize=5)
    panel.set_title(f"{measure}, by round" + (" (lower is better)" if learner.sign < 0 else ""))
    panel.grid(axis="y", color=_EMPTY)
    _number_rounds(panel, len(results))


def _draw_structures(panel: Axes, learner: Learner, dimensions: Sequence[Dimension]) -> None:
    rounds = len(learner.history)
    for row, dimension in enumerate(dimensions):
        names = [value.name for value in dimension.values]
        start = -0.5
        for name, run in groupby(r.structure.get(dimension.name, names[0]) for r in learner.history):
            width = len(list(run))
            place = names.index(name) if name in names else len(names)
            panel.barh(row, width, left=start, height=0.86, color=_fill(place), edgecolor="white", linewidth=2)
            if (room := int(_WIDTH_CHARACTERS * width / rounds)) >= 4:
                text = textwrap.fill(
                    " ".join(clip(word, room) for word in dimension.label_of(name).split()),
                    room,
                    max_lines=2,
                    placeholder="…",
                    break_long_words=False,
                )
                colour = "black" if place else _MUTED
                panel.text(start + width / 2, row, text, ha="center", va="center", size=7, color=colour)
            start += width
    panel.set_title("How you worked")
    _label_rows(panel, [clip(dimension.label, 28) for dimension in dimensions])
    _number_rounds(panel, rounds)


def _draw_effects(panel: Axes, learner: Learner, dimensions: Sequence[Dimension], measure: str) -> None:
    found = learner.recommend()
    rows = [(dimension, value) for dimension in dimensions for value in dimension.values[1:]]
    # Beside each row's label, since a short band above has no room for a name.
    swatch: dict[str, Any] = {"transform": panel.get_yaxis_transform(), "clip_on": False, "ms": 8, "scalex": False}
    for row, (dimension, value) in enumerate(rows):
        effect = found.effects[dimension.name][value.name]
        is_recommended = found.structure[dimension.name] == value.name
        colour = _INK if is_recommended else _MUTED
        panel.plot(0, row, "s", color=_fill(dimension.values.index(value)), **swatch)
        panel.plot([learner.sign * effect.low, learner.sign * effect.high], [row, row], color=colour, linewidth=2)
        panel.plot(
            learner.sign * effect.mean, row, "o", color=colour, markerfacecolor=colour if effect.rounds else "white"
        )
    panel.axvline(0, color="black", linewidth=0.8)
    panel.set_title("Estimated effect, compared with having no rule")
    panel.set_xlabel(
        f"Change in {measure.partition(',')[0].lower()} ({'left' if learner.sign < 0 else 'right'} is better). "
        "Lines: 80% range. Blue: best guess, if better than no rule. Hollow: not tried.",
        size=8,
    )
    _label_rows(panel, [f"{clip(dimension.label, 16)}: {clip(value.label, 20)}" for dimension, value in rows])


def _fill(place: int) -> str:
    return _FILLS[(place - 1) % len(_FILLS)] if place else _EMPTY


def _number_rounds(panel: Axes, rounds: int) -> None:
    panel.set_xlim(-0.5, rounds - 0.5)
    panel.xaxis.set_major_locator(MaxNLocator(nbins=14, integer=True, min_n_ticks=1))


def _label_rows(panel: Axes, labels: list[str]) -> None:
    panel.set_yticks(range(len(labels)), labels)
    panel.set_ylim(len(labels) - 0.5, -0.5)
    panel.tick_params(axis="y", length=0, pad=9)
    panel.spines["left"].set_visible(False)
