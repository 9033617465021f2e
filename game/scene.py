"""Drawing a view's scene, `progress` of the way through its glide."""

import math

from pygame import FRect, Rect

from driving.view import Mark, Onward, Scene
from game import people, theme
from game.board import Board, between
from game.canvas import Canvas, Point
from game.minimap import Minimap
from game.scenery import cell_of
from world.rooms.room import Room

_SMALLEST_SIGN = 30  # units, so that it can be read on a floor
_ARROW, _AIM = 32, 22  # units: the arrow at the edge, and what it points to


def draw_scene(canvas: Canvas, area: FRect, room: Room, scene: Scene, progress: float) -> Board:
    board = Board(canvas, area, room, _place(room, scene, scene.camera, progress))
    board.heat(scene.risks)
    for mark in scene.under:
        _draw_mark(board, scene, mark, progress)
    for line in scene.lines:
        board.line(list(map(board.cell, line.points)), theme.of(line.tone), line.width, line.dotted)
    arrow = _point_onward(board, scene.onward) if scene.onward and not board.is_whole else []
    board.name_places(scene.places, arrow)
    draw_movers(board, scene, progress)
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
    chair = next(mark for mark in scene.over if mark.picture.startswith(("wheelchair", "chair")))
    minimap.mark(board.seen, _place(board.room, scene, chair, progress), vacuums)


def _place(room: Room, scene: Scene, mark: Mark, progress: float) -> Point:
    """Where a mark has got to, as the board counts."""
    x, y = between((mark.before or mark.at)[:2], mark.at[:2], _eased(scene, progress))
    if mark.nudge:
        x, y = between((x, y), (x + mark.nudge[0], y + mark.nudge[1]), math.sin(math.pi * progress))
    return cell_of(room, (x, y))


def _eased(scene: Scene, progress: float) -> float:
    return progress if scene.steady else 1 - (1 - progress) ** 2


def _draw_mark(board: Board, scene: Scene, mark: Mark, progress: float) -> None:
    at, size = _place(board.room, scene, mark, progress), mark.size / board.room.scale.cell
    if progress < mark.after or not board.view.colliderect(board.box(at).scale_by(max(size, 1))):
        return
    if mark.picture in ("refused", "refused-wait"):
        size = max(size, board.canvas.pixels(_SMALLEST_SIGN) / board.tile)
    if mark.tone:
        board.badge(mark.picture, at, theme.of(mark.tone), size)
    else:
        still_to_turn = math.remainder(mark.at[2] - (mark.before or mark.at)[2], math.tau)
        degrees = (
            round(math.degrees(mark.at[2] - (1 - _eased(scene, progress)) * still_to_turn)) % 360
        )
        board.sprite(mark.picture, at, size, mark.mirrored, degrees, mark.faint)


def _point_onward(board: Board, onward: Onward) -> list[Rect]:
    """An arrow where the way leaves the view, and behind it what it points to. Give their boxes."""
    side, tone = board.canvas.pixels(_ARROW), theme.of(onward.tone)
    if not (edge := board.leaves_view(list(map(board.cell, onward.points)), round(0.62 * side))):
        return []
    (x, y), turn, size = *edge, side / board.tile
    board.badge("right", (x, y), tone, size, 5 * round(math.degrees(turn) / 5))
    behind = x - 0.9 * size * math.cos(turn), y - 0.9 * size * math.sin(turn)
    if onward.picture == "flag":
        board.badge("flag", behind, tone, size * _AIM / _ARROW)
    else:
        board.sprite(onward.picture, behind, size * _AIM / _ARROW)
    return [Rect(0, 0, side, side).move_to(center=board.box(at).center) for at in ((x, y), behind)]
