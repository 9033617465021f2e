"""Furnishing a map: a small free-standing block of wall cells is drawn as a piece of furniture."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from world.rooms.room import WALL, Cell, Room

LONGEST = 4
_WIDEST_DOOR = 3
_LARGEST_ROOM = 16  # cells a side, beyond which a map is a floor with walls of its own
_BY_SIZE = {
    (1, 1): ("plant", "armchair"),
    (2, 1): ("sofa", "bed"),
    (2, 2): ("table",),
    (3, 1): ("counter",),
    (LONGEST, 1): ("shelf",),
}
_AT_MARKET = {"table": "stall", "counter": "stand"}
_IN_PUBLIC = {"armchair": "plant", "sofa": "seat", "bed": "seat"}


class Piece(NamedTuple):
    """A piece of furniture, with its size in cells."""

    sprite: str
    width: int
    height: int


@lru_cache(maxsize=32)
def furnish(room: Room) -> tuple[dict[Cell, Piece], set[Cell]]:
    """The pieces by their upper left cell, and the cells that they cover."""
    walls = np.array(room.map).view("U1").reshape(room.height, room.width) == WALL
    (blocks, _), (chains, _) = ndimage.label(walls), ndimage.label(walls, np.ones((3, 3)))
    loose = walls & (np.bincount(chains.ravel())[chains] <= LONGEST)  # not of a slanting wall
    boxes = ndimage.find_objects(blocks)
    kinds = [_BY_SIZE.get((max(walls[box].shape), min(walls[box].shape))) for box in boxes]
    small = [bool(kind and loose[box].all()) for box, kind in zip(boxes, kinds, strict=True)]
    built = walls & ~np.array([False, *small])[blocks]
    pieces, covered = {}, set()
    for (rows, columns), kind, is_small in zip(boxes, kinds, small, strict=True):
        if not (kind and is_small) or _divides(walls, built, rows, columns):
            continue
        if not _divides(walls.T, built.T, columns, rows):
            height, width = walls[rows, columns].shape
            x, y = columns.start, room.height - 1 - rows.start
            choice = int(height > width) if width != height else (x + y) % 3 == 0
            pieces[x, y] = Piece(_suited(kind[choice % len(kind)], room, (x, y)), width, height)
            covered |= {(x + i, y - j) for i in range(width) for j in range(height)}
    return pieces, covered


def _suited(sprite: str, room: Room, cell: Cell) -> str:
    """A stove stands only in a kitchen, and a bed in no place that is named for something else."""
    places = " ".join(room.places_at(cell)).lower()
    if sprite in _AT_MARKET and re.search("market|stall|flower", places or room.name.lower()):
        return _AT_MARKET[sprite]
    if sprite == "counter":
        return sprite if "kitchen" in (places or room.name.lower()) else "bench"
    if room.movers.word == "people":
        return _IN_PUBLIC.get(sprite, sprite)
    if sprite == "bed" and room.places and not ("bed" in places or "ward" in places):
        return "sofa"
    return sprite


def _divides(walls: np.ndarray, built: np.ndarray, rows: slice, columns: slice) -> bool:
    """Whether a block is part of a partition along its row: it juts far out of the map's edge, or
    a thin wall goes on in line with it beyond a door. `built` is what cannot be furniture."""
    (height, width), row, length = walls.shape, rows.start, columns.stop - columns.start
    if rows.stop - row > 1:
        return False
    juts = (columns.start == 0 or columns.stop == width) and 0 < row < height - 1
    if juts and (max(height, width) > _LARGEST_ROOM or (length > 1 and 3 * length > width)):
        return True

    def is_thin(column: int) -> bool:
        return 0 <= column < width and walls[max(row - 1, 0) : row + 2, column].sum() == 1

    for end, way in ((columns.start, -1), (columns.stop - 1, 1)):
        for door in range(1, _WIDEST_DOOR + 1):
            first, second = end + way * (door + 1), end + way * (door + 2)
            if 0 <= second < width and walls[row, first]:
                goes_on = walls[row, second] and (is_thin(first) or is_thin(second))
                if goes_on and (built[row, first] or (door == 1 and length > 1)):
                    return True
                break
    return False
