"""Driving, with or without help. A key is one step, taken at once. Help may add its own."""

import math
from functools import partial
from time import perf_counter

import pygame
from pygame import FRect

from driving.drive import Drive
from driving.recording import Step
from driving.sitting import Sitting
from game import dashboard, instructions, pad, theme
from game.buttons import Button
from game.canvas import Canvas
from game.cockpit import Cockpit
from game.controls import Intent
from game.scene import Scene
from game.screen import FRAME, Screen
from game.screens.options import change_pace
from game.screens.pages import pause
from world.rooms.room import Action

MOVE_SECONDS = 0.15
_WALK_SECONDS = 0.35  # among people, who are hard to follow if they are quicker
_LONGEST_GLIDE = 1.0  # seconds, however slow the chair's own pace is
_LAST_BANNER_SECONDS = 1.2
_PACE_KEYS = {
    **dict.fromkeys((pygame.K_MINUS, pygame.K_KP_MINUS), 1),
    **dict.fromkeys((pygame.K_PLUS, pygame.K_KP_PLUS, pygame.K_EQUALS), -1),
}


class Driving(Screen[bool]):
    """Episode after episode of a drive. The result is True if all were played."""

    def __init__(self, drive: Drive, sitting: Sitting):
        super().__init__()
        self.drive, self.sitting = drive, sitting
        self._cockpit = Cockpit(drive, sitting)
        self._moved = -math.inf  # when the last step was taken
        self._seen: float | None = None  # when the present state came on screen
        self._next_frame: float | None = None  # of an animation
        self._away = False  # the window has lost the focus
        self._explaining = sitting.instructions
        self._area, self._side = FRect(), FRect()  # the room's and the panel's, in the last frame

    @property
    def _complete(self) -> bool:
        return self.sitting.done + len(self._cockpit.outcomes) == self.sitting.episodes

    @property
    def _going(self) -> bool:
        """Whether the chair takes its next step by itself."""
        return self._cockpit.ahead.next_key is not None and not self._cockpit.stopped

    @property
    def _pace(self) -> float:
        return self.sitting.step_seconds or self.window.settings.step_seconds

    @property
    def shows_highlight(self) -> bool:
        return self.drive.outcome is not None

    def on_event(self, event: pygame.Event) -> bool:
        if event.type == pygame.KEYDOWN and event.key in _PACE_KEYS and self._going:
            own = any(key.scancode == event.scancode for key in self.window.settings.keys.values())
            if not own and self.sitting.step_seconds is None:
                change_pace(self.window, _PACE_KEYS[event.key])
                return True
        if event.type not in (pygame.WINDOWFOCUSLOST, pygame.WINDOWFOCUSGAINED):
            return False
        away = event.type == pygame.WINDOWFOCUSLOST
        if away != self._away:
            self.drive.log("focus lost" if away else "focus gained")
            self._stop()
            self._away, self._seen = away, None
        return True

    def on_intent(self, intent: Intent) -> None:
        if intent == Intent.BACK and not self.sitting.in_study:
            self.finish(False)
        elif self._away:
            return
        elif intent in (Intent.BACK, Intent.PAUSE):
            self._pause()
        elif intent == Intent.CONFIRM and self.drive.outcome:
            self.buttons.press()
        elif self._going and (
            intent == Intent.CONFIRM or (intent == Intent.WAIT and not self.drive.room.wait)
        ):
            self._stop()
        elif intent == Intent.CONFIRM:
            self._explaining = False
        else:
            self._press(Action[intent.name])

    def on_time(self, now: float) -> bool:
        if not self._going or now < self._moved + self._pace:
            return False
        self._take(self.drive.go_on(), now)
        if not self._going:  # a press that was meant to stop it must not choose a move
            self.buttons.go_to(
                0, rest=self.window.settings.switches == 1 and not self.drive.outcome
            )
        return True

    def _press(self, key: Action) -> None:
        if self.drive.outcome or key not in self.drive.room.actions:
            return
        now, reordered = perf_counter(), self._cockpit.offered
        reaction = None if self._seen is None else round(now - self._seen, 6)
        self._cockpit.stopped, self._explaining = key == Action.WAIT, False
        self._take(self.drive.press(key, reaction, device=self.window.device), now)
        if reordered or self._cockpit.offered or self.drive.outcome:
            self.buttons.go_to(0)

    def _take(self, step: Step, now: float) -> None:
        self._moved, self._seen = now, None
        self._cockpit.follow(step)
        goes_on_overriding = step.automatic and self.drive.steps[-2].overridden
        if step.outcome == "crash":
            self.window.sound("crash")
        elif step.outcome:
            self.window.sound("arrival" if self._cockpit.outcomes[-1] == "target" else "override")
        elif step.overridden and self._cockpit.shows_help and not goes_on_overriding:
            self.window.sound("override")

    def _stop(self) -> None:
        if self._going:
            self.drive.log("stop")
            self.buttons.go_to(0)
        self._cockpit.stopped = True

    def _next(self) -> None:
        if self._complete:
            self.finish(True)
        else:
            self.drive.next_episode()
            self._cockpit.begin_episode()
            self._seen, self.buttons.focus = None, 0

    def _pause(self) -> None:
        self._stop()
        self.drive.log("pause")
        if not pause(self.window, saved=self.drive.path is not None):
            self.finish(False)
        else:
            self.drive.log("resume")
            self._seen, self.buttons.focus = None, 0

    def shown(self, now: float) -> float:
        if self._seen is None:
            self._seen = now
        due = self._next_frame or math.inf
        if self._complete:
            if now >= self._moved + _LAST_BANNER_SECONDS:
                self.finish(True)
            return min(due, self._moved + _LAST_BANNER_SECONDS)
        return min(due, self._moved + self._pace) if self._going else due

    def _scene(self, now: float) -> Scene:
        seconds = _WALK_SECONDS if self.drive.room.people else MOVE_SECONDS
        if self._going:
            seconds = min(self._pace, _LONGEST_GLIDE)
        still = self.window.settings.reduced_motion or not self.drive.steps
        progress = 1.0 if still else min(1.0, (now - self._moved + FRAME) / seconds)
        self._next_frame = now + FRAME if progress < 1 else None
        return self._cockpit.scene(progress, steady=self._going)

    def animate(self, canvas: Canvas, now: float) -> bool:
        """A key that comes during a frame waits for its end, so these are kept short."""
        scene = self._scene(now)
        if scene.progress == 1 or self.drive.outcome or self._away:
            return False
        self._cockpit.draw_room(canvas, self._area, scene)
        return True

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        drive, words, cockpit, scene = self.drive, canvas.words, self._cockpit, self._scene(now)
        stage, self._side = dashboard.split(canvas)
        dashboard.draw_title(canvas, stage, self.sitting.title, words.name(drive.room.name), scene)
        if self._explaining:
            self._area = instructions.draw_below(
                canvas, stage, drive, self.window.settings.switches
            )
        else:
            captioned = cockpit.shows_help or self.sitting.in_study  # all blocks see equally far
            self._area = stage.move_to(height=stage.height - dashboard.CAPTION * captioned)
            cockpit.draw_caption(canvas, stage, scene)
        board = cockpit.draw_room(canvas, self._area, scene)
        cockpit.draw_side(canvas, self._side, scene, board)
        cockpit.draw_footer(canvas, stage, self._hint())
        if self._away:
            _draw_away(canvas, stage)
            return []
        if not drive.outcome:
            return self._controls(canvas)
        banner = scene.draw_ending(canvas, board, foot=64, blind=self.sitting.blind)
        area = FRect(banner.left + 20, banner.bottom - 64, banner.width - 40, 46)
        label = words("common.finish" if self._complete else "drive.next")
        return [Button(area, label, self._next, primary=True), self._pause_button(canvas)]

    def draw_on_buttons(self, canvas: Canvas) -> None:
        if not self._away:
            pad.cross_out(canvas, self._side, self._cockpit.ahead.is_open)

    def _pause_button(self, canvas: Canvas) -> Button:
        area = self._side.move_to(height=42, bottom=self._side.bottom)
        return Button(area, canvas.words("pause.button"), self._pause, "pause")

    def _controls(self, canvas: Canvas) -> list[Button]:
        """While the chair goes by itself, a switch has nothing to scan: it stops the chair."""
        cockpit, last = self._cockpit, self._pause_button(canvas)
        if self._going:
            last = Button(last.area, canvas.words("going.stop"), self._stop, "stop", primary=True)
        press = None if self._going and self.window.settings.switches else self._press
        actions, dangers = self.drive.room.actions, cockpit.ahead.dangers
        moves = pad.move_buttons(canvas, self._side, actions, press, dangers, cockpit.offered)
        return [*moves, last]

    def _hint(self) -> str:
        leave = [] if self.sitting.in_study else ["leave"]
        hints = ["move", *["wait"] * self.drive.room.wait, "pause", *leave]
        if self.window.settings.switches:
            hints = ["switch_stops" if self._going else "switch"]
        elif self.drive.outcome:
            hints = ["next", *leave]
        elif self._going:
            hints = ["take_over", "stop", *["pace"] * (self.sitting.step_seconds is None)]
        return "    ".join(self.window.words(f"drive.hint_{hint}") for hint in hints)


def _draw_away(canvas: Canvas, stage: FRect) -> None:
    banner = FRect(0, 0, 440, 100).move_to(center=stage.center)
    canvas.panel(banner, theme.BACKGROUND)
    middle = partial(canvas.text, anchor="center", width=banner.width - 24)
    middle(canvas.words("pause.title"), (banner.centerx, banner.top + 34), 26, bold=True)
    middle(canvas.words("pause.away"), (banner.centerx, banner.top + 68), 16, theme.MUTED)
