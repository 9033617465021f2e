"""Movers in continuous time, and people who give way to the powered chair."""

import math

import numpy as np
import pytest

from tests.tracks import lanes, saved, sightings, where
from world.rooms.movers.interface import gives_way
from world.rooms.movers.kinds import movers_of
from world.rooms.movers.paths import Paths
from world.rooms.movers.traffic import Traffic, advance
from world.rooms.people.frames import Frames
from world.rooms.room import Room, load_room

TICK, HALF_SPINE, RADIUS, TOUCH = 0.05, 0.225, 0.325, 0.575
FAR = (-99.0, -99.0, 0.0, 0.0, HALF_SPINE, RADIUS)
HALL = Room(map=["." * 29 + "T", *["." * 30] * 8, "S" + "." * 29], people={"simulated": 1})


def test_sightings_are_the_tracks_own_and_the_truth_lies_between():
    saved(sightings(since=0.28))
    saved(sightings(seed=1), "evidence.csv")
    room = Room(map=HALL.map, people={"tracks": "tracks.csv", "evidence": "evidence.csv"})
    movers, known = movers_of(room), lanes()
    traffic = Traffic.at(movers.paths, 0, give_way=False)
    assert movers.sighting_step == 0.4
    for tick in range(1, 600):
        assert advance(traffic, TICK, *FAR) == (tick % 8 == 0)
        now, then = tick * TICK, tick // 8 * 0.4
        assert traffic.clock["seen_ago"][0] == pytest.approx(now - then, abs=1e-9)
        for time, people in ((now, movers.positions(traffic)), (then, movers.sighting(traffic))):
            there = {n: lane for n, lane in known.items() if -1e-6 < time - lane[0] < 10 + 1e-6}
            assert set(people) == set(there)
            for name, lane in there.items():
                assert people[name] == pytest.approx(where(lane, time), abs=1e-3)


def test_vacuums_glide_by_their_odds_and_each_round_has_its_own():
    vacuum = {"start": (15, 5), "moves": {"right": 0.3, "up": 0.1, "wait": 0.6}}
    movers = movers_of(Room(map=HALL.map, cell=0.5, vacuum=[vacuum]))
    rng, glides = np.random.default_rng(0), []
    for _ in range(500):
        traffic = Traffic.at(*movers.course(rng, 5), False)
        advance(traffic, 0.5, 7.9, 2.75, 0.0, 0.0, HALF_SPINE, RADIUS)
        assert movers.sighting(traffic)["vacuum1"] == (7.75, 2.75)
        glides.append(movers.positions(traffic)["vacuum1"])
    assert set(glides) == {(7.75, 2.75), (8.0, 2.75), (7.75, 3.0)}
    assert glides.count((8.0, 2.75)) / 500 == pytest.approx(0.3, abs=0.06)


@pytest.mark.parametrize("name", ["market-hall", "ward"])
def test_a_round_is_the_same_however_long_it_may_last_and_goes_on_past_that(name):
    movers, seen = movers_of(load_room(name)), []
    for seconds in (5, 50):
        course = movers.course(np.random.default_rng(3), seconds)
        traffic = Traffic.at(*course, gives_way(movers.room, None))
        seen.append([advance(traffic, 1.0, *FAR) and movers.sighting(traffic) for _ in range(200)])
    assert seen[0][:5] == seen[1][:5] and all(seen[0])


def walked(room, track, chair_at, seconds, heading=0.0):
    """The true positions of one person whose `track` is a function of time, and their gaps."""
    steps = np.arange(seconds + 2)
    frames = Frames(
        np.append(steps, seconds + 2), steps * 0, np.array([*map(track, steps)]), ("a",)
    )
    traffic, found, gaps = Traffic.at(Paths.of(room, frames, 1.0), 0, give_way=True), [], []
    spine = np.linspace(-HALF_SPINE, HALF_SPINE, 46)[:, None] * (np.cos(heading), np.sin(heading))
    for time in np.arange(1, seconds / TICK + 1) * TICK:
        speed = math.dist(chair_at(time), chair_at(time - TICK)) / TICK
        advance(traffic, TICK, *chair_at(time), heading, speed, HALF_SPINE, RADIUS)
        found.append((traffic.movers[0].x, traffic.movers[0].y))
        gaps.append(np.hypot(*(spine + chair_at(time) - found[-1]).T).min() - TOUCH)
    return np.array(found), np.array(gaps)


@pytest.mark.parametrize("pace", [0.5, 1.3, 2.0])
@pytest.mark.parametrize(("heading", "speed"), [(0, 0), (0.7, 0), (math.pi / 2, 0), (math.pi, 1)])
def test_a_walker_steps_round_the_chair_and_goes_back_to_their_way(pace, heading, speed):
    def track(time):
        return 10 + pace * (time - 4), 5.0

    found, gaps = walked(HALL, track, lambda time: (10.0 - speed * (time - 4), 5.0), 18, heading)
    assert gaps.min() > 0
    assert found[-1] == pytest.approx(track(18), abs=1e-6)
    assert np.hypot(*np.diff(found, axis=0).T).max() < (pace + 0.6) * TICK


def test_nobody_who_stands_leaps_clear_of_a_careless_driver():
    _, gaps = walked(HALL, lambda _: (10.0, 5.0), lambda time: (5 + 1.2 * time, 5.0), 8)
    assert gaps.min() < 0


def test_whoever_appears_on_the_chair_steps_off_it():
    _, gaps = walked(HALL, lambda _: (10.1, 5.0), lambda _: (10.0, 5.0), 5)
    assert gaps[-40:].min() > 0


def test_in_a_blocked_corridor_they_wait_and_then_squeeze_past_within_its_walls():
    corridor = Room(map=["S" + "." * 28 + "T"], people={"simulated": 1})
    found, gaps = walked(corridor, lambda time: (6.0 + time, 0.5), lambda _: (10.0, 0.5), 15)
    assert gaps[: round(6 / TICK)].min() > 0 and found[-1, 0] > 12
    assert np.abs(found[:, 1] - 0.5).max() <= 0.5


def doorway(cells):
    """A wall along x = 4.0 to 4.1 m, with a door of so many decimetres from y = 2 m."""
    rows = ["." * 40 + "#."[20 <= y < 20 + cells] + "." * 39 for y in reversed(range(50))]
    rows[0] = "S" + rows[0][1:-1] + "T"
    return Room(map=rows, people={"simulated": 1, "cell": 0.1})


def off_the_floor(room, found):
    return [at for at in found.tolist() if room.at(room.scale.cell_at(*at)) == "#"]


@pytest.mark.parametrize("seed", range(30))
def test_whoever_squeezes_through_a_door_goes_through_neither_the_chair_nor_the_wall(seed):
    room, rng = doorway(10), np.random.default_rng(seed)
    chair, slope = rng.uniform((3.7, 2.4), (4.4, 2.6)), rng.uniform(-0.4, 0.4)

    def track(time):
        return 0.5 + min(time, 7), 2.5 + slope * (min(time, 7) - 3.55)

    found, gaps = walked(room, track, lambda _: chair, 25, rng.uniform(-0.2, 0.2))
    assert gaps.min() + TOUCH > RADIUS + 0.05 and not off_the_floor(room, found)
    assert found[-1] == pytest.approx(track(25), abs=0.05)


def test_at_a_door_with_no_gap_they_wait_untouched_until_the_chair_has_gone():
    def chair(time):
        return 4.05 + np.clip(time - 15, 0, 3), 2.35 - np.clip(time - 17, 0, 1.5)

    room = doorway(7)
    found, gaps = walked(room, lambda time: (0.5 + min(time, 5), 2.35), chair, 30)
    assert found[: round(15 / TICK), 0].max() < 4 and not off_the_floor(room, found)
    assert gaps.min() > 0 and found[-1] == pytest.approx((5.5, 2.35), abs=0.05)
