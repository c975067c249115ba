"""The look that all experiments' tables and plots share."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from rich import box
from rich.table import Table
from rich.text import Text


def new_table(title: str, caption: str, headings: list[str]) -> Table:
    table = Table(title=Text(title), caption=Text(caption), box=box.SIMPLE_HEAD, collapse_padding=True)
    table.title_justify = table.caption_justify = "left"
    for heading in headings:
        table.add_column(Text(heading), justify="right" if table.columns else "left")
    return table


def new_axes(figure: Figure, place: tuple[int, int, int], title: str) -> Axes:
    axes: Axes = figure.add_subplot(*place, axisbelow=True)
    axes.set_title(title, loc="left", fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", alpha=0.25)
    return axes
