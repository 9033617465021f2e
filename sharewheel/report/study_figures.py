"""Figures across participants: the comparisons, order and learning, and the promises."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sharewheel.report.comparisons import MeasureResult
from sharewheel.report.measures import Measure
from sharewheel.report.panels import (
    LETTER,
    Box,
    Chart,
    Panel,
    Span,
    Style,
    most_lines,
    percent,
    span_of,
    ticks_in,
)
from sharewheel.report.promises import Tally
from sharewheel.report.style import BLUE, COLOURS, INK, LINE, MARKERS, ORANGE, WIDTH, wrapped
from sharewheel.report.trends import Trend

_MAX_NAMED = 6  # participants, up to which each line has a colour and a name of its own
_TICKS = 0.65  # inches beside a panel


def paired(outcomes: Sequence[MeasureResult]) -> Figure:
    """For each measure, a line for each participant, and the means with their intervals."""
    conditions = max(len(outcome.means) for outcome in outcomes)
    width, shape, letters = _grid(len(outcomes), max(1, min(4, 10 // max(1, conditions))))
    people = _colours(sorted({who for o in outcomes for own in o.means.values() for who in own}))
    named, colours = len(people) <= _MAX_NAMED, list(people.values())
    titles = [wrapped(outcome.measure.title, letters, 4) for outcome in outcomes]
    names = [[wrapped(n, max(6, letters // len(o.means)), 5) for n in o.means] for o in outcomes]
    margins = _TICKS, 0.2 + max(map(most_lines, names)), 0.2 + most_lines(titles)
    keys = {
        who: {"color": colour, "marker": "o", "ms": 3} for who, colour in people.items() if named
    }
    chart = Chart(width, shape, 2.5, margins, keys)
    faint = 0.8 if named else min(0.5, 0.1 + 5 / len(people))
    aside = np.linspace(-0.12, 0.12, len(people) + 2)[1:-1]  # so that equal values stay apart
    for index, outcome in enumerate(outcomes):
        measure, means = outcome.measure, list(outcome.means.values())
        lines = [
            np.reshape(
                [(at + shift, own[who]) for at, own in enumerate(means) if who in own], (-1, 2)
            )
            * (1, measure.factor)
            for who, shift in zip(people, aside, strict=True)
        ]
        middles = measure.factor * np.array([s.mean for s in outcome.summaries.values()], float)
        points, middles = np.vstack(lines), middles.reshape(-1, 3)
        up = _span(measure, [*points[:, 1], *middles[:, 2]])
        panel = chart.panel(index, (-0.4, max(1, len(means)) - 0.5), up)
        panel.lines(lines, colors=colours, alpha=faint, lw=0.9)
        fills = np.repeat(colours, [len(line) for line in lines])
        panel.dots(points, 9, facecolors=fills, alpha=max(faint, 0.35))
        places = np.arange(len(means)) + 0.24
        _intervals(panel, np.repeat(places[:, None], 2, axis=1), middles[:, 1:])
        panel.marks(places, middles[:, 0], "D", color=INK, ms=5)
        _frame(panel, measure, titles[index])
        panel.axis_below(dict(enumerate(names[index])))
    return chart.figure


def trends(found: Sequence[Trend], along: str) -> Figure:
    """For each measure, each condition's mean at each block or episode."""
    width, shape, letters = _grid(len(found), 4 if len(found) % 4 == 0 else 3)
    titles = [wrapped(trend.measure.title, letters, 4) for trend in found]
    styles: dict[str, Style] = {
        name: {"color": COLOURS[n % len(COLOURS)], "marker": MARKERS[n % len(MARKERS)], "ms": 4}
        for n, name in enumerate(found[0].curves)
    }
    chart = Chart(width, shape, 1.7, (_TICKS, 0.25 + 2 * LINE, 0.2 + most_lines(titles)), styles)
    for index, trend in enumerate(found):
        curves = {
            name: np.reshape(list(curve.items()), (-1, 2)) * (1, trend.measure.factor)
            for name, curve in trend.curves.items()
        }
        places, values = np.vstack(list(curves.values())).T
        panel = chart.panel(index, span_of(places), _span(trend.measure, values.tolist()))
        for name, curve in curves.items():
            panel.line(*curve.T, lw=1.2, **styles[name])
        _frame(panel, trend.measure, titles[index])
        panel.axis_below(ticks_in(panel.across, most=5, whole=True), along)
    return chart.figure


class _Figure(NamedTuple):
    """One panel of the promises. Either function gives None for a tally that has no such figure."""

    label: str
    observed: Callable[[Tally], float | None]
    expected: Callable[[Tally], float | None] = lambda _: None
    written: Callable[[float], str] | None = None


_CRASHES = _Figure("episodes that crash", lambda t: t.share_failed, lambda t: t.promised, percent)
_BESIDE_CRASHES = (
    _Figure("other contacts an episode", lambda tally: tally.mean("other_contacts")),
    _Figure(
        "overrides an episode",
        lambda tally: tally.mean("overrides") if tally.first.help and not tally.powered else None,
        lambda tally: tally.expected_overrides,
    ),
    _Figure(
        "ticks changed",
        lambda tally: tally.mean("changed") if tally.first.help and tally.powered else None,
        written=percent,
    ),
)


def promises(tallies: Sequence[Tally]) -> Figure:
    """A row for each tally, which must have a finished episode: its crashes, and what it cost."""
    people = _colours(sorted({block.participant for tally in tallies for block in tally.blocks}))
    dots = people if len(people) <= _MAX_NAMED else {"one participant": BLUE}
    keys: dict[str, Style] = {
        "promised or expected": {"marker": "|", "ls": "", "ms": 13, "mew": 2.5, "color": ORANGE},
        "all episodes": {"marker": "D", "ms": 5, "color": INK},
        **{name: {"marker": "o", "ls": "", "ms": 4, "color": ink} for name, ink in dots.items()},
    }
    several = len({tally.first.room for tally in tallies}) > 1
    labels = [(t.first.condition, *[t.first.room] * several) for t in tallies]
    names = ["\n".join(wrapped(part, 40, 3 - len(parts)) for part in parts) for parts in labels]
    left = 0.3 + LETTER * max(len(line) for name in names for line in name.split("\n"))
    chart = Chart(WIDTH, (1, 1), min(0.2 + 0.42 * len(tallies), 40), (left, 0.6, 0.15), keys)
    whole, rows = (
        chart.panel(0, (0, 1), (len(tallies) - 0.4, -0.6)),
        dict[float, str](enumerate(names)),
    )
    figures = [f for f in _BESIDE_CRASHES if any(f.observed(t) is not None for t in tallies)]
    wide = whole.box.wide / (1 + len(figures))
    for index, figure in enumerate((_CRASHES, *figures)):
        box = Box(left + index * wide, whole.box.bottom, wide - 0.3, whole.box.high)
        panel = _observed(chart.figure, box, whole.up, figure, tallies, people)
        panel.axis_beside({} if index else rows, grid=False)
        panel.axis_below(ticks_in(panel.across, figure.written, 5), figure.label, grid=True)
    return chart.figure


def _observed(
    sheet: Figure,
    box: Box,
    up: Span,
    figure: _Figure,
    tallies: Sequence[Tally],
    people: Mapping[str, str],
) -> Panel:
    points, fills = list[tuple[float | None, float]](), list[str]()
    for row, tally in enumerate(tallies):
        aside = np.linspace(-0.3, 0.3, len(tally.each) + 2)[1:-1]
        points += zip(map(figure.observed, tally.each), row + aside, strict=True)
        fills += [people[own.first.participant] for own in tally.each]
    each, rows = np.array(points, float), np.arange(len(tallies))
    together = np.array([figure.observed(tally) for tally in tallies], float)
    expected = np.array([figure.expected(tally) for tally in tallies], float)
    ends = np.array([t.rate[1:] for t in tallies if t.rate and figure is _CRASHES], float)
    end = span_of([0, 0.1, *each[:, 0], *expected, *ends.ravel()])[1]
    panel, known = Panel(sheet, box, (-0.02 * end, end), up), ~np.isnan(each[:, 0])
    alpha = 0.9 if len(people) <= _MAX_NAMED else 0.4
    panel.dots(each[known], 15, facecolors=np.array(fills)[known], alpha=alpha)
    if ends.size:
        _intervals(panel, ends, np.repeat(rows[:, None], 2, axis=1))
    panel.marks(together, rows, "D", ms=5, color=INK)
    panel.marks(expected, rows, "|", color=ORANGE, ms=20, mew=2.5)
    return panel


def _intervals(panel: Panel, xs: np.ndarray, ys: np.ndarray) -> Line2D:
    """A stroke for each row of two ends, unless they are NaN."""
    gaps = np.full((len(xs), 1), np.nan)
    return panel.line(
        np.hstack([xs, gaps]).ravel(), np.hstack([ys, gaps]).ravel(), color=INK, lw=1.4
    )


def _colours(people: Sequence[str]) -> dict[str, str]:
    named = len(people) <= _MAX_NAMED
    return {who: COLOURS[number] if named else BLUE for number, who in enumerate(people, 1)}


def _grid(count: int, most: int) -> tuple[float, tuple[int, int], int]:
    """A figure's width, its full rows and columns, and how many letters fit across a panel."""
    rows = -(-count // most)
    columns = -(-count // rows)
    width = min(WIDTH, max(5.5, 16.5 / most) * columns)
    return width, (rows, columns), int((width / columns - _TICKS) / LETTER)


def _span(measure: Measure, values: Sequence[float]) -> Span:
    return span_of(measure.limits or [0, *values])


def _frame(panel: Panel, measure: Measure, title: str) -> None:
    panel.title(title)
    panel.axis_beside(ticks_in(panel.up, whole=bool(measure.limits)))
