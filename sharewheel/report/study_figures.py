"""Figures across participants: the comparisons, order and learning, and the promises."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from sharewheel.report.comparisons import MeasureResult
from sharewheel.report.measures import Measure
from sharewheel.report.promises import Tally
from sharewheel.report.style import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    MARKERS,
    ORANGE,
    WIDTH,
    short,
    wrapped,
)
from sharewheel.report.trends import Trend

_MAX_NAMED = 6  # participants, up to which each line has a colour and a name of its own


def paired(outcomes: Sequence[MeasureResult]) -> Figure:
    """For each measure, a line for each participant, and the means with their intervals."""
    conditions = max(len(outcome.means) for outcome in outcomes)
    figure, panels, letters = _grid(len(outcomes), max(1, min(4, 10 // conditions)), 3.5)
    people = sorted({who for o in outcomes for own in o.means.values() for who in own})
    named, colours = len(people) <= _MAX_NAMED, list(_colours(people).values())
    faint = 0.8 if named else min(0.5, 0.1 + 5 / len(people))
    aside = np.linspace(-0.12, 0.12, len(people) + 2)[1:-1]  # so that equal values stay apart
    for axes, outcome in zip(panels, outcomes, strict=True):
        measure, means = outcome.measure, outcome.means
        lines = [
            np.reshape(
                [
                    (at + shift, measure.factor * own[who])
                    for at, own in enumerate(means.values())
                    if who in own
                ],
                (-1, 2),
            )
            for who, shift in zip(people, aside, strict=True)
        ]
        axes.add_collection(LineCollection(lines, colors=colours, alpha=faint, lw=0.9))
        dots = np.repeat(colours, [len(line) for line in lines])
        xs, ys = np.vstack(lines).T
        axes.scatter(xs, ys, 12, dots, alpha=max(faint, 0.35), lw=0)
        for at, summary in enumerate(outcome.summaries.values()):
            value, *ends = (measure.factor * end for end in summary.mean if end is not None)
            axes.plot([at + 0.24] * len(ends), ends, color=INK, lw=1.4)
            axes.plot(at + 0.24, value, "D", color=INK, ms=5)
        _frame(axes, measure, letters)
        axes.set_xlim(-0.4, len(means) - 0.5)
        names = [wrapped(name, max(6, letters // len(means)), 5) for name in means]
        axes.set_xticks(range(len(means)), names)
    if named:
        _legend(figure, people, [Line2D([], [], color=c, marker="o", ms=3) for c in colours])
    return figure


def trends(found: Sequence[Trend], along: str) -> Figure:
    """For each measure, each condition's mean at each block or episode."""
    figure, panels, letters = _grid(len(found), 4 if len(found) % 4 == 0 else 3, 2.9)
    for axes, trend in zip(panels, found, strict=True):
        keys = []
        for index, curve in enumerate(trend.curves.values()):
            keys += axes.plot(
                list(curve),
                [trend.measure.factor * value for value in curve.values()],
                color=COLOURS[index % len(COLOURS)],
                marker=MARKERS[index % len(MARKERS)],
                ms=4,
                lw=1.2,
            )
        _frame(axes, trend.measure, letters)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        axes.set_xlabel(along)
    _legend(figure, list(found[0].curves), keys)
    return figure


def promises(tallies: Sequence[Tally]) -> Figure:
    """A row for each tally, which must have a finished episode: its crashes and its overrides."""
    figure = Figure((WIDTH, 1.3 + min(0.42 * len(tallies), 40)))
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=[3, 2])
    people = _colours(sorted({block.participant for tally in tallies for block in tally.blocks}))
    for row, tally in enumerate(tallies):
        own = [one for one in tally.each if one.episodes]
        colours = [people[one.first.participant] for one in own]
        rates = [block.failures / len(block.episodes) for block in own]
        assert tally.rate is not None
        if tally.rate.low is not None:
            left.plot(tally.rate[1:], [row, row], color=INK)
        _observed(left, row, rates, colours, tally.rate.value, tally.promised)
        if tally.first.help:
            counts = [block.overrides or 0.0 for block in own]
            _observed(right, row, counts, colours, tally.overrides or 0.0, tally.expected_overrides)
    several = len({tally.first.room for tally in tallies}) > 1
    labels = [(t.first.condition, *[t.first.room] * several) for t in tallies]
    names = ["\n".join(wrapped(part, 40, 3 - len(parts)) for part in parts) for parts in labels]
    left.set_yticks(range(len(tallies)), names)
    left.set(ylim=(len(tallies) - 0.4, -0.6), xlabel="episodes that crash")
    right.set(xlabel="overrides an episode")
    left.xaxis.set_major_formatter("{x:.0%}")
    for axes in (left, right):
        end = max(axes.get_xlim()[1], 0.1)
        axes.set_xlim(-0.02 * end, end)
        axes.grid(True, axis="x")
    right.set_visible(any(tally.first.help for tally in tallies))
    dots = people if len(people) <= _MAX_NAMED else {"one participant": BLUE}
    keys = [
        Line2D([], [], marker="|", ls="", ms=13, mew=2.5, color=ORANGE),
        Line2D([], [], marker="D", ms=5, color=INK),
        *(Line2D([], [], marker="o", ls="", ms=4, color=colour) for colour in dots.values()),
    ]
    _legend(figure, ["promised or expected", "all episodes", *dots], keys)
    return figure


def _colours(people: Sequence[str]) -> dict[str, str]:
    named = len(people) <= _MAX_NAMED
    return {who: COLOURS[number] if named else BLUE for number, who in enumerate(people, 1)}


def _observed(
    axes: Axes,
    row: int,
    each: Sequence[float],
    colours: Sequence[str],
    together: float,
    promised: float | None,
) -> None:
    aside = np.linspace(-0.3, 0.3, len(each) + 2)[1:-1]
    axes.scatter(
        each, row + aside, 20, colours, lw=0, alpha=0.9 if len(each) <= _MAX_NAMED else 0.4
    )
    axes.plot(together, row, "D", ms=5, color=INK)
    if promised is not None:
        axes.plot(promised, row, "|", color=ORANGE, ms=20, mew=2.5)


def _grid(count: int, most: int, height: float) -> tuple[Figure, list[Axes], int]:
    """Panels in full rows, and how many letters fit across one."""
    rows = -(-count // most)
    columns = -(-count // rows)
    width = min(WIDTH, max(5.5, 16.5 / most) * columns)
    figure = Figure((width, rows * height))
    panels = [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
    return figure, panels, int(11.5 * (width / columns - 0.5))


def _frame(axes: Axes, measure: Measure, letters: int) -> None:
    axes.set_title(wrapped(measure.title, letters, 4), y=1)
    low, high = measure.limits or (
        0.0 if measure.of_episode else min(0.0, axes.dataLim.y0),
        axes.dataLim.y1,
    )
    high = high if high > low else low + 1  # also with no points at all
    margin = 0.05 * (high - low)
    axes.set_ylim(low - margin, high + margin)
    axes.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=bool(measure.limits)))
    axes.grid(True, axis="y")
    axes.tick_params(color=GREY)


def _legend(figure: Figure, names: Sequence[str], keys: Sequence[Line2D]) -> None:
    labels = [f" {short(name, 60)}" for name in names]  # a leading _ would hide one
    columns = max(1, int(11 * figure.get_figwidth() / (max(map(len, labels)) + 7)))
    figure.set_figheight(figure.get_figheight() + 0.23 * ((len(labels) - 1) // columns))
    figure.legend(keys, labels, loc="outside lower center", ncols=columns)
