"""The book's one figure style, and the few kinds of plot that recur.

Figures have an opaque white ground, so they read in the dark theme, and lines differ in dash as
well as in colour, so they read in grey. Labels are plain text: a "$" in a name is a dollar sign.
"""

import io
import itertools
import math
from collections.abc import Mapping

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

COLOURS = ("#1f5a96", "#d2691e", "#23865b", "#7b4fa3", "#b22234", "#555555")
BLUE, ORANGE, GREEN, PURPLE, RED, GREY = COLOURS
DASHES = ("-", "--", "-.", ":", (0, (6, 1)), (0, (3, 1, 1, 1, 1, 1)))
WIDTH = 8.0
DPI = 130


class BookFigure(Figure):
    """A figure that a notebook shows once, as a cell's value, and that pyplot does not keep."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=DPI)
        return image.getvalue()

    def stamped(self, text: str) -> bytes:
        """Return the picture with a warning in its corner."""
        if text:
            self.suptitle(text, fontsize=9, color=RED, fontweight="bold", x=0.995, ha="right")
        return self._repr_png_()

    def show(self, warn: bool = True) -> None:
        """Open the figure in a window, for use outside a notebook."""
        from matplotlib import pyplot

        pyplot.figure(self)
        pyplot.show()


def panels(
    count: int = 1, columns: int | None = None, *, height: float | None = None, sharey: bool = False
) -> tuple[Figure, list[Axes]]:
    """Return a figure and `count` styled axes. `height` is that of a row, in inches."""
    columns = columns or (count if count <= 3 else 2 if count == 4 else 3)
    rows = math.ceil(count / columns)
    height = height or (3.6 if count == 1 else 3.0 if rows == 1 else 2.3)
    figure = BookFigure((WIDTH, rows * height), facecolor="white", layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, sharey=sharey).flat)
    for axis in axes[count:]:
        axis.remove()
    for axis in axes[:count]:
        axis.set_prop_cycle(color=COLOURS, linestyle=DASHES)
        axis.spines[["top", "right"]].set_visible(False)
        axis.grid(axis="y", color="#e4e4e4", linewidth=0.6)
        axis.set_axisbelow(True)
        axis.tick_params(labelsize=9)
        axis.margins(x=0.01)
    return figure, axes[:count]


def line(
    axis: Axes,
    series: pd.Series,
    *,
    label: str | None = None,
    band: tuple[pd.Series, pd.Series] | None = None,
    band_label: str | None = None,
    zero: bool = False,
) -> None:
    """Draw a series against its index, with a shaded band and a line at zero if asked."""
    x = positions(series.index)
    (drawn,) = axis.plot(x, series.to_numpy(), linewidth=1.5, label=label and plain(label))
    if band is not None:
        lower, upper = (end.to_numpy() for end in band)
        colour = drawn.get_color()
        axis.fill_between(x, lower, upper, color=colour, alpha=0.2, linewidth=0, label=band_label)
    if zero:
        axis.axhline(0, color=GREY, linewidth=0.8, linestyle="-")
    axis.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axis.ticklabel_format(useOffset=False)


def fan(axis: Axes, intervals: Mapping[float, pd.DataFrame]) -> None:
    """Shade nested intervals (columns `lower` and `upper`), the narrowest darkest."""
    for number, level in enumerate(sorted(intervals, reverse=True)):
        ends = intervals[level]
        shade = mpl.colormaps["Oranges"](0.12 + 0.36 * number / len(intervals))
        x = positions(ends.index)
        axis.fill_between(
            x, ends["lower"], ends["upper"], color=shade, lw=0, label=f"{level:.0%} interval"
        )


def stacked(axis: Axes, shares: pd.DataFrame) -> None:
    """Stack the columns as areas, hatched so that they stay apart in grey."""
    labels = [plain(name) for name in shares]
    areas = axis.stackplot(
        positions(shares.index), shares.T, labels=labels, colors=COLOURS, alpha=0.75
    )
    for area, hatch in zip(areas, itertools.cycle(("", "//", "..", "xx")), strict=False):
        area.set(hatch=hatch, edgecolor="white", linewidth=0.5)
    axis.margins(0)


def shared_legend(figure: Figure, axis: Axes) -> None:
    """Put the legend of one panel under all of them."""
    handles, labels = axis.get_legend_handles_labels()
    figure.legend(
        handles,
        labels,
        loc="outside lower center",
        ncols=min(len(labels), 4),
        fontsize=9,
        frameon=False,
    )


def label(axis: Axes, title: str = "", y: str = "", x: str = "", *, legend: bool = False) -> None:
    axis.set_title(plain(title), fontsize=10, loc="left", fontweight="bold")
    axis.set_ylabel(plain(y), fontsize=9)
    axis.set_xlabel(plain(x), fontsize=9)
    if legend:
        axis.legend(fontsize=9, framealpha=0.85, edgecolor="none")


def footer(figure: Figure, text: str) -> None:
    """Write the label that all the horizontal axes share."""
    figure.supxlabel(plain(text), fontsize=9)


def positions(index: pd.Index) -> pd.Index:
    """Return dates as decimal years, and any other index as it is."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        return index.year + (index.day_of_year - 1) / 365.25
    return index


def plain(text: str) -> str:
    return str(text).replace("$", r"\$")
