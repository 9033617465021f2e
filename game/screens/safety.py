"""Choosing how safe the assistant keeps one."""

import math
from functools import partial

from pygame import FRect

from assistants.trained import Offer, Offers
from driving.viewing.bodies import is_to_scale
from driving.viewing.story import crash_odds
from game import theme
from game.buttons import Button
from game.canvas import Canvas
from game.screen import Screen
from game.screens.options import change_pace
from world.rooms.room import Room

LEVELS = {0.7: "light", 0.9: "steady", 0.99: "careful"}
USUAL = 0.9


class Safety(Screen[float]):
    """The result is one of the safeties on offer. The highlight starts nearest to `chosen`.

    Someone who `keeps_going` sets their pace here.
    """

    def __init__(self, offers: Offers, chosen: float, room: Room, keeps_going: bool = False):
        super().__init__()
        self._offers, self._room, self._keeps_going = offers.levels, room, keeps_going
        self._measured = is_to_scale(room)
        gaps = [abs(offer.safety - chosen) for offer in offers.levels]
        self.buttons.focus = gaps.index(min(gaps))

    def _cards(self) -> list[tuple[Offer, FRect]]:
        pitch = (928 + 20) / max(3, len(self._offers))
        return [
            (o, FRect(48 + i * pitch, 122, pitch - 20, 310)) for i, o in enumerate(self._offers)
        ]

    def _toggle(self, area: FRect, name: str) -> Button:
        words, on = self.window.words, getattr(self.window.settings, name)
        press, icon = partial(self.window.change, **{name: not on}), "chosen" if on else "ring"
        return Button(area, words(f"safety.{name}"), press, icon, words(f"safety.{name}_about"))

    def _pace(self, canvas: Canvas, area: FRect) -> list[Button]:
        """Each button says which pace it would give."""
        words, settings, buttons = canvas.words, self.window.settings, []
        half = area.move_to(width=area.width / 2 - 8)
        for box, name, way, icon in (
            (half, "slower", 1, "next"),
            (half.move_to(right=area.right), "faster", -1, "onward"),
        ):
            seconds = settings.paced(way).step_seconds
            said = words("safety.pace", seconds=words.number(seconds))
            press = partial(change_pace, self.window, way)
            is_new = seconds != settings.step_seconds
            buttons.append(
                Button(box, words(f"options.{name}"), press if is_new else None, icon, said)
            )
        return buttons

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        words, row = canvas.words, FRect(48, 450, 454, 62)
        measured = "safety.measured_vacuums" if self._room.vacuum else "safety.measured"
        canvas.heading(words("safety.title"), words(measured if self._measured else "safety.about"))
        own = self._pace(canvas, row) if self._keeps_going else [self._toggle(row, "auto_wait")]
        own.append(self._toggle(row.move(474, 0), "open_moves"))
        return [
            *(Button(area, "", partial(self.finish, o.safety)) for o, area in self._cards()),
            *([] if self._room.chair else own),
            Button(FRect(48, 530, 150, 46), words("common.back"), self.finish, "back"),
        ]

    def draw_on_buttons(self, canvas: Canvas) -> None:
        """A hundred rounds as dots, with the crashes that may be among them."""
        words = canvas.words
        for offer, area in self._cards():
            middle = partial(canvas.text, anchor="center", width=area.width - 20)
            name = LEVELS.get(offer.safety, "most")
            middle(words(f"safety.{name}"), (area.centerx, area.top + 28), 22, bold=True)
            middle(words(f"safety.{name}_about"), (area.centerx, area.top + 55), 14, theme.MUTED)
            crashes = math.ceil(100 * (1 - offer.safety) - 1e-9)
            for dot in range(100):
                at = area.centerx + (dot % 10 - 4.5) * 13.5, area.top + 82 + dot // 10 * 13.5
                if dot < 100 - crashes:
                    canvas.icon("dot", at, 13, theme.GOOD)
                else:
                    canvas.icon("cross", at, 14, theme.BAD)
            middle(words("safety.chance"), (area.centerx, area.top + 227), 14, theme.MUTED)
            bound = "safety.aims_at" if self._measured else "safety.at_most"
            odds = words(bound, odds=crash_odds(words, offer.safety))
            middle(odds, (area.centerx, area.top + 251), 18, bold=True)
            if offer.long_wait:
                plate = FRect(area.left + 8, area.bottom - 38, area.width - 16, 30)
                canvas.panel(plate, theme.FOCUS, 8)
                warning = words("safety.long_waits", count=offer.long_wait)
                middle(warning, plate.center, 14, theme.INK, bold=True)
