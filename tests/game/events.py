"""Screens through the real event loop, with SDL's windowless driver and posted events."""

from contextlib import contextmanager, suppress
from pathlib import Path
from time import perf_counter

import pygame
import pytest

from driving.drive import Drive
from driving.sitting import Sitting
from game.canvas import Canvas
from game.screens.driving import Driving
from game.window import WindowClosed, open_window
from world.rooms.room import Room

YARD = Room(name="yard", map=["...T", "....", "S..."], wait=True)


@contextmanager
def unseen():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SDL_VIDEODRIVER", "dummy")
        patch.setenv("SDL_JOYSTICK_ALLOW_BACKGROUND_EVENTS", "1")
        patch.setattr("game.window._UNSEEN", ())
        yield


@contextmanager
def unseen_window(folder=Path(), **given):
    with unseen(), open_window(folder, **given) as window:
        yield window


def key(name, kind=pygame.KEYDOWN):
    code = getattr(pygame, f"KSCAN_{name.upper()}")
    letter = " " if name == "space" else name * (len(name) == 1)
    named = name.replace("page", "page ").replace("kp_", "keypad ")
    return pygame.Event(kind, scancode=code, key=pygame.key.key_code(named), unicode=letter)


def typed(text):
    return pygame.Event(pygame.TEXTINPUT, text=text)


def click(x, y):
    return pygame.Event(pygame.MOUSEBUTTONDOWN, pos=(x, y), button=1)


def pad(name):
    button = getattr(pygame, f"CONTROLLER_BUTTON_{name.upper()}")
    return pygame.Event(pygame.CONTROLLERBUTTONDOWN, instance_id=0, button=button)


def post(*events):
    """A string stands for keys."""
    for event in events:
        for one in map(key, event.split()) if isinstance(event, str) else [event]:
            pygame.event.post(one)


def show(window, screen, *events):
    post(*events, pygame.Event(pygame.QUIT))
    with suppress(WindowClosed):
        window.show(screen)
    pygame.event.clear()
    return screen


def driven(window, *events):
    drive = Drive(YARD, "a", "keyboard")
    show(window, Driving(drive, Sitting("Test")), *events)
    return " ".join(step.key.word for e in drive.recording().episodes for step in e.steps), drive


@contextmanager
def read_out():
    """A list that gets every text drawn, in order."""
    texts, text, lines = [], Canvas.text, Canvas.lines

    def one(canvas, said, *how, **named):
        texts.append(said)
        return text(canvas, said, *how, **named)

    def several(canvas, said, *how):
        texts.append(" ".join(line.text for line in said))
        return lines(canvas, said, *how)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Canvas, "text", one)
        patch.setattr(Canvas, "lines", several)
        yield texts


def texts_of(window, screen, *events):
    """What the screen says after the events, once nothing moves."""
    window.change(reduced_motion=True)
    show(window, screen, *events)
    with read_out() as texts:
        screen.render(window.canvas, perf_counter(), window.settings.switches > 0)
    return texts
