"""People on the board, from above, with feet that step as they walk."""

import math
from collections.abc import Sequence

from driving.view import WALKER_SIZE, Walker
from game import sprites, theme
from game.board import Board

_ANGLES = 10  # degrees between the pictures of one person
_STRIDE = 1.1  # m, of two paces
_FOOT, _FOOT_ASIDE, _FOOT_REACH = 0.055, 0.085, 0.17  # m
_ARROW, _ARROW_AHEAD = 0.36, 0.42  # m
_STANDING = 0.006  # m in a glide


def draw_people(board: Board, walkers: Sequence[Walker], progress: float) -> None:
    """Those in view. Whoever walks has an arrow ahead of them."""
    scale, ink = board.room.scale, board.canvas.shade(theme.WALL_FACE)
    metre, seen = board.tile / scale.cell, board.seen.inflate(2 / scale.cell, 2 / scale.cell)
    foot = sprites.disc(max(1, round(_FOOT * metre)), ink)
    for picture, x0, y0, x1, y1, arriving, turn in walkers:
        x, y = x0 + (x1 - x0) * progress, y0 + (y1 - y0) * progress
        if not seen.collidepoint(at := board.cell((x, y))):
            continue
        degrees = _ANGLES * round(math.degrees(turn) / _ANGLES) % 360
        cos, sin = math.cos(turn), math.sin(turn)
        if math.hypot(x1 - x0, y1 - y0) > _STANDING:
            arrow = sprites.turned_icon("next", round(_ARROW * metre), ink, degrees)
            board.picture(arrow, board.cell((x + _ARROW_AHEAD * cos, y + _ARROW_AHEAD * sin)))
            reach = _FOOT_REACH * math.sin(math.tau / _STRIDE * (x if abs(cos) > abs(sin) else y))
            dx, dy = reach * cos - _FOOT_ASIDE * sin, reach * sin + _FOOT_ASIDE * cos
            for side in (1, -1) if picture != "robot" else ():
                board.picture(foot, board.cell((x + side * dx, y + side * dy)))
        faint = arriving and progress < 1
        board.sprite(picture, at, WALKER_SIZE / scale.cell, turn=degrees, faint=faint)
