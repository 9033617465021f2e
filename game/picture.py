"""One state of a room as an array of pixels, for callers with no window, such as Gymnasium."""

import numpy as np
import pygame
from numpy.typing import NDArray
from pygame import FRect

from driving.view import Scene
from driving.viewing.bodies import is_to_scale
from driving.viewing.moment import Moment
from driving.viewing.powered_moment import PoweredMoment
from driving.viewing.walkers import Headings
from game import theme
from game.board import Board
from game.canvas import Canvas
from game.scene import draw_movers
from game.scenery import cell_of, extent
from world.chairs.stick import ChairState
from world.language.words import ENGLISH
from world.rooms.room import Room
from world.rooms.rules import State, rules_of
from world.rooms.seen_people import People

_TILE = 40  # pixels a cell, or a metre where bodies are drawn to scale
_LARGEST = 800, 560  # pixels across and up; a larger room is shown around the wheelchair
_MARGIN = 8


def _tile(room: Room) -> int:
    return max(1, round(_TILE * room.scale.cell)) if is_to_scale(room) else _TILE


def picture_shape(room: Room) -> tuple[int, int, int]:
    """The shape of every picture of a room: (height, width, 3). Both sides are even, for video."""
    sides = np.minimum(np.multiply(extent(room).size, _tile(room)), _LARGEST).tolist()
    width, height = (side + side % 2 + 2 * _MARGIN for side in sides)
    return height, width, 3


def picture(room: Room, state: State | ChairState) -> NDArray[np.uint8]:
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
    scene = _scene(room, state)
    board = Board(canvas, area, room, cell_of(room, scene.camera.at), tile=_tile(room))
    draw_movers(board, scene, 1.0)
    if isinstance(state, State) and not state.met and rules_of(room).outcome(state) == "crash":
        board.sprite("crash", state.cell, 0.9)
    pixels = bytearray(pygame.image.tobytes(surface, "RGB"))
    return np.frombuffer(pixels, dtype=np.uint8).reshape(height, width, 3)


def _scene(room: Room, state: State | ChairState) -> Scene:
    if isinstance(state, State):
        return Moment(room, state).scene(ENGLISH, Headings())
    people = People.of(state.people)
    moment = PoweredMoment(room, state._replace(speed=0.0), (), 0, (people, people))
    return moment.scene(ENGLISH, Headings().at_start(people, people, 1.0))
