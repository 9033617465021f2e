"""Figures across participants."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy import stats

from sharewheel.report.findings import Condition
from sharewheel.report.style import BLUE, GREY, INK, MARKERS, ORANGE, short


def success_and_overrides(conditions: Sequence[Condition]) -> Figure:
    figure = Figure((11, 1.3 + min(0.27 * len(conditions), 60)))
    left, right = figure.subplots(
        1, 2, sharey=True, width_ratios=[3, 2], gridspec_kw={"wspace": 0.05}
    )
    for row, condition in enumerate(conditions):
        success, terms = condition.success, condition.terms
        assert success is not None
        _estimate(left, row, success, condition.promised, condition.assisted)
        if condition.assisted:
            counts = [episode.overrides for episode in condition.episodes]
            _estimate(right, row, _mean_interval(counts), terms.overrides if terms else None, True)
    several_rooms = len({condition.room for condition in conditions}) > 1
    labels = [(c.participant, *[c.room] * several_rooms, c.name) for c in conditions]
    left.set_yticks(range(len(conditions)), [" · ".join(map(short, parts)) for parts in labels])
    left.set(xlim=(-0.02, 1.02), ylim=(len(conditions) - 0.4, -0.6), xlabel="episodes that arrive")
    left.xaxis.set_major_formatter("{x:.0%}")
    right.set(xlim=(0, None), xlabel="overrides an episode")
    keys = [
        Line2D([], [], marker="o", color=GREY, label="observed, unassisted (95 % interval)"),
        Line2D([], [], marker="s", color=BLUE, label="observed, assisted (95 % interval)"),
        Line2D(
            [], [], marker="|", ls="", ms=13, mew=2.5, color=ORANGE, label="promised or predicted"
        ),
    ]
    figure.legend(handles=keys, loc="outside upper center", ncols=3)
    return figure


def _estimate(
    axes: Axes, row: int, observed: tuple[float, float, float], promised: float | None, helped: bool
) -> None:
    colour = BLUE if helped else GREY
    axes.plot(observed[::2], [row, row], color=colour)
    axes.plot(observed[1], row, "s" if helped else "o", color=colour)
    if promised is not None and np.isfinite(promised):
        axes.plot(promised, row, "|", color=ORANGE, ms=13, mew=2.5)
    axes.grid(True, axis="x")


def _mean_interval(values: Sequence[float]) -> tuple[float, float, float]:
    """The mean, within Student's 95 % interval."""
    mean, count = float(np.mean(values)), len(values)
    reach = float(stats.t.ppf(0.975, count - 1) * stats.sem(values)) if count > 1 else 0.0
    return max(0.0, mean - reach), mean, mean + reach


def ratings(conditions: Sequence[Condition]) -> Figure:
    """For each question, each participant's answers joined by a line, and the means."""
    answers: dict[str, dict[str, dict[str, int]]] = defaultdict(lambda: defaultdict(dict))
    scales = {}
    for condition in conditions:
        for rating in condition.ratings:
            answers[rating.question][condition.participant][condition.name] = rating.rating
            scales[rating.question] = rating.scale
    columns = min(len(answers), 3)
    rows = -(-len(answers) // columns)
    figure = Figure((min(11, 5.5 * columns), 3.0 * rows))
    for index, (question, people) in enumerate(answers.items()):
        axes = figure.add_subplot(rows, columns, index + 1)
        names = list(dict.fromkeys(name for own in people.values() for name in own))
        for number, (who, own) in enumerate(people.items()):
            at = [names.index(name) + 0.2 * ((number + 0.5) / len(people) - 0.5) for name in own]
            marker = MARKERS[number % len(MARKERS)]
            axes.plot(
                at,
                list(own.values()),
                marker=marker,
                lw=0.8,
                ms=4,
                alpha=0.8,
                label=f" {short(who)}",
            )
        means = [np.mean([own[name] for own in people.values() if name in own]) for name in names]
        axes.plot(range(len(names)), means, "_", color=INK, ms=34, mew=2.5)
        axes.set_xticks(range(len(names)), map(short, names))
        axes.set(
            title=short(question), ylabel="rating", yticks=range(1, min(scales[question], 11) + 1)
        )
        axes.set(xlim=(-0.5, len(names) - 0.5), ylim=(0.6, scales[question] + 0.4))
        if index == 0 and len(people) <= 10:
            figure.legend(loc="outside right center")
    return figure
