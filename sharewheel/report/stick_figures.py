"""The stick against the command over time, on the powered chair."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from driving.recording import Episode
from sharewheel.moves_csv.steps_out import rates_of
from sharewheel.report.panels import Chart, Style, span_of, ticks_in
from sharewheel.report.style import BLUE, INK, ORANGE, WIDTH, short
from world.rooms.chair_figures import ChairFigures

_STYLES: dict[str, Style] = {
    "the stick": {"color": BLUE, "lw": 2.6, "alpha": 0.45},
    "the command": {"color": ORANGE, "lw": 1.0},
    "the chair": {"color": INK, "lw": 0.7},
}


def sticks(episodes: Mapping[str, tuple[ChairFigures, Episode]]) -> Figure:
    """A row for each titled episode: the speed and the turn that were asked, sent and made."""
    chart = Chart(WIDTH, (len(episodes), 2), 1.3, (0.85, 0.55, 0.35), _STYLES)
    for row, (title, (chair, episode)) in enumerate(episodes.items()):
        columns = episode.columns
        times = chair.tick * np.arange(len(columns))
        asked, sent = rates_of(columns.keys, chair), rates_of(columns.commands, chair)
        rates = np.array([asked, sent, columns.states[1:, 3:]])
        for axis, label in enumerate(("speed (m/s)", "turn left (rad/s)")):
            up = span_of([0, rates[:, :, axis].min(), rates[:, :, axis].max()])
            panel = chart.panel(2 * row + axis, (0, chair.tick * len(columns)), up)
            for values, style in zip(rates[:, :, axis], _STYLES.values(), strict=True):
                panel.line(times, values, **style)
            panel.title(short(title, 55))
            panel.axis_below(ticks_in(panel.across), "seconds")
            panel.axis_beside(ticks_in(up, most=4), label)
    return chart.figure
