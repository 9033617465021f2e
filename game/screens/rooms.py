"""Choosing a room by its picture."""

import math
from collections.abc import Sequence
from functools import partial

from pygame import FRect

from driving.viewing.bodies import chair_picture, is_fine, is_to_scale
from game import theme
from game.board import overview
from game.buttons import Button
from game.canvas import Canvas
from game.screen import Screen
from world.rooms.chair_figures import ChairFigures
from world.rooms.room import Room
from world.rooms.rules import rules_of

_PER_PAGE = 6


class Rooms(Screen[Room]):
    """Pages of rooms, and the choice of a chair. The result is the room, with the chair in it."""

    def __init__(self, rooms: Sequence[Room], chair: ChairFigures | None = None):
        super().__init__()
        self._page, figures = 0, chair or ChairFigures()
        self._powered = [room.with_chair(figures) for room in rooms]
        self._stepping = [  # steps of a few centimetres would be no game
            powered if is_fine(powered) and room.movers.has_model else room
            for room, powered in zip(rooms, self._powered, strict=True)
        ]

    @property
    def _rooms(self) -> list[Room]:
        return self._powered if self.window.settings.powered else self._stepping

    def _chair_button(self, left: float, name: str) -> Button:
        powered = name == "powered"
        icon = "chosen" if powered == self.window.settings.powered else "ring"
        choose, words = partial(self.window.change, powered=powered), self.window.words
        about = words(f"rooms.{name}_about")
        return Button(FRect(left, 526, 250, 56), words(f"rooms.{name}"), choose, icon, about)

    def _shown(self) -> list[tuple[Room, FRect]]:
        rooms = self._rooms[self._page * _PER_PAGE :][:_PER_PAGE]
        return [
            (r, FRect(48 + i % 3 * 316, 118 + i // 3 * 204, 296, 188)) for i, r in enumerate(rooms)
        ]

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        shown, pages = self._shown(), math.ceil(len(self._rooms) / _PER_PAGE)
        about = shown[self.buttons.focus][0].about if self.buttons.focus < len(shown) else ""
        words = canvas.words
        canvas.heading(words("rooms.title"), about)
        place = words("common.page", page=self._page + 1, pages=pages)
        canvas.text(place, (976, 54), 15, theme.MUTED, anchor="midright")
        turn = partial(self._turn, pages) if pages > 1 else None
        return [
            *(Button(area, "", partial(self.finish, room)) for room, area in shown),
            Button(FRect(778, 532, 198, 44), words("rooms.more"), turn, "next"),
            self._chair_button(232, "stepping"),
            self._chair_button(494, "powered"),
            Button(FRect(48, 532, 150, 44), words("common.back"), self.finish, "back"),
        ]

    def _turn(self, pages: int) -> None:
        self._page = (self._page + 1) % pages
        self.buttons.focus = len(self._shown())

    def draw_on_buttons(self, canvas: Canvas) -> None:
        for room, area in self._shown():
            picture = FRect(area.left + 8, area.top + 8, area.width - 16, area.height - 44)
            draw_room(canvas, picture, room)
            line, words = area.bottom - 19, canvas.words
            canvas.text(words.name(room.name), (area.left + 14, line), 16, bold=True, width=170)
            is_empty = room.movers.has_model and not room.vacuum
            who = "" if is_empty else words(f"rooms.{room.movers.word}", count=len(room.vacuum))
            if room.chair and not self.window.settings.powered:
                who = words("rooms.powered")
            at = area.right - 14, line
            canvas.text(who, at, 13, theme.MUTED, anchor="midright", width=94)


def draw_room(canvas: Canvas, area: FRect, room: Room) -> None:
    """All of it, as an episode begins."""
    board, to_scale = overview(canvas, area, room), is_to_scale(room)
    unit = 1 / room.scale.cell if to_scale else 1
    for vacuum in room.vacuum:
        board.sprite("vacuum", vacuum.start, unit * (0.6 if to_scale else 0.92))
    if room.movers.word == "people":  # only as a sign: their tracks are not read for a picture
        cells = rules_of(room).floor.cells
        for number, (x, y) in enumerate(cells[len(cells) // 14 :: len(cells) // 7 + 1].tolist()):
            board.sprite(f"person-{number}", (x, y), 1.3 * unit)
    board.sprite(chair_picture(room) if to_scale else "wheelchair", room.start, 0.96 * unit)
