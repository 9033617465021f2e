"""Drawing a view's scene, `progress` of the way through its glide."""

import math

from pygame import FRect

from driving.view import Mark, Onward, Scene
from game import people, theme
from game.board import Board, between
from game.canvas import Canvas, Point
from game.minimap import Minimap
from world.rooms.room import Action, Room

_SMALLEST_SIGN = 30  # units, so that it can be read on a floor
_WORDS = {action.offset: action.word for action in Action}


def draw_scene(canvas: Canvas, area: FRect, room: Room, scene: Scene, progress: float) -> Board:
    board = Board(canvas, area, room, _place(room, scene, scene.camera, progress))
    board.heat(scene.risks)
    for mark in scene.under:
        _draw_mark(board, scene, mark, progress)
    for line in scene.lines:
        board.trail([board.cell(point) for point in line.points])
    board.name_places(scene.places)
    draw_movers(board, scene, progress)
    if scene.onward and not board.is_whole:
        _point_onward(board, scene.onward)
    return board


def draw_movers(board: Board, scene: Scene, progress: float) -> None:
    people.draw_people(board, scene.people, progress)
    for mark in scene.over:
        _draw_mark(board, scene, mark, progress)


def draw_minimap(canvas: Canvas, area: FRect, scene: Scene, board: Board, progress: float) -> None:
    minimap = Minimap(canvas, area, board.room)
    for flag in scene.flags:
        minimap.flag(board.cell(flag.at), flag.picture, theme.of(flag.tone))
    minimap.people([board.cell((walker.x1, walker.y1)) for walker in scene.people])
    vacuums = [board.cell(m.at) for m in scene.over if m.picture == "vacuum" and not m.faint]
    chair = next(mark for mark in scene.over if mark.picture == "wheelchair")
    minimap.mark(board.seen, _place(board.room, scene, chair, progress), vacuums)


def _place(room: Room, scene: Scene, mark: Mark, progress: float) -> Point:
    """Where a mark has got to, as the board counts."""
    eased = progress if scene.steady else 1 - (1 - progress) ** 2
    x, y = between((mark.before or mark.at)[:2], mark.at[:2], eased)
    if mark.nudge:
        x, y = between((x, y), (x + mark.nudge[0], y + mark.nudge[1]), math.sin(math.pi * progress))
    (left, bottom), side = room.scale.origin, room.scale.cell
    return (x - left) / side - 0.5, (y - bottom) / side - 0.5


def _draw_mark(board: Board, scene: Scene, mark: Mark, progress: float) -> None:
    at, size = _place(board.room, scene, mark, progress), mark.size / board.room.scale.cell
    if progress < mark.after or not board.view.colliderect(board.box(at)):
        return
    if mark.picture in ("refused", "refused-wait"):
        size = max(size, board.canvas.pixels(_SMALLEST_SIGN) / board.tile)
    if mark.tone:
        board.badge(mark.picture, at, theme.of(mark.tone), size)
    else:
        degrees = round(math.degrees(mark.at[2]))
        board.sprite(mark.picture, at, size, mark.mirrored, degrees, mark.faint)


def _point_onward(board: Board, onward: Onward) -> None:
    """An arrow where the way leaves the view, with what it points to behind it."""
    x, y = board.cell(onward.points[0])
    for cell in map(board.cell, onward.points[1:]):
        if not board.view.colliderect(board.box(cell)):
            dx, dy = way = round(cell[0] - x), round(cell[1] - y)
            x, y = board.nearest_in_view(cell)
            board.badge(_WORDS[way], (x, y), theme.of(onward.tone), 0.8)
            behind = x - 0.72 * dx, y - 0.72 * dy
            if onward.picture == "flag":
                board.badge("flag", behind, theme.of(onward.tone), 0.55)
            else:
                board.sprite(onward.picture, behind, 0.55)
            return
        x, y = cell
