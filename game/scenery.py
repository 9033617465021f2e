"""What never moves in a room, drawn in square patches that are kept from frame to frame."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import product

import numpy as np
import pygame

from driving.viewing.bodies import is_fine
from game import sprites, theme
from game.fine_scenery import fine_patch, tints
from game.furniture import covered, draw_pieces, furnish, picture_of
from world.rooms.room import HAZARD, TARGET, WALL, Action, Cell, Room

_PATCH_PIXELS = 320  # a side: small enough that a new row of them does not hold up a frame
_SIGNS = {TARGET: "exit", HAZARD: "hazard"}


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
    surface = pygame.Surface((len(columns) * tile, len(rows) * tile), depth=32)
    shade = partial(theme.shade, high_contrast=high_contrast)
    places, fences, furnished = tints(room), _fences(room), covered(room)

    def is_wall(x: int, y: int) -> bool:
        return room.at((x, y)) == WALL and (y < 0 or not furnished[x, y])

    for x, y in product(columns, rows):
        box = pygame.Rect((x - columns.start) * tile, (rows.stop - 1 - y) * tile, tile, tile)
        if is_wall(x, y):
            surface.fill(shade(theme.WALL), box)
            if not is_wall(x, y - 1):  # its face, seen from the front
                surface.fill(shade(theme.WALL_FACE), box.move_to(h=tile // 4, bottom=box.bottom))
            continue
        surface.fill(shade(theme.FLOORS[places[x, y]][(x + y) % 2]), box)
        if (letter := room.at((x, y))) == WALL and room.chair:  # it bumps into all of the cell
            surface.fill(shade(theme.PLINTH), box)
        if letter in _SIGNS:
            surface.blit(sprites.sprite(_SIGNS[letter], tile, tile), box)
        for side in fences.get((x, y), ()) if letter != WALL else ():
            for dash in _dashes(tile, side):
                surface.fill(shade(theme.ZONE), dash.move(box.topleft))
    draw_pieces(surface, room, tile, columns, rows)
    return surface


def _dashes(tile: int, side: Action) -> Iterator[pygame.Rect]:
    """Those of a fence along one side of a cell."""
    thick, dash = max(1, round(tile / 22)), tile // 4
    across = (side in (Action.DOWN, Action.RIGHT)) * (tile - thick)
    for along in (dash // 2, dash // 2 + tile // 2):
        mark = (along, across, dash, thick) if side.offset[1] else (across, along, thick, dash)
        yield pygame.Rect(mark)


@lru_cache(maxsize=32)
def _prepare(room: Room, tile: int) -> None:
    """Draw the room's pictures now, which would each cost a late frame on coming into view."""
    for piece in furnish(room):
        picture_of(piece, tile)
    for name in _SIGNS.values():
        sprites.sprite(name, tile, tile)
