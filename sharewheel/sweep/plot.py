"""The sweep's plot: a panel for each room and measure, with each participant and kind of help."""

import math
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sharewheel.report.style import MARKERS, save, short, styled
from sharewheel.sweep.table import SweepTable
from world.files.text import number_or_nan

_DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3)))
_MOST_NAMED = 12


def write_plot(table: SweepTable) -> Path:
    """Save the plot beside the table, as PNG and PDF, and return the PNG's path."""
    plot = _Plot(table)
    panels = [(room, measure) for room in plot.rooms for measure in plot.measures]
    columns = len(plot.measures) if plot.measures[1:] else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    with styled([*plot.people, *plot.rooms, *plot.helps]):
        figure = Figure((2.6 + 4 * columns, 3.6 * rows), layout="constrained")
        for index, (room, measure) in enumerate(panels):
            axes = figure.add_subplot(rows, columns, index + 1)
            plot.draw(axes, room, measure)
            axes.set_title(short(room))
            axes.grid()
        figure.legend(handles=plot.legend(), loc="outside right center")
        save(figure, table.path.with_suffix(""))
    return table.path.with_suffix(".png")


class _Plot:
    """Lines against the safety. A sweep with no safety has a row of dots for each kind of help."""

    def __init__(self, table: SweepTable):
        jobs = list(table.jobs.values())
        self._rows = [(table.jobs[row["job"]], row) for row in table.rows]
        self._by_safety = jobs[0].threshold is not None
        self.rooms = _numbered(job.room.name for job in jobs)
        self.people = _numbered(job.participant for job in jobs)
        self.helps = _numbered(job.help.label for job in jobs)
        shared = [m for m in jobs[0].help.measures if all(m in j.help.measures for j in jobs)]
        self.measures = shared[:1] if "deviation" in shared else shared

    def draw(self, axes: Axes, room: str, measure: str) -> None:
        points = defaultdict(list)
        for job, row in self._rows:
            if job.room.name == room:
                cells = job.threshold, row.get(measure)
                point = tuple(number_or_nan(str(cell), certain=True) for cell in cells)
                points[job.participant, job.help.label].append(point)
        for (who, kind), line in points.items():
            safeties, values = zip(*sorted(line), strict=True)
            where = (safeties, values) if self._by_safety else (values, [self.helps[kind]])
            axes.plot(*where, **self._look(who, kind), ms=4, clip_on=False)
        words = measure.replace("_", " ")
        if self._by_safety:
            axes.set(xlabel="safety", ylabel=words, ylim=(0, None))
        else:
            axes.set(xlabel=words, xlim=(0, None), ylim=(len(self.helps) - 0.5, -0.5))
            axes.set_yticks(range(len(self.helps)), list(self.helps))

    def _look(self, who: str, kind: str) -> dict[str, Any]:
        """Colours tell people apart, or the kinds of help if there is one person."""
        person, help_number = self.people[who], self.helps[kind]
        return {
            "color": f"C{(person if len(self.people) > 1 else help_number) % 10}",
            "marker": MARKERS[person % len(MARKERS)],
            "ls": _DASHES[help_number % len(_DASHES)],
        }

    def legend(self) -> list[Line2D]:
        one_person, one_help = next(iter(self.people)), next(iter(self.helps))
        by_person = len(self.people) > 1
        handles = []
        for who in self.people if len(self.people) <= _MOST_NAMED else ():
            look = self._look(who, one_help)
            look.update(ls="", color=look["color"] if by_person else "k")
            handles.append(Line2D([], [], **look, label=f" {short(who)}"))
        for kind in self.helps if self._by_safety else ():
            look = self._look(one_person, kind)
            look.update(marker="", color="k" if by_person else look["color"])
            handles.append(Line2D([], [], **look, label=f" {kind}"))
        return handles


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: index for index, name in enumerate(dict.fromkeys(names))}
