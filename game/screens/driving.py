"""Driving in the window: events go to a Session, and its view is drawn."""

import gc
import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from time import perf_counter

import pygame
from pygame import FRect

from driving.drive import Drive
from driving.session import Input, Session, warm_up
from driving.sitting import Sitting
from driving.view import Control, View
from game import theme
from game.buttons import Button
from game.canvas import Canvas, Point
from game.controls import Device, Intent
from game.dashboard import Layout, draw_view
from game.scene import draw_scene
from game.screen import FRAME, Host, Screen
from game.screens.pages import pause
from game.screens.training import meanwhile
from game.stick import dragged, draw_drag
from world.rooms.room import Action

_LONGEST_FRAME = 0.05  # seconds. While the clock runs, a later frame slows it and makes no leap
_FOCUS = {pygame.WINDOWFOCUSLOST: "away", pygame.WINDOWFOCUSGAINED: "back"}
_MOUSE = pygame.MOUSEBUTTONDOWN, pygame.MOUSEMOTION, pygame.MOUSEBUTTONUP
_PACE_KEYS = {
    **dict.fromkeys((pygame.K_MINUS, pygame.K_KP_MINUS), "slower"),
    **dict.fromkeys((pygame.K_PLUS, pygame.K_KP_PLUS, pygame.K_EQUALS), "faster"),
}


class Driving(Screen[bool]):
    """Episode after episode of a drive. The result is True if all were played."""

    scans_itself = True
    _layout: Layout  # of the last whole frame

    def __init__(self, drive: Drive, sitting: Sitting):
        super().__init__()
        self.drive, self.sitting = drive, sitting
        self._seen: float | None = None  # when the present state came on screen
        self._next_frame = math.inf  # of a glide
        self._read, self._lost = perf_counter(), 0.0  # see `_clock`
        self._drag: tuple[Point, tuple[float, float]] | None = None  # where it began, and its stick

    @cached_property
    def session(self) -> Session:
        return Session(self.drive, self.sitting, self.window.words, self.window.settings)

    @cached_property
    def _view(self) -> View:
        return self.session.view()

    def _clock(self, now: float) -> float:
        """The session's time. It is behind the window's by all that late frames have lost."""
        if self._view.running:
            self._lost += max(0.0, now - self._read - _LONGEST_FRAME)
        self._read = now
        return now - self._lost

    def on_stick(self, stick: tuple[float, float], device: Device) -> bool:
        if not self.drive.room.chair:
            return False
        now, was_running = perf_counter(), self._view.running
        self.session.input(Input("stick", device, self._reaction(now), stick), self._clock(now))
        if not was_running:
            self._follow()
        return self._view.running != was_running

    def _on_mouse(self, event: pygame.Event) -> bool:
        at = self.window.pointer(event)
        is_left = event.type != pygame.MOUSEMOTION and event.button == pygame.BUTTON_LEFT
        if is_left and event.type == pygame.MOUSEBUTTONDOWN:
            self._drag = (at, (0, 0)) if self.buttons.at(at) is None else None
        elif self._drag and event.type == pygame.MOUSEMOTION:
            self._drag = self._drag[0], dragged(self._drag[0], at)
            return self.on_stick(self._drag[1], "mouse")
        elif self._drag and is_left:  # it is let go
            self._drag = None
            self.on_stick((0, 0), "mouse")
            return True
        return False

    def on_event(self, event: pygame.Event) -> bool:
        if event.type in _MOUSE and self.drive.room.chair:
            return self._on_mouse(event)
        name = _FOCUS.get(event.type)
        if event.type == pygame.KEYDOWN:
            own = any(key.scancode == event.scancode for key in self.window.settings.keys.values())
            name = None if own else _PACE_KEYS.get(event.key)
        if name:
            self._send(name)
        return name is not None

    def on_intent(self, intent: Intent) -> None:
        self._send("escape" if intent == Intent.BACK else intent.value)

    def _reaction(self, now: float) -> float | None:
        return None if self._seen is None else round(now - self._seen, 6)

    def _send(self, name: str) -> None:
        window, session, now = self.window, self.session, perf_counter()
        session.settings = window.settings
        session.input(Input(name, window.device, self._reaction(now)), self._clock(now))
        if session.settings.step_seconds != window.settings.step_seconds:
            window.change(step_seconds=session.settings.step_seconds)
        if session.paused and session.result is None:
            self._send("resume" if pause(window, saved=bool(self.drive.path)) else "leave")
        if name in ("back", "resume"):
            self._seen = self._drag = None
        self._follow()

    def on_time(self, now: float) -> bool:
        changed = self.session.tick(self._clock(now))
        if changed or self.session.result is not None:
            self._follow()
        return changed

    def _follow(self) -> None:
        view = self.session.view()
        if view.beat != self._view.beat:
            self._seen = None
            if view.sound:
                self.window.sound(view.sound)
        self._view = view
        if self.session.result is not None:
            self.finish(self.session.result)

    def shown(self, now: float) -> float:
        if self._seen is None:
            self._seen = now
        due = self.session.due + self._lost
        if self._view.running:  # ticks that are shorter than a frame share one
            due = max(due, self._read + FRAME / 2)
        return min(self._next_frame, due)

    def _progress(self, now: float) -> float:
        """Of the glide. Frames keep time with its start, so that each tick begins with one."""
        seconds, since = self._view.scene.seconds, self._clock(now) - self.session.moved
        progress = min(1.0, (since + FRAME) / seconds) if seconds else 1.0
        self._next_frame = now + FRAME - since % FRAME if progress < 1 else math.inf
        return progress

    def animate(self, canvas: Canvas, now: float) -> bool:
        """A key that comes during a frame waits for its end, so these are kept short."""
        progress, view = self._progress(now), self._view
        if (progress == 1 and not view.running) or view.banner or self._drag:
            return False
        draw_scene(canvas, self._layout.room, self.drive.room, view.scene, progress)
        return True

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        self._layout = draw_view(canvas, self.drive.room, self._view, self._progress(now))
        controls = self._view.controls
        lit = [index for index, control in enumerate(controls) if control.lit]
        self.buttons.go_to(lit[0] if lit else 0, rest=not lit)
        return [
            Button(
                self._place(control),
                control.label,
                partial(self._send, control.input) if control.enabled else None,
                control.icon,
                control.detail,
                control.primary,
                face=theme.of(control.tone) if control.tone else None,
            )
            for control in controls
        ]

    def _place(self, control: Control) -> FRect:
        side, banner = self._layout.side, self._layout.banner
        if banner and control.primary:
            return FRect(banner.left + 20, banner.bottom - 64, banner.width - 40, 46)
        if control.label:
            return side.move_to(height=42, bottom=side.bottom)
        dx, dy = Action[control.input.upper()].offset
        middle = side.centerx + 74 * dx, side.bottom - 145 - 62 * dy
        return FRect(0, 0, 66, 54).move_to(center=middle)

    def draw_on_buttons(self, canvas: Canvas) -> None:
        if self._drag and not self._view.banner:
            draw_drag(canvas, *self._drag)
        for control in self._view.controls:
            if control.crossed:
                mark = FRect(0, 0, 22, 22).move_to(center=self._place(control).move(-5, 5).topright)
                canvas.panel(mark.inflate(3, 3), theme.TEXT, 12)
                canvas.panel(mark, theme.DANGER, 11)
                canvas.icon("cross", mark.center, 15)


@contextmanager
def made_ready(window: Host, drive: Drive) -> Iterator[None]:
    """Within this, neither compiling nor the garbage collector holds up a frame."""
    meanwhile(window, partial(warm_up, drive))
    gc.freeze()  # or the collector would look through all of Numba in mid-round
    try:
        yield
    finally:
        gc.unfreeze()


def drive_in(window: Host, drive: Drive, sitting: Sitting) -> bool:
    """Have them drive. True if all rounds were played."""
    with made_ready(window, drive):
        return bool(window.show(Driving(drive, sitting)))
