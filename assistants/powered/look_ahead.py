"""Where a command leads in the next second or two, so that the guard steers early.

It is worked out in long ticks, and only ever ranks commands.
"""

import math
from typing import NamedTuple

from assistants.powered.tuning import Tuning
from world.chairs.motion import Motion, moved, sweep
from world.chairs.terrain import FAR, OBSTACLE, Terrain, arrival_at, clearance_from
from world.machine.compiled import exact_kernel, exact_part
from world.rooms.chair_figures import Dynamics

LONG_TICK = 0.15  # s
_BLOCKED = 0.015  # m of clearance, below which the look-ahead gets no farther
_GRAZING = 0.08  # m
_NOSE_ROOM = 0.125  # m


@exact_part
def in_long_ticks(chair: Dynamics) -> Dynamics:
    return Dynamics(*(chair[:8] + (LONG_TICK, 0)))  # noqa: RUF005


@exact_part
def long_ticks(seconds: float) -> int:
    return int(seconds / LONG_TICK + 0.5)


class Prospect(NamedTuple):
    """What walls and hazards leave of a look-ahead."""

    cost: float
    progress: float  # along the stick's own way, as a share of what it would be with no walls
    ends_blocked: bool
    tightest: Motion  # where it comes nearest to one


@exact_kernel
def prospect(
    terrain: Terrain, chair: Dynamics, tuning: Tuning, at: Motion, stick: tuple, left: float
) -> Prospect:
    """The look-ahead of a stick whose turn is changed to `left`.

    Where the way is blocked the chair only turns, if it can. What comes later costs less, as the
    driver may well steer by then.
    """
    slow, ticks, forward = in_long_ticks(chair), long_ticks(tuning.wall_seconds), stick[0]
    clear, blocked = clearance_from(terrain, chair, at, OBSTACLE, FAR), False
    floor, least, tightest, meant = min(_BLOCKED, clear - 1e-9), FAR, at, at
    cost, made, whole = 0.0, 0.0, 1e-9
    for tick in range(ticks):
        holds = tick < long_ticks(tuning.hold_seconds)
        meant = moved(slow, meant, forward, stick[1] * holds)
        to = moved(slow, at, forward, left * holds)
        clear, blocked = clear - sweep(slow, to), False
        if clear < _GRAZING + _NOSE_ROOM:
            if arrival_at(terrain, at.x, at.y) >= 0:
                break
            clear = clearance_from(terrain, chair, to, OBSTACLE, FAR)
            blocked = clear < floor or not has_nose_room(terrain, chair, to, forward)
            if clear < least:
                least, tightest = clear, to
        progress = 0.0 if blocked else math.cos(to.heading - meant.heading)
        at, clear = (_turned(terrain, chair, at, to, floor), 0.0) if blocked else (to, clear)
        lost = tuning.blocked * (1 - progress) + tuning.grazing * max(0, 1 - clear / _GRAZING) ** 2
        cost += lost * (2 - (2 * tick + 1) / ticks) / ticks
        made, whole = made + progress * abs(to.speed), whole + abs(to.speed)
    return Prospect(cost, made / whole, blocked, tightest)


@exact_part
def _turned(terrain: Terrain, chair: Dynamics, at: Motion, to: Motion, floor: float) -> Motion:
    turned = Motion(at.x, at.y, to.heading, to.speed, to.turn)
    if clearance_from(terrain, chair, turned, OBSTACLE, _BLOCKED) >= floor:
        return turned
    return Motion(at.x, at.y, at.heading, to.speed, 0.0)


@exact_kernel
def has_nose_room(terrain: Terrain, chair: Dynamics, at: Motion, forward: float) -> bool:
    """Whether the chair could go on a little. One that is wedged into a corner cannot turn."""
    on = math.copysign(min(_NOSE_ROOM, chair.half_spine), forward)
    x, y = at.x + on * math.cos(at.heading), at.y + on * math.sin(at.heading)
    clear = clearance_from(terrain, chair, Motion(x, y, at.heading, 0.0, 0.0), OBSTACLE, _BLOCKED)
    return clear >= 0 or clear >= clearance_from(terrain, chair, at, OBSTACLE, _BLOCKED)
