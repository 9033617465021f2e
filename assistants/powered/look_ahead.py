"""Where a command leads in the next second or two, so that the guard steers early.

It is worked out in long ticks, and only ever ranks commands.
"""

import math

from assistants.powered.tuning import Tuning
from world.arrays import Floats
from world.chairs.motion import Motion, moved, put_motion
from world.chairs.terrain import FAR, OBSTACLE, Terrain, arrival_at, clearance_from
from world.machine.compiled import exact_kernel, exact_part
from world.rooms.chair_figures import Dynamics

LONG_TICK = 0.15  # s
_BLOCKED = 0.015  # m of clearance, below which the look-ahead gets no farther
_GRAZING = 0.08  # m
_NOSE_ROOM = 0.1  # m


@exact_part
def in_long_ticks(chair: Dynamics) -> Dynamics:
    return Dynamics(*(chair[:8] + (LONG_TICK, 0)))  # noqa: RUF005


@exact_part
def long_ticks(seconds: float) -> int:
    return int(seconds / LONG_TICK + 0.5)


@exact_kernel
def wall_cost(
    terrain: Terrain, chair: Dynamics, tuning: Tuning, at: Motion, forward: float, left: float
) -> tuple[float, Motion]:
    """What walls and hazards take of a command's look-ahead, and where it comes nearest to one.

    Where the way is blocked the chair only turns, if it can. So a turn is worth what it frees.
    What comes later counts for less, as the driver may well steer before then.
    """
    slow, ticks = in_long_ticks(chair), long_ticks(tuning.wall_seconds)
    clear = clearance_from(terrain, chair, at, OBSTACLE, FAR)
    floor, least, tightest, cost = min(_BLOCKED, clear - 1e-9), FAR, at, 0.0
    for tick in range(ticks):
        to = moved(slow, at, forward, left if tick < long_ticks(tuning.hold_seconds) else 0.0)
        clear -= (abs(to.speed) + chair.half_spine * abs(to.turn)) * LONG_TICK
        if clear >= _GRAZING + _NOSE_ROOM:
            at = to
            continue
        if arrival_at(terrain, at.x, at.y) >= 0:
            break
        clear, weight = (
            clearance_from(terrain, chair, to, OBSTACLE, FAR),
            2 - (2 * tick + 1) / ticks,
        )
        if clear < least:
            least, tightest = clear, to
        if clear >= floor and has_nose_room(terrain, chair, to, forward):
            at, cost = to, cost + weight * tuning.grazing * max(0.0, 1 - clear / _GRAZING) ** 2
            continue
        turned, clear = Motion(at.x, at.y, to.heading, at.speed, to.turn), 0.0
        cost += weight * (tuning.blocked + tuning.grazing)
        if clearance_from(terrain, chair, turned, OBSTACLE, _BLOCKED) >= floor:
            at = turned
    return cost / ticks, tightest


@exact_kernel
def has_nose_room(terrain: Terrain, chair: Dynamics, at: Motion, forward: float) -> bool:
    """Whether the chair could go on a little. One that is wedged into a corner cannot turn."""
    on = math.copysign(min(_NOSE_ROOM, chair.half_spine / 2), forward)
    x, y = at.x + on * math.cos(at.heading), at.y + on * math.sin(at.heading)
    clear = clearance_from(terrain, chair, Motion(x, y, at.heading, 0.0, 0.0), OBSTACLE, _BLOCKED)
    return clear >= 0 or clear >= clearance_from(terrain, chair, at, OBSTACLE, _BLOCKED)


@exact_part
def write_look_ahead(
    chair: Dynamics, tuning: Tuning, rows: Floats, at: Motion, command: tuple, asked: float
) -> int:
    """The look-ahead with no walls, as a plan in long ticks. Returns how many it has."""
    slow, ticks = in_long_ticks(chair), long_ticks(tuning.ahead_seconds)
    put_motion(rows, 0, at)
    for tick in range(ticks):
        forward, left = command if tick < long_ticks(tuning.hold_seconds) else (asked, 0.0)
        at = moved(slow, at, forward, left)
        put_motion(rows, tick + 1, at)
    return ticks
