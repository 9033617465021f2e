"""What never moves in a room, drawn in square patches that are kept from frame to frame."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import product

import numpy as np
import pygame

from game import sprites, theme
from game.furniture import LONGEST, furnish
from game.theme import Colour
from world.rooms.room import HAZARD, TARGET, WALL, Action, Cell, Room
from world.rooms.rules import rules_of

_PATCH_PIXELS = 320  # a side: small enough that a new row of them does not hold up a frame


def _patch_side(tile: int) -> int:
    """In cells."""
    return max(2, _PATCH_PIXELS // tile)


@lru_cache(maxsize=32)
def extent(room: Room) -> pygame.Rect:
    """The cells worth showing, from the lower left. A robot's map has wide margins of wall."""
    cells = rules_of(room).floor.cells
    free = pygame.Rect(cells.min(axis=0).tolist(), (np.ptp(cells, axis=0) + 1).tolist())
    return free.inflate(2, 2).clip(0, 0, room.width, room.height)


@lru_cache(maxsize=32)
def tints(room: Room) -> np.ndarray:
    """Each cell's place, by x and y, as a row of `theme.FLOORS`. A small one lies over a large."""
    found = np.zeros((room.width, room.height), dtype=np.intp)
    by_size = sorted(room.places.values(), key=lambda box: -np.prod(np.ptp(box, axis=0) + 1))
    for number, ((left, bottom), (right, top)) in enumerate(by_size):
        found[left : right + 1, bottom : top + 1] = 1 + number % (len(theme.FLOORS) - 1)
    return found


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
    def __init__(self, room: Room, tile: int, corner: Cell, high_contrast: bool):
        self._high_contrast = high_contrast
        self._room, self._tile, side = room, tile, _patch_side(tile)
        self._columns = range(corner[0], min(corner[0] + side, room.width))
        self._rows = range(corner[1], min(corner[1] + side, room.height))
        self._covered = furnish(room)[1]
        self.surface = pygame.Surface((len(self._columns) * tile, len(self._rows) * tile), depth=32)

    def _box(self, x: int, y: int) -> pygame.Rect:
        left, top = x - self._columns.start, self._rows.stop - 1 - y
        return pygame.Rect(left * self._tile, top * self._tile, self._tile, self._tile)

    def _is_wall(self, x: int, y: int) -> bool:
        return self._room.at((x, y)) == WALL and (x, y) not in self._covered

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

    def draw_furniture(self) -> None:
        pieces = furnish(self._room)[0]
        columns = range(self._columns.start - LONGEST, self._columns.stop)
        for cell in product(columns, range(self._rows.start, self._rows.stop + LONGEST)):
            if piece := pieces.get(cell):
                size = piece.width * self._tile, piece.height * self._tile
                image = sprites.sprite(piece.sprite, *size, piece.height > piece.width)
                self.surface.blit(image, self._box(*cell))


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
    drawing = _Patch(room, tile, corner, high_contrast)
    drawing.draw_cells()
    drawing.draw_furniture()
    return drawing.surface


@lru_cache(maxsize=32)
def _prepare(room: Room, tile: int) -> None:
    """Draw the room's pictures now, which would each cost a late frame on coming into view."""
    for piece in set(furnish(room)[0].values()):
        turned = piece.height > piece.width
        sprites.sprite(piece.sprite, piece.width * tile, piece.height * tile, turned)
    for name in ("exit", "hazard"):
        sprites.sprite(name, tile, tile)
