"""How a powered chair moves in one tick, with nothing in its way."""

import math
from typing import NamedTuple

from world.arrays import Floats
from world.machine.compiled import exact_part
from world.rooms.chair_figures import Dynamics


class Motion(NamedTuple):
    """A pose, with the speed and the turn of the tick that led to it."""

    x: float  # m, of the chair's middle
    y: float
    heading: float  # rad, anticlockwise from x. It is never wrapped
    speed: float  # m/s, negative in reverse
    turn: float  # rad/s


@exact_part
def moved(chair: Dynamics, before: Motion, forward: float, left: float) -> Motion:
    """The motion a tick later, under a command that is in effect."""
    wanted = forward * (chair.top_speed if forward >= 0 else chair.reverse_speed)
    if wanted * before.speed < 0:
        wanted = 0.0
    rate = chair.acceleration if abs(wanted) > abs(before.speed) else chair.braking
    speed = _toward(before.speed, wanted, rate * chair.tick)
    turn = _toward(before.turn, left * chair.top_turn, chair.turn_acceleration * chair.tick)
    halfway = before.heading + turn * chair.tick / 2
    return Motion(
        before.x + speed * chair.tick * math.cos(halfway),
        before.y + speed * chair.tick * math.sin(halfway),
        before.heading + turn * chair.tick,
        speed,
        turn,
    )


@exact_part
def _toward(value: float, wanted: float, most: float) -> float:
    return min(max(wanted, value - most), value + most)


@exact_part
def delayed(pending: Floats, forward: float, left: float) -> tuple[float, float]:
    """Send a command, and get the one that takes effect now.

    `pending`, (lag, 2), holds those that are on their way, the oldest first.
    """
    for row in range(len(pending) - 1, -1, -1):
        pending[row, 0], forward = forward, pending[row, 0]
        pending[row, 1], left = left, pending[row, 1]
    return forward, left


@exact_part
def between(before: Motion, after: Motion, share: float) -> Motion:
    """The motion some share of the way through a tick."""
    return Motion(
        before.x + share * (after.x - before.x),
        before.y + share * (after.y - before.y),
        before.heading + share * (after.heading - before.heading),
        after.speed,
        after.turn,
    )


@exact_part
def sweep(chair: Dynamics, after: Motion) -> float:
    """The farthest that any point of the spine went, in the tick that ended in a motion."""
    return (abs(after.speed) + chair.half_spine * abs(after.turn)) * chair.tick


@exact_part
def angle_to(heading: float, wanted: float) -> float:
    """The shorter turn from one heading to another, from −π to π."""
    return (wanted - heading + math.pi) % math.tau - math.pi


@exact_part
def motion_in(rows: Floats, row: int) -> Motion:
    """One row of an array of motions."""
    return Motion(rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3], rows[row, 4])


@exact_part
def put_motion(rows: Floats, row: int, motion: Motion) -> None:
    rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3], rows[row, 4] = motion
