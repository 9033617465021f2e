"""The powered guard among walls: driven from another simulator, and held to other geometry."""

import itertools
import math

import numpy as np
import pytest

import sharewheel
from benchmarks.outside_chair import (
    OutsideChair,
    gaps,
    hostile_sticks,
    powered_room,
    two_doors,
    with_poses_between,
)
from tests.rolling import clutter
from world.chairs.start import start_of
from world.chairs.stick import ChairState

CHAIRS = {
    "usual": {},
    "delayed": {"delay": 0.3},
    "long ticks": {"tick": 0.25, "delay": 0.25, "top_turn": 3.0, "turn_acceleration": 8.0},
    "long and thin": {"length": 1.7, "width": 0.2, "top_turn": 2.5, "reverse_speed": 1.2},
    "round and fast": {"length": 0.5, "width": 0.5, "top_speed": 3.0, "acceleration": 6.0},
    "hardly brakes": {"braking": 0.4, "turn_acceleration": 0.5, "tick": 0.1},
}


def guard_of(room):
    return sharewheel.guard(room, 0.95).protocol


def drive(room, sticks, start=None, decimals=None, true_delay=None):
    """The states and decisions of an episode. A stick may be a function of the state."""
    episode = guard_of(room).begin()
    figures = room.chair.model_copy(update={"delay": true_delay or room.chair.delay})
    chair = OutsideChair(figures, *(start or start_of(room)[:3]))
    states, decisions = [chair.state], []
    for stick in sticks:
        told = chair.state if decimals is None else np.round(chair.state, decimals)
        stick = stick(chair.state) if callable(stick) else stick
        decisions.append(episode.decide(ChairState(*told), stick))
        states.append(chair.step(decisions[-1].command))
    assert episode.covered
    return np.array(states), decisions


@pytest.mark.parametrize("name", CHAIRS)
def test_no_stick_brings_it_to_a_wall_or_a_hazard(name):
    rng, least = np.random.default_rng(len(name)), 1.0
    for cell in (0.1, 0.5):
        room, sticks = clutter(rng, cell, **CHAIRS[name]), hostile_sticks(rng, 1500)
        states, decisions = drive(room, sticks, decimals=4)
        least = min(least, gaps(room, with_poses_between(states, 3)).min())
        asked, sent = np.array(sticks)[:, 0], np.array([one.command.forward for one in decisions])
        assert (sent * asked >= 0).all() and (abs(sent) <= abs(asked)).all()
    assert 0.003 < least < 0.1  # it came near, and stayed off


@pytest.mark.parametrize(
    "delay, true_delay", [(0.12, 0.1), (0.12, 0.15), (0.13, 0.1), (0.01, 0.05)]
)
def test_a_delay_between_two_ticks_may_act_as_either(delay, true_delay):
    room, sticks = two_doors(delay=delay), hostile_sticks(np.random.default_rng(2), 4000)
    assert 0.003 < gaps(room, drive(room, sticks, true_delay=true_delay)[0]).min() < 0.03


@pytest.mark.parametrize("delay", [0, 0.3])
def test_wherever_it_has_been_wedged_a_plain_stick_frees_it(delay):
    room, rng = powered_room(["S.T", "..."], delay=delay), np.random.default_rng(1)
    for _ in range(25):
        wedging = [(1, rng.uniform(-0.3, 0.3))] * 80 + [(rng.random(), rng.choice([-1, 1]))] * 60
        pose = 1.0, 1.0, rng.uniform(1.5, 5)
        wedged = tuple(drive(room, wedging + [(0, 0)] * 30, pose)[0][-1, :3])
        sticks = itertools.product((-1, 1), (0, -1, 1))
        ends = (drive(room, [stick] * 60, wedged)[0][-1] for stick in sticks)
        assert any(math.dist(end[:2], wedged[:2]) > 0.2 for end in ends)


def test_driven_square_into_a_corner_it_can_still_turn_round():
    room = powered_room(["S...T", ".....", "....."])
    states = drive(room, [(1, 0)] * 100 + [(0, 1)] * 70, (1.5, 1.5, 1.25 * math.pi))[0]
    assert states[100, 3] == 0 and states[-1, 2] - states[100, 2] > math.pi


@pytest.mark.parametrize("gap", [0.005, 1e-9, -0.03])
def test_put_against_a_wall_it_can_leave_and_cannot_go_on(gap):
    room, start = powered_room(["S...T", ".....", "....."]), (0.55 + gap, 1.5, math.pi)
    assert drive(room, [(1, 0)] * 20, start)[0][:, 0].min() >= start[0] - 1e-9
    assert drive(room, [(-1, 0)] * 40, start)[0][-1, 0] > 1


def test_it_pulls_up_square_to_a_wall_and_says_why():
    for letter, cause in (("#", "wall"), ("X", "hazard")):
        room = powered_room(["T....", *[f"....{letter}"] * 3, f"S...{letter}"])
        states, decisions = drive(room, [(1, 0)] * 100, (1.0, 2.0, 0.0))
        assert states[-1] == pytest.approx((3.33, 2.0, 0, 0, 0), abs=0.02)
        assert decisions[0].cause is None and decisions[-1].cause == cause


def test_it_slides_along_a_wall_with_no_dithering():
    room = powered_room(["S" + "." * 18 + "T", *["." * 20] * 2])
    states, decisions = drive(room, [(1, 0)] * 200, (1.0, 1.5, -0.5))
    turns = np.sign([one.command.left for one in decisions if one.command.left])
    assert states[-1, 0] > 11 and (turns == 1).all()


def test_in_the_open_and_at_rest_the_stick_is_left_alone():
    room = powered_room(["S" + "." * 18 + "T", *["." * 20] * 19])
    sticks = [(0.9, 0.2)] * 60 + [(0.0, 0.0)] * 20 + [(-0.5, -1.0)] * 20
    assert [one.command for one in drive(room, sticks, (10.0, 10.0, 0.0))[1]] == sticks


@pytest.mark.parametrize("pull", [-0.4, 0.4])
def test_a_stick_that_pulls_to_one_side_is_steered_through_two_doors(pull):
    def toward_the_next_door(state):
        x, y = next(p for p in ((3.6, 2.35), (7.3, 1.45), (99, 1.45)) if p[0] > state[0] - 0.3)
        off = math.atan2(y - state[1], max(x - state[0], 0.8)) - state[2]
        return 1.0, max(-1, min(1.5 * off + pull, 1))

    states = drive(two_doors(), [toward_the_next_door] * 200)[0]
    assert states[-1, 0] > 8.5


def test_a_state_that_does_not_follow_is_guarded_but_no_longer_covered():
    episode = guard_of(powered_room(["S...T", ".....", "....."])).begin()
    episode.decide(ChairState(2.5, 1.5, 0.0), (1, 0))
    assert episode.decide(ChairState(0.9, 1.5, math.pi, 0.9), (1, 0)).command.forward < 0.75
    assert not episode.covered
    for speed in (50.0, 1e300):
        assert episode.decide(ChairState(2.5, 1.5, 0.0, speed), (1, 0)).command == (0, 0)


def test_a_guard_that_has_learned_nothing_of_people_refuses_to_be_among_them():
    guard, state = guard_of(two_doors()), ChairState(1.0, 2.0, 0.0, people={"17": (2.0, 2.0)})
    with pytest.raises(sharewheel.InputError, match="would not see"):
        guard.begin().decide(state, (1, 0))
    assert guard.begin(strict=False).decide(state, (1, 0)).command == (0, 0)


@pytest.mark.parametrize("stick", [(math.nan, 0), (1, math.inf), "up", (1,), None, ("1", "0")])
def test_a_stick_that_is_no_number_is_refused(stick):
    with pytest.raises(sharewheel.InputError, match="stick"):
        guard_of(two_doors()).begin().decide(ChairState(1.0, 2.0, 0.0), stick)


def test_it_shows_its_plan_and_a_preview_takes_no_step():
    episode, state = guard_of(two_doors(delay=0.1)).begin(), ChairState(1.0, 2.0, 0.0, 1.2)
    asked = episode.preview(state, (1, 0))
    assert episode.decide(state, (1, 0)) == asked and episode.covered
    way = episode.display(state).way
    assert way[0].tolist() == [1.0, 2.0, 0.0] and 1.5 < way[-1, 0] < 1.7


def test_it_does_not_steer_someone_past_the_side_door_that_they_turn_into():
    run = sharewheel.simulate(
        "apartment", "shaky", 60, chair="powered", safety=0.9, goal="bathroom"
    )
    overshoots = [episode.columns.states[:, 0].max() > 7.2 for episode in run.recording.episodes]
    assert np.mean(overshoots) < 0.04 and run.measures["seconds"] < 13
