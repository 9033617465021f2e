"""Drawing a View: the room, and all that stands around it but the buttons."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from pygame import FRect

from driving.view import Chip, Instructions, Meter, Notice, View
from game import theme
from game.board import Board
from game.canvas import Canvas
from game.scene import draw_minimap, draw_scene
from game.stick import draw_dial
from world.rooms.room import Room

LEGEND = 76  # the height that its pictures take, with their margin
_CAPTION, _METER, _SLIDER, _TALLY = 64, 70, 22, 22  # likewise
_BANNER_BUTTON, _DIAL = 64, 194  # likewise
_SMALL_DIAL = 88  # its width, beside a minimap


class Layout(NamedTuple):
    """Where the parts of a view were drawn."""

    stage: FRect  # the room's area and what is below it
    room: FRect
    side: FRect  # the inside of the panel
    banner: FRect | None


def draw_view(
    canvas: Canvas, room: Room, view: View, progress: float, replay: bool = False
) -> Layout:
    """A `replay` is left room for a slider, and for more buttons."""
    whole = canvas.whole
    panel = FRect(whole.right - 280, whole.top + 16, 264, whole.height - 32)
    canvas.panel(panel)
    stage = FRect(whole.left + 20, whole.top + 60, whole.width - 320, whole.height - 98)
    side, area = panel.inflate(-36, -36), stage.move_to(height=stage.height - _SLIDER * replay)
    _draw_title(canvas, stage, view)
    if view.instructions:
        area.height -= _draw_instructions(canvas, area, view.instructions)
    elif view.caption:
        _draw_caption(canvas, area, view.caption)
        area.height -= _CAPTION
    board = draw_scene(canvas, area, room, view.scene, progress)
    top = _draw_counts(canvas, side, view)
    free = FRect(side.left, top, side.width, side.bottom - (280 if replay else 264) - top)
    if view.meter:
        _draw_meter(canvas, free, view.meter)
        free = free.move_to(height=free.height - _METER, bottom=free.bottom)
    if view.sticks and replay:
        dial = free.move_to(width=free.width if board.is_whole else _SMALL_DIAL)
        draw_dial(canvas, dial, view.sticks)
        free = free.move_to(width=free.width - _SMALL_DIAL - 8, right=free.right)
    elif view.sticks and all(control.label for control in view.controls):  # no moves lie there
        draw_dial(canvas, side.move_to(height=_DIAL, bottom=side.bottom - 54), view.sticks)
    if board.is_whole:
        _draw_moves(canvas, free, view.moves)
    else:
        draw_minimap(canvas, free, view.scene, board, progress)
    at = side.centerx, side.bottom - 251
    canvas.text(view.controls_title, at, 13, theme.MUTED, anchor="center", width=side.width + 20)
    _draw_footer(canvas, stage.move(0, 3 * replay), view)
    banner = None
    if view.banner and view.banner.icon == "pause":
        _draw_away(canvas, stage, view.banner)
    elif view.banner:
        banner = _draw_banner(canvas, board, view, view.banner)
    return Layout(stage, area, side, banner)


def _draw_title(canvas: Canvas, stage: FRect, view: View) -> None:
    """The line above the room, with the goal and the errand at its right end."""
    right, widest = stage.right, 240 if len(view.demands) < 3 else 180
    for demand in reversed(view.demands):
        width = min(canvas.measure(demand.text, 15, bold=True) + 2, widest)
        chip = FRect(right - width - 46, stage.top - 44, width + 46, 32)
        canvas.panel(chip, theme.of(demand.tone), 16)
        canvas.icon(demand.icon, (chip.left + 19, chip.centery), 17)
        canvas.text(demand.text, (chip.left + 34, chip.centery), 15, bold=True, width=width)
        right = chip.left - 8
    free = max(right - stage.left, 60)
    width = canvas.text(view.title, (stage.left, stage.top - 28), 22, bold=True, width=free * 0.6)
    at = stage.left + width + 16, stage.top - 26
    canvas.text(view.about, at, 16, theme.MUTED, width=free - width - 24)


def _draw_footer(canvas: Canvas, stage: FRect, view: View) -> None:
    line, taken = stage.bottom + 20, 0.0
    if view.note:
        said, at = view.note.text, (stage.right, line)
        taken = canvas.text(said, at, 13, theme.MUTED, anchor="midright", width=stage.w * 0.38) + 36
        swatch = FRect(0, 0, 20, 20).move_to(center=(stage.right - taken + 20, line))
        canvas.panel(swatch, theme.FLOOR[0], 4)
        canvas.sprite(view.note.icon, swatch.center, 20)
    canvas.text(view.hint, (stage.left, line), 13, theme.MUTED, width=stage.width - taken)


def _draw_counts(canvas: Canvas, side: FRect, view: View) -> float:
    """Return where the free part of the panel begins."""
    width, columns = side.width / 2 - 6, (side.left, side.centerx + 6)
    for left, counter in zip(columns, view.counters, strict=False):
        canvas.text(counter.title, (left, side.top + 8), 13, theme.MUTED, width=width)
        canvas.text(counter.value, (left, side.top + 34), 22, bold=True, width=width)
    taken = 0.0  # by the first of a row
    for number, tally in enumerate(view.tallies):
        left = max(columns[1], side.left + taken + 32) if number % 2 else side.left
        line, free = side.top + 68 + _TALLY * (number // 2), side.right - left - 20
        is_shared = number % 2 == 0 and tally is not view.tallies[-1]
        canvas.icon(tally.icon, (left + 7, line), 15, theme.of(tally.tone))
        taken = canvas.text(
            tally.text, (left + 20, line), 14, width=free * (0.58 if is_shared else 1)
        )
    rows = math.ceil(len(view.tallies) / 2)
    return side.top + (66 + _TALLY * rows if rows else 60)


def _draw_meter(canvas: Canvas, area: FRect, meter: Meter) -> None:
    canvas.title(meter.title, (area.left, area.top + 10), 14, area.width)
    canvas.bar(FRect(area.left, area.top + 25, area.width, 12), meter.share, theme.of(meter.tone))
    canvas.title(meter.text, (area.left, area.top + 52), 13, area.width, theme.MUTED)


def _draw_moves(canvas: Canvas, area: FRect, moves: Sequence[Chip]) -> None:
    box = FRect(area.left, area.top + 6, area.width / 2 - 4, 74)
    for move in moves:
        canvas.panel(box, theme.of(move.tone), 10)
        ink, at = theme.MUTED if move.tone == "background" else theme.TEXT, box.move(0, 17).midtop
        canvas.text(move.text, at, 13, ink, anchor="center", width=box.w - 8)
        if move.icon:
            canvas.icon(move.icon, (box.centerx, box.top + 48), 30)
        box.right = area.right


def _draw_caption(canvas: Canvas, area: FRect, caption: Notice) -> None:
    if not any(caption.lines):
        return
    strip = area.move_to(h=_CAPTION - 8, bottom=area.bottom)
    canvas.panel(strip, theme.of(caption.tone), 10)
    inks = (theme.MUTED,) * 2 if caption.tone == "panel" else (theme.TEXT, theme.PALE)
    canvas.icon(caption.icon, (strip.left + 24, strip.centery), 22, inks[0])
    lines = [line for line in zip(caption.lines, (17, 15), inks, strict=True) if line[0]]
    if len(lines) == 1 and canvas.measure(lines[0][0], 15, bold=True) > strip.width - 60:
        beside = strip.inflate(-60, -4).move(18, 0)
        canvas.paragraph(lines[0][0], beside, 17, lines[0][2], middle=True)
        return
    for number, (text, size, ink) in enumerate(lines):
        at = strip.left + 48, strip.centery + 25 * (number - (len(lines) - 1) / 2)
        canvas.title(text, at, size, strip.width - 60, ink)


def _draw_banner(canvas: Canvas, board: Board, view: View, told: Notice) -> FRect:
    """How the episode ended, in the half where the wheelchair is not."""
    banner = FRect(0, 0, 460, 64 + 24 * len(told.lines) + _BANNER_BUTTON * bool(view.controls))
    star = next((mark for mark in view.scene.over if mark.picture == "crash"), view.scene.camera)
    is_high = board.box(board.cell(star.at)).centery < board.view.centery
    shift = max(36 + banner.height / 2, (board.area.height - banner.height) / 2 - 10)
    banner.center = board.area.centerx, board.area.centery + (shift if is_high else -shift)
    colour, left = theme.of(told.tone), banner.left + 88
    canvas.panel(banner.inflate(6, 6), colour, 17)
    canvas.panel(banner, theme.BACKGROUND)
    canvas.icon(told.icon, (left - 40, banner.top + 44), 42, colour)
    canvas.text(told.title, (left, banner.top + 32), 26, colour, bold=True, width=356)
    for number, line in enumerate(told.lines):
        canvas.text(line, (left, banner.top + 62 + 24 * number), 16, theme.MUTED, width=356)
    return banner


def _draw_away(canvas: Canvas, stage: FRect, told: Notice) -> None:
    banner = FRect(0, 0, 440, 100).move_to(center=stage.center)
    canvas.panel(banner, theme.BACKGROUND)
    middle = partial(canvas.text, anchor="center", width=banner.width - 24)
    middle(told.title, (banner.centerx, banner.top + 34), 26, bold=True)
    middle(told.lines[0], (banner.centerx, banner.top + 68), 16, theme.MUTED)


def _draw_instructions(canvas: Canvas, area: FRect, how: Instructions) -> float:
    """In the lower part of the area. Return the height that they take."""
    text, width = "\n".join(how.sentences), area.width - 40
    tall = min(len(canvas.wrapped(text, 15, width)) * canvas.pitch(15) + 1, 0.4 * area.height)
    card = area.move_to(height=tall + 104, bottom=area.bottom)
    canvas.panel(card)
    taken = canvas.text(how.title, (card.x + 20, card.y + 24), 18, bold=True, width=260)
    at = card.right - 20, card.top + 25
    canvas.text(how.begin, at, 15, theme.FOCUS, anchor="midright", width=width - taken - 16)
    canvas.paragraph(text, FRect(card.left + 20, card.top + 42, width, tall), 15)
    draw_legend(canvas, FRect(card.left + 20, card.bottom - 54, width, 42), how.legend)
    return card.height + 8


def draw_legend(canvas: Canvas, area: FRect, legend: Sequence[Chip]) -> None:
    """The room's things in a row, each as high as the area, with what it means."""
    pitch, side = min(210, area.width / len(legend)), area.height
    for index, thing in enumerate(legend):
        tile = FRect(area.left + index * pitch, area.top, side, side)
        canvas.panel(tile, theme.FLOOR[0], side / 5)
        canvas.sprite(thing.icon, tile.center, side - 8)
        beside = FRect(tile.right + 8, tile.top, pitch - side - 12, side)
        canvas.paragraph(thing.text, beside, 15, theme.MUTED, middle=True)
