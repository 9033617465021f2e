"""One rating question."""

from functools import partial

from pygame import FRect

from game import theme
from game.buttons import Button
from game.canvas import Canvas
from game.controls import Intent
from game.screen import Screen


class Question(Screen[int]):
    """No answer is chosen at first, so that one Enter too many cannot give one."""

    def __init__(self, place: str, text: str, low: str, high: str, scale: int):
        super().__init__()
        self._place, self._text, self._ends, self._scale = place, text, (low, high), scale
        self._answer: int | None = None
        self.buttons.focus = scale // 2

    def on_intent(self, intent: Intent) -> None:
        if intent != Intent.BACK:
            super().on_intent(intent)

    def _choose(self, answer: int) -> None:
        self._answer, self.buttons.focus = answer, self._scale

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        canvas.panel(FRect(92, 80, 840, 440), radius=20)
        canvas.text(self._place, (132, 120), 15, theme.MUTED)
        canvas.paragraph(self._text, FRect(132, 144, 760, 100), 26)
        pitch, buttons = 774 / self._scale, []
        for answer in range(1, self._scale + 1):
            area = FRect(132 + (answer - 1) * pitch, 268, pitch - 14, 72)
            chosen = answer == self._answer
            buttons.append(Button(area, str(answer), partial(self._choose, answer), primary=chosen))
        canvas.text(self._ends[0], (132, 366), 16, theme.MUTED, width=370)
        canvas.text(self._ends[1], (892, 366), 16, theme.MUTED, anchor="midright", width=370)
        send = partial(self.finish, self._answer) if self._answer else None
        label = f"Answer {self._answer}" if self._answer else "Choose a number"
        return [*buttons, Button(FRect(392, 430, 240, 52), label, send, primary=True)]
