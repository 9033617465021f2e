"""Floors whose cells are too small for a picture each, such as a home in cells of 0.1 m."""

from functools import lru_cache, partial

import numpy as np
import pygame
from numpy.typing import NDArray
from scipy import ndimage

from driving.viewing.signs import exit_signs
from game import sprites, theme
from game.furniture import covered, draw_pieces
from world.rooms.room import HAZARD, TARGET, WALL, Room

_SQUARE = 1.0  # m, of the floor's pattern
_DASH = 0.2  # m, of the line round a vacuum's zone
_HAZARD_SIGN, _MOST_HAZARD_SIGNS = 0.7, 500  # m


@lru_cache(maxsize=32)
def tints(room: Room) -> NDArray[np.uint8]:
    """Each cell's place, by x and y, as a row of `theme.FLOORS`. A small one lies over a large."""
    found = np.zeros((room.width, room.height), dtype=np.uint8)
    by_size = sorted(room.places.values(), key=lambda box: -np.prod(np.ptp(box, axis=0) + 1))
    for number, ((left, bottom), (right, top)) in enumerate(by_size):
        found[left : right + 1, bottom : top + 1] = 1 + number % (len(theme.FLOORS) - 1)
    return found


@lru_cache(maxsize=4)
def cell_colours(room: Room, high_contrast: bool, patterned: bool) -> NDArray[np.uint8]:
    """(width, height, 3). A `patterned` floor has squares, and dashes round the vacuums' zones."""
    shade, letters = partial(theme.shade, high_contrast=high_contrast), room.letters
    floors = np.array([list(map(shade, pair)) for pair in theme.FLOORS], dtype=np.uint8)
    x, y = (axis * room.scale.cell + 1e-9 for axis in np.ogrid[: room.width, : room.height])
    colours = floors[tints(room), ((x // _SQUARE + y // _SQUARE) % 2).astype(int) * patterned]
    for (left, bottom), (right, top) in {room.zone(v) for v in room.vacuum if v.zone and patterned}:
        zone = np.s_[left : right + 1, bottom : top + 1]
        dashes = ((x + y) // _DASH % 2 == 0)[zone]
        dashes[1:-1, 1:-1] = False
        colours[zone][dashes] = shade(theme.ZONE)
    for letter, colour in ((WALL, theme.WALL), (HAZARD, theme.FOCUS), (TARGET, theme.EXIT)):
        colours[letters == letter] = shade(colour)
    colours[covered(room)] = shade(theme.ZONE)
    return np.asarray(colours)


def fine_patch(
    room: Room, tile: int, columns: range, rows: range, high_contrast: bool
) -> pygame.Surface:
    part = np.s_[columns.start : columns.stop, rows.start : rows.stop]
    cells = pygame.Surface((len(columns), len(rows)), depth=32)
    pygame.surfarray.blit_array(cells, cell_colours(room, high_contrast, True)[part][:, ::-1])
    surface, metre = pygame.transform.scale_by(cells, tile), tile / room.scale.cell
    draw_pieces(surface, room, tile, columns, rows)
    left, top = room.scale.corner((columns.start, rows.stop))
    for name, x, y, side in _signs(room):
        image = sprites.sprite(name, round(side * metre), round(side * metre))
        middle = round((x - left) * metre + 0.25), round((top - y) * metre + 0.25)
        surface.blit(image, image.get_rect(center=middle))
    return surface


@lru_cache(maxsize=8)
def _signs(room: Room) -> list[tuple[str, float, float, float]]:
    """The picture, the middle and the side of each, in metres."""
    found = [("exit", *sign) for signs in exit_signs(room).values() for sign in signs]
    hazards, count = ndimage.label(is_hazard := room.letters == HAZARD)
    if 0 < count <= _MOST_HAZARD_SIGNS:
        depths = ndimage.distance_transform_cdt(is_hazard)
        deepest = ndimage.maximum_position(depths, hazards, range(1, count + 1))
        found += [("hazard", *room.scale.centre(cell), _HAZARD_SIGN) for cell in deepest]
    return found
