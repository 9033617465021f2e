"""Options: switches, pace, sight and sound, and one's own keys."""

from collections.abc import Callable
from functools import partial
from typing import get_args

import pygame
from pygame import FRect

from driving.settings import FASTEST_SCAN, SLOWEST_SCAN, Key, Remappable, eased
from game import theme
from game.buttons import Button
from game.canvas import Canvas
from game.screen import Host, Screen
from game.screens.message import Message

_SWITCHES = ("no_switch", "one_switch", "two_switches")
_DEBOUNCES = (0.0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1.0, 1.5, 2.0)
_DONE = FRect(722, 530, 240, 48)
_KEPT_KEYS = (pygame.K_ESCAPE, pygame.K_RETURN, pygame.K_KP_ENTER)


class Options(Screen[None]):
    """Switches and paces, and the way to the other options."""

    def _next_switches(self) -> None:
        """Two switches get a trial, as someone who has only one could never choose again."""
        window, before = self.window, self.window.settings
        switches = (before.switches + 1) % len(_SWITCHES)
        if switches == 2:
            window.settings = before.model_copy(update={"switches": 2})
            say = window.words
            otherwise = say("options.trial_text", seconds=_TryingTwoSwitches.seconds)
            text = f"{say('options.two_switches_about')}\n{otherwise}"
            kept = window.show(
                _TryingTwoSwitches(say("options.trial"), text, [say("options.trial_keep")])
            )
            switches = 2 if kept else before.switches
        window.change(switches=switches)

    def _debounce(self, way: int) -> None:
        now = self.window.settings.debounce
        further = (seconds for seconds in _DEBOUNCES[::way] if (seconds - now) * way > 0)
        self.window.change(debounce_seconds=next(further, now))

    def _scan_pace(self, way: int) -> None:
        seconds = eased(self.window.settings.scan_seconds, way, FASTEST_SCAN, SLOWEST_SCAN)
        self.window.change(scan_seconds=seconds)

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        settings, words = self.window.settings, canvas.words

        def say(key: str, seconds: float = 0) -> str:
            return words(f"options.{key}", seconds=words.number(seconds))

        def pair(row: str, left: str, right: str, turn: Callable[[int], None]) -> list[Button]:
            half = areas[row].move_to(width=113)
            return [
                Button(half, say(left), partial(turn, 1)),
                Button(half.move(127, 0), say(right), partial(turn, -1)),
            ]

        canvas.heading(say("title"), say("about"))
        switches, debounce = _SWITCHES[settings.switches], settings.debounce
        rows = {
            "switches": say(f"{switches}_about"),
            "pace": say("pace_about", settings.scan_seconds),
            "debounce": say("debounce_about" if debounce else "debounce_off", debounce),
            "step": say("step_about", settings.step_seconds),
            **{key: say(f"{key}_about") for key in ("senses", "keys")},
        }
        areas, show = _draw_rows(canvas, rows), self.window.show
        chosen = say(switches if settings.switches else "off")
        return [
            Button(areas["switches"], chosen, self._next_switches),
            *pair("pace", "slower", "faster", self._scan_pace),
            *pair("debounce", "shorter", "longer", lambda way: self._debounce(-way)),
            *pair("step", "slower", "faster", partial(change_pace, self.window)),
            Button(areas["senses"], say("change_senses"), partial(show, SightAndSound())),
            Button(areas["keys"], say("change_keys"), partial(show, Keys())),
            Button(_DONE, words("common.done"), self.finish, primary=True),
        ]


class SightAndSound(Screen[None]):
    """The options that are on or off."""

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        words, buttons = canvas.words, []
        canvas.heading(words("options.senses"), words("options.about"))
        names = "large_text", "high_contrast", "mute", "reduced_motion", "full_screen"
        rows = {name: words(f"options.{name}_about") for name in names}
        for name, area in _draw_rows(canvas, rows).items():
            on = getattr(self.window.settings, name)
            press = partial(self.window.change, **{name: not on})
            said = words("options.on" if on else "options.off")
            buttons.append(Button(area, said, press, "check" if on else "cross"))
        return [*buttons, Button(_DONE, words("common.done"), self.finish, primary=True)]


def change_pace(window: Host, way: int) -> None:
    """Make the chair's own steps a notch slower (`way` 1) or faster (-1)."""
    window.change(step_seconds=window.settings.paced(way).step_seconds)


def _draw_rows(canvas: Canvas, details: dict[str, str]) -> dict[str, FRect]:
    """Draw each option's name and detail, and return the place for its buttons."""
    areas = {}
    for index, (name, detail) in enumerate(details.items()):
        row = FRect(48, 116 + index * 67, 928, 60)
        canvas.panel(row)
        canvas.title(canvas.words(f"options.{name}"), (row.left + 22, row.top + 19), 17, 630)
        canvas.title(detail, (row.left + 22, row.top + 43), 14, 630, theme.MUTED)
        areas[name] = FRect(row.right - 254, row.top + 9, 240, 42)
    return areas


class _TryingTwoSwitches(Message):
    seconds = 15


class Keys(Screen[None]):
    """A key of one's own for each move."""

    def draw(self, canvas: Canvas, now: float) -> list[Button]:
        words, keys, buttons = canvas.words, self.window.settings.keys, []
        canvas.heading(words("options.keys"), words("keys.about"))
        for index, name in enumerate(get_args(Remappable)):
            area = FRect(48 + index // 4 * 474, 130 + index % 4 * 88, 454, 70)
            own = keys.get(name)
            detail = words("keys.own", key=own.name) if own else words(f"keys.{name}_usual")
            icon, ask = "check" if name == "confirm" else name, partial(self._ask, name)
            buttons.append(Button(area, words(f"keys.{name}"), ask, icon, detail))
        forget = partial(self.window.change, keys={}) if keys else None
        return [
            *buttons,
            Button(FRect(48, 524, 280, 48), words("keys.forget"), forget),
            Button(FRect(736, 524, 240, 48), words("common.done"), self.finish, primary=True),
        ]

    def _ask(self, name: Remappable) -> None:
        words = self.window.words
        title = words("keys.ask", move=words(f"keys.{name}"))
        asking = _AskKey(title, words("keys.ask_text"), [words("common.cancel")])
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
        if event.type != pygame.KEYDOWN or event.key in _KEPT_KEYS:
            return False
        name = pygame.key.name(event.key, use_compat=False) or f"#{event.scancode}"
        self.key = Key(scancode=event.scancode, name=name)
        self.finish()
        return True
