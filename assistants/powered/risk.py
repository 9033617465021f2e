"""What the forecast says of a powered chair's plans: whom they may run into, and whose lane."""

import math
from typing import NamedTuple

import numpy as np

from assistants.forecast.forecast import Forecast
from assistants.forecast.risk import (
    MOMENT,
    MOMENT_SECONDS,
    Path,
    chances_at,
    in_lane,
    may_meet,
    path_risk,
)
from assistants.forecast.walkers import Walkers
from world.arrays import Floats, Ints
from world.machine.compiled import bare_part
from world.rooms.chair_figures import Dynamics
from world.rooms.contact import HARMLESS_SPEED, gain

_X, _Y, _HEADING, _SPEED, _TURN = range(5)  # the columns of a plan
_ROUNDING = 1e-9  # m/s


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
def note_paid(
    forecast: Forecast,
    chair: Dynamics,
    walkers: Walkers,
    seen_ago: float,
    nearby: Nearby,
    count: int,
    plan: Floats,
    last_turn: float,
) -> None:
    """Raise what is `paid` of the people nearby, for the tick that has brought the chair here."""
    now = nearby.path[0]
    _write(now, plan, 0, 0.0, _swings(chair, plan[0, _TURN], last_turn))
    for k in range(count):
        walker = walkers[nearby.rows[k]]
        leading, swinging = chances_at(forecast, chair, walker, now, 0.0, 0.0, seen_ago, 0.0)
        walker.paid = max(walker.paid, max(leading, swinging))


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
    """Write a plan's moments, and count them. Plans that begin alike get the same ones.

    Among them is each tick that speeds up, and the last of any motion, however short that is.
    """
    stride, count, swung = max(1, int(MOMENT_SECONDS / chair.tick + 1e-9)), 0, False
    while ticks and _is_spent(chair, plan, ticks):
        ticks -= 1
    swings = _swings(chair, plan[0, _TURN], plan[0, _TURN])
    for tick in range(ticks + 1):
        speed = plan[tick, _SPEED]
        will_swing = tick < ticks and _swings(chair, plan[tick + 1, _TURN], plan[tick, _TURN])
        begins = gain(speed, plan[max(tick - 1, 0), _SPEED]) != 0 or swings > swung
        ends = tick == ticks or (speed != 0 and plan[tick + 1, _SPEED] == 0) or swings > will_swing
        if tick % stride == 0 or tick == chair.lag + 1 or begins or ends:
            _write(path[count], plan, tick, tick * chair.tick, swings)
            count += 1
        swung, swings = swings, will_swing
    return count


@bare_part
def _is_spent(chair: Dynamics, plan: Floats, tick: int) -> bool:
    """Whether a plan's last tick can make no crash: it stands, or is braking and all but stands.

    A tick that does not brake counts at any speed, so that nobody is crept into for nothing.
    """
    speed, turn, before = plan[tick, _SPEED], plan[tick, _TURN], plan[tick - 1, _SPEED]
    brakes = abs(speed) <= max(0.0, abs(before) - chair.braking * chair.tick) + _ROUNDING
    fastest = math.sqrt(speed * speed + (turn * chair.half_spine) ** 2)
    return brakes and fastest <= HARMLESS_SPEED and gain(turn, plan[tick - 1, _TURN]) == 0


@bare_part
def _write(moment: np.record, plan: Floats, tick: int, time: float, swings: bool) -> None:
    moment.time, moment.x, moment.y = time, plan[tick, _X], plan[tick, _Y]
    moment.cos, moment.sin = math.cos(plan[tick, _HEADING]), math.sin(plan[tick, _HEADING])
    moment.speed, moment.turn = plan[tick, _SPEED], plan[tick, _TURN]
    before = max(tick - 1, 0)
    moment.pushes = gain(moment.speed, plan[before, _SPEED]) != 0
    moment.pushes |= gain(moment.turn, plan[before, _TURN]) != 0
    moment.swings = swings


@bare_part
def _swings(chair: Dynamics, turn: float, turn_before: float) -> bool:
    """Whether the turn can make a crash by itself in a tick, by either clause of the rule."""
    return gain(turn, turn_before) != 0 or abs(turn) * chair.half_spine > HARMLESS_SPEED


@bare_part
def lane(
    forecast: Forecast,
    chair: Dynamics,
    walkers: Walkers,
    x: float,
    y: float,
    seconds: float,
) -> float:
    """From 0 to 1, how much a chair is in people's lanes, if it stands at (x, y)
    from so many `seconds` after their sighting.
    """
    total, metres = 0.0, chair.half_spine / 2 + chair.radius + forecast.radius
    for row in range(len(walkers)):
        total += in_lane(walkers[row], x, y, metres, seconds)
    return min(total, 1.0)
