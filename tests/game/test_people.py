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
from driving.viewing.walkers import Headings
from game.picture import picture, picture_shape
from game.screens.driving import Driving
from game.screens.replay import Replay
from game.screens.results import Results
from tests.command import run
from tests.game.events import texts_of
from tests.sessions import Seat, guard_of, texts_in
from world.language.words import ENGLISH
from world.rooms.room import Action, Room, load_room
from world.rooms.rules import State, rules_of
from world.rooms.seen_people import People

HALL = Room(map=["........T", *["........."] * 3, "S........"], people={"simulated": 3})
CHAIR = 4, 2


def among(positions, cell=CHAIR, met=None):
    return State(cell, (), people=People.of(positions), met=met)


def scene_of(step):
    return Moment(HALL, step.state, [step]).scene(ENGLISH, Headings())


def test_a_crash_is_drawn_at_the_moment_of_contact_and_names_a_robot():
    """Head on, 2 m apart and closing by 2 m a step: bodies of 0.55 and 0.25 m touch at 0.6."""
    after = among({"robot1": (5.5, 2.5)}, (5, 2), met="robot1")
    step = Step(among({"robot1": (6.5, 2.5)}), Action.RIGHT, Action.RIGHT, after, outcome="crash")
    scene = scene_of(step)
    assert (scene.camera.at[0], scene.people[0].x1) == pytest.approx((5.1, 5.9), abs=0.03)
    assert "cleaning robot" in story.ending(ENGLISH, HALL, [step], None, False).lines[0]


def test_the_chair_has_its_body_and_faces_its_move():
    chair = scene_of(Step(among({}), Action.UP, Action.UP, among({}, (4, 3)))).camera
    assert (chair.picture, chair.size, chair.at[2]) == ("chair-59", 1.1, pytest.approx(np.pi / 2))


def test_whoever_walks_into_a_standing_chair_is_drawn_there_and_ringed():
    before, after = among({"7": (4.5, 4.0), "8": (1, 1)}), among({"7": (4.5, 2.7), "8": (1, 1)})
    scene = scene_of(Step(before, Action.WAIT, Action.WAIT, after, contacts=1))
    assert [(mark.picture, mark.at[:2]) for mark in scene.under] == [("touch", (4.5, 2.7))]
    assert scene.people[0][3:5] == (4.5, 2.7)


def test_people_face_their_way_before_the_first_move_and_keep_it_when_they_halt():
    here, there, headings = People.of({"7": (1, 1)}), People.of({"7": (1, 2)}), Headings()
    assert headings.at_start(here, there, 1)[0][1:] == (1, 1, 1, 1, False, 1.57)
    assert headings.walkers(there, there, 1)[0].turn == 1.57


def test_a_taken_exit_points_to_its_free_cell():
    state, facts = among({"1": (5.5, 2.5)}), {"cause": "person:1", "free_cell": "8,4"}
    step = Step(state, Action.RIGHT, Action.WAIT, state, risk=0.9, facts=facts)
    reason = explain(HALL, step)
    assert "free at the green tick" in story.last_step(ENGLISH, HALL, step, reason)
    scene = Moment(HALL, state, [step], reason=reason).scene(ENGLISH, Headings())
    assert [mark.at for mark in scene.over if mark.picture == "check"] == [(8.5, 4.5, 0)]


def test_other_contacts_stand_beside_crashes(window):
    room = Room(map=["...T", "S..."], people={"simulated": 3})
    seat = Seat(Drive(room, "a", "keyboard", seed=1)).give("wait " * 60 + "up right right right")
    count = seat.drive.recording().episodes[0].contacts
    replayed = Playback(seat.drive.recording(), position=len(seat.drive.steps)).view(ENGLISH)
    assert count > 1 and f"{count} other contacts" in seat.texts & texts_in(replayed)
    said = texts_of(window, Results(seat.drive.recording()))
    assert said[said.index("other contacts in a round, on average") - 1] == str(count)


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
