"""What never moves in a room, drawn in square patches that are kept from frame to frame."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product

import numpy as np
import pygame

from driving.viewing.bodies import is_fine
from game import sprites, theme
from game.fine_scenery import fine_patch, tints
from game.furniture import covered, draw_pieces, furnish, picture_of
from game.theme import Colour
from world.rooms.room import HAZARD, TARGET, WALL, Action, Cell, Room

_PATCH_PIXELS = 320  # a side: small enough that a new row of them does not hold up a frame


def _patch_side(tile: int) -> int:
    """In cells."""
    return max(2, _PATCH_PIXELS // tile)


def cell_of(room: Room, metres: Sequence[float]) -> tuple[float, float]:
    """A point as boards and minimaps count: a cell's middle is at its whole x and y."""
    (left, bottom), side, _ = room.scale
    return (metres[0] - left) / side - 0.5, (metres[1] - bottom) / side - 0.5


@lru_cache(maxsize=32)
def extent(room: Room) -> pygame.Rect:
    """The cells worth showing, from the lower left. A robot's map has wide margins of wall."""
    cells = np.argwhere(room.letters != WALL)
    free = pygame.Rect(cells.min(axis=0).tolist(), (np.ptp(cells, axis=0) + 1).tolist())
    return free.inflate(2, 2).clip(0, 0, room.width, room.height)


@lru_cache(maxsize=32)
def _fences(room: Room) -> dict[Cell, set[Action]]:
    """The sides of each cell at which a vacuum's zone ends."""
    fences = defaultdict(set)
    for (left, bottom), (right, top) in {room.zone(v) for v in room.vacuum if v.zone}:
        for x in range(left, right + 1):
            fences[x, top].add(Action.UP)
            fences[x, bottom].add(Action.DOWN)
        for y in range(bottom, top + 1):
            fences[left, y].add(Action.LEFT)
            fences[right, y].add(Action.RIGHT)
    return dict(fences)


class _Patch:
    def __init__(self, room: Room, tile: int, columns: range, rows: range, high_contrast: bool):
        self._room, self._tile, self._high_contrast = room, tile, high_contrast
        self._columns, self._rows, self._covered = columns, rows, covered(room)
        self.surface = pygame.Surface((len(self._columns) * tile, len(self._rows) * tile), depth=32)

    def _box(self, x: int, y: int) -> pygame.Rect:
        left, top = x - self._columns.start, self._rows.stop - 1 - y
        return pygame.Rect(left * self._tile, top * self._tile, self._tile, self._tile)

    def _is_wall(self, x: int, y: int) -> bool:
        return self._room.at((x, y)) == WALL and (y < 0 or not self._covered[x, y])

    def _fill(self, colour: Colour, box: pygame.Rect) -> None:
        self.surface.fill(theme.shade(colour, self._high_contrast), box)

    def draw_cells(self) -> None:
        room, tile, fill = self._room, self._tile, self._fill
        places, fences = tints(room), _fences(room)
        for x, y in product(self._columns, self._rows):
            box, letter = self._box(x, y), room.at((x, y))
            if self._is_wall(x, y):
                fill(theme.WALL, box)
                if not self._is_wall(x, y - 1):  # its face, seen from the front
                    fill(theme.WALL_FACE, box.move_to(h=tile // 4, bottom=box.bottom))
                continue
            fill(theme.FLOORS[places[x, y]][(x + y) % 2], box)
            if letter == WALL and room.chair:  # the chair bumps into all of the cell
                fill(theme.PLINTH, box)
            if letter in (TARGET, HAZARD):
                image = sprites.sprite("exit" if letter == TARGET else "hazard", tile, tile)
                self.surface.blit(image, box)
            for side in fences.get((x, y), ()) if letter != WALL else ():
                self._draw_fence(box, side)

    def _draw_fence(self, box: pygame.Rect, side: Action) -> None:
        tile = self._tile
        thick, dash = max(1, round(tile / 22)), tile // 4
        across = (side in (Action.DOWN, Action.RIGHT)) * (tile - thick)
        for along in (dash // 2, dash // 2 + tile // 2):
            mark = (along, across, dash, thick) if side.offset[1] else (across, along, thick, dash)
            self._fill(theme.ZONE, pygame.Rect(mark).move(box.topleft))


def patches(
    room: Room, tile: int, columns: range, rows: range, high_contrast: bool
) -> Iterator[tuple[Cell, pygame.Surface]]:
    """Those that cover some cells, each with its lower left cell."""
    _prepare(room, tile)
    side = _patch_side(tile)
    for x, y in product(*(range(r.start - r.start % side, r.stop, side) for r in (columns, rows))):
        yield (x, y), _patch(room, tile, (x, y), high_contrast)


@lru_cache(maxsize=128)
def _patch(room: Room, tile: int, corner: Cell, high_contrast: bool) -> pygame.Surface:
    """The patch with this lower left cell, at `tile` pixels a cell."""
    columns = range(corner[0], min(corner[0] + _patch_side(tile), room.width))
    rows = range(corner[1], min(corner[1] + _patch_side(tile), room.height))
    if is_fine(room):
        return fine_patch(room, tile, columns, rows, high_contrast)
    drawing = _Patch(room, tile, columns, rows, high_contrast)
    drawing.draw_cells()
    draw_pieces(drawing.surface, room, tile, columns, rows)
    return drawing.surface


@lru_cache(maxsize=32)
def _prepare(room: Room, tile: int) -> None:
    """Draw the room's pictures now, which would each cost a late frame on coming into view."""
    for piece in furnish(room):
        picture_of(piece, tile)
    for name in ("exit", "hazard"):
        sprites.sprite(name, tile, tile)
