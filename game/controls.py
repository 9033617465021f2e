"""From keys, gamepads and switches to what the player means."""

import math
from contextlib import suppress
from enum import StrEnum, auto
from time import perf_counter
from typing import Literal, Self

import pygame
from pygame._sdl2 import controller

from driving.settings import Settings

Device = Literal["keyboard", "mouse", "gamepad", "switch"]


class Intent(StrEnum):
    UP = auto()
    DOWN = auto()
    LEFT = auto()
    RIGHT = auto()
    WAIT = auto()
    CONFIRM = auto()
    BACK = auto()
    PAUSE = auto()
    MUTE = auto()
    NEXT = auto()  # move the highlight on
    SELECT = auto()  # a switch chooses what is highlighted


# By position, so that WASD is ZQSD on an AZERTY keyboard.
_KEYS = {
    Intent.UP: (pygame.KSCAN_UP, pygame.KSCAN_W, pygame.KSCAN_KP_8),
    Intent.DOWN: (pygame.KSCAN_DOWN, pygame.KSCAN_S, pygame.KSCAN_KP_2),
    Intent.LEFT: (pygame.KSCAN_LEFT, pygame.KSCAN_A, pygame.KSCAN_KP_4),
    Intent.RIGHT: (pygame.KSCAN_RIGHT, pygame.KSCAN_D, pygame.KSCAN_KP_6),
    Intent.WAIT: (pygame.KSCAN_SPACE, pygame.KSCAN_KP_5),
    Intent.CONFIRM: (pygame.KSCAN_RETURN, pygame.KSCAN_KP_ENTER),
    Intent.BACK: (pygame.KSCAN_ESCAPE,),
    Intent.PAUSE: (pygame.KSCAN_P,),
    Intent.NEXT: (pygame.KSCAN_TAB,),
}
_BY_SCANCODE = {code: intent for intent, codes in _KEYS.items() for code in codes}
# SDL's names for the buttons. A device that it has no mapping for, such as a box of switches,
# has its first four buttons taken as A, B, X and Y, which SDL also numbers from 0.
_BUTTONS = {
    pygame.CONTROLLER_BUTTON_A: Intent.CONFIRM,
    pygame.CONTROLLER_BUTTON_B: Intent.BACK,
    pygame.CONTROLLER_BUTTON_X: Intent.WAIT,
    pygame.CONTROLLER_BUTTON_Y: Intent.WAIT,
    pygame.CONTROLLER_BUTTON_START: Intent.PAUSE,
    pygame.CONTROLLER_BUTTON_DPAD_UP: Intent.UP,
    pygame.CONTROLLER_BUTTON_DPAD_DOWN: Intent.DOWN,
    pygame.CONTROLLER_BUTTON_DPAD_LEFT: Intent.LEFT,
    pygame.CONTROLLER_BUTTON_DPAD_RIGHT: Intent.RIGHT,
}
_UNMAPPED = {button: _BUTTONS[button] for button in range(4)}
_HAT = {(0, 1): Intent.UP, (0, -1): Intent.DOWN, (-1, 0): Intent.LEFT, (1, 0): Intent.RIGHT}
_TILTS = {Intent.UP: (1, 0), Intent.DOWN: (-1, 0), Intent.LEFT: (0, 1), Intent.RIGHT: (0, -1)}
_PUSHED, _RELEASED = 0.6, 0.3
_FULL_TILT = 32767  # of a mapped stick

_DOWNS = (pygame.KEYDOWN, pygame.JOYBUTTONDOWN, pygame.CONTROLLERBUTTONDOWN)
_UPS = (pygame.KEYUP, pygame.JOYBUTTONUP, pygame.CONTROLLERBUTTONUP)
_RAW = (pygame.JOYBUTTONDOWN, pygame.JOYBUTTONUP, pygame.JOYHATMOTION, pygame.JOYAXISMOTION)
PRESSES = (*_DOWNS, pygame.MOUSEBUTTONDOWN, pygame.JOYHATMOTION)


class Controls:
    """Each push is one intent: pygame drops a held key's repeats, and a stick or a hat has to come
    back to its centre. What is being held is the `stick`.
    """

    def __init__(self) -> None:
        self._pads: dict[int, pygame.joystick.JoystickType] = {}
        self._mapped: dict[int, controller.Controller] = {}
        self._sticks: dict[int, list[float]] = {}
        self._held: set[tuple[int, str]] = set()
        self._tilts: dict[tuple[int, int | str], tuple[int, int]] = {}  # of held keys and hats
        self._released: dict[tuple[int, int], float] = {}

    def __enter__(self) -> Self:
        pygame.joystick.init()
        controller.init()
        return self

    def __exit__(self, *_: object) -> None:
        for pad in list(self._pads):
            self._unplug(pad)
        controller.quit()
        pygame.joystick.quit()

    @property
    def stick(self) -> tuple[float, float]:
        """Forward and left, from all devices together."""
        tilts = [*self._tilts.values(), *((-down, -right) for right, down in self._sticks.values())]
        forward, left = (min(max(sum(tilt[axis] for tilt in tilts), -1), 1) for axis in (0, 1))
        return forward, left

    def read(self, event: pygame.Event, settings: Settings, typing: bool) -> Intent | None:
        """While `typing`, keys that write a letter mean nothing else, unless they are switches."""
        if event.type in _RAW and event.instance_id in self._mapped:
            return None  # SDL sends it again, by its proper name
        if event.type in _UPS:
            self._released[_contact(event)] = perf_counter()
            self._tilts.pop(_contact(event), None)
        elif event.type in _DOWNS:
            is_key = event.type == pygame.KEYDOWN
            intent = _key(event, settings, typing) if is_key else _button(event, settings)
            if intent in _TILTS:
                self._tilts[_contact(event)] = _TILTS[intent]
            rested = perf_counter() - self._released.get(_contact(event), -math.inf)
            return intent if rested >= settings.debounce else None
        elif event.type == pygame.JOYHATMOTION:
            value = tuple(event.value)
            self._tilts[event.instance_id, "hat"] = value[1], -value[0]
            return self._once((event.instance_id, "hat"), _HAT.get(value), value == (0, 0))
        elif event.type == pygame.JOYAXISMOTION and event.axis < 2:
            return self._stick(event.instance_id, event.axis, event.value)
        elif event.type == pygame.CONTROLLERAXISMOTION and event.axis < 2:
            return self._stick(event.instance_id, event.axis, event.value / _FULL_TILT)
        elif event.type in (pygame.JOYDEVICEADDED, pygame.CONTROLLERDEVICEADDED):
            with suppress(pygame.error):  # it may be gone again
                self._plug(event.device_index)
        elif event.type == pygame.JOYDEVICEREMOVED:
            self._unplug(event.instance_id)
        return None

    def _plug(self, index: int) -> None:
        pad = pygame.Joystick(index)
        self._pads[pad.get_instance_id()] = pad
        if controller.is_controller(index):
            self._mapped[pad.get_instance_id()] = controller.Controller(index)

    def _unplug(self, pad: int) -> None:
        if mapped := self._mapped.pop(pad, None):
            mapped.quit()
        self._pads.pop(pad, None)
        self._sticks.pop(pad, None)
        self._tilts = {held: tilt for held, tilt in self._tilts.items() if held[0] != pad}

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


def device_of(event: pygame.Event, intent: Intent | None) -> Device:
    if intent == Intent.SELECT:
        return "switch"
    if event.type == pygame.MOUSEBUTTONDOWN:
        return "mouse"
    return "keyboard" if event.type in (pygame.KEYDOWN, pygame.KEYUP) else "gamepad"


def _contact(event: pygame.Event) -> tuple[int, int]:
    is_key = event.type in (pygame.KEYDOWN, pygame.KEYUP)
    return (-1, event.scancode) if is_key else (event.instance_id, event.button)


def _key(event: pygame.Event, settings: Settings, typing: bool) -> Intent | None:
    own = (Intent(name) for name, key in settings.keys.items() if key.scancode == event.scancode)
    by_letter = Intent.MUTE if event.key == pygame.K_m else None
    intent = _as_switch(next(own, _BY_SCANCODE.get(event.scancode, by_letter)), settings)
    writes = typing and event.unicode and event.unicode.isprintable()
    return None if writes and intent not in (Intent.NEXT, Intent.SELECT) else intent


def _button(event: pygame.Event, settings: Settings) -> Intent | None:
    if settings.switches and event.button == pygame.CONTROLLER_BUTTON_B:
        return _as_switch(Intent.WAIT, settings)
    buttons = _UNMAPPED if event.type == pygame.JOYBUTTONDOWN else _BUTTONS
    return _as_switch(buttons.get(event.button), settings)


def _as_switch(intent: Intent | None, settings: Settings) -> Intent | None:
    """Switch boxes send Space and Enter. With two, Space moves the highlight and Enter chooses."""
    if not settings.switches or intent not in (Intent.WAIT, Intent.CONFIRM):
        return intent
    return Intent.NEXT if settings.switches == 2 and intent == Intent.WAIT else Intent.SELECT
