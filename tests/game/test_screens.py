"""The screens through the real event loop, with SDL's windowless driver and posted events."""

from contextlib import suppress
from pathlib import Path

import psutil
import pygame
import pytest
from PIL import Image

import sharewheel
from assistants.stack import Stack
from assistants.trained import Offers, Rehearsal, Trained, TrainedProtocol
from driving.drive import Drive
from driving.settings import load_settings
from driving.sitting import Sitting
from driving.viewing.playback import Playback
from game.screens.driving import Driving
from game.screens.options import Options
from game.screens.replay import Replay
from game.screens.replays import Replays
from game.screens.safety import Safety
from game.screens.training import WhatChanged
from game.screens.welcome import Welcome
from game.window import WindowClosed
from tests.command import refusal, run, run_apart, without
from tests.game.events import YARD, click, driven, post, show, texts_of, unseen_window
from tests.rooms import BUSY
from tests.sessions import Seat, guard_of
from world.rooms.room import load_room


@pytest.mark.parametrize("ending", [None, WindowClosed, KeyboardInterrupt])
def test_a_closed_window_keeps_no_pointer_into_sdl(ending):
    """With one, collecting it could destroy the next window, which may have the same address."""
    with suppress(KeyboardInterrupt), unseen_window() as window:
        if ending:
            raise ending
    with pytest.raises(pygame.error):
        window.canvas.surface.get_size()


def test_a_burst_of_keys_is_one_step_each(window):
    assert driven(window, "left down " * 40)[0].split() == ["left", "down"] * 40


def test_only_a_frame_of_animation_gives_way_to_a_key(window):
    drawn, shown = [], []

    class Watched(Driving):
        def draw(self, canvas, now):
            drawn.append(len(self.drive.steps))
            if len(drawn) == 3:
                post("left left", pygame.Event(pygame.QUIT))
            return super().draw(canvas, now)

        def animate(self, canvas, now):
            return False

        def shown(self, now):
            shown.append(len(self.drive.steps))
            return now

    show(window, Welcome())  # takes the events of the window's opening
    post("left")
    with suppress(WindowClosed):
        window.show(Watched(Drive(YARD, "a", "keyboard"), Sitting("Test")))
    assert (drawn, shown) == ([0, 1, 1, 2, 3], [0, 1, 2, 3])


@pytest.mark.parametrize("room", ["floor", "ward"])
def test_a_frame_of_animation_shows_the_room_as_a_whole_frame_would(window, room):
    screen = show(window, Driving(Drive(load_room(room), "a", "keyboard"), Sitting("A")), "up")
    canvas, moved = window.canvas, screen.session.moved
    inside = canvas.surface.subsurface(40, 130, 670, 360)
    screen.render(canvas, moved, False)
    first = pygame.image.tobytes(inside, "RGB")
    assert screen.animate(canvas, moved + 0.06)
    animated = pygame.image.tobytes(inside, "RGB")
    screen.render(canvas, moved + 0.06, False)
    assert first != animated == pygame.image.tobytes(inside, "RGB")
    assert not screen.animate(canvas, moved + 1)


def test_two_switches_drive_and_spell_an_id(window):
    window.change(switches=2)
    assert driven(window, "return space return return")[0] == "up right right"
    spelling = "space space return space return", "space space space space space return"
    assert show(window, Welcome(), *spelling).result == "b"


def test_two_switches_are_kept_only_by_someone_who_has_the_second(window, monkeypatch):
    window.belong_to(Path())
    window.change(switches=1, scan_seconds=10)
    show(window, Options(), "space space return")
    assert load_settings(Path()).switches == 2
    window.change(switches=1)
    monkeypatch.setattr("game.screens.options._TryingTwoSwitches.seconds", 0)
    show(window, Options(), "space")
    assert window.settings.switches == load_settings(Path()).switches == 1


def test_an_id_that_cannot_be_one_is_refused_on_screen(window):
    typed = pygame.Event(pygame.TEXTINPUT, text="Zoë ")
    assert show(window, Welcome(), typed, "return backspace return").result == "Zoë"


def test_a_remapped_key_drives_and_is_kept(window):
    window.belong_to(Path())
    show(window, Options(), "down down down down down return return i escape escape")
    assert load_settings(Path()).keys["up"].scancode == pygame.KSCAN_I
    assert driven(window, "i up")[0] == "up up"


def test_no_step_is_taken_while_paused_or_away(window):
    lost, gained = pygame.Event(pygame.WINDOWFOCUSLOST), pygame.Event(pygame.WINDOWFOCUSGAINED)
    assert driven(window, "p up return", lost, "up", gained, "right")[0] == "right"


def test_replay_steps_scrubs_and_turns(window):
    playback = Playback(sharewheel.simulate("8x8-1", "careful", 3, seed=1).recording)
    replay = show(window, Replay(playback), "home right right right left")
    assert (playback.position, replay.playing) == (2, False)
    show(
        window, replay, "pagedown", click(712, 562), pygame.Event(pygame.MOUSEBUTTONUP, pos=(0, 0))
    )
    assert (playback.index, playback.position) == (1, playback.length)
    show(window, replay, "down " * 6, "return down return")
    assert (replay.speed, playback.risk) == (2, True)


@pytest.mark.parametrize("driver", [None, "offscreen", "dummy"])
def test_with_no_display_play_says_so(driver, monkeypatch):
    if driver:
        monkeypatch.setenv("SDL_VIDEODRIVER", driver)
    elif psutil.LINUX is False:
        pytest.skip("this system always has a display")
    assert "no display" in refusal("play", "ward", "--participant", "a")
    assert not list(Path().rglob("*.jsonl"))


def test_a_gif_needs_no_window_and_no_solver():
    path = sharewheel.simulate(BUSY, "hasty", 2, seed=1, out="r").recording.path
    no_solver = without("numba", "cvxpy", "casadi", "stormpy")
    run_apart("replay", path, "--gif", "a.gif", "--risk", command=no_solver)
    with Image.open("a.gif") as gif:
        assert gif.n_frames > 5
    assert "no episode 3" in refusal("replay", path, "--gif", "b.gif", "--episode", 3)
    run("replay", "r", "--gif", "b.gif", "--episode", 2)


@pytest.mark.parametrize("episodes", [6, 20])
def test_training_speaks_of_the_copy_and_says_when_it_is_rough(window, episodes):
    tried = Rehearsal(200, (), 2.0)
    trained = Trained(
        tried, tried, blend=TrainedProtocol(tried, 0.13, 0.78, helps=True, is_new=True)
    )
    said = " ".join(texts_of(window, WhatChanged(YARD, trained, episodes)))
    assert "the copy arrives 78% of the time, and 13% without help" in said
    assert ("With only 6 rounds" in said) == (episodes == 6)


def test_each_replay_is_listed_by_the_name_of_its_help(window):
    guard = guard_of(YARD)
    blend = sharewheel.synthesize(YARD, "uniform", 'P>=0.5 [F "target"]', storm=False).protocol
    going, other = (sharewheel.assistant(name, YARD) for name in ("keep-going", "hindsight"))
    drives = [
        Seat(Drive(YARD, "a", "keyboard", assistant=helper)).give("up").drive
        for helper in (None, guard, blend, Stack(going, guard), other)
    ]
    texts = texts_of(window, Replays([drive.recording() for drive in drives]))
    names = {text.removeprefix("yard  ·  ") for text in texts if text.startswith("yard")}
    assert names == {"no help", "with help", "blended", "keep going", "hindsight"}
    assert sum(text.startswith("Left unfinished") for text in texts) == 5


def test_slower_and_faster_each_say_the_pace_that_they_give(window):
    screen = Safety(Offers(levels=[{"safety": 0.9}]), 0.9, YARD, keeps_going=True)
    paces = [text for text in texts_of(window, screen) if text.startswith("A step")]
    assert paces == ["A step every 0.7 s", "A step every 0.5 s"]
