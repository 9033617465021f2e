"""Furnishing a map: as its file says, or else each small free-standing block of wall cells."""

import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pygame
from scipy import ndimage

from driving.viewing.bodies import is_fine
from game import sprites
from world.arrays import Mask
from world.rooms.room import WALL, Cell, Room

_LONGEST = 4
_WIDEST_DOOR = 3
_LARGEST_ROOM = 16  # cells a side, beyond which a map is a floor with walls of its own
_BY_SIZE = {
    (1, 1): ("plant", "armchair"),
    (2, 1): ("sofa", "bed"),
    (2, 2): ("table",),
    (3, 1): ("counter",),
    (_LONGEST, 1): ("shelf",),
}
_AT_MARKET = {"table": "stall", "counter": "stand"}
_IN_PUBLIC = {"armchair": "plant", "sofa": "seat", "bed": "seat"}
_TURNS = {"down": 0, "right": 90, "up": 180, "left": 270}  # degrees, of a picture that faces down
_FACES_RIGHT = ("bed",)  # the pictures that do not


class Piece(NamedTuple):
    """A piece of furniture."""

    sprite: str
    cells: pygame.Rect  # whose y grows upward
    turn: int  # degrees, anticlockwise


@lru_cache(maxsize=32)
def furnish(room: Room) -> list[Piece]:
    if not room.furniture:
        return [] if is_fine(room) else _found_in(room)
    pieces = []
    for piece in room.furniture:
        first, second = (pygame.Rect(corner, (1, 1)) for corner in piece.corners)
        turn = _TURNS[piece.faces] - 90 * (piece.kind in _FACES_RIGHT)
        cells = first.union(second)
        is_short = piece.kind == "counter" and max(cells.size) < 2 * min(cells.size)
        sprite = "worktop" if is_short else "tabletop" if piece.kind == "table" else piece.kind
        pieces.append(Piece(sprite, cells, turn))
    return pieces


@lru_cache(maxsize=32)
def covered(room: Room) -> Mask:
    """(width, height): the cells under furniture."""
    found = np.zeros((room.width, room.height), bool)
    for _, cells, _ in furnish(room):
        found[cells.x : cells.right, cells.y : cells.bottom] = True
    return found


def draw_pieces(
    surface: pygame.Surface, room: Room, tile: int, columns: range, rows: range
) -> None:
    """On a picture of those cells, at `tile` pixels each."""
    part = pygame.Rect(columns.start, rows.start, len(columns), len(rows))
    for piece in part.collideobjectsall(furnish(room), key=lambda piece: piece.cells):
        corner = (piece.cells.x - part.x) * tile, (part.bottom - piece.cells.bottom) * tile
        surface.blit(picture_of(piece, tile), corner)


def picture_of(piece: Piece, tile: int) -> pygame.Surface:
    return sprites.fitted(piece.sprite, piece.cells.w * tile, piece.cells.h * tile, piece.turn)


def _found_in(room: Room) -> list[Piece]:
    """Each free-standing block of up to 4 by 1 or 2 by 2 cells that is no part of a partition."""
    walls = np.array(room.map).view("U1").reshape(room.height, room.width) == WALL
    (blocks, _), (chains, _) = ndimage.label(walls), ndimage.label(walls, np.ones((3, 3)))
    loose = walls & (np.bincount(chains.ravel())[chains] <= _LONGEST)  # not of a slanting wall
    boxes = ndimage.find_objects(blocks)
    kinds = [_BY_SIZE.get((max(walls[box].shape), min(walls[box].shape))) for box in boxes]
    small = [bool(kind and loose[box].all()) for box, kind in zip(boxes, kinds, strict=True)]
    built = walls & ~np.array([False, *small])[blocks]
    pieces = []
    for (rows, columns), kind, is_small in zip(boxes, kinds, small, strict=True):
        if not (kind and is_small) or _divides(walls, built, rows, columns):
            continue
        if not _divides(walls.T, built.T, columns, rows):
            height, width = walls[rows, columns].shape
            x, y = columns.start, room.height - 1 - rows.start
            choice = int(height > width) if width != height else (x + y) % 3 == 0
            sprite = _suited(kind[choice % len(kind)], room, (x, y))
            cells = pygame.Rect(x, y - height + 1, width, height)
            pieces.append(Piece(sprite, cells, -90 * (height > width)))
    return pieces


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
