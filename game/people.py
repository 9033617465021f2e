"""People on the board, with limbs that swing as they walk."""

import math
import re
from collections.abc import Sequence
from functools import cache, lru_cache

import pygame

from driving.view import Walker
from game import sprites, theme
from game.board import Board, between
from game.theme import Colour

_STANDING = 0.15  # cells a step, below which someone is not drawn as walking
_SWINGS = (0, 13, 26, 13, 0, -13, -26, -13)  # degrees of the limbs, through two paces
_LOOKS = (  # coat, skin and hair; the first is the picture's own. Blue is the driver's.
    ("#d9552f", "#e0ac82", "#4a2f20"),
    ("#2e9c6a", "#8d5a3b", "#17171c"),
    ("#e3a81c", "#f3cfae", "#a5532a"),
    ("#c2408a", "#c68a5e", "#17171c"),
    ("#148f9c", "#f3cfae", "#d9d9de"),
    ("#f2f2ec", "#6b422b", "#17171c"),
    ("#8a5a3c", "#f0c6a0", "#d8b25a"),
    ("#7d9b2a", "#d39c6e", "#2c2220"),
)


def draw_people(board: Board, walkers: Sequence[Walker], progress: float) -> None:
    """Draw those in view, each with an arrow the way they walk."""
    seen, in_view = board.seen.move(-0.5, -0.5).inflate(1.5, 1.5), []
    for picture, x0, y0, x1, y1, faint in walkers:
        start, end = board.cell((x0, y0)), board.cell((x1, y1))
        if seen.collidepoint(at := between(start, end, progress)):
            in_view.append((picture, at, end[0] - start[0], end[1] - start[1], faint))
    in_view.sort(key=lambda walker: -walker[1][1])  # the nearer in front
    ink = board.canvas.shade(theme.WALL_FACE)
    for _, (x, y), dx, dy, _ in in_view:
        prepare(board.tile)
        if (speed := math.hypot(dx, dy)) > _STANDING:
            degrees = 15 * round(math.degrees(math.atan2(dy, dx)) / 15) % 360
            tip = x + 0.52 * dx / speed, y + 0.62 * dy / speed
            board.picture(_arrow(board.tile, degrees, ink), tip)
    for picture, at, dx, dy, arriving in in_view:
        faint = arriving and progress < 1
        if picture == "robot":
            board.sprite(picture, at, 0.9, mirrored=dx < 0, faint=faint)
            continue
        walks = math.hypot(dx, dy) > _STANDING
        swing = _SWINGS[int(progress * len(_SWINGS) + 1) % len(_SWINGS)] if walks else 0
        board.picture(_figure(int(picture[-1]), swing, board.tile, dx < 0, faint), at)


@lru_cache(maxsize=4)
def prepare(tile: int) -> None:
    """Draw every figure now, as a crowd of new ones would cost a late frame."""
    for look in range(len(_LOOKS)):
        for swing in set(_SWINGS):
            _figure(look, swing, tile, True, False)


@lru_cache(maxsize=512)
def _figure(look: int, swing: int, size: int, leftward: bool, faint: bool) -> pygame.Surface:
    if leftward or faint:
        return sprites.varied(_figure(look, swing, size, False, False), leftward, faint)
    colours = dict(zip(_LOOKS[0], _LOOKS[look], strict=True))
    text = re.sub(r"#\w{6}", lambda found: colours.get(found[0], found[0]), _person_svg())
    text = re.sub(r"rotate\((-?)14", lambda found: f"rotate({-swing if found[1] else swing}", text)
    whole = sprites.from_svg(text.encode(), size, size)
    return whole.subsurface(whole.get_rect().inflate(-2 * (size // 6), 0))  # the rest is empty


@cache
def _person_svg() -> str:
    return (sprites.FOLDER / "person.svg").read_text(encoding="utf-8")


@lru_cache(maxsize=96)
def _arrow(tile: int, degrees: int, colour: Colour) -> pygame.Surface:
    return pygame.transform.rotozoom(sprites.icon("next", tile // 2, colour), degrees, 1)
