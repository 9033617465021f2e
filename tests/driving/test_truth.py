"""The screen tells one true story: of danger, of each override, and of whose move a crash was."""

from dataclasses import replace

import pytest

import sharewheel
from driving.drive import Drive
from driving.reasons import explain
from driving.steps import Step
from driving.viewing import story
from tests import plain
from tests.sessions import Seat, guard_of
from world.language.words import ENGLISH
from world.rooms.room import Action, Room, load_room
from world.rooms.rules import State

UP, DOWN, LEFT, RIGHT, WAIT = Action
LIVING, WARD = load_room("living-room"), load_room("ward")


def guarded(room, keys, seed=1):
    return Seat(Drive(room, "a", "keyboard", assistant=guard_of(room), seed=seed)).give(keys)


def figures(seat):
    return {control.icon: control.detail for control in seat.view().controls if not control.label}


def test_each_move_shows_its_chance_of_a_crash():
    seat = guarded(WARD, "")
    seen = set()
    for keys in ["up", *["right"] * 3, *["up", "right"] * 4]:
        seat.give(keys)
        for move, shown in figures(seat).items():
            ends = plain.successors(WARD, *seat.drive.state[:2], move).items()
            chance = sum(p for (at, vs), p in ends if at in vs or plain.letter(WARD, at) == "X")
            assert float(shown.strip("<%")) == pytest.approx(100 * chance, abs=0.51)
            seen.add(shown)
    assert len(seen) > 2


def test_driving_with_no_risk_shows_nothing_alarming():
    seat = guarded(LIVING, "")
    for keys in ["up"] * 5:
        assert not [text for text in seat.give(keys).texts if "more help" in text]
        assert set(figures(seat).values()) == {"0%"}


def test_a_refused_key_is_refused_again_and_its_danger_is_shown():
    seat = guarded(LIVING, "right right up up")
    drive, refusals = seat.drive, 0
    for _ in range(40):
        if drive.outcome:
            break
        shown = figures(seat)
        wanted = max(shown, key=lambda move: float(shown[move].strip("<%")))
        wanted = wanted if shown[wanted] != "0%" else ("right", "up")[len(drive.steps) % 3 == 2]
        seat.give(wanted)
        if float(shown[wanted].strip("<%")) >= 25:
            refusals += 1
            assert drive.steps[-1].overridden
    assert refusals >= 2


def test_insisting_in_the_library_ends_in_no_crash():
    keys = "up " * 5 + "right up " + "right " * 30
    seat = guarded(load_room("library"), keys, seed=75)
    assert seat.drive.outcome != "crash"
    assert "Crash!" not in seat.texts


def test_a_wait_shows_where_the_danger_lies():
    """The vacuum is behind a wall, and can only come up into the corridor, three cells on."""
    vacuum = {"start": (3, 0), "zone": ((3, 0), (3, 2)), "moves": {"up": 1}}
    room = Room(map=["S....T", "###.##", "###.##"], wait=True, vacuum=[vacuum])
    state = State((0, 2), ((3, 0),))
    step = Step(state, RIGHT, WAIT, state, risk=0.02, facts={"cause": "vacuum:0"})
    reason = explain(room, step)
    assert (reason.cell, reason.way) == ((3, 2), ((0, 2), (1, 2), (2, 2), (3, 2)))
    said = story.last_step(ENGLISH, room, step, reason)
    assert said == "Waited: 3 steps on, at the red square, you could meet the vacuum"


@pytest.mark.parametrize(("key", "said"), [(RIGHT, "You slid"), (LEFT, "The chair slid")])
def test_a_slide_into_a_vacuum_is_nobodys_move(key, said):
    before, after = State((3, 1), ((3, 2),)), State((3, 2), ((3, 2),))
    steps = [Step(before, key, RIGHT, after, outcome="crash")]
    assert story.ending(ENGLISH, WARD, steps, None, blind=False).lines[1].startswith(said)


@pytest.mark.parametrize(
    "cause", ["vacuum:7", "vacuum:-1", "hazard:99,99", "hazard:x", "person:1", 3]
)
def test_a_cause_that_names_nothing_is_passed_over(cause):
    state = State((1, 1), ((5, 1),))
    step = Step(state, RIGHT, WAIT, state, risk=0.02)
    assert explain(WARD, replace(step, facts={"cause": cause})) == explain(WARD, step)


def test_an_override_into_furniture_is_one_story():
    room, state = Room(map=["S.XT", ".#..", "...."]), State((1, 2), ())
    step = Step(state, RIGHT, DOWN, state, risk=1.0)
    assert [move.icon for move in story.moves(ENGLISH, room, step, True)] == ["right", "wait"]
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
    steps = [Step(before, key, WAIT, after, outcome="crash", automatic=automatic)]
    met = "A vacuum ran into the chair."
    assert story.ending(ENGLISH, WARD, steps, None, blind=False).lines == [met, whose]
    assert story.ending(ENGLISH, WARD, steps, None, blind=True).lines == [met]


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


def test_a_move_into_a_wall_is_not_said_to_be_made():
    state = State((0, 0), ((6, 4),))
    step = Step(state, LEFT, LEFT, state)
    assert story.last_step(ENGLISH, WARD, step, None) == "Left, but something is in the way."
    assert [move.icon for move in story.moves(ENGLISH, WARD, step, True)] == ["left", "wait"]


def test_a_blended_drive_does_not_say_that_the_person_steers():
    room = Room(map=["S.XT", "...."])
    protocol = sharewheel.synthesize(room, "uniform", 'P>=0.9 [F "target"]', storm=False).protocol
    texts = Seat(Drive(room, "a", "keyboard", assistant=protocol)).texts
    assert "Your moves and your assistant's own are mixed at random." in texts
    assert not [text for text in texts if "You steer" in text]
