"""From keys, gamepads and switches to what the player means."""

from contextlib import suppress
from enum import StrEnum, auto

import pygame

from game.settings import Settings


class Intent(StrEnum):
    UP = auto()
    DOWN = auto()
    LEFT = auto()
    RIGHT = auto()
    WAIT = auto()
    CONFIRM = auto()
    BACK = auto()
    PAUSE = auto()
    NEXT = auto()  # move the highlight on
    SELECT = auto()  # a switch chooses what is highlighted


# By position, so that WASD is ZQSD on an AZERTY keyboard.
_KEYS = {
    Intent.UP: (pygame.KSCAN_UP, pygame.KSCAN_W),
    Intent.DOWN: (pygame.KSCAN_DOWN, pygame.KSCAN_S),
    Intent.LEFT: (pygame.KSCAN_LEFT, pygame.KSCAN_A),
    Intent.RIGHT: (pygame.KSCAN_RIGHT, pygame.KSCAN_D),
    Intent.WAIT: (pygame.KSCAN_SPACE,),
    Intent.CONFIRM: (pygame.KSCAN_RETURN, pygame.KSCAN_KP_ENTER),
    Intent.BACK: (pygame.KSCAN_ESCAPE,),
    Intent.PAUSE: (pygame.KSCAN_P,),
    Intent.NEXT: (pygame.KSCAN_TAB,),
}
_BY_SCANCODE = {code: intent for intent, codes in _KEYS.items() for code in codes}
_BUTTONS = {0: Intent.CONFIRM, 1: Intent.BACK, 2: Intent.WAIT, 3: Intent.WAIT}
_BUTTONS |= dict.fromkeys((6, 7, 9), Intent.PAUSE)  # Start, on one make of pad or another
_BUTTONS |= {11: Intent.UP, 12: Intent.DOWN, 13: Intent.LEFT, 14: Intent.RIGHT}  # a pad with no hat
_HAT = {(0, 1): Intent.UP, (0, -1): Intent.DOWN, (-1, 0): Intent.LEFT, (1, 0): Intent.RIGHT}
_PUSHED, _RELEASED = 0.6, 0.3


class Controls:
    """pygame drops a held key's repeats; a stick or hat has to come back to its centre."""

    def __init__(self) -> None:
        self._pads: dict[int, pygame.joystick.JoystickType] = {}
        self._sticks: dict[int, list[float]] = {}
        self._held: set[tuple[int, str]] = set()

    def read(self, event: pygame.Event, settings: Settings, typing: bool) -> Intent | None:
        """While `typing`, keys that write a letter mean nothing else, unless they are switches."""
        if event.type == pygame.KEYDOWN:
            own = (
                Intent(name)
                for name, key in settings.keys.items()
                if key.scancode == event.scancode
            )
            intent = _as_switch(next(own, _BY_SCANCODE.get(event.scancode)), settings)
            writes = typing and event.unicode and event.unicode.isprintable()
            return None if writes and intent not in (Intent.NEXT, Intent.SELECT) else intent
        if event.type == pygame.JOYBUTTONDOWN:
            is_second_switch = settings.switches and event.button == 1
            return _as_switch(
                Intent.WAIT if is_second_switch else _BUTTONS.get(event.button), settings
            )
        if event.type == pygame.JOYHATMOTION:
            value = tuple(event.value)
            return self._once((event.instance_id, "hat"), _HAT.get(value), value == (0, 0))
        if event.type == pygame.JOYAXISMOTION and event.axis < 2:
            return self._stick(event.instance_id, event.axis, event.value)
        if event.type == pygame.JOYDEVICEADDED:
            with suppress(pygame.error):  # it may be gone again
                pad = pygame.Joystick(event.device_index)
                self._pads[pad.get_instance_id()] = pad
        elif event.type == pygame.JOYDEVICEREMOVED:
            self._pads.pop(event.instance_id, None)
        return None

    def _stick(self, pad: int, axis: int, value: float) -> Intent | None:
        stick = self._sticks.setdefault(pad, [0.0, 0.0])
        stick[axis] = value
        ways = (Intent.UP, Intent.DOWN) if axis else (Intent.LEFT, Intent.RIGHT)
        pushed = ways[value > 0] if abs(value) > _PUSHED else None
        return self._once((pad, "stick"), pushed, max(map(abs, stick)) < _RELEASED)

    def _once(
        self, control: tuple[int, str], pushed: Intent | None, centred: bool
    ) -> Intent | None:
        if centred:
            self._held.discard(control)
        if pushed is None or control in self._held:
            return None
        self._held.add(control)
        return pushed


def _as_switch(intent: Intent | None, settings: Settings) -> Intent | None:
    """Switch boxes send Space and Enter. With two, Space moves the highlight and Enter chooses."""
    if not settings.switches or intent not in (Intent.WAIT, Intent.CONFIRM):
        return intent
    return Intent.NEXT if settings.switches == 2 and intent == Intent.WAIT else Intent.SELECT
