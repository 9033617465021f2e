"""The powered chair in the window, in replays and in GIFs."""

import math
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from threading import Event
from time import perf_counter

import pygame
import pytest
from PIL import Image

import sharewheel
from driving.drive import Drive
from driving.sitting import Sitting
from driving.viewing.playback import Playback
from game import theme
from game.screen import FRAME
from game.screens.driving import Driving
from game.screens.replay import Replay
from game.screens.training import Training, meanwhile
from tests.command import run
from tests.desktop import desktop, lines, needs_desktop, until
from tests.game.events import click, key, show, texts_of
from world.errors import InputError
from world.rooms.chair_figures import ChairFigures
from world.rooms.room import Room

HALL = Room(name="hall", map=["." * 30, "S" + "." * 28 + "T", "." * 30]).with_chair(ChairFigures())


def axis(number, value):
    return pygame.Event(pygame.JOYAXISMOTION, instance_id=7, axis=number, value=value)


def drag(x, y):
    return pygame.Event(pygame.MOUSEMOTION, pos=(x, y))


def stick_after(window, *events):
    screen = show(window, Driving(Drive(HALL, "a", "keyboard"), Sitting("A")), *events)
    for _ in range(2):  # a push that was let go still gets one tick
        screen.session.tick(min(screen.session.due, perf_counter() + 1))
    return [(step.key, step.device) for step in screen.drive.steps[-1:]]


@pytest.mark.parametrize(
    ("events", "stick", "device"),
    [
        (lambda: ["up left"], (1, 1), "keyboard"),
        (lambda: ["w d", key("w", pygame.KEYUP)], (0, -1), "keyboard"),
        (lambda: ["up down"], (0, 0), "keyboard"),
        (lambda: [axis(1, -0.55), axis(0, 0.1)], (0.5, 0), "gamepad"),
        (
            lambda: [axis(1, -1), pygame.Event(pygame.JOYDEVICEREMOVED, instance_id=7)],
            (0, 0),
            "gamepad",
        ),
        (lambda: [click(300, 300), drag(100, 300 - 38.5)], (0.5, 1), "mouse"),
        (
            lambda: [
                click(300, 300),
                drag(0, 0),
                pygame.Event(pygame.MOUSEBUTTONUP, pos=(0, 0), button=1),
            ],
            (0, 0),
            "mouse",
        ),
    ],
)
def test_each_device_holds_the_stick(window, events, stick, device):
    assert stick_after(window, *events()) == [(stick, device)]


def test_a_pad_at_rest_and_a_mouse_with_no_button_start_nothing(window):
    assert stick_after(window, axis(0, 0.12), drag(10, 10), click(300, 300), drag(303, 297)) == []


@pytest.mark.parametrize("tick", [0.01, 0.05, 0.25])
def test_frames_come_sixty_times_a_second_and_a_late_one_makes_no_leap(window, monkeypatch, tick):
    clock, places = [perf_counter()], []
    monkeypatch.setattr("game.screens.driving.perf_counter", lambda: clock[0])
    drive = Drive(HALL.with_chair(ChairFigures(tick=tick)), "a", "keyboard")
    screen = Driving(drive, Sitting("A"))
    screen.window = window
    screen.on_stick((1, 0), "keyboard")
    screen.render(window.canvas, clock[0], False)
    for frame in range(150):
        due = screen.shown(clock[0])
        assert due - clock[0] <= FRAME + 1e-9
        clock[0] = max(due, clock[0]) + 1e-6 + 3 * (frame == 140)
        screen.on_time(clock[0])
        chair, progress = screen._view.scene.over[0], screen._progress(clock[0])
        places.append(chair.before[0] + progress * (chair.at[0] - chair.before[0]))
    gone = [new - old for old, new in pairwise(places)]
    assert min(gone) >= 0 and 0.015 < max(gone) <= 1.2 * (0.05 + 0.011)


def test_slow_work_is_done_behind_a_bar_and_its_error_comes_through(window, monkeypatch):
    shown, draw = Event(), Training.draw
    monkeypatch.setattr(Training, "draw", lambda *given: shown.set() or draw(*given))
    assert meanwhile(window, lambda: shown.wait(60)) is True
    with pytest.raises(InputError, match="no bundled room"):
        meanwhile(window, lambda: sharewheel.load_room("attic"))


def test_a_gif_needs_no_tracks_and_keeps_the_pace_of_the_drive():
    rows = (f"{t},{t // 9},{t % 9 + 0.5},2.5" for t in range(90))
    Path("t.csv").write_text("\n".join(["time,id,x,y", *rows]), encoding="utf-8")
    room = 'map = """\n.........\n.........\nS..T.....\n"""\n[people]\ntracks = "t.csv"'
    Path("hall.toml").write_text(room, encoding="utf-8")
    simulated = sharewheel.simulate("hall.toml", "steady", 1, chair="powered", seed=1, out="r")
    Path("t.csv").unlink()
    run("replay", "r", "--gif", "a.gif")
    with Image.open("a.gif") as gif:
        assert gif.n_frames == math.ceil(len(simulated.recording.episodes[0].steps) / 2) + 1


def test_a_real_drive_with_no_map_shows_no_exit_and_counts_no_bumps(window):
    simulated = sharewheel.simulate(HALL, "steady", 1, seed=1, max_steps=20).recording
    real = simulated.header.model_copy(update={"mapless": True, "imported_log": True})
    for recording, has_map in ((simulated, True), (replace(simulated, header=real), False)):
        texts = texts_of(window, Replay(Playback(recording)), "right")
        exits = pygame.mask.from_threshold(window.canvas.surface, theme.EXIT, (2, 2, 2)).count()
        assert (exits > 0, "0 bumps" in texts) == (has_map, has_map)


@pytest.mark.slow
@needs_desktop
def test_a_held_key_drives_in_a_real_window():
    Path("lane.toml").write_text('map = "S..T"', encoding="utf-8")
    play = "play", "lane.toml", "--chair", "powered", "--participant", "a", "--episodes", 1
    with desktop() as desk, desk.game(*play, "--out", "r") as game:
        until(lambda: lines("r"), lambda: desk.keys("Up"))
        desk.do("keydown", "Up")
        assert game.wait(60) == 0
    (episode,) = sharewheel.load_recordings("r")[0].episodes
    assert (episode.outcome, episode.steps[-1].key) == ("target", (1, 0))
