"""Options: switches, motion, full screen, and one's own keys."""

from functools import partial
from typing import get_args

import pygame
from pygame import FRect

from game import theme
from game.buttons import Button
from game.canvas import Canvas
from game.screen import Screen
from game.screens.message import Message
from game.settings import FASTEST_SCAN, SLOWEST_SCAN, Key, Remappable

_SWITCHES = ("Off", "One switch", "Two switches")
_SWITCH_HELP = (
    "For one or two switches on Space, Enter or a gamepad.",
    "The highlight moves by itself. Space or Enter chooses.",
    "Space moves the highlight. Enter chooses.",
)
_USUAL = {"up": "Up, W", "down": "Down, S", "left": "Left, A", "right": "Right, D"}
_USUAL |= {"wait": "Space", "pause": "P", "confirm": "Enter"}


class Options(Screen[None]):
    def _next_switches(self) -> None:
        """Two switches get a trial, as someone who has only one could never choose again."""
        window, before = self.window, self.window.settings
        switches = (before.switches + 1) % len(_SWITCHES)
        if switches == 2:
            window.settings = before.model_copy(update={"switches": 2})
            switches = 2 if window.show(_Trial()) else before.switches
        window.change(switches=switches)

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        settings, change = self.window.settings, self.window.change
        canvas.heading("Options", "They are kept for next time.")
        rows = [
            ("Switch scanning", _SWITCH_HELP[settings.switches]),
            (
                "Scanning pace",
                f"With one switch, each button is lit for {settings.scan_seconds:.1f} s.",
            ),
            ("Reduced motion", "Things jump to their new cell."),
            ("Full screen", "F11 does the same."),
            ("Keys", "Add a key of your own for any move."),
        ]
        areas = []
        for index, (title, detail) in enumerate(rows):
            row = FRect(48, 120 + index * 78, 928, 68)
            canvas.panel(row)
            canvas.text(title, (row.left + 22, row.top + 23), 18, bold=True)
            canvas.text(detail, (row.left + 22, row.top + 47), 14, theme.MUTED)
            areas.append(FRect(row.right - 254, row.top + 12, 240, 44))

        def toggle(area: FRect, name: str) -> Button:
            on = getattr(settings, name)
            press = partial(change, **{name: not on})
            return Button(area, "On" if on else "Off", press, "check" if on else "cross")

        def pace(factor: float) -> None:
            seconds = settings.scan_seconds + factor * max(0.1, settings.scan_seconds / 5)
            change(scan_seconds=min(max(round(seconds, 1), FASTEST_SCAN), SLOWEST_SCAN))

        return [
            Button(areas[0], _SWITCHES[settings.switches], self._next_switches),
            Button(areas[1].move_to(width=113), "Slower", partial(pace, 1)),
            Button(areas[1].move_to(width=113).move(127, 0), "Faster", partial(pace, -1)),
            toggle(areas[2], "reduced_motion"),
            toggle(areas[3], "full_screen"),
            Button(areas[4], "Change keys", lambda: self.window.show(Keys())),
            Button(FRect(722, 524, 240, 48), "Done", self.finish, primary=True),
        ]


class _Trial(Message):
    seconds = 15

    def __init__(self) -> None:
        otherwise = f"Otherwise one switch is back in {self.seconds} seconds."
        text = f"{_SWITCH_HELP[2]}\nChoose now to keep this. {otherwise}"
        super().__init__("Two switches?", text, ["Keep two switches"])


class Keys(Screen[None]):
    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        canvas.heading("Keys", "Choose a move, then press the key that you want for it.")
        keys, buttons = self.window.settings.keys, []
        for index, name in enumerate(get_args(Remappable)):
            area = FRect(48 + index // 4 * 474, 130 + index % 4 * 88, 454, 70)
            detail = f"Your key: {keys[name].name}" if name in keys else _USUAL[name]
            icon = "check" if name == "confirm" else name
            buttons.append(Button(area, name.title(), partial(self._ask, name), icon, detail))
        forget = partial(self.window.change, keys={}) if keys else None
        buttons.append(Button(FRect(48, 524, 280, 48), "Use the usual keys", forget))
        return [*buttons, Button(FRect(736, 524, 240, 48), "Done", self.finish, primary=True)]

    def _ask(self, name: Remappable) -> None:
        asking = _AskKey(f"A key for “{name}”", "Press the key now. Esc cancels.", ["Cancel"])
        self.window.show(asking)
        if key := asking.key:
            others = {
                n: k for n, k in self.window.settings.keys.items() if k.scancode != key.scancode
            }
            self.window.change(keys=others | {name: key})


class _AskKey(Message):
    key: Key | None = None

    def on_event(self, event: pygame.Event) -> bool:
        """Esc and Enter keep their meaning, so that there is always a way back and a way on."""
        if event.type != pygame.KEYDOWN or event.key in (pygame.K_ESCAPE, pygame.K_RETURN):
            return False
        name = pygame.key.name(event.key, use_compat=False) or f"key {event.scancode}"
        self.key = Key(scancode=event.scancode, name=name)
        self.finish()
        return True
