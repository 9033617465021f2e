"""What all screens share: buttons that every device can reach, and a result."""

import math
from abc import ABC, abstractmethod
from typing import Any, Generic, Protocol, TypeVar

import pygame

from driving.settings import Settings
from driving.view import SoundName
from game import theme
from game.buttons import Button, Buttons
from game.canvas import Canvas, Point
from game.controls import Device, Intent
from world.language.words import Words

T = TypeVar("T")
FRAME = 1 / 60
_WAYS = {Intent.UP: (0, -1), Intent.DOWN: (0, 1), Intent.LEFT: (-1, 0), Intent.RIGHT: (1, 0)}


class Host(Protocol):
    """What a screen may ask of the window that shows it."""

    settings: Settings
    canvas: Canvas
    words: Words
    device: Device  # of the last press

    def change(self, **changes: Any) -> None: ...

    def sound(self, name: SoundName) -> None: ...

    def pointer(self, event: pygame.Event) -> Point: ...

    def show(self, screen: "Screen[T]") -> T | None: ...


class Screen(ABC, Generic[T]):
    """`Window.show` runs a screen until it finishes. Going back finishes it with None."""

    window: Host
    typing: pygame.FRect | None = None  # the field, while keys write into one
    seconds = math.inf  # after which it goes back by itself
    scans_itself = False  # it takes the intents of switches, and places the highlight

    def __init__(self) -> None:
        self.buttons = Buttons()
        self.finished = False
        self.result: T | None = None
        self._closing: float | None = None

    def finish(self, result: T | None = None) -> None:
        self.finished, self.result = True, result

    @abstractmethod
    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        """Draw all but the buttons, and return those."""

    def animate(self, canvas: Canvas, now: float) -> bool:
        """Draw over the last frame only what has moved. False asks for a whole frame."""
        return False

    def draw_on_buttons(self, canvas: Canvas) -> None:
        """Draw what lies over the buttons."""
        return

    def shown(self, now: float) -> float:
        """Called once a frame is on screen. Return when the next is due if nothing happens."""
        self._closing = self._closing or now + self.seconds
        if now >= self._closing:
            self.finish()
        return self._closing

    def on_time(self, now: float) -> bool:
        """Called when a frame is due and no event waits. Return True if that changed the screen."""
        return False

    def on_event(self, event: pygame.Event) -> bool:
        """A first look at each event. Return True to keep it from meaning anything else."""
        return False

    def on_stick(self, stick: tuple[float, float], device: Device) -> bool:
        """Called when the held keys or a pad's tilt change. Return True if a frame is needed."""
        return False

    def on_intent(self, intent: Intent) -> None:
        if intent in _WAYS:
            self.buttons.move(*_WAYS[intent])
        elif intent in (Intent.CONFIRM, Intent.WAIT):
            self.buttons.press()
        elif intent == Intent.BACK:
            self.finish()

    def render(self, canvas: Canvas, now: float, scanning: bool) -> None:
        canvas.surface.fill(canvas.shade(theme.BACKGROUND))
        buttons = self.buttons
        buttons.lay_out(self.draw(canvas, now))
        for index, button in enumerate(buttons.all):
            button.draw(canvas, buttons.highlighted(index, scanning))
        self.draw_on_buttons(canvas)
