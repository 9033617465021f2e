"""People on screen, in play, in replays and in pictures."""

from pathlib import Path

import numpy as np
import pygame
import pytest
from PIL import Image

import sharewheel
from driving.drive import Drive
from driving.reasons import explain
from driving.sitting import Sitting
from driving.steps import Step
from driving.viewing import story
from driving.viewing.moment import Moment
from driving.viewing.playback import Playback
from game.picture import picture, picture_shape
from game.screens.driving import Driving
from game.screens.replay import Replay
from game.screens.results import Results
from tests.command import run
from tests.game.events import texts_of
from tests.sessions import guard_of
from world.language.words import ENGLISH
from world.rooms.room import Action, Room, load_room
from world.rooms.rules import State, rules_of
from world.rooms.seen_people import People

HALL = Room(map=["........T", *["........."] * 3, "S........"], people={"simulated": 3})
CHAIR = 4, 2


def among(positions, cell=CHAIR, met=None):
    return State(cell, (), people=People.of(positions), met=met)


def test_a_crash_is_drawn_where_it_was_and_names_a_robot():
    after = among({"robot1": (5.5, 2.5)}, (5, 2), met="robot1")
    step = Step(among({"robot1": (6.5, 2.5)}), Action.RIGHT, Action.RIGHT, after, outcome="crash")
    assert Moment(HALL, step.state, [step]).scene(ENGLISH).people[0][3:5] == (5.5, 2.5)
    assert "cleaning robot" in story.ending(ENGLISH, HALL, [step], None, False).lines[0]


def test_an_override_rings_whom_it_was_for():
    state = among({"1": (1.5, 1.5), "2": (6.5, 2.5)})
    step = Step(state, Action.RIGHT, Action.WAIT, state, risk=0.3, facts={"cause": "person:2"})
    assert explain(HALL, step).person == "2"
    recording = sharewheel.simulate(HALL, "direct:3", 1, seed=1, assistant="predictive").recording
    object.__setattr__(recording.episodes[0], "steps", (step,))
    under = Playback(recording, position=1).view(ENGLISH).scene.under
    assert [mark.at for mark in under if mark.picture == "danger"] == [(6.5, 2.5, 0)]


def test_among_people_the_safety_is_called_measured(window):
    drive = Drive(HALL, "a", "keyboard", assistant=guard_of(HALL), seed=1)
    screen = Driving(drive, Sitting("A"))
    played = texts_of(window, screen)
    while not drive.outcome:
        texts_of(window, screen, "right up")
    replayed = texts_of(window, Replay(Playback(drive.recording())))
    assert "Safety here is measured, not proven" in {*played} & {*replayed}
    said = " ".join(texts_of(window, Results(drive.recording())))
    assert "is not proven" in said
    assert "However you drive" not in said


def test_a_gif_needs_only_the_recording():
    rows = (f"{t},{t // 9},{t % 9 + 0.5},1.5" for t in range(90))
    Path("t.csv").write_text("\n".join(["time,id,x,y", *rows]), encoding="utf-8")
    room = 'map = """\n.........\n.........\nS.......T\n"""\n[people]\ntracks = "t.csv"'
    Path("hall.toml").write_text(room, encoding="utf-8")
    sharewheel.simulate("hall.toml", "direct:9", 1, seed=1, out="r")
    Path("t.csv").unlink()
    Path("hall.toml").unlink()
    run("replay", "r", "--gif", "a.gif")
    with Image.open("a.gif") as gif:
        assert gif.n_frames > 16


def test_a_picture_shows_the_state_and_leaves_pygame_alone():
    empty, busy = among({}), among({"1": (1.5, 1.5)})
    first = picture(HALL, busy)
    assert not pygame.display.get_init()
    pygame.quit()
    assert np.array_equal(first, picture(HALL, busy))
    rows, columns = np.nonzero((first != picture(HALL, empty)).any(axis=2))
    assert ((rows - 8) // 40 == 3).all()  # the second row from the bottom, of five
    assert ((columns - 8) // 40 == 1).all()


@pytest.mark.parametrize(("name", "shape"), [("ward", (216, 336, 3)), ("floor", (576, 816, 3))])
def test_a_pictures_shape(name, shape):
    room = load_room(name)
    frame = picture(room, rules_of(room).start)
    assert (frame.shape, frame.dtype, picture_shape(room)) == (shape, np.uint8, shape)
