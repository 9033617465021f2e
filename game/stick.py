"""The powered chair's stick on screen: a dial of what was asked and done, and a dragged mouse."""

from collections.abc import Sequence
from functools import partial

import pygame
from pygame import FRect, Vector2

from driving.view import Sticks
from game import theme
from game.canvas import Canvas, Point
from game.theme import Colour

DRAG_REACH = 70  # units from where a drag began, at which the stick is at its end
_LABELS, _LARGEST = 44, 150  # units: the height below a dial, and its side


def dragged(origin: Point, to: Point) -> tuple[float, float]:
    """Up the screen is forward, wherever the chair points, as with a stick in the hand."""
    left, forward = (Vector2(origin) - to) / DRAG_REACH
    return min(max(forward, -1), 1), min(max(left, -1), 1)


def draw_drag(canvas: Canvas, origin: Point, stick: Sequence[float]) -> None:
    box = FRect(0, 0, 2 * DRAG_REACH, 2 * DRAG_REACH).move_to(center=origin)
    edge, corner = canvas.pixels(2), canvas.pixels(26)
    pygame.draw.rect(canvas.surface, canvas.shade(theme.ACCENT), canvas.rect(box), edge, corner)
    _draw_knob(canvas, box, stick, theme.ACCENT, 13)


def draw_dial(canvas: Canvas, area: FRect, sticks: Sticks) -> None:
    """The stick as a white knob, and the command as a purple one within it."""
    side = min(area.width, area.height - _LABELS, _LARGEST)
    dial = FRect(0, 0, side, side).move_to(midtop=area.midtop)
    canvas.panel(dial, theme.BACKGROUND, side / 5)
    inner, radius = dial.inflate(-side / 3.6, -side / 3.6), side / 11
    for line in (inner.inflate(0, 1.5 - inner.h), inner.inflate(1.5 - inner.w, 0)):
        canvas.panel(line, theme.RAISED, 0)
    _draw_knob(canvas, inner, sticks.asked, theme.TEXT, radius)
    keys = [(sticks.asked_label, theme.TEXT)]
    if sticks.done is not None:
        _draw_knob(canvas, inner, sticks.done, theme.BELIEF, 0.7 * radius)
        keys.append((sticks.done_label, theme.BELIEF))
    is_wide, middle = area.width > _LARGEST, partial(canvas.text, anchor="center")
    width = area.width / len(keys) if is_wide else area.width
    for number, (label, colour) in enumerate(keys):
        x = area.left + width * (number * is_wide + 0.5)
        y = dial.bottom + 14 + 18 * number * (not is_wide)
        taken = middle(label, (x + 9, y), 13, theme.MUTED, width=width - 20)
        canvas.panel(FRect(0, 0, 11, 11).move_to(center=(x - taken / 2 - 2, y)), colour, 6)
    if is_wide or area.bottom > y + 28:
        middle(sticks.speed, (area.centerx, y + 21), 15, bold=True, width=area.width)


def _draw_knob(
    canvas: Canvas, box: FRect, stick: Sequence[float], colour: Colour, radius: float
) -> None:
    at = box.centerx - stick[1] * box.w / 2, box.centery - stick[0] * box.h / 2
    ends = canvas.point(box.center), canvas.point(at)
    pygame.draw.aaline(canvas.surface, canvas.shade(colour), *ends, canvas.pixels(radius / 3))
    canvas.panel(FRect(0, 0, 2 * radius, 2 * radius).move_to(center=at), colour, radius)
