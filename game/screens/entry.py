"""Questions that are answered by typing: a number, or free text."""

from abc import abstractmethod
from collections.abc import Callable

import pygame
from pygame import FRect

from game.buttons import Button
from game.canvas import Canvas
from game.field import Field
from game.screens.question import Asking
from world.language.typed import LONGEST_NUMBER, LONGEST_TEXT, typed_number


class _Entry(Asking):
    def __init__(self, place: str, text: str, longest: int, optional: bool):
        super().__init__(place, text, optional)
        self.field, self.typing = Field(longest), FRect(88, 188, 848, 48)
        self.keys: list[Button] = []

    @abstractmethod
    def send(self) -> None: ...

    def sending(self) -> Callable[[], object] | None:
        return self.send if self.field.text.strip() else None

    def on_event(self, event: pygame.Event) -> bool:
        if typed := self.field.takes(event, self.window.settings):
            self.buttons.go_to(len(self.keys) if self.sending() else 0, rest=not self.sending())
        return typed


class Number(_Entry):
    """A number from `least` to `most`. `place` says where in the study the question is."""

    def __init__(
        self,
        place: str,
        text: str,
        least: float | None = None,
        most: float | None = None,
        whole: bool = False,
        optional: bool = False,
    ):
        super().__init__(place, text, LONGEST_NUMBER, optional)
        self._least, self._most, self._whole = least, most, whole

    def send(self) -> None:
        try:
            limits = self._least, self._most, self._whole
            self.finish(typed_number(self.window.words, self.field.text, *limits))
        except ValueError as problem:
            self.field.problem = str(problem)

    def draw_answers(self, canvas: Canvas, area: FRect) -> list[Button]:
        self.field.draw(canvas, area.move_to(size=(300, 52)))
        digits = canvas.words("typing.digits")
        point = canvas.words("common.decimal_point") * (not self._whole)
        minus = "-" * (self._least is None or self._least < 0)
        pad = FRect(area.left, area.top + 92, 460, 186)
        self.keys = self.field.keys(pad, [digits[:5], digits[5:], point + minus])
        return self.keys


class Text(_Entry):
    """Free text, of at most `longest` letters."""

    def __init__(self, place: str, text: str, longest: int = LONGEST_TEXT, optional: bool = False):
        super().__init__(place, text, longest, optional)

    def send(self) -> None:
        self.finish(self.field.text.strip())

    def draw_answers(self, canvas: Canvas, area: FRect) -> list[Button]:
        words, field = canvas.words, self.field
        field.problem = words("question.full") * (len(field.text) == field.longest)
        field.draw(canvas, area.move_to(height=72))
        rows = [*words("typing.letters").split(), words("typing.marks")]
        pad = FRect(area.left, area.top + 102, area.width, 194)
        self.keys = field.keys(pad, rows, words("typing.capitals"), words("typing.space"))
        return self.keys
