"""Panels: parts of a figure, each with its own coordinates, laid out in inches.

Matplotlib's `Axes` and its layout engine took three quarters of the report's time, for ticks,
spines and images that these plain charts and plans do not need. A panel puts Matplotlib's lines,
paths and texts straight into the figure.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import CircleCollection, LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import TICKDOWN
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox, BboxTransform, ScaledTranslation, TransformedBbox
from numpy.typing import ArrayLike

from sharewheel.report.style import GREY, LINE, PALE, TITLE_SIZE, short

Span = tuple[float, float]  # the least and the greatest
Style = dict[str, Any]  # of a `Line2D`
LETTER = 0.085  # inches, that one takes across
_OVER_AXES = 2  # the z-order of what is plotted


class Box(NamedTuple):
    """In inches, from the figure's lower left corner."""

    left: float
    bottom: float
    wide: float
    high: float


class Panel:
    """A `box` of a figure, whose edges are at the ends of `across` and `up`."""

    def __init__(self, figure: Figure, box: Box, across: Span, up: Span):
        self.figure, self.box, self.across, self.up = figure, box, across, up
        self._area = TransformedBbox(Bbox.from_bounds(*box), figure.dpi_scale_trans)
        self.transform = BboxTransform(Bbox(np.transpose([across, up])), self._area)

    def add(self, artist: Artist, clip: bool = True) -> None:
        artist.set_transform(self.transform)
        artist.set_clip_box(self._area if clip else None)
        self.figure.add_artist(artist)

    def line(self, xs: ArrayLike, ys: ArrayLike, clip: bool = True, **style: Any) -> Line2D:
        self.add(line := Line2D(np.atleast_1d(xs), np.atleast_1d(ys), **style), clip)
        return line

    def marks(self, xs: ArrayLike, ys: ArrayLike, marker: str | int, **style: Any) -> Line2D:
        return self.line(xs, ys, clip=False, marker=marker, ls="", **style)

    def lines(self, lines: Sequence[ArrayLike], clip: bool = True, **style: Any) -> None:
        """Each is a sequence of points."""
        self.add(LineCollection(lines, **{"zorder": _OVER_AXES, **style}), clip)

    def dots(self, points: ArrayLike, areas: ArrayLike, **style: Any) -> None:
        """Discs that may each have a colour and a size of their own, in square points."""
        where = {"offsets": np.reshape(points, (-1, 2)), "offset_transform": self.transform}
        style = {"zorder": _OVER_AXES, "lw": 0, **style}
        self.figure.add_artist(CircleCollection(np.atleast_1d(areas), **where, **style))

    def text(self, x: float, y: float, text: str, aside: Span = (0, 0), **style: Any) -> None:
        """So many inches `aside` from a point."""
        shift = ScaledTranslation(*aside, self.figure.dpi_scale_trans)
        self.figure.add_artist(Text(x, y, text, transform=self.transform + shift, **style))

    def title(self, text: str) -> None:
        middle = sum(self.across) / 2
        self.text(middle, self.up[1], text, (0, 0.07), ha="center", va="bottom", size=TITLE_SIZE)

    def axis_below(self, ticks: Mapping[float, str], label: str = "", grid: bool = False) -> None:
        (left, right), (bottom, top) = self.across, self.up
        self.line([left, right], [bottom, bottom], clip=False, color=GREY, lw=0.8, zorder=1)
        self.marks(list(ticks), [bottom] * len(ticks), TICKDOWN, color=GREY, ms=3, mew=0.8)
        if grid:
            self.lines([[(x, bottom), (x, top)] for x in ticks], colors=PALE, lw=0.8, zorder=0)
        for x, text in ticks.items():
            self.text(x, bottom, text, (0, -0.07), ha="center", va="top")
        if label:
            self.text((left + right) / 2, bottom, label, (0, -0.1 - LINE), ha="center", va="top")

    def axis_beside(self, ticks: Mapping[float, str], label: str = "", grid: bool = True) -> None:
        (left, right), (bottom, top) = self.across, self.up
        self.line([left, left], [bottom, top], clip=False, color=GREY, lw=0.8, zorder=1)
        if grid:
            self.lines([[(left, y), (right, y)] for y in ticks], colors=PALE, lw=0.8, zorder=0)
        for y, text in ticks.items():
            self.text(left, y, text, (-0.07, 0), ha="right", va="center_baseline")
        if label:
            aside = -0.15 - LETTER * max(map(len, ticks.values()), default=0), 0
            self.text(left, (bottom + top) / 2, label, aside, ha="right", va="center", rotation=90)


def ticks_in(
    span: Span, written: Callable[[float], str] | None = None, most: int = 6, whole: bool = False
) -> dict[float, str]:
    """Round numbers, each as it is `written`."""
    locator = MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1)
    slack, values = 1e-9 * (span[1] - span[0]), np.asarray(locator.tick_values(*span))
    within = values[(span[0] - slack <= values) & (values <= span[1] + slack)].tolist()
    return {value: (written or _plainly)(value).replace("-", "−") for value in within}


def _plainly(value: float) -> str:
    return f"{value:z,.6g}"


def percent(share: float) -> str:
    return f"{100 * share:z.6g}%"


def span_of(values: ArrayLike, least: float = 1.0) -> Span:
    """Round the finite values, with a margin. Equal ones get a span that is the `least` wide."""
    known = np.asarray(values, np.float64)
    known = known[np.isfinite(known)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
    high = high if high - low > 1e-9 * max(1, abs(high)) else low + max(least, abs(low) / 10)
    return low - 0.05 * (high - low), high + 0.05 * (high - low)


class Chart:
    """A figure of panels in full rows, with a legend under them.

    Parameters
    ----------
    margins : round each panel, for its ticks and titles: at the left, below and above
    keys : the style of each line or mark in the legend, by its name
    """

    def __init__(
        self,
        width: float,
        shape: tuple[int, int],
        high: float,
        margins: tuple[float, float, float],
        keys: Mapping[str, Style],
    ):
        (rows, self._columns), (self._left, below, above) = shape, margins
        labels = [short(name, 60) for name in keys]
        apart = LETTER * (max(map(len, labels), default=0) + 6)
        abreast = max(1, min(len(labels), int(width / apart)))
        foot = 0.2 + 0.23 * -(-len(labels) // abreast)
        self._slot, self._high, self._below = (
            (width / self._columns, below + high + above),
            high,
            below,
        )
        self._top = foot + rows * self._slot[1]
        self.figure = Figure((width, self._top))
        inches = Panel(self.figure, Box(0, 0, 1, 1), (0, 1), (0, 1))
        for index, (label, style) in enumerate(zip(labels, keys.values(), strict=True)):
            row, column = divmod(index, abreast)
            x, y = (width - abreast * apart) / 2 + column * apart + 0.1, foot - 0.14 - 0.23 * row
            inches.line(x + np.array([0, 0.15, 0.3]), [y] * 3, False, markevery=[1], **style)
            inches.text(x + 0.38, y, label, va="center_baseline")

    def panel(self, index: int, across: Span, up: Span) -> Panel:
        row, column = divmod(index, self._columns)
        wide, high = self._slot
        left, bottom = column * wide + self._left, self._top - (row + 1) * high + self._below
        box = Box(left, bottom, wide - self._left - 0.2, self._high)
        return Panel(self.figure, box, across, up)


def most_lines(texts: Iterable[str]) -> float:
    """The inches that the longest of some texts takes down the page."""
    return LINE * max((text.count("\n") + 1 for text in texts), default=0)
