"""The game's pictures for a screen that is not the window. None of this needs a display."""

from functools import lru_cache
from io import BytesIO
from typing import NamedTuple

import pygame

import assets
from driving.viewing.bodies import chair_picture
from driving.viewing.walkers import LOOKS
from game import sprites, theme
from game.scenery import extent, patches
from world.rooms.room import Room

_LARGEST = 4096  # pixels a side
_SHARPEST = 128  # pixels a metre, or a cell where that is larger


class Floor(NamedTuple):
    png: bytes
    box: tuple[float, float, float, float]  # left, bottom, right and top, in metres


@lru_cache(maxsize=16)
def floor_image(room: Room, high_contrast: bool = False) -> Floor:
    """All that never moves in a room, but for the names of its places."""
    cells, scale = extent(room), room.scale
    tile = max(1, min(round(_SHARPEST * min(scale.cell, 1)), _LARGEST // max(cells.size)))
    image = pygame.Surface((cells.width * tile, cells.height * tile), depth=32)
    columns, rows = range(cells.left, cells.right), range(cells.top, cells.bottom)
    for (x, y), patch in patches(room, tile, columns, rows, high_contrast):
        corner = (x - cells.left) * tile, (cells.bottom - y) * tile
        image.blit(patch, patch.get_rect(bottomleft=corner))
    pygame.image.save(image, file := BytesIO(), "floor.png")
    return Floor(file.getvalue(), (*scale.corner(cells.topleft), *scale.corner(cells.bottomright)))


def sprite_svgs(room: Room) -> dict[str, str]:
    """Every sprite that a view of the room can name."""
    names = [file.stem for file in sprites.FOLDER.glob("*.svg")]
    names += [chair_picture(room), *(f"person-{look}" for look in range(LOOKS))]
    return {name: sprites.svg(name) for name in names}


def icon_svgs() -> dict[str, str]:
    """Every icon, in white."""
    files = (assets.FOLDER / "icons").glob("*.svg")
    return {file.stem: file.read_text(encoding="utf-8") for file in files}


def colours(high_contrast: bool = False) -> dict[str, str]:
    """Every tone, as "#rrggbb"."""
    return {
        tone: "#" + bytes(theme.shade(colour, high_contrast)).hex()
        for tone, colour in theme.TONES.items()
    }
