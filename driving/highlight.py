"""The highlight on a screen's buttons, and how switches move it."""

import math
from typing import Generic, Protocol, TypeVar

from driving.settings import Settings


class Choice(Protocol):
    """What can be highlighted. Switches choose among rows first, and then within one."""

    @property
    def enabled(self) -> bool: ...

    @property
    def row(self) -> int | None: ...


C = TypeVar("C", bound=Choice)


class Highlight(Generic[C]):
    """A screen lays `all` its choices out anew for each frame; the highlight is kept by position.

    While it `rests`, nothing is highlighted or can be chosen, until a move shows it at `focus`.
    """

    def __init__(self) -> None:
        self.all: list[C] = []
        self.focus, self.rests = 0, False
        self.since = 0.0  # when it came to where it is
        self._in_row = False

    @property
    def focused(self) -> C | None:
        return self.all[self.focus] if self.focus < len(self.all) and not self.rests else None

    def due(self, settings: Settings) -> float:
        """When it moves on by itself, as it does for one switch if there is a choice."""
        is_choice = self.rests or sum(choice.enabled for choice in self.all) > 1
        scans = is_choice and settings.switches == 1
        return self.since + settings.scan_seconds if scans else math.inf

    def tick(self, now: float, settings: Settings) -> bool:
        """True if it has moved on."""
        due = self.due(settings)
        if now >= due or due == math.inf:  # so that the first highlight gets its full time
            self.since = now
        if now >= due:
            self.scan()
        return now >= due

    def lay_out(self, choices: list[C]) -> None:
        self.all = choices
        if not (self.rests or (self.focused and self.focused.enabled)):
            self.focus = min(self.focus, len(choices) - 1)
            self.step()
            self.focus = max(self.focus, 0)

    def go_to(self, index: int, rest: bool = False) -> None:
        self.focus, self.rests, self._in_row = index, rest, False

    def highlighted(self, index: int, scanning: bool) -> bool:
        if scanning and not self._in_row and self.focused and self.focused.row is not None:
            return self.all[index].row == self.focused.row
        return index == self.focus and not self.rests

    def step(self, way: int = 1) -> None:
        """To the next choice that can be used, or the one before."""
        if self.rests:
            self.go_to(-1 if way > 0 else 0)
        for _ in self.all:
            self.focus = (self.focus + way) % len(self.all)
            if self.all[self.focus].enabled:
                return

    def scan(self) -> None:
        """To the next row; or within a chosen row, to its next choice and at the end out of it."""
        row = self.focused.row if self.focused else None
        self.step()
        for _ in self.all if row is not None and not self._in_row else ():
            if self.all[self.focus].row == row:
                self.step()
        if self._in_row and self.focused and self.focused.row != row:
            self._in_row = False

    def select(self, now: float) -> C | None:
        """What a switch has chosen, unless it has only entered a row."""
        if not (chosen := self.focused):
            return None  # nor is the time taken, or impatient presses would hold it back
        self.since = now
        if chosen.row is not None:
            self._in_row = not self._in_row
            self.focus = next(
                i for i, other in enumerate(self.all) if other.row == chosen.row and other.enabled
            )
        return None if self._in_row else chosen
