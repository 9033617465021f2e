"""A field for text: typed, composed with an input method, or picked from keys on screen."""

from collections.abc import Callable, Sequence
from functools import partial

import pygame
from pygame import FRect

from driving.settings import Settings
from game import theme
from game.buttons import Button
from game.canvas import Canvas

_SIZE = 20


class Field:
    """The text typed so far, of at most `longest` letters."""

    def __init__(self, longest: int):
        self.text, self.longest = "", longest
        self.problem = ""  # shown below it, until the text changes
        self._composing, self._capitals = "", False

    def write(self, text: str) -> None:
        self.text, self.problem = text[: self.longest], ""

    def takes(self, event: pygame.Event, settings: Settings) -> bool:
        """True if the event was typing."""
        if event.type == pygame.TEXTEDITING and (event.text or self._composing):
            self._composing = event.text
        elif event.type == pygame.TEXTINPUT and not _is_switch(event.text, settings):
            self._composing = ""
            self.write(self.text + event.text)
        elif event.type != pygame.KEYDOWN:
            return False
        elif self._composing:
            pass  # the input method's own keys
        elif event.key == pygame.K_BACKSPACE:
            whole_word = getattr(event, "mod", 0) & (pygame.KMOD_CTRL | pygame.KMOD_ALT)
            self.write(self.text[: self.text.rstrip().rfind(" ") + 1 if whole_word else -1])
        else:
            return False
        return True

    def draw(self, canvas: Canvas, area: FRect) -> None:
        """The text's last lines, and a caret."""
        canvas.panel(area, theme.TEXT, 10)
        rows = max(1, int((area.height - 12) / canvas.pitch(_SIZE)))
        inside = area.inflate(-32, rows * canvas.pitch(_SIZE) - area.height)
        text = self.text + self._composing
        lines = canvas.wrapped(text, _SIZE, inside.width)[-rows:]
        last = canvas.lines(lines, inside, _SIZE, theme.INK)
        gap = 2 + 6 * text.endswith(" ")
        caret = last.left - gap - 2 if lines[-1].backward else last.right + gap
        canvas.panel(FRect(caret, last.top + 2, 2, last.height - 4), theme.ACCENT, 0)
        if self.problem:
            canvas.icon("cross", (area.left + 8, area.bottom + 16), 14, theme.BAD)
            canvas.text(self.problem, (area.left + 24, area.bottom + 16), 15, theme.BAD, width=760)

    def keys(
        self, area: FRect, rows: Sequence[str], capitals: str = "", space: str = ""
    ) -> list[Button]:
        """The rows of letters. The last ends in Erase, after the other keys that are labelled."""
        laid: list[list[tuple[str, Callable[[], object], str | None]]] = [
            [(letter, partial(self.write, self.text + letter), None) for letter in row]
            for row in (row.upper() if self._capitals else row for row in rows)
        ]
        if space:
            laid[-1].append((space, partial(self.write, self.text + " "), None))
        if capitals:
            shift = partial(setattr, self, "_capitals", not self._capitals)
            laid[-1].append((capitals, shift, None))
        laid[-1].append(("", partial(self.write, self.text[:-1]), "erase"))
        wide, high = (area.width + 9) / max(map(len, laid)), (area.height + 9) / len(laid)
        return [
            Button(
                FRect(area.left + x * wide, area.top + y * high, wide - 9, high - 9),
                *key,
                primary=self._capitals and key[0] == capitals,
                row=y,
            )
            for y, row in enumerate(laid)
            for x, key in enumerate(row)
        ]


def _is_switch(text: str, settings: Settings) -> bool:
    own = [key.name.lower() for name, key in settings.keys.items() if name in ("wait", "confirm")]
    return bool(settings.switches) and text.lower() in (" ", *own)
