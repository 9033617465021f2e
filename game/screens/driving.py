"""Driving in the window: events go to a Session, and its view is drawn."""

import math
from functools import cached_property, partial
from time import perf_counter

import pygame
from pygame import FRect

from driving.drive import Drive
from driving.session import Input, Session
from driving.sitting import Sitting
from driving.view import Control, View
from game import theme
from game.buttons import Button
from game.canvas import Canvas
from game.controls import Intent
from game.dashboard import Layout, draw_view
from game.scene import draw_scene
from game.screen import FRAME, Screen
from game.screens.pages import pause
from world.rooms.room import Action

_FOCUS = {pygame.WINDOWFOCUSLOST: "away", pygame.WINDOWFOCUSGAINED: "back"}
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
        self._moved = -math.inf  # when the present glide began
        self._seen: float | None = None  # when the present state came on screen
        self._next_frame = math.inf  # of that glide

    @cached_property
    def session(self) -> Session:
        return Session(self.drive, self.sitting, self.window.words, self.window.settings)

    @cached_property
    def _view(self) -> View:
        return self.session.view()

    def on_event(self, event: pygame.Event) -> bool:
        name = _FOCUS.get(event.type)
        if event.type == pygame.KEYDOWN:
            own = any(key.scancode == event.scancode for key in self.window.settings.keys.values())
            name = None if own else _PACE_KEYS.get(event.key)
        if name:
            self._send(name)
        return name is not None

    def on_intent(self, intent: Intent) -> None:
        self._send("escape" if intent == Intent.BACK else intent.value)

    def _send(self, name: str) -> None:
        window, session, now = self.window, self.session, perf_counter()
        reaction = None if self._seen is None else round(now - self._seen, 6)
        session.settings = window.settings
        session.input(Input(name, window.device, reaction), now)
        if session.settings.step_seconds != window.settings.step_seconds:
            window.change(step_seconds=session.settings.step_seconds)
        if session.paused and session.result is None:
            self._send("resume" if pause(window, saved=bool(self.drive.path)) else "leave")
        if name in ("back", "resume"):
            self._seen = None
        self._follow(now)

    def on_time(self, now: float) -> bool:
        changed = self.session.tick(now)
        if changed or self.session.result is not None:
            self._follow(now)
        return changed

    def _follow(self, now: float) -> None:
        view = self.session.view()
        if view.beat != self._view.beat:
            self._moved, self._seen = now, None
            if view.sound:
                self.window.sound(view.sound)
        self._view = view
        if self.session.result is not None:
            self.finish(self.session.result)

    def shown(self, now: float) -> float:
        if self._seen is None:
            self._seen = now
        return min(self._next_frame, self.session.due)

    def _progress(self, now: float) -> float:
        seconds = self._view.scene.seconds
        progress = min(1.0, (now - self._moved + FRAME) / seconds) if seconds else 1.0
        self._next_frame = now + FRAME if progress < 1 else math.inf
        return progress

    def animate(self, canvas: Canvas, now: float) -> bool:
        """A key that comes during a frame waits for its end, so these are kept short."""
        if (progress := self._progress(now)) == 1 or self._view.banner:
            return False
        draw_scene(canvas, self._layout.room, self.drive.room, self._view.scene, progress)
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
        for control in self._view.controls:
            if control.crossed:
                mark = FRect(0, 0, 22, 22).move_to(center=self._place(control).move(-5, 5).topright)
                canvas.panel(mark.inflate(3, 3), theme.TEXT, 12)
                canvas.panel(mark, theme.DANGER, 11)
                canvas.icon("cross", mark.center, 15)
