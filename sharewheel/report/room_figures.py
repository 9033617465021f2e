"""Maps: what happened in a room, and what a protocol expects to."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from assistants.protocol.protocol import promised_percent
from driving.recording import Episode
from sharewheel.report.floor_plans import Sheet
from sharewheel.report.style import BLUE, INK, RED
from world.rooms.room import Cell, Room

MAX_PATHS = 100
_HUNDREDS = FuncFormatter(lambda value, _: f"{100 * value:,g}")


def paths(room: Room, conditions: Mapping[str, Sequence[Episode]]) -> Figure:
    """A plan for each condition, with an even sample of its paths and every one of its crashes."""
    sheet, rng = Sheet(room, len(conditions)), np.random.default_rng(0)
    for axes, (name, episodes) in zip(sheet.panels, conditions.items(), strict=True):
        shifts = rng.uniform(-0.22, 0.22, (len(episodes), 2))
        drawn = np.linspace(0, len(episodes) - 1, min(len(episodes), MAX_PATHS)).round().astype(int)
        lines = [_cells(episodes[index]) + shifts[index] for index in drawn]
        faint = min(0.8, 0.12 + 3 / len(lines))
        axes.add_collection(LineCollection(lines, colors=BLUE, alpha=faint, lw=1))
        ends = np.array([episode.steps[-1].after.cell for episode in episodes]) + shifts
        crashes = ends[[episode.outcome == "crash" for episode in episodes]]
        axes.plot(
            *crashes.T, "x", color=RED, ms=5, mew=1.5 if len(crashes) < 100 else 0.6, zorder=6
        )
        sheet.set_title(axes, name, f"{len(crashes):,} of {len(episodes):,} crash")
    return sheet.figure


def _cells(episode: Episode) -> np.ndarray:
    return np.array([episode.steps[0].state.cell, *(step.after.cell for step in episode.steps)])


def override_rates(episodes: Sequence[Episode]) -> dict[Cell, float]:
    """In each cell, the overrides an episode."""
    counts = Counter(s.state.cell for episode in episodes for s in episode.steps if s.overridden)
    return {cell: count / len(episodes) for cell, count in counts.items()}


def overrides(room: Room, conditions: Mapping[str, Mapping[Cell, float]]) -> Figure:
    """A plan for each condition, shaded by each cell's overrides an episode.

    Where cells are too small to read, discs that grow with the rate stand for them.
    """
    sheet = Sheet(room, len(conditions), key=True)
    top = max((rate for rates in conditions.values() for rate in rates.values()), default=0) or 1
    colours = ListedColormap(colormaps["Purples"](np.linspace(0.15, 1, 64)))
    scale = ScalarMappable(Normalize(0, top), colours)
    for axes, (name, rates) in zip(sheet.panels, conditions.items(), strict=True):
        sheet.set_title(axes, name, f"{round(sum(rates.values()), 9):.2f} overrides an episode")
        shown = {cell: rates[cell] for cell in sorted(rates, key=rates.__getitem__) if rates[cell]}
        if sheet.numbered:
            sheet.shade(axes, shown, colours, top)
        elif shown:
            values = np.array(list(shown.values()))
            areas, fills = 5 + 110 * values / top, scale.to_rgba(values)
            xs, ys = np.transpose(list(shown))
            axes.scatter(xs, ys, areas, fills, ec=INK, lw=0.3, zorder=3.5)
    sheet.add_key(scale, "overrides in 100 episodes", _HUNDREDS)
    return sheet.figure


def heat_maps(
    room: Room, safeties: Mapping[str, tuple[float, Mapping[Cell, float]]], label: str
) -> Figure:
    """A plan for each strategy, from its chance at the start and its chance in each cell."""
    sheet = Sheet(room, len(safeties), key=True)
    for axes, (name, (start, cells)) in zip(sheet.panels, safeties.items(), strict=True):
        image = sheet.shade(axes, cells, colormaps["Blues"], 1.0)
        sheet.set_title(axes, name, f"{promised_percent(start, 1)} from the start")
    sheet.add_key(image, label, "{x:.0%}")
    return sheet.figure
