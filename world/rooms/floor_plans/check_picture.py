"""The pictures to check an imported room by: its cells over the map, and the people's tracks."""

from collections.abc import Callable

import numpy as np
from PIL import Image

from world.arrays import Floats, Ints, Mask
from world.rooms.floor_plans.ends import Ends
from world.rooms.floor_plans.plan import Grid, span_of
from world.rooms.floor_plans.sheet import COLOURS, INK, CheckSheet
from world.rooms.floor_plans.walked import Moves
from world.rooms.room import Room

_ZONE, _TRACK, _STRAY = (175, 208, 250), (0, 150, 170), (215, 50, 40)
_MOST_MOVES = 30_000  # that are drawn


def check_picture(room: Room, grid: Grid, ends: Ends, way: Ints) -> Image.Image:
    """The part of the grid that has free cells, with their numbers. The `way` is cells, (n, 2)."""
    sheet = CheckSheet(*span_of(grid.indoors | ends.region, 2))
    colours = _colours(grid.free, ends.region)
    for vacuum in room.vacuum:
        (left, bottom), (right, top) = room.zone(vacuum)
        colours[left : right + 1, bottom : top + 1] = _ZONE
    shown = sheet.across, sheet.up
    pixels = tuple(slice(e[s.start], e[s.stop]) for e, s in zip(grid.edges, shown, strict=True))
    width, height = ((own.stop - own.start) * sheet.scale for own in shown)
    under = Image.fromarray(grid.plan.shade[pixels]).resize((height, width), Image.Resampling.BOX)
    sheet.paint(colours, np.asarray(under))
    for vacuum in room.vacuum:
        sheet.pen.circle(sheet.middle(vacuum.start), sheet.scale / 3, INK)
    sheet.mark_way(way, ends.start, ends.targets)
    sheet.number_axes((-0.5, -0.5), cell=1, least=1)
    title = f"{room.width} x {room.height} cells. X counts to the right and Y upward."
    sheet.explain(title, COLOURS | {"a vacuum's zone": _ZONE})
    return sheet.picture


def tracks_picture(
    room: Room,
    free: Mask,
    ends: Ends,
    way: Ints,
    moves: Moves,
    strays: Mask,
    shade_at: Callable[[Floats], np.ndarray] | None,
) -> Image.Image:
    """A room with a sample of its people's `moves`, and metres along its edges.

    `strays` marks the moves that meet a map's walls, and `shade_at` gives the map's look at points.
    """
    scale, sheet = room.scale, CheckSheet(slice(0, room.width), slice(0, room.height))
    shade = None
    if shade_at:
        pixels = np.moveaxis(np.indices([side * sheet.scale for side in free.shape]), 0, -1)
        samples = [(pixels + within) * (scale.cell / sheet.scale) for within in (0.25, 0.75)]
        shade = np.minimum.reduce([shade_at(points + scale.origin) for points in samples])
    sheet.paint(_colours(free, ends.region), shade)
    first, last = scale.in_cells(moves.first), scale.in_cells(moves.last)
    inside = ((np.minimum(first, last) >= 0) & (np.maximum(first, last) <= free.shape)).all(axis=1)
    drawn = np.flatnonzero(inside)[:: 1 + int(inside.sum()) // _MOST_MOVES]
    opacity = int(np.clip(45 * ends.region.sum() * sheet.scale / (len(drawn) + 1) / 3, 30, 150))
    for move in drawn.tolist():
        colour = (*_STRAY, 150) if strays[move] else (*_TRACK, opacity)
        sheet.pen.line([sheet.at(*first[move]), sheet.at(*last[move])], colour)
    sheet.mark_way(way, ends.start, ends.targets)
    sheet.number_axes(scale.origin, scale.cell, least=0)
    title = f"{room.width} x {room.height} cells of {scale.cell:g} m. The edges show metres."
    on_map = {"through a wall": _STRAY} if shade_at else {}
    sheet.explain(title, COLOURS | {"tracks": _TRACK} | on_map)
    return sheet.picture


def _colours(free: Mask, kept: Mask) -> np.ndarray:
    colours = np.full((*free.shape, 3), COLOURS["wall"], dtype=np.uint8)
    colours[free] = COLOURS["free, but cut off"]
    colours[kept] = COLOURS["floor"]
    return colours
