"""What the forecast says of a powered chair's plans: whom they may run into, and whose lane."""

import math
from typing import NamedTuple

import numpy as np

from assistants.forecast.forecast import Forecast
from assistants.forecast.risk import MOMENT, MOMENT_SECONDS, Path, in_lane, may_meet, path_risk
from assistants.forecast.walkers import Walkers
from world.arrays import Floats, Ints
from world.machine.compiled import bare_part
from world.rooms.chair_figures import Dynamics
from world.rooms.contact import HARMLESS_SPEED, gain

_X, _Y, _HEADING, _SPEED, _TURN = range(5)  # the columns of a plan


class Nearby(NamedTuple):
    """Space to work in, for one decision at a time."""

    rows: Ints  # who is near, as places among the walkers
    path: Path

    @classmethod
    def empty(cls, people: int, ticks: int) -> "Nearby":
        """For up to so many people, and plans of up to so many ticks."""
        return cls(np.zeros(people, np.intp), np.zeros(ticks + 1, MOMENT))


@bare_part
def gather(
    forecast: Forecast,
    chair: Dynamics,
    walkers: Walkers,
    seen_ago: float,
    x: float,
    y: float,
    metres: float,
    seconds: float,
    nearby: Nearby,
) -> int:
    """List and count whoever a chair at (x, y) may meet, if it goes so far in so long."""
    count, within = 0, metres + chair.half_spine + chair.radius
    for row in range(len(walkers)):
        if may_meet(forecast, walkers[row], x, y, within, seen_ago + seconds):
            nearby.rows[count] = row
            count += 1
    return count


@bare_part
def risks(
    forecast: Forecast,
    chair: Dynamics,
    walkers: Walkers,
    seen_ago: float,
    nearby: Nearby,
    count: int,
    plan: Floats,
    ticks: int,
    out: Floats,
) -> None:
    """Put in `out` the risk of each of the `count` people nearby, with the margin.

    A `plan` has a row of x, y, heading, speed and turn for now, and one after each of its `ticks`.
    """
    path = nearby.path[: _trace(chair, plan, ticks, nearby.path)] if count else nearby.path
    for k in range(count):
        out[k] = path_risk(forecast, chair, walkers[nearby.rows[k]], path, 0.0, 0.0, seen_ago)


@bare_part
def _trace(chair: Dynamics, plan: Floats, ticks: int, path: Path) -> int:
    """Write a plan's moments, and count them. Plans that begin alike get the same ones."""
    stride, count, swung = max(1, int(MOMENT_SECONDS / chair.tick + 1e-9)), 0, False
    while ticks and plan[ticks, _SPEED] == 0 and plan[ticks, _TURN] == 0:
        ticks -= 1  # a tick at a stand moves nothing
    for tick in range(ticks + 1):
        turn = plan[tick, _TURN]
        swings = abs(turn) * chair.half_spine > HARMLESS_SPEED
        swings |= tick > 0 and gain(turn, plan[tick - 1, _TURN]) != 0
        sets_off = tick > 0 and plan[tick, _SPEED] * plan[tick - 1, _SPEED] <= 0
        if tick % stride == 0 or tick == ticks or sets_off or (swings and not swung):
            moment, heading = path[count], plan[tick, _HEADING]
            moment.time, moment.x, moment.y = tick * chair.tick, plan[tick, _X], plan[tick, _Y]
            moment.cos, moment.sin = math.cos(heading), math.sin(heading)
            moment.speed, moment.turn = plan[tick, _SPEED], turn
            moment.swing = turn if swings else 0.0
            count += 1
        swung = swings
    return count


@bare_part
def lane(
    forecast: Forecast,
    chair: Dynamics,
    walkers: Walkers,
    nearby: Nearby,
    count: int,
    x: float,
    y: float,
    seconds: float,
) -> float:
    """From 0 to 1, how much a chair is in the lanes of the people nearby, if it stands at (x, y)
    from so many `seconds` after their sighting.
    """
    total, metres = 0.0, chair.half_spine / 2 + chair.radius + forecast.radius
    for k in range(count):
        total += in_lane(walkers[nearby.rows[k]], x, y, metres, seconds)
    return min(total, 1.0)
