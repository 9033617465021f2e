"""The screen tells one true story: of danger, of each override, and of whose move a crash was."""

from dataclasses import replace

import pygame
import pytest

import sharewheel
from assistants.trained import Blend, Rehearsal, Trained
from driving.drive import Drive
from driving.reasons import explain
from driving.recording import Step
from driving.sitting import Sitting
from game import story
from game.canvas import Canvas
from game.dashboard import draw_moves
from game.screens.driving import Driving
from game.screens.training import WhatChanged
from tests import plain
from tests.game.events import guard_of, texts_of
from world.language.words import ENGLISH
from world.rooms.room import Action, Room, load_room
from world.rooms.rules import State

UP, DOWN, LEFT, RIGHT, WAIT = Action
LIVING, WARD = load_room("living-room"), load_room("ward")


def guarded(window, room, keys, seed=1, sitting=None):
    drive = Drive(room, "a", "keyboard", assistant=guard_of(room), seed=seed)
    screen = Driving(drive, sitting or Sitting("A"))
    return texts_of(window, screen, keys), screen


def figures(screen):
    return {button.icon: button.detail for button in screen.buttons.all if not button.label}


def test_each_move_shows_its_chance_of_a_crash(window):
    _, screen = guarded(window, WARD, "")
    seen = set()
    for keys in ["up", *["right"] * 3, *["up", "right"] * 4]:
        texts_of(window, screen, keys)
        for move, shown in figures(screen).items():
            ends = plain.successors(WARD, *screen.drive.state[:2], move).items()
            chance = sum(p for (at, vs), p in ends if at in vs or plain.letter(WARD, at) == "X")
            assert float(shown.strip("<%")) == pytest.approx(100 * chance, abs=0.51)
            seen.add(shown)
    assert len(seen) > 2


def test_driving_with_no_risk_shows_nothing_alarming(window):
    _, screen = guarded(window, LIVING, "")
    for keys in ["up"] * 5:
        assert not [text for text in texts_of(window, screen, keys) if "more help" in text]
        assert set(figures(screen).values()) == {"0%"}


def test_a_refused_key_is_refused_again_and_its_danger_is_shown(window):
    _, screen = guarded(window, LIVING, "right right up up")
    drive, refusals = screen.drive, 0
    for _ in range(40):
        if drive.outcome:
            break
        shown = figures(screen)
        wanted = max(shown, key=lambda move: float(shown[move].strip("<%")))
        wanted = wanted if shown[wanted] != "0%" else ("right", "up")[len(drive.steps) % 3 == 2]
        texts_of(window, screen, wanted.replace("wait", "space"))
        if float(shown[wanted].strip("<%")) >= 25:
            refusals += 1
            assert drive.steps[-1].overridden
    assert refusals > 2


def test_insisting_in_the_library_ends_in_no_crash(window):
    keys = "up " * 5 + "right up " + "right " * 30
    texts, screen = guarded(window, load_room("library"), keys, seed=75)
    assert screen.drive.outcome != "crash"
    assert "Crash!" not in texts


@pytest.mark.parametrize("facts", [{}, {"cause": "vacuum:0"}])
def test_a_wait_names_what_it_is_for(facts):
    state = State((1, 1), ((5, 1),))
    step = Step(state, RIGHT, WAIT, state, risk=0.02, facts=facts)
    said = story.last_step(ENGLISH, WARD, step, explain(WARD, step))
    assert said == "Waited: the vacuum has to move off first"


@pytest.mark.parametrize(
    "cause", ["vacuum:7", "vacuum:-1", "hazard:99,99", "hazard:x", "person:1", 3]
)
def test_a_cause_that_names_nothing_is_passed_over(cause):
    state = State((1, 1), ((5, 1),))
    step = Step(state, RIGHT, WAIT, state, risk=0.02)
    assert explain(WARD, replace(step, facts={"cause": cause})) == explain(WARD, step)


def test_an_override_into_furniture_is_one_story(monkeypatch):
    room, state = Room(map=["S.XT", ".#..", "...."]), State((1, 2), ())
    step, icons = Step(state, RIGHT, DOWN, state, risk=1.0), []
    monkeypatch.setattr(Canvas, "icon", lambda _, name, *how: icons.append(name))
    draw_moves(Canvas(pygame.Surface((99, 99))), pygame.FRect(0, 0, 228, 80), room, step, True)
    assert icons == ["right", "wait"]
    assert story.last_step(ENGLISH, room, step, explain(room, step)).startswith("Stayed put")


@pytest.mark.parametrize(
    ("key", "automatic", "whose"),
    [
        (WAIT, False, "That was your own move."),
        (RIGHT, False, "That was your assistant's move, not yours."),
        (WAIT, True, "The chair was going on by itself."),
    ],
)
def test_a_crash_says_whose_move_it_was_unless_blind(key, automatic, whose):
    before, after = State((3, 1), ((4, 1),)), State((3, 1), ((3, 1),))
    steps = [Step(before, key, WAIT, after, "crash", automatic=automatic)]
    met = "A vacuum ran into the chair."
    assert story.ending(ENGLISH, WARD, steps, None, blind=False).lines == (met, whose)
    assert story.ending(ENGLISH, WARD, steps, None, blind=True).lines == (met,)


@pytest.mark.parametrize("keys", ["", "up"])
def test_all_conditions_of_a_study_get_the_same_dashboard(window, keys):
    room = Room(map=["T...T", ".....", ".....", "..S.."], wait=True)
    protocol = sharewheel.synthesize(room, "uniform", 'P>=0.5 [F "target"]', storm=False).protocol
    frames = set()
    for helper in (None, guard_of(room), protocol, sharewheel.assistant("hindsight", room)):
        drive = Drive(room, "a", "keyboard", assistant=helper)
        texts_of(window, Driving(drive, Sitting("A", in_study=True)), keys)
        frames.add(pygame.image.tobytes(window.canvas.surface, "RGB"))
    assert len(frames) == 1


@pytest.mark.parametrize(("share", "said"), [(0, "0%"), (1e-9, "<1%"), (0.999, "99%"), (1, "100%")])
def test_only_a_certainty_reads_as_one(share, said):
    assert story.chance(ENGLISH, share) == said


def test_a_harmless_key_that_is_replaced_to_lead_round_is_not_called_risky():
    state = State((1, 1), ((6, 4),))
    facts = {"led": True, "cause": "hazard:3,2"}
    step = Step(state, RIGHT, LEFT, state._replace(cell=(0, 1)), risk=0.0, facts=facts)
    said = story.last_step(ENGLISH, WARD, step, explain(WARD, step))
    assert said == "Steered left: your way stays blocked, so it takes you round"


def test_a_risk_further_on_is_laid_to_the_refused_move_and_not_to_the_one_made():
    state = State((1, 1), ((5, 1),))
    step = Step(state, WAIT, LEFT, state._replace(cell=(0, 1)), facts={"cause": "vacuum:0"})
    said = story.last_step(ENGLISH, WARD, step, explain(WARD, step))
    assert said == "Steered left: the vacuum made the crossed-out move risky"


def test_a_move_into_a_wall_is_not_said_to_be_made(monkeypatch):
    state = State((0, 0), ((6, 4),))
    step, icons = Step(state, LEFT, LEFT, state), []
    assert story.last_step(ENGLISH, WARD, step, None) == "Left, but something is in the way."
    monkeypatch.setattr(Canvas, "icon", lambda _, name, *how: icons.append(name))
    draw_moves(Canvas(pygame.Surface((99, 99))), pygame.FRect(0, 0, 228, 80), WARD, step, True)
    assert icons == ["left", "wait"]


def test_a_blended_drive_does_not_say_that_the_person_steers(window):
    room = Room(map=["S.XT", "...."])
    protocol = sharewheel.synthesize(room, "uniform", 'P>=0.9 [F "target"]', storm=False).protocol
    texts = texts_of(
        window, Driving(Drive(room, "a", "keyboard", assistant=protocol), Sitting("A"))
    )
    assert "Your moves and your assistant's own are mixed at random." in texts
    assert not [text for text in texts if "You steer" in text]


@pytest.mark.parametrize("episodes", [6, 20])
def test_training_speaks_of_the_copy_and_says_when_it_is_rough(window, episodes):
    tried = Rehearsal(200, (), 2.0)
    trained = Trained(tried, tried, blend=Blend(tried, 0.13, 0.78, helps=True, is_new=True))
    said = " ".join(texts_of(window, WhatChanged(LIVING, trained, episodes)))
    assert "the copy arrives 78% of the time, and 13% without help" in said
    assert ("With only 6 rounds" in said) == (episodes == 6)
