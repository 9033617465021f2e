"""Help that promises nothing: the baselines on both chairs, and the blend and goals by stick."""

import math

import numpy as np
import pytest

import sharewheel
from assistants.stop import conformal_distance
from driving.drive import Drive
from sharewheel import ChairState
from sharewheel.api.inputs import as_room
from world.rooms.room import Room

HALL = as_room("market-hall", "powered")
FORK = as_room(
    Room(map=["T.........T", "#####.#####", *["#####.#####"] * 3, "#####S#####"]), "powered"
)
NOSE, PERSON = 0.55, 0.25  # m from the chair's middle, and from a person's


def ahead(metres, speed=0.0):
    """In the open, facing east, with someone whose body is so far from the chair's."""
    return ChairState(10.0, 11.5, 0.0, speed, 0.0, {"a": (10.0 + NOSE + PERSON + metres, 11.5)})


def answer(name, state, stick=(1, 0), **options):
    return sharewheel.assistant(name, HALL, **options).begin().decide(state, stick).command


@pytest.mark.parametrize(("metres", "share"), [(0.05, 0), (0.66, 0.25), (1.26, 0.5), (2.5, 1)])
def test_slow_down_scales_by_the_time_to_a_collision(metres, share):
    assert answer("slow-down", ahead(metres), seconds=2, padding=0) == pytest.approx((share, 0))


@pytest.mark.parametrize("name", ["slow-down", "stop"])
def test_the_chair_may_back_away_from_someone_too_near(name):
    assert (answer(name, ahead(0.1)), answer(name, ahead(0.1), (-1, 0))) == ((0, 0), (-1, 0))


def test_stop_keeps_its_distance_beyond_the_way_to_brake():
    braking = 1.2**2 / (2 * 1.5)
    kept = [answer("stop", ahead(0.5 + braking + more, 1.2), distance=0.5) for more in (0, 0.1)]
    assert kept == [(0, 0), (1, 0)]


def test_stop_foresees_a_steady_walk():
    episode = sharewheel.assistant("stop", HALL, distance=0.2).begin()
    for tick in range(21):
        seen = {"a": (11.4, 13.5 if tick < 20 else 12.5)}
        state = ChairState(10, 11.5, 0, 1.2, 0, seen, seen_ago=tick % 20 * 0.05)
        command = episode.decide(state, (1, 0)).command
        assert command == ((1, 0) if tick < 20 else (0, 0))
    assert episode.facts().own == {"cause": "person:a"}


def test_the_conformal_distance_of_a_vacuum_that_never_turns_back_or_moves_is_nothing():
    parked = {"start": (2, 0), "moves": {"wait": 1}}
    assert conformal_distance(Room(map=["S...T"], wait=True, vacuum=[parked]), 0.99) == 0
    assert 0 < conformal_distance(HALL, 0.5) < conformal_distance(HALL, 0.95)


@pytest.mark.parametrize("name", ["slow-down", "stop"])
def test_on_the_grid_they_cut_the_crashes_among_people(name):
    runs = [
        sharewheel.simulate("market-hall", "direct:9", 15, assistant=a, seed=1)
        for a in (None, name)
    ]
    assert runs[1].crash_rate < 0.7 * runs[0].crash_rate


@pytest.mark.parametrize(
    ("name", "options"),
    [("slow-down", {}), ("stop", {}), ("blend", {"mix": "random"}), ("predictive", {})],
)
def test_a_live_round_is_the_one_played_in_bulk(name, options):
    made = sharewheel.assistant(name, HALL, **options)
    run = sharewheel.simulate(HALL, "shaky", 1, assistant=made, seed=4, max_steps=400)
    live, steps = (
        Drive(HALL, "a", "simulated", assistant=made, seed=4),
        run.recording.episodes[0].steps,
    )
    commands = [live.press(step.key).command for step in steps]
    assert np.array(commands) == pytest.approx(np.array([step.command for step in steps]), abs=1e-6)
    assert any(step.overridden for step in steps)


@pytest.mark.parametrize("mix", ["mean", "random"])
def test_the_blend_keeps_a_safe_stick_and_a_stick_at_rest_and_cuts_the_bumps(mix):
    assert answer("blend", ahead(5), (0.7, 0.1), mix=mix) == (0.7, 0.1)
    assert answer("blend", ahead(0.4, 1.2), (0, 0), mix=mix) == (0, 0)
    alone, blended = (
        sharewheel.simulate("apartment", "shaky", 10, chair="powered", seed=1, **help)
        for help in ({}, {"assistant": "blend", "options": {"mix": mix}})
    )
    assert blended.measures["bumps"] < alone.measures["bumps"] / 3
    assert blended.recording.header.description.promise is None


@pytest.mark.parametrize("left", [-1, 1])
def test_the_blend_never_turns_against_someone_who_turns_on_the_spot(left):
    run = sharewheel.simulate("apartment", "steady", 1, chair="powered", goal="bedroom", seed=1)
    episode = sharewheel.assistant("blend", run.recording.room).begin()
    for step in run.recording.episodes[0].steps:
        episode.decide(step.state, step.key)
        assert episode.decide(step.state, (0, left)).command[1] * left >= 0


def test_a_stick_that_points_along_no_way_is_for_none_of_these():
    episode = sharewheel.assistant("hindsight", HALL).begin()
    for _ in range(40):
        episode.decide(ChairState(12.0, 11.5, math.pi), (1, 0))
    assert sum(episode.goals.values()) < 0.1


def test_hindsight_helps_while_nothing_is_pressed_and_predictive_only_when_sure():
    state = ChairState(5.5, 1.5, math.pi / 2)
    unsure, helping = (
        sharewheel.assistant(name, FORK).begin().decide(state, (0, 0)).command
        for name in ("predictive", "hindsight")
    )
    assert (unsure, helping) == ((0, 0), pytest.approx((1, 0), abs=0.01))


def test_keep_going_goes_to_the_fork_asks_and_takes_a_nudge():
    drive = Drive(
        FORK, "a", "simulated", assistant=sharewheel.assistant("keep-going", FORK), seed=0
    )

    def push_and_let_go(stick, ticks):
        for _ in range(ticks):
            drive.press(stick)
        while drive.next_key is not None:
            drive.go_on()
        while not drive.outcome and drive.state.speed:
            drive.press((0, 0))

    assert drive.next_key is None
    push_and_let_go((1, 0), 4)
    assert 4 < drive.state.y < 5.7
    ways = dict(zip(drive.display.asking, drive.display.ways_to, strict=True))
    assert ways == {"left": ("0,5",), "right": ("10,5",)}
    push_and_let_go((0, -1), 8)
    assert (drive.outcome, drive.state.x > 9) == ("target", True)
    assert not any(step.bumped for step in drive.steps)
