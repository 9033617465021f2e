"""The powered chair's simulated drivers, and their rounds in bulk."""

import numpy as np
import pytest

import sharewheel
from benchmarks.outside_chair import powered_room, two_doors
from driving.drive import Course, Drive
from driving.loop import play_episode
from driving.simulated_person import simulated_person
from sharewheel.api.inputs import as_room
from world.chairs.fleet import Fleet
from world.rooms.exits import exits_of
from world.rooms.movers.kinds import movers_of


def bumped(run):
    return np.mean([one.columns.counts("bumped").any() for one in run.recording.episodes])


def test_a_shaky_driver_meets_the_doors_alone_and_passes_them_under_the_guard():
    steady, alone, guarded = (
        sharewheel.simulate(two_doors(), human, 60, safety=safety, max_steps=600, seed=1)
        for human, safety in (("steady", None), ("shaky", None), ("shaky", 0.95))
    )
    assert (bumped(steady), bumped(guarded)) == (0, 0) and bumped(alone) > 0.8
    assert guarded.success_rate == 1 and guarded.mean_steps < 1.3 * steady.mean_steps


@pytest.mark.parametrize("human", ["steady", "shaky", "late"])
def test_each_reaches_each_goal_under_the_guard(human):
    room = as_room("apartment", "powered")
    run = sharewheel.simulate(room, human, 20, goals=exits_of(room), safety=0.9, seed=2)
    assert run.goal_rate == 1 and bumped(run) == 0


def test_with_no_room_to_turn_round_they_drive_backward():
    room = powered_room(["T.S.....T"])
    (episode,) = sharewheel.simulate(room, "steady", 1, goal="8,0", seed=0).recording.episodes
    assert episode.reached_goal(room) and episode.columns.states[:, 3].max() <= 0


def test_a_goal_behind_too_narrow_a_gap_is_refused():
    room = powered_room(["......#....", "T..S......T", "......#...."], 0.5)
    with pytest.raises(sharewheel.InputError, match="any way to the exit 10,1"):
        sharewheel.simulate(room, "steady", 1, goal="10,1")


def test_a_late_driver_begins_half_a_second_late():
    (episode,) = sharewheel.simulate(two_doors(), "late", 1, seed=0).recording.episodes
    assert np.flatnonzero(episode.columns.keys[:, 0])[0] == 10


def assert_bulk_is_the_loop(room, guard, goals=()):
    bulk = sharewheel.simulate(room, "shaky", 3, protocol=guard, goals=goals, max_steps=500, seed=4)
    with Drive(room, "shaky", "simulated", assistant=guard, seed=4, course=Course(goals)) as drive:
        for _ in range(3):
            play_episode(drive, simulated_person(sharewheel.load_human("shaky"), room), 500)
    causes = set()
    for one, same in zip(drive.recording().episodes, bulk.recording.episodes, strict=True):
        for step, twin in zip(one.steps, same.steps, strict=True):
            assert (step.command, step.after.row) == (twin.command, twin.after.row)
            assert (step.facts, step.outcome) == (twin.facts, twin.outcome)
            assert (step.risk, step.allowance) == pytest.approx((twin.risk, twin.allowance))
            causes.add(step.facts.get("cause", "").partition(":")[0])
    return causes


def test_guarded_rounds_in_bulk_are_those_of_the_loop():
    room = as_room("apartment", "powered")
    guard = sharewheel.guard(room, 0.9).protocol
    assert "wall" in assert_bulk_is_the_loop(room, guard, list(exits_of(room))[:2])


def test_movers_that_are_made_for_a_round_go_on_however_long_it_takes():
    room = as_room("market-hall", "powered")
    movers = movers_of(room)
    fleet, whole = Fleet(room, movers, 2, False), movers.course(np.random.default_rng(1), 400)
    fleet.restart(0, np.random.default_rng(1))
    fleet.tick(np.zeros((2, 2)))
    fleet.place(1, *whole, fleet.motions[0])
    fleet.tick(np.zeros((2, 2)))
    for _ in range(6008):
        fleet.tick(np.zeros((2, 2)))
    assert movers.sighting(fleet.traffic(0)) == movers.sighting(fleet.traffic(1))
    assert fleet.clocks["laps"].tolist() == [0, 0] and fleet.clocks["sightings"][0] == 301
