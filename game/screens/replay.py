"""Watching a recording: play, step both ways, scrub, and lay risk or overrides over it."""

import math
from collections.abc import Callable
from functools import partial
from time import perf_counter

import pygame
from pygame import FRect

from driving.viewing.playback import Playback
from game import theme
from game.buttons import Button
from game.canvas import Canvas
from game.controls import Intent
from game.dashboard import draw_view
from game.screen import FRAME, Screen

_STEPS_A_SECOND = 2.5
_LINGERS_FROM = 0.6  # of a step
_SPEEDS = (0.25, 0.5, 1, 2, 4, 8)


def draw_playback(
    canvas: Canvas, playback: Playback, still: bool = False, in_cuts: bool = False
) -> tuple[FRect, FRect]:
    """Return the inside of the side panel, and the slider."""
    view, progress = playback.view(canvas.words, in_cuts), 1.0 if still else playback.progress
    stage, _, side, _ = draw_view(canvas, playback.room, view, progress, replay=True)
    slider = FRect(stage.left + 8, stage.bottom - 6, stage.width - 16, 8)
    share = playback.position / playback.length
    canvas.bar(slider, share, theme.TRAIL)
    knob = slider.left + slider.width * share, slider.centery
    canvas.panel(FRect(0, 0, 18, 18).move_to(center=knob), theme.TEXT, 9)
    return side, slider


class Replay(Screen[None]):
    """A recording, with the buttons that move through it."""

    def __init__(self, playback: Playback):
        super().__init__()
        self.playback, self.playing, self.speed = playback, True, 1.0
        self._time, self._slider, self._dragging = perf_counter(), FRect(), False
        self.buttons.focus = 2

    def _seek(self, position: float) -> None:
        self.playing = False
        self.playback.position = min(max(position, 0), self.playback.length)

    def _step(self, way: int) -> None:
        position, stride = self.playback.position, self.playback.stride
        self._seek(math.floor(position) + stride if way > 0 else math.ceil(position) - stride)

    def _toggle(self) -> None:
        playback = self.playback
        playback.position = math.ceil(playback.position)  # a pause is never between two cells
        if playback.position == playback.length and not self.playing:
            playback.position = 0
        self.playing, self._time = not self.playing, perf_counter()

    def _turn(self, way: int) -> None:
        playback = self.playback
        playback.index = (playback.index + way) % len(playback.recording.episodes)
        playback.position, self.playing, self._time = 0, True, perf_counter()

    def _pace(self, way: int) -> None:
        self.speed = _SPEEDS[min(max(_SPEEDS.index(self.speed) + way, 0), len(_SPEEDS) - 1)]

    def _overlay(self, name: str) -> None:
        setattr(self.playback, name, not getattr(self.playback, name))

    def on_intent(self, intent: Intent) -> None:
        if intent in (Intent.LEFT, Intent.RIGHT):
            self._step(1 if intent == Intent.RIGHT else -1)
        elif intent in (Intent.UP, Intent.DOWN):
            self.buttons.step(1 if intent == Intent.DOWN else -1)
        elif intent in (Intent.WAIT, Intent.PAUSE):
            self._toggle()
        else:
            super().on_intent(intent)

    def on_event(self, event: pygame.Event) -> bool:
        shortcuts: dict[int, Callable[[], None]] = {
            pygame.K_HOME: partial(self._seek, 0),
            pygame.K_END: partial(self._seek, math.inf),
            pygame.K_PAGEUP: partial(self._turn, -1),
            pygame.K_PAGEDOWN: partial(self._turn, 1),
            pygame.K_KP_7: partial(self._seek, 0),
            pygame.K_KP_1: partial(self._seek, math.inf),
            pygame.K_KP_9: partial(self._turn, -1),
            pygame.K_KP_3: partial(self._turn, 1),
            pygame.K_KP_MINUS: partial(self._pace, -1),
            pygame.K_KP_PLUS: partial(self._pace, 1),
            pygame.K_MINUS: partial(self._pace, -1),
            pygame.K_PLUS: partial(self._pace, 1),
            pygame.K_EQUALS: partial(self._pace, 1),
        }
        if event.type == pygame.KEYDOWN and event.key in shortcuts:
            shortcuts[event.key]()
            return True
        if event.type not in (pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP, pygame.MOUSEMOTION):
            return False
        point = self.window.pointer(event)
        if event.type != pygame.MOUSEMOTION:
            on_slider = self._slider.inflate(20, 30).collidepoint(point)
            self._dragging = on_slider and event.type == pygame.MOUSEBUTTONDOWN
        if self._dragging:
            self._seek(
                round((point[0] - self._slider.left) / self._slider.w * self.playback.length)
            )
        return self._dragging

    def _steps_a_second(self) -> float:
        """After an override it lingers, so that the reason can be read."""
        playback = self.playback
        if chair := playback.recording.room.chair:
            return self.speed / chair.tick
        lingers = playback.overrides and playback.has_news(int(playback.position))
        lingers = lingers and playback.position % 1 > _LINGERS_FROM
        return _STEPS_A_SECOND * self.speed / (8 if lingers else 1)

    def shown(self, now: float) -> float:
        return self._time + FRAME if self.playing else math.inf

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        playback, words, room = self.playback, canvas.words, self.playback.recording.room
        if self.playing:
            playback.position += (now - self._time) * self._steps_a_second()
            if playback.position >= playback.length:
                self._seek(playback.length)
        self._time = now
        side, self._slider = draw_playback(
            canvas, playback, self.window.settings.reduced_motion and not room.chair
        )

        def place(row: int, column: int, columns: int) -> FRect:
            pitch = (side.width + 10) / columns
            return FRect(side.left + column * pitch, side.bottom - 270 + row * 46, pitch - 10, 37)

        def switch(row: int, name: str) -> Button:
            icon = "check" if getattr(playback, name) else "cross"
            shows_something = name != "risk" or (room.vacuum and not room.chair)
            press = partial(self._overlay, name) if shows_something else None
            return Button(place(row, 0, 1), words(f"replay.{name}"), press, icon)

        speed = words("replay.speed", speed=words.number(self.speed))
        for row, text in ((1, words("drive.round")), (2, speed)):
            canvas.text(text, place(row, 0, 1).center, 15, theme.MUTED, anchor="center", width=120)
        icon = "pause" if self.playing else "play"
        return [
            Button(place(0, 0, 5), "", partial(self._seek, 0), "first"),
            Button(place(0, 1, 5), "", partial(self._step, -1), "back"),
            Button(place(0, 2, 5), "", self._toggle, icon, primary=True),
            Button(place(0, 3, 5), "", partial(self._step, 1), "next"),
            Button(place(0, 4, 5), "", partial(self._seek, math.inf), "last"),
            Button(place(1, 0, 4), "", partial(self._turn, -1), "back"),
            Button(place(1, 3, 4), "", partial(self._turn, 1), "next"),
            Button(place(2, 0, 4), "−", partial(self._pace, -1)),
            Button(place(2, 3, 4), "+", partial(self._pace, 1)),
            switch(3, "risk"),
            switch(4, "overrides"),
            Button(place(5, 0, 1), words("common.close"), self.finish),
        ]
