"""What the guard remembers of how each person has been moving: one row of numbers a person.

Positions are in metres from the room's origin, and velocities in metres a second. A row is
worked out from the person's row of the step before, so it holds nothing of the future.
"""

import math
from typing import NamedTuple

import numpy as np

from world.arrays import Floats, Ints
from world.machine.compiled import kernel
from world.rooms.scale import Scale
from world.rooms.seen_people import NOBODY, People

X, Y = 0, 1
VX, VY = 2, 3  # the velocity that they are expected to keep
TURN_X, TURN_Y = 4, 5  # how their last step differed from that
SURPRISE = 6  # how far their last step was from the one expected
UNSTEADINESS = 7  # the running mean of that
USUAL_SPEED = 8  # the running mean of their speed
STEPS_SEEN = 9
REST_X, REST_Y = 10, 11  # the point round which they have stayed
SECONDS_AT_REST = 12
COLUMNS = 13

_NEWEST = 0.75  # the last step's share in the expected velocity
_SLOWEST_MEAN = 0.2  # the last step's least share in a running mean
_REST_RADIUS = 0.6  # metres
_FASTEST = 10.0  # metres a second. Whoever seems faster is a tracker's slip, and is seen afresh.


class Sighting(NamedTuple):
    """Everyone in sight at one step, and how they are moving."""

    people: People
    motion: Floats  # (n, COLUMNS), in the order of `people`


NOBODY_YET = Sighting(NOBODY, np.zeros((0, COLUMNS)))


def sight(before: Sighting, people: People, scale: Scale) -> Sighting:
    """The sighting that comes one step after another."""
    rows = dict(zip(before.people.ids, range(len(before.motion)), strict=True))
    earlier = np.array([rows.get(person, -1) for person in people.ids], dtype=np.intp)
    positions = np.ascontiguousarray(people.positions - scale.origin)
    return Sighting(people, follow(before.motion, earlier, positions, scale.step))


@kernel
def follow(before: Floats, earlier: Ints, positions: Floats, seconds: float) -> Floats:
    """Everyone's motion, (n, COLUMNS), after a step of so many `seconds`.

    `positions`, (n, 2), is where they are now. `earlier` gives each one's row in `before`, the
    motion of the step before, or -1 for someone who was not seen then. If `before` is empty,
    everyone is seen afresh.
    """
    motion = np.zeros((len(positions), COLUMNS))
    for n in range(len(positions)):
        x, y, was = positions[n, 0], positions[n, 1], earlier[n]
        motion[n, X] = motion[n, REST_X] = x
        motion[n, Y] = motion[n, REST_Y] = y
        if not 0 <= was < len(before):
            continue
        vx, vy = (x - before[was, X]) / seconds, (y - before[was, Y]) / seconds
        speed, seen = math.sqrt(vx * vx + vy * vy), before[was, STEPS_SEEN]
        if speed > _FASTEST:
            continue
        off_x, off_y = (vx - before[was, VX], vy - before[was, VY]) if seen else (0.0, 0.0)
        motion[n, STEPS_SEEN] = seen + 1
        motion[n, VX], motion[n, VY] = vx - (1 - _NEWEST) * off_x, vy - (1 - _NEWEST) * off_y
        motion[n, TURN_X], motion[n, TURN_Y] = off_x, off_y
        motion[n, SURPRISE] = surprise = math.sqrt(off_x * off_x + off_y * off_y)
        share = max(_SLOWEST_MEAN, 1 / max(1.0, seen))
        motion[n, UNSTEADINESS] = share * surprise + (1 - share) * before[was, UNSTEADINESS]
        motion[n, USUAL_SPEED] = share * speed + (1 - share) * before[was, USUAL_SPEED]
        rest_x, rest_y = before[was, REST_X], before[was, REST_Y]
        if (x - rest_x) ** 2 + (y - rest_y) ** 2 < _REST_RADIUS**2:
            motion[n, REST_X], motion[n, REST_Y] = rest_x, rest_y
            motion[n, SECONDS_AT_REST] = before[was, SECONDS_AT_REST] + seconds
    return motion
