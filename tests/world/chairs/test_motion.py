"""The powered chair's motion, walls, ways and start."""

import math

import numpy as np
import pytest

from benchmarks.outside_chair import OutsideChair, gaps, powered_room, two_doors
from tests.rolling import clutter
from world.chairs.motion import Motion, delayed, moved
from world.chairs.start import start_of
from world.chairs.terrain import HAZARD, arrival_at, clearance, kind_at, roll, terrain_of
from world.chairs.ways import ahead_on, bearing, metres_left, way_to
from world.errors import InputError
from world.rooms.chair_figures import ChairFigures
from world.rooms.room import bundled_rooms, load_room

AT_REST = Motion(0.0, 0.0, 0.0, 0.0, 0.0)


@pytest.mark.parametrize("delay", [0, 0.05, 0.15])
def test_it_moves_as_the_manual_says(delay):
    figures, rng = ChairFigures(delay=delay), np.random.default_rng(0)
    chair, outside, motion = figures.dynamics, OutsideChair(figures, 0, 0, 0), AT_REST
    pending = np.zeros((chair.lag, 2))
    for command in rng.choice([-1, -0.33, 0, 0.47, 1], (60, 2)).repeat(17, axis=0).tolist():
        motion = moved(chair, motion, *delayed(pending, *command))
        assert motion == pytest.approx(outside.step(command), abs=1e-9)


def test_it_stops_in_the_distance_that_its_braking_gives():
    motion = AT_REST._replace(speed=1.2)
    for _ in range(17):
        motion = moved(ChairFigures().dynamics, motion, 0.0, 0.0)
    assert motion == pytest.approx((1.2**2 / 3 - 1.2 * 0.05 / 2, 0, 0, 0, 0))


@pytest.mark.parametrize("cell", [0.1, 0.3, 1.0])
@pytest.mark.parametrize("length, width", [(1.1, 0.65), (1.6, 0.2), (0.5, 0.5)])
def test_clearance_is_exact(cell, length, width):
    rng = np.random.default_rng(round(100 * cell * length))
    room = clutter(rng, cell, length=length, width=width)
    poses = rng.uniform(0, room.width * cell, (300, 3))
    poses[:60] = (poses[:60] / cell).round() * (cell, cell, math.pi / 2)  # on edges, and along them
    found = [clearance(terrain_of(room), room.chair.dynamics, *pose) for pose in poses.tolist()]
    assert found == pytest.approx(gaps(room, poses), abs=1e-6)


def test_a_wall_stops_it_however_long_the_tick():
    room = powered_room(["T" + "." * 59] + ["." * 30 + "#" + "." * 29] * 19 + ["S" + "." * 59], 0.1)
    chair = room.chair.dynamics._replace(tick=0.5, top_speed=6.0)
    after, bumped = roll(terrain_of(room), chair, Motion(1.5, 1.0, 0.0, 6.0, 0.0), 1.0, 0.0)
    assert bumped and after.speed == 0 and 2.44 < after.x <= 3.0 - 0.55


def test_a_thin_hazard_cannot_be_leapt():
    room = powered_room(["T" + "." * 59] + ["." * 30 + "X" + "." * 29] * 19 + ["S" + "." * 59], 0.1)
    chair = room.chair.dynamics._replace(tick=0.5)
    after, bumped = roll(terrain_of(room), chair, Motion(2.8, 1.0, 0.0, 1.2, 0.0), 1.0, 0.0)
    assert not bumped and kind_at(terrain_of(room), after.x, after.y) == HAZARD


def test_it_has_arrived_near_the_centre_of_an_exit():
    room = powered_room(["S...T", "....."])
    assert [arrival_at(terrain_of(room), x, 1.5) >= 0 for x in (3.79, 3.81)] == [False, True]


def test_in_the_open_the_way_is_straight():
    rows = ["." * 21] * 21
    room = powered_room([*rows[:3], "...S" + "." * 17, *rows[:9], "." * 17 + "T...", *rows[:3]])
    assert metres_left(way_to(room), 3.5, 13.5) == pytest.approx(math.hypot(14, 10), rel=0.02)
    assert bearing(way_to(room), 3.5, 13.5) == pytest.approx(math.atan2(-10, 14), abs=0.03)


def test_the_way_passes_by_a_gap_that_is_too_narrow_for_the_body():
    letters = np.full((60, 60), ".")
    letters[:, 30] = "#"
    letters[7:13, 30] = letters[45:54, 30] = "."
    letters[10, 10], letters[10, 50] = "S", "T"
    for width, door in ((0.5, 5.0), (0.65, 1.05)):
        way = way_to(powered_room(map("".join, letters), 0.1, width=width))
        points = np.array([ahead_on(way, 1.05, 4.95, metres) for metres in np.arange(0, 12, 0.1)])
        assert points[abs(points[:, 0] - 3.05).argmin(), 1] == pytest.approx(door, abs=0.08)
        assert math.dist(points[-1], (5.05, 4.95)) < 0.2


@pytest.mark.parametrize("name", bundled_rooms())
def test_it_starts_clear_of_the_walls_in_every_bundled_room(name):
    room = load_room(name).with_chair(ChairFigures())
    start = start_of(room)
    assert (
        gaps(room, start[:3]) > 0.05 and math.dist(start[:2], room.scale.centre(room.start)) < 0.4
    )


def test_a_chair_that_cannot_fit_is_refused_by_its_cause():
    assert start_of(two_doors(width=0.8, length=1.35)).speed == 0
    with pytest.raises(InputError, match="cannot pass the gaps"):
        start_of(two_doors(door=6))
    with pytest.raises(InputError, match="does not fit at the start"):
        start_of(powered_room(["S" + "." * 30 + "T"] * 1, 0.5))
