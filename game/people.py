"""People on the board, each on the straight line that the rule for a crash has them walk."""

import math
import re
import zlib
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import pygame

from driving.recording import Step
from game import sprites, theme
from game.board import Board
from game.canvas import Point
from game.theme import Colour
from world.arrays import Floats
from world.rooms.room import Room
from world.rooms.seen_people import People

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


class Walker(NamedTuple):
    """Someone as they are drawn. All lengths are in cells."""

    name: str
    at: Point
    stride: Point = (0.0, 0.0)  # of this step
    faint: bool = False  # coming into sight, or going out of it


def standing(room: Room, people: People) -> list[Walker]:
    """Everyone where they are, before any step."""
    return [Walker(name, (x, y)) for name, (x, y) in _in_cells(room, people).items()]


def walking(room: Room, steps: Sequence[Step], progress: float) -> list[Walker]:
    """Everyone, `progress` of the way through the last of the steps."""
    step = steps[-1]
    starts, ends = _in_cells(room, step.state.people), _in_cells(room, step.after.people)
    found = []
    for name, end in ends.items():
        start = starts.get(name, end)
        stride = end[0] - start[0], end[1] - start[1]
        x, y = start[0] + stride[0] * progress, start[1] + stride[1] * progress
        found.append(Walker(name, (x, y), stride, name not in starts and progress < 1))
    if progress < 1:
        found += [Walker(name, at, faint=True) for name, at in starts.items() if name not in ends]
    return found


def places(room: Room, people: People) -> Floats:
    """(n, 2), as the board counts: a cell's middle is at its whole x and y."""
    assert room.people is not None
    return room.people.in_cells(people.positions) - 0.5


def _in_cells(room: Room, people: People) -> dict[str, Point]:
    return dict(zip(people.ids, zip(*places(room, people).T.tolist(), strict=True), strict=True))


def draw_people(
    board: Board, walkers: Sequence[Walker], progress: float, blamed: str | None = None
) -> None:
    """Draw those in view, each with an arrow the way they walk, and a ring round the `blamed`."""
    seen = board.seen.move(-0.5, -0.5).inflate(1.5, 1.5)
    in_view = (walker for walker in walkers if seen.collidepoint(walker.at))
    ordered = sorted(in_view, key=lambda walker: -walker.at[1])  # the nearer in front
    ink = board.canvas.shade(theme.WALL_FACE)
    for walker in ordered:
        if walker.name == blamed:
            board.sprite("danger", walker.at, 1.3)
        if (speed := math.hypot(*walker.stride)) > _STANDING:
            way = walker.stride[0] / speed, walker.stride[1] / speed
            degrees = 15 * round(math.degrees(math.atan2(way[1], way[0])) / 15) % 360
            tip = walker.at[0] + 0.52 * way[0], walker.at[1] + 0.62 * way[1]
            board.picture(_arrow(board.tile, degrees, ink), tip)
    for walker in ordered:
        leftward = walker.stride[0] < 0
        if is_robot(walker.name):
            board.sprite("robot", walker.at, 0.9, mirrored=leftward, faint=walker.faint)
            continue
        number = zlib.crc32(walker.name.encode(errors="replace"))
        walks = math.hypot(*walker.stride) > _STANDING
        swing = _SWINGS[int(progress * len(_SWINGS) + 1) % len(_SWINGS)] if walks else 0
        figure = _figure(number % len(_LOOKS), swing, board.tile, leftward, walker.faint)
        board.picture(figure, walker.at)


def is_robot(name: str) -> bool:
    return name.lower().startswith("robot")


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
