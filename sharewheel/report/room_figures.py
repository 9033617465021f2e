"""Maps: what happened in a room, and what a protocol expects to."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from assistants.protocol.protocol import promised_percent
from driving.recording import Episode
from sharewheel.report.cohorts import Block, values_in
from sharewheel.report.floor_plans import Sheet, in_cells
from sharewheel.report.panels import Panel, Span, percent
from sharewheel.report.style import BLUE, INK, ORANGE, RED
from sharewheel.report.wording import of
from world.arrays import Floats
from world.chairs.columns import Columns
from world.rooms.room import Cell, Room

MAX_PATHS = 100
_ROUND_A_LOG = 1.0  # metres of bare floor, round the paths of a real drive with no map


def paths(conditions: Mapping[str, Sequence[Block]]) -> Figure:
    """A plan for each condition, with an even sample of its paths and every one of its crashes.

    The blocks are all in one room, and each condition's on one chair.
    """
    blocks = [block for own in conditions.values() for block in own]
    room = next((b.header.room for b in blocks if b.header.room.chair), blocks[0].header.room)
    titles = {name: _outcomes(own) for name, own in conditions.items()}
    mapless = blocks[0].header.mapless
    episodes = [[e.columns for block in own for e in block.episodes] for own in conditions.values()]
    ways = [[_way(room, columns, mapless) for columns in own] for own in episodes]
    starts = [way[0] for own in ways for way in own] if blocks[0].header.imported_log else []
    sheet = Sheet(room, titles, only=_reach(room, ways) if mapless else None, starts=starts)
    for panel, own, their_ways in zip(sheet.panels, episodes, ways, strict=True):
        _draw_paths(panel, own, their_ways)
    return sheet.figure


def _outcomes(blocks: Sequence[Block]) -> str:
    outcomes = [episode.outcome for block in blocks for episode in block.episodes]
    said = f"{outcomes.count('crash'):,} of {len(outcomes):,} crash"
    said = of(len(outcomes), "drive") if blocks[0].header.imported_log else said
    if blocks[0].header.room.chair and not blocks[0].header.mapless:
        said += f", {of(int(values_in(blocks, 'bumps').sum()), 'bump')}"
    contacts = values_in(blocks, "other_contacts").sum()
    return said if np.isnan(contacts) else f"{said}\n{of(int(contacts), 'other contact')}"


def _way(room: Room, columns: Columns, mapless: bool) -> Floats:
    """On the sheet. With no map each log has an origin of its own, so all begin at one point."""
    places = columns.states[:, :2]
    if mapless:
        return (places - places[0]) / room.scale.cell
    return in_cells(room, places) if columns.keys.ndim == 2 else places


def _reach(room: Room, ways: Sequence[Sequence[Floats]]) -> tuple[Span, Span]:
    points, margin = np.vstack([way for own in ways for way in own]), _ROUND_A_LOG / room.scale.cell
    (left, bottom), (right, top) = points.min(axis=0) - margin, points.max(axis=0) + margin
    return (left, right), (bottom, top)


def _draw_paths(panel: Panel, episodes: Sequence[Columns], ways: Sequence[Floats]) -> None:
    """On the grid they are set slightly apart. Where a powered chair was helped they are orange."""
    if not (powered := episodes[0].keys.ndim == 2):
        shifts = np.random.default_rng(0).uniform(-0.22, 0.22, (len(episodes), 2))
        ways = [way + shift for way, shift in zip(ways, shifts, strict=True)]
    drawn = np.linspace(0, len(episodes) - 1, min(len(episodes), MAX_PATHS)).round().astype(int)
    lines, faint = [ways[index] for index in drawn], min(0.8, 0.12 + 3 / len(drawn))
    panel.lines(lines, colors=BLUE, alpha=faint, lw=1)
    if powered:
        changed = [np.pad(episodes[index].overridden, 1) for index in drawn]
        ends = (ticks[1:, None] | ticks[:-1, None] for ticks in changed)
        helped = [np.where(end, line, np.nan) for end, line in zip(ends, lines, strict=True)]
        panel.lines(helped, colors=ORANGE, alpha=faint, lw=1)
        bumps = (ways[index][1:][episodes[index].counts("bumped") > 0] for index in drawn)
        panel.dots(np.vstack(list(bumps)), 4, facecolors=INK, zorder=3)
    if crashes := [ways[n][-1] for n, one in enumerate(episodes) if one.outcome == "crash"]:
        thick = 1.5 if len(crashes) < 100 else 0.6
        xs, ys = np.transpose(crashes)
        panel.marks(xs, ys, "x", color=RED, ms=5, mew=thick, zorder=6)


def override_rates(episodes: Sequence[Episode]) -> dict[Cell, float]:
    """In each cell of the grid, the overrides an episode."""
    cells = np.vstack([e.columns.states[:-1, :2][e.columns.overridden] for e in episodes])
    counts = Counter((x, y) for x, y in cells.tolist())
    return {cell: count / len(episodes) for cell, count in counts.items()}


def overrides(room: Room, conditions: Mapping[str, Mapping[Cell, float]]) -> Figure:
    """A plan for each condition, shaded by each cell's overrides an episode.

    Where cells are too small to read, discs that grow with the rate stand for them.
    """
    totals = {name: round(sum(rates.values()), 9) for name, rates in conditions.items()}
    sheet = Sheet(room, {n: f"{all_:.2f} overrides an episode" for n, all_ in totals.items()}, True)
    top = max((rate for rates in conditions.values() for rate in rates.values()), default=0) or 1
    colours = ListedColormap(colormaps["Purples"](np.linspace(0.15, 1, 64)))
    for panel, rates in zip(sheet.panels, conditions.values(), strict=True):
        shown = {cell: rates[cell] for cell in sorted(rates, key=rates.__getitem__) if rates[cell]}
        if shown and sheet.numbered:
            sheet.shade(panel, shown, colours, top)
        elif shown:
            shares = np.array(list(shown.values())) / top
            panel.dots(list(shown), 4 + 86 * shares, fc=colours(shares), ec=INK, lw=0.3, zorder=3.5)
    sheet.add_key(colours, top, "overrides in 100 episodes", lambda rate: f"{100 * rate:,.6g}")
    return sheet.figure


def heat_maps(
    room: Room, safeties: Mapping[str, tuple[float, Mapping[Cell, float]]], label: str
) -> Figure:
    """A plan for each strategy, from its chance at the start and its chance in each cell."""
    starts = {name: promised_percent(start, 1) for name, (start, _) in safeties.items()}
    sheet = Sheet(room, {name: f"{start} from the start" for name, start in starts.items()}, True)
    colours = colormaps["Blues"]
    for panel, (_, cells) in zip(sheet.panels, safeties.values(), strict=True):
        sheet.shade(panel, cells, colours, 1.0)
    sheet.add_key(colours, 1.0, label, percent)
    return sheet.figure
