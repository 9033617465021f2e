"""Pages on a participant's way through a sitting: each leads on, to the options, or out."""

from functools import partial

from pygame import FRect

from driving.viewing.instructions import instructions
from driving.viewing.story import paused
from game.buttons import Button
from game.canvas import Canvas
from game.controls import Intent
from game.dashboard import LEGEND, draw_legend
from game.screen import Host
from game.screens.message import Action, Message
from game.screens.options import Options
from world.rooms.room import Room


class Page(Message):
    """The result is True, or None if they leave. Esc does not leave, as a study would end."""

    on = "common.continue"  # the first button
    escapes = False

    def actions(self) -> list[Action]:
        words = self.window.words
        return [
            (words(self.on), partial(self.finish, True)),
            (words("common.options"), partial(self.window.show, Options())),
            (words("common.leave"), self.finish),
        ]

    def on_intent(self, intent: Intent) -> None:
        if intent != Intent.BACK or self.page or self.escapes:
            super().on_intent(intent)


class _Paused(Page):
    on = "pause.resume"

    def on_intent(self, intent: Intent) -> None:
        if intent in (Intent.BACK, Intent.PAUSE):
            self.finish(True)
        else:
            super().on_intent(intent)


def pause(window: Host, saved: bool) -> bool:
    """True if they go on afterwards."""
    told = paused(window.words, saved)
    return bool(window.show(_Paused(told.title, "\n".join(told.lines))))


class HowToDrive(Page):
    """The rules of one room, and its things with their meanings. Esc leaves if it `escapes`.

    `more` adds the sentences that `instructions` names.
    """

    foot = LEGEND

    def __init__(self, room: Room, escapes: bool = False, **more: bool):
        super().__init__("", "")
        self._room, self.escapes, self._more = room, escapes, more

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        switches = self.window.settings.switches
        self._how = instructions(canvas.words, self._room, switches, **self._more)
        self.title, self.text = self._how.title, "\n".join(self._how.sentences)
        return super().draw(canvas, now)

    def draw_foot(self, canvas: Canvas, area: FRect) -> list[Button]:
        draw_legend(canvas, area.move_to(height=60), self._how.legend)
        return []
