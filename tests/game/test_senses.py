"""Sounds, larger text, high contrast, and typing a scale's answer."""

import numpy as np
import pygame
import pytest

from driving.drive import Drive
from driving.settings import load_settings
from driving.sitting import Sitting
from game import sounds, theme
from game.canvas import Canvas
from game.screens.driving import Driving
from game.screens.question import Scale
from tests.command import ROOT
from tests.game.events import show, unseen_window
from tests.sessions import guard_of
from world.rooms.room import Room

PIT = Room(name="pit", map=["..T", "SX."], wait=True)


@pytest.mark.parametrize(
    ("helped", "blind", "keys", "heard"),
    [
        (False, False, "right", ["crash"]),
        (False, False, "up right right", ["arrival"]),
        (True, False, "right", ["override"]),
        (True, True, "right", []),
        (False, False, "m right", []),
        (False, False, "m m right", ["crash"]),
    ],
)
def test_what_is_heard(window, monkeypatch, helped, blind, keys, heard):
    played = []
    monkeypatch.setattr(sounds.Speaker, "play", lambda _, name: played.append(name))
    drive = Drive(PIT, "a", "keyboard", assistant=guard_of(PIT) if helped else None)
    show(window, Driving(drive, Sitting("A", blind=blind)), keys)
    assert played == heard


@pytest.mark.parametrize(
    ("driver", "plays"), [("dummy", True), ("none-such", False), ("alsa", None)]
)
def test_the_game_needs_no_audio_device(monkeypatch, capfd, driver, plays):
    monkeypatch.setenv("SDL_AUDIODRIVER", driver)
    monkeypatch.setenv("AUDIODEV", "none-such")
    with unseen_window() as window:
        window.sound("arrival")
        assert bool(pygame.mixer.get_init() and pygame.mixer.get_busy()) == bool(plays)
    assert (pygame.mixer.get_init(), capfd.readouterr().err) == (None, "")


@pytest.mark.parametrize("name", ["override", "crash", "arrival"])
def test_a_sound_is_short_and_soft_and_does_not_click(name):
    wave = sounds.samples(name) / 32767
    assert len(wave) < sounds.RATE
    assert 0.1 < np.abs(wave).max() <= 0.3
    assert np.abs(np.diff(wave, prepend=0, append=0)).max() < 0.08


def luminance(colour):
    """As WCAG defines it."""
    light = np.array(colour) / 255
    light = np.where(light <= 0.04045, light / 12.92, ((light + 0.055) / 1.055) ** 2.4)
    return light @ (0.2126, 0.7152, 0.0722)


def test_text_in_high_contrast_has_seven_to_one():
    plain = [theme.BACKGROUND, theme.PANEL, theme.RAISED]
    strong = [theme.ACCENT, theme.DANGER, theme.RISKY, theme.HELP_ON_FLOOR, theme.EXIT]
    pairs = [(ink, paper) for ink in (theme.TEXT, theme.MUTED) for paper in plain + strong]
    pairs += [(ink, paper) for ink in (theme.GOOD, theme.BAD, theme.FOCUS) for paper in plain]
    for pair in pairs:
        light, dark = (luminance(theme.shade(colour, True)) + 0.05 for colour in pair)
        assert light / dark >= 7, pair


def test_large_text_is_larger_and_keeps_to_its_place():
    usual, large = (Canvas(pygame.Surface((1024, 600)), large_text=on) for on in (False, True))
    assert large.measure("A vacuum", 13) > 1.25 * usual.measure("A vacuum", 13)
    assert large.text("A vacuum stays inside its dashes", (0, 0), 13, width=200) <= 200


def test_version_3_settings_reach_the_screen():
    settings = load_settings(ROOT / "tests/formats/v3")
    assert (settings.mute, settings.auto_wait, settings.step_seconds) == (True, False, 1.2)
    assert load_settings(ROOT / "tests/formats/v2").auto_wait
    assert (settings.powered, load_settings(ROOT / "tests/formats/v4").powered) == (False, True)
    with unseen_window(ROOT / "tests/formats/v3") as window:
        show(window, Scale("", "?", "", "", 5))
        assert window.canvas.large_text
        assert window.canvas.surface.get_at((0, 0))[:3] == (0, 0, 0)


@pytest.mark.parametrize(
    ("scale", "keys", "answer"),
    [(7, "5", 5), (7, "5 2", 2), (7, "9", None), (7, "0", None), (21, "1 0", 10), (21, "2 5", 5)],
)
def test_digits_choose_a_point_and_enter_gives_it(window, scale, keys, answer):
    question = show(window, Scale("", "?", "", "", scale), keys)
    assert not question.finished
    assert show(window, question, "return").result == answer
