"""Drawing a room from above, at any size from a few cells to a whole floor."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import Colormap
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.textpath import TextPath

from sharewheel.report.panels import LETTER, Box, Panel, Span, most_lines, ticks_in
from sharewheel.report.style import GREEN, GREY, INK, ORANGE, WIDTH, short
from world.arrays import Floats
from world.language.fonts import usual_font
from world.rooms.room import HAZARD, TARGET, WALL, Cell, Rectangle, Room

# All in inches.
_LEAST_CELL, _LARGEST_CELL, _NUMBERED_CELL = 0.1, 0.42, 0.2
_LEAST_METRE = 0.3  # in a map whose cells are so fine that they need not be told apart
_GAP, _KEY, _TALLEST, _DIGITS = 0.18, 1.05, 9.0, 7 / 72
_PLACE, _WALLS = "#0b6b75", "#59616e"
_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]) - 0.5


class Sheet:
    """A figure of several plans of one room, in as many columns as leave its cells readable.

    Its coordinates are cells. `titles` has the lines under each plan's name. With `only`, the
    plans are of that much bare floor, across and up, as a real drive may come with no map.
    """

    def __init__(
        self,
        room: Room,
        titles: Mapping[str, str],
        key: bool = False,
        only: tuple[Span, Span] | None = None,
        starts: Sequence[Floats] = (),
    ):
        """`starts` are marked in place of the room's own, as real drives begin anywhere."""
        self._starts = np.transpose(starts or [np.array(room.start, float)])
        self.room, (spans, walls) = room, _walls(room)
        spans = only or spans
        (across, up), free = np.ptp(spans, axis=1), WIDTH - _GAP - _KEY * key
        least = min(_LEAST_CELL, _LEAST_METRE * room.scale.cell)
        rows = -(-len(titles) // max(1, min(4, int(free / (across * least + _GAP)))))
        columns = -(-len(titles) // rows)
        self.cell = float(min((free / columns - _GAP) / across, _TALLEST / up, _LARGEST_CELL))
        wide, high = self.cell * across, self.cell * up
        slot, over = max(wide, 2.2) + _GAP, 0.33 + most_lines(titles.values())  # a title needs them
        size = columns * slot + _GAP + _KEY * key, max(rows * (high + over) + _GAP, 2.4 * key)
        self.figure, self.panels = Figure(size), list[Panel]()
        tall = min(3.0, size[1] - over - 2 * _GAP)
        self._key = Box(size[0] - _KEY, size[1] - over - tall, 0.13, tall)
        for index, (name, below) in enumerate(titles.items()):
            row, column = divmod(index, columns)
            left = (column + 0.5) * slot + (_GAP - wide) / 2
            box = Box(left, size[1] - (row + 1) * (high + over), wide, high)
            self.panels.append(panel := Panel(self.figure, box, *spans))
            panel.title(f"{_fitting(name, int(slot / LETTER) - 1)}\n{below}")
            frame = _SQUARE * (across, up) + np.mean(spans, axis=1)
            panel.line(frame[:, 0], frame[:, 1], clip=False, color=GREY, lw=0.8)
            if only is None:
                panel.add(PathPatch(walls, fc=_WALLS, lw=0, zorder=1, snap=False))
                self._draw_room(panel)
            if only or room.chair:
                self._draw_scale(panel)

    def points(self, cells: float, least: float, most: float) -> float:
        """The size of a marker that is so many cells wide, within limits."""
        return min(max(72 * self.cell * cells, least), most)

    @property
    def numbered(self) -> bool:
        """Whether a cell is large enough to hold a number."""
        return self.cell >= _NUMBERED_CELL

    def shade(
        self, panel: Panel, cells: Mapping[Cell, float], colours: Colormap, top: float
    ) -> None:
        """Colour cells by value, and write 100 times the value in those that can hold it."""
        places, values = np.reshape(list(cells), (-1, 1, 2)), np.array(list(cells.values()))
        fills = colours(values / top)
        panel.add(PolyCollection(places + _SQUARE[:4], fc=fills, lw=0, aa=False, zorder=0))
        for ink, own in ((INK, values <= 0.6 * top), ("white", values > 0.6 * top)):
            if self.numbered and own.any():  # as one path; as texts they took most of the time
                numbers = [_number(round(100 * value)) for value in values[own].tolist()]
                whole = Path.make_compound_path(*numbers)
                shifts = np.repeat(places[own, 0], [len(one) for one in numbers], axis=0)
                placed = Path(
                    np.asarray(whole.vertices) * _DIGITS / self.cell + shifts, whole.codes
                )
                panel.add(PathPatch(placed, fc=ink, lw=0, zorder=2, snap=False))

    def add_key(
        self, colours: Colormap, top: float, label: str, written: Callable[[float], str]
    ) -> None:
        """A colour bar beside the plans, if the sheet was made with room for a `key`."""
        bar, shares = Panel(self.figure, self._key, (-0.5, 0.5), (0, top)), np.arange(0.5, 48) / 48
        bands = (_SQUARE[:4] * (1, 1 / 48) + np.outer(shares, (0, 1))[:, None]) * (1, top)
        bar.add(PolyCollection(bands, fc=colours(shares), lw=0, aa=False))
        for value, text in ticks_in(bar.up, written, 5).items():
            bar.text(0.5, value, text, (0.06, 0), va="center_baseline")
        bar.text(0.5, top / 2, label, (0.62, 0), va="center", rotation=90)

    def _draw_room(self, panel: Panel) -> None:
        room = self.room
        whole = (0, 0), (room.width - 1, room.height - 1)
        if zones := [_outline(zone, 0.4) for zone in set(map(room.zone, room.vacuum)) - {whole}]:
            panel.lines(sorted(zones), colors=GREY, lw=0.7, ls=(0, (3, 2)))
        if places := [_outline(place, 0.5) for place in room.places.values()]:
            fine = self.cell < _LEAST_CELL  # an outline would pass for a wall, and hide doors
            panel.lines(places, colors=_PLACE, lw=0.5 if fine else 1.1, alpha=0.3 if fine else 1)
        for name, ((left, _), (right, top)) in room.places.items():
            flush_right = left > panel.across[0] + 0.6 * np.ptp(panel.across)
            panel.text(
                right + 0.5 if flush_right else left - 0.5,
                top + 0.5,
                name.replace("_", " "),
                (-0.03 if flush_right else 0.03, -0.03),
                ha="right" if flush_right else "left",
                va="top",
                size=7 if panel.box.wide < 4 else 8.5,
                color="white",
                bbox={"boxstyle": "square,pad=0.15", "fc": _PLACE, "lw": 0},
                zorder=4,
            )
        for letter, marker, colour, least in (
            (TARGET, "*", GREEN, 11),
            (HAZARD, "^", "#e0a400", 3),
        ):
            xs, ys = np.nonzero(room.letters == letter)
            if len(xs):
                size = self.points(0.6, least, 12)
                panel.marks(xs, ys, marker, color=colour, ms=size, mec=INK, mew=0.5, zorder=5)
        size = self.points(0.75, 8, 20)
        xs, ys = self._starts
        panel.marks(xs, ys, "s", ms=size, mfc="none", mec=ORANGE, mew=1.5, zorder=5)

    def _draw_scale(self, panel: Panel) -> None:
        """A bar of a round number of metres, under the plan."""
        cell, (left, right) = self.room.scale.cell, panel.across
        metres = max(ticks_in((0, (right - left) * cell / 4), most=2))
        below = panel.up[0] - 0.09 / self.cell
        panel.line([left, left + metres / cell], [below] * 2, clip=False, color=INK, lw=1.5)
        panel.text(left + metres / cell, below, f"{metres:g} m", (0.06, 0), size=7.5, va="center")


def in_cells(room: Room, metres: Floats) -> Floats:
    """Points as a sheet has them, on which a cell's middle is a whole number."""
    return room.scale.in_cells(metres) - 0.5


@lru_cache(maxsize=8)
def _walls(room: Room) -> tuple[tuple[Span, Span], Path]:
    """What is shown of a room, as a robot's map has wide margins of wall, and its walls' runs."""
    walls = room.letters == WALL
    xs, ys = np.nonzero(~walls)
    across = max(xs.min() - 1, 0) - 0.5, min(xs.max() + 2, room.width) - 0.5
    up = max(ys.min() - 1, 0) - 0.5, min(ys.max() + 2, room.height) - 0.5
    rows, edges = np.nonzero(np.diff(walls.T, axis=1, prepend=False, append=False))
    left, right, row = edges[0::2], edges[1::2], rows[0::2]
    corners = np.array([(left, row), (right, row), (right, row + 1), (left, row + 1)]) - 0.5
    return (across, up), Path.make_compound_path_from_polys(corners.transpose(2, 0, 1))


@cache
def _number(number: int) -> Path:
    """Its digits, one unit high, round the origin."""
    text = TextPath(
        (-0.32 * len(str(number)), -0.36), str(number), 1, FontProperties(fname=usual_font())
    )
    return Path(text.vertices, text.codes)


def _fitting(name: str, letters: int) -> str:
    """A long name keeps its brackets, which tell it from others."""
    head, bracket, rest = name.partition(" (")
    return short(short(head, max(6, letters - len(bracket + rest))) + bracket + rest, letters)


def _outline(rectangle: Rectangle, margin: float) -> list[tuple[float, float]]:
    (left, bottom), (right, top) = np.add(rectangle, [[-margin], [margin]]).tolist()
    return [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]
