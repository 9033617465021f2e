"""One state of a room as an array of pixels, for callers with no window, such as Gymnasium."""

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import FRect

from driving.viewing.moment import Moment
from driving.viewing.walkers import Headings
from game import theme
from game.board import Board
from game.canvas import Canvas
from game.scene import draw_movers
from game.scenery import extent
from world.language.words import ENGLISH
from world.rooms.room import Room
from world.rooms.rules import State, rules_of

_TILE = 40  # pixels a cell
_MOST_CELLS = 20, 14  # across and up; a larger room is shown around the wheelchair
_MARGIN = 8


def picture_shape(room: Room) -> tuple[int, int, int]:
    """The shape of every picture of a room: (height, width, 3). Both sides are even, for video."""
    cells = extent(rules_of(room).room)
    across, up = min(cells.width, _MOST_CELLS[0]), min(cells.height, _MOST_CELLS[1])
    return up * _TILE + 2 * _MARGIN, across * _TILE + 2 * _MARGIN, 3


def picture(room: Room, state: State) -> NDArray[np.uint8]:
    """Draw a state as the game does, and return a new RGB array of `picture_shape(room)`.

    It starts no part of pygame and draws no text, so the caller's own `pygame.init`, windows and
    `pygame.quit` neither disturb it nor are disturbed.

        frame = picture(room, rules_of(room).start)
    """
    height, width, _ = picture_shape(room)
    surface = pygame.Surface((width, height), depth=32)
    surface.fill(theme.BACKGROUND)
    canvas = Canvas(surface, scale=1.0)
    area = FRect(canvas.whole).inflate(-2, -2)
    board = Board(canvas, area, room, state.cell, tile=_TILE)
    draw_movers(board, Moment(board.room, state).scene(ENGLISH, Headings()), 1.0)
    if rules_of(room).outcome(state) == "crash":
        board.sprite("crash", state.cell, 0.9)
    pixels = bytearray(pygame.image.tobytes(surface, "RGB"))
    return np.frombuffer(pixels, dtype=np.uint8).reshape(height, width, 3)
