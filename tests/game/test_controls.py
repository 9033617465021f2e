"""Keys, gamepads, switches and the mouse, and whose settings hold."""

import ctypes
import json
import shutil
from pathlib import Path

import psutil
import pygame
import pytest

from driving.drive import Drive
from driving.settings import SettingsStore, load_settings
from driving.sitting import Sitting
from game.screens.driving import Driving
from game.screens.options import Options
from game.screens.welcome import Welcome
from tests.command import ROOT
from tests.game.events import YARD, click, driven, key, pad, show, typed, unseen_window


def stick(axis, value):
    return pygame.Event(pygame.JOYAXISMOTION, instance_id=0, axis=axis, value=value)


@pytest.fixture
def sdl():
    maps = getattr(psutil.Process(), "memory_maps", list)()
    if not (paths := [m.path for m in maps if "libSDL2-2" in m.path]):
        pytest.skip("SDL's library was not found, to attach a virtual pad")
    library = ctypes.CDLL(paths[0])
    library.SDL_JoystickFromInstanceID.restype = ctypes.c_void_p
    return library


def handle(sdl, index):
    found = sdl.SDL_JoystickFromInstanceID(sdl.SDL_JoystickGetDeviceInstanceID(index))
    return ctypes.c_void_p(found)


def test_each_key_is_recorded_with_its_device(window):
    pushes = stick(0, 0.7), stick(0, 1), stick(1, -0.7), stick(0, 0), stick(1, 0), stick(1, 0.9)
    keys, drive = driven(window, click(876, 358), "left", *pushes, pad("x"))
    assert keys == "up left right down wait"
    assert [step.device for step in drive.steps] == ["mouse", "keyboard", *["gamepad"] * 3]
    window.change(switches=1)
    assert driven(window, "space")[1].steps[0].device == "switch"


def test_the_number_pad(window):
    keys = "kp_8 kp_2 kp_4 kp_5 kp_8 kp_8 kp_6 kp_6 kp_6 kp_enter kp_6"
    assert driven(window, keys)[0] == "up down left wait up up right right right right"


def test_a_click_on_a_display_with_two_pixels_a_point(window, monkeypatch):
    monkeypatch.setattr(window, "_density", lambda: 2)
    assert driven(window, click(438, 179))[0] == "up"


def test_a_pad_without_a_mapping_plugged_in_and_out_in_mid_episode(window, sdl):
    index, drive = pygame.joystick.get_count(), Drive(YARD, "a", "keyboard")
    screen = Driving(drive, Sitting("Test"))
    for way in (1, 2):  # SDL's up and right
        sdl.SDL_JoystickAttachVirtual(0, 2, 4, 1)
        pygame.event.pump()
        show(window, screen)
        for value in (0, way, 0):
            assert sdl.SDL_JoystickSetVirtualHat(handle(sdl, index), 0, value) == 0
            pygame.event.pump()
            show(window, screen)
        sdl.SDL_JoystickDetachVirtual(index)
        show(window, screen, "down")
    assert [step.key.word for step in drive.steps] == ["up", "down", "right", "down"]


def test_a_box_of_switches_has_only_its_first_four_buttons(window):
    presses = [pygame.Event(pygame.JOYBUTTONDOWN, instance_id=9, button=n) for n in range(2, 16)]
    keys, drive = driven(window, *presses)
    assert (keys, drive.recording().events) == ("wait wait", ())


def test_a_pad_follows_its_mapping_and_not_its_raw_numbers(window, sdl):
    class Guid(ctypes.Structure):
        _fields_ = (("data", ctypes.c_uint8 * 16),)

    sdl.SDL_JoystickGetDeviceGUID.restype = Guid
    index = sdl.SDL_JoystickAttachVirtual(4, 4, 8, 0)
    guid = bytes(sdl.SDL_JoystickGetDeviceGUID(index).data).hex()
    mapping = f"{guid},odd,x:b0,dpup:b1,dpright:b2,a:b5,b:b6,leftx:a3,lefty:a2,"
    assert sdl.SDL_GameControllerAddMapping(mapping.encode()) >= 0
    drive = Drive(YARD, "a", "keyboard")
    screen = Driving(drive, Sitting("Test"))
    moves = [("Button", number, down) for number in (0, 1, 2, 3) for down in (1, 0)]
    moves += [("Axis", axis, tilt) for axis in (0, 2) for tilt in (0, 30000, 0)]
    pygame.event.pump()
    show(window, screen)
    for kind, number, value in moves:
        assert getattr(sdl, f"SDL_JoystickSetVirtual{kind}")(handle(sdl, index), number, value) == 0
        pygame.event.pump()
        show(window, screen)
    assert [step.key.word for step in drive.steps] == ["wait", "up", "right", "down"]


@pytest.mark.parametrize(
    ("settings", "gap", "presses"),
    [
        ({"switches": 1}, 0.01, 1),
        ({"switches": 1}, 0.06, 2),
        ({"switches": 1, "debounce_seconds": 0.5}, 0.4, 1),
        ({"switches": 1, "debounce_seconds": 0}, 0.01, 2),
        ({}, 0.01, 2),
        ({"debounce_seconds": 0.05}, 0.01, 1),
    ],
)
def test_a_switch_that_bounces(window, monkeypatch, settings, gap, presses):
    times = iter((0, 5, 5 + gap))  # down, held, up and down again
    monkeypatch.setattr("game.controls.perf_counter", lambda: next(times))
    window.change(scan_seconds=10, **settings)
    assert len(driven(window, "space", key("space", pygame.KEYUP), "space")[1].steps) == presses


def test_settings_belong_to_the_person_and_the_folders_are_for_whoever_has_none():
    shutil.copy(ROOT / "tests/formats/v1/settings.json", "settings.json")
    before = Path("settings.json").read_bytes()
    with unseen_window() as window:
        window.change(switches=0)  # at the start screen, before they have said who they are
        window.belong_to(Path("ann"))
        show(window, Options(), "down down down down return down down down return")
        assert (window.settings.switches, window.settings.reduced_motion) == (0, False)
        window.belong_to(None)
        window.belong_to(Path("bob"))
        assert (window.settings.switches, window.settings.reduced_motion) == (1, True)
    with unseen_window(scan_seconds=3) as window:
        window.belong_to(Path("ann"))
        window.change(open_moves=True)
        assert (window.settings.switches, window.settings.scan_seconds) == (0, 3)
    assert load_settings(Path("ann")).scan_seconds == 1.5  # a flag is for one time
    assert (Path("settings.json").read_bytes(), Path("bob").exists()) == (before, False)


def test_version_2_settings_and_damaged_ones(caplog):
    settings = load_settings(ROOT / "tests/formats/v2")
    assert (settings.switches, settings.debounce, settings.open_moves) == (2, 0.3, True)
    Path("ann").mkdir()
    Path("ann/settings.json").write_text(json.dumps({"switches": 9}), encoding="utf-8")
    store = SettingsStore(Path(), {"switches": 1})
    store.belong_to(Path("ann"))
    assert store.settings.switches == 1
    assert "switches" in caplog.text


def test_a_first_space_starts_scanning_and_typing_ends_it(window):
    welcome = show(window, Welcome(), typed(" "))
    assert window.settings.switches == 1
    assert show(window, welcome, typed("a"), "return").result == "a"
    assert window.settings.switches == 0
