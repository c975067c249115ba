"""Tables and plots of a comparison of team-forming strategies."""

import csv
import math
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from rich.table import Table

from bot.experiments.style import new_axes, new_table
from bot.experiments.teams import Outcome, margin
from engine.matching.history import Floats

_ALL_SEEING = "all-seeing"
_COLOURS = {"auto": "#D55E00", "thompson": "#009E73", "random": "#888888", _ALL_SEEING: "black"}
_UCB_COLOURS = ("#0072B2", "#56B4E9", "#CC79A7", "#E69F00", "#5D3A9B", "#8C6D31")


def table(outcome: Outcome) -> Table:
    totals = {name: reward.sum(axis=1) for name, reward in outcome.reward.items()}
    best, first = outcome.best.sum(axis=1), next(iter(totals))
    summary = new_table(
        outcome.setting.title,
        f"Means of {len(best)} paired runs of {outcome.best.shape[1]} periods, with 95% intervals. "
        f"Share: of the all-seeing reward, {best.mean():,.1f}. Distance: in the last period.",
        ["Strategy", "Reward", "Share, %", f"Against {first}", "Distance", "ms/period"],
    )
    for name, total in totals.items():
        summary.add_row(
            name,
            f"{total.mean():,.0f} ± {margin(total):,.0f}",
            "{:.1f} ± {:.1f}".format(*_percent(total, best)),
            "" if name == first else "{:+.1f} ± {:.1f}".format(*_percent(total - totals[first], best)),
            f"{outcome.distance[name][:, -1].mean():.1f}",
            f"{1000 * outcome.seconds[name].mean():.1f}",
        )
    return summary


def save(outcomes: Sequence[Outcome], folder: Path) -> list[Path]:
    """Write a plot per setting, one across the settings if there are several, and every number behind them."""
    figures = {f"teams-{outcome.setting.slug}.png": _over_time(outcome) for outcome in outcomes}
    if len(outcomes) > 1:
        figures["teams-overview.png"] = _overview(outcomes)
    for name, figure in figures.items():
        figure.savefig(folder / name, dpi=130)
    with (folder / "teams.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["setting", "strategy", "run", "period", "reward", "all_seeing", "distance", "seconds"])
        for outcome in outcomes:
            for name, reward in outcome.reward.items():
                columns = (reward, outcome.best, outcome.distance[name], outcome.seconds[name])
                writer.writerows(
                    [outcome.setting.slug, name, run + 1, period + 1, *(f"{c[run, period]:.6g}" for c in columns)]
                    for run, period in np.ndindex(reward.shape)
                )
    return [folder / name for name in [*figures, "teams.csv"]]


def _percent(totals: Floats, best: Floats) -> tuple[float, float]:
    """The ratio of the two means, and its 95% margin."""
    if best.mean() <= 0:
        return math.nan, math.nan
    ratio = totals.mean() / best.mean()
    return 100 * float(ratio), 100 * float(margin(totals - ratio * best) / best.mean())


def _colours(names: Sequence[str]) -> dict[str, str]:
    shades = cycle(_UCB_COLOURS)
    return {name: _COLOURS.get(name.split()[0]) or next(shades) for name in names}


def _over_time(outcome: Outcome) -> Figure:
    rewards = outcome.reward | {_ALL_SEEING: outcome.best}
    panels = {
        "Reward per period": rewards,
        "Cumulative reward": {name: reward.cumsum(axis=1) for name, reward in rewards.items()},
        "Distance between estimated and true preferences": outcome.distance,
        "CPU time per period, ms": {name: 1000 * seconds for name, seconds in outcome.seconds.items()},
    }
    figure, colours = Figure(figsize=(11, 7.5), layout="constrained"), _colours(list(rewards))
    for index, (title, series) in enumerate(panels.items(), 1):
        axes = new_axes(figure, (2, 2, index), title)
        axes.set_xlabel("Period")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        for name, runs in series.items():
            mean, half, periods = runs.mean(axis=0), margin(runs), np.arange(1, runs.shape[1] + 1)
            style, width = "--" if name == _ALL_SEEING else "-", 2.0 if name == "auto" else 1.1
            axes.plot(periods, mean, style, color=colours[name], linewidth=width, label=name, zorder=2 + width)
            axes.fill_between(periods, mean - half, mean + half, color=colours[name], alpha=0.12, linewidth=0)
        if index > 2:
            axes.set_ylim(bottom=0)
    figure.suptitle(f"{outcome.setting.title}\nMeans of {len(outcome.best)} runs, with 95% bands", parse_math=False)
    _legend(figure)
    return figure


def _overview(outcomes: Sequence[Outcome]) -> Figure:
    figure, names = Figure(figsize=(11, 5), layout="constrained"), list(outcomes[0].reward)
    axes = new_axes(figure, (1, 1, 1), "Simulation: share of the all-seeing reward, %, with 95% intervals")
    width, colours = 0.85 / len(names), _colours(names)
    for index, name in enumerate(names):
        shares, halves = np.array([_percent(o.reward[name].sum(axis=1), o.best.sum(axis=1)) for o in outcomes]).T
        places = np.arange(len(outcomes)) + (index - (len(names) - 1) / 2) * width
        axes.bar(places, shares, width, yerr=halves, color=colours[name], label=name, error_kw={"linewidth": 0.8})
    labels = [outcome.setting.title.partition(": ")[2].replace(", ", "\n") for outcome in outcomes]
    axes.set_xticks(range(len(outcomes)), labels)
    _legend(figure)
    return figure


def _legend(figure: Figure) -> None:
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
