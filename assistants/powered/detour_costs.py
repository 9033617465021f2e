"""What a way among people would cost, by a rough run through the next seven seconds.

Everyone is taken to walk steadily, and the chair to be slowed near them, as the ledger would slow
it. Costs are in seconds lost, and only ever rank ways.

The run is in the frame of the driver's *aim*: the chair starts at 0, and the driver wants to go
along x.
"""

import math
from typing import NamedTuple

import numpy as np

from assistants.forecast.forecast import WALKING, Forecast
from assistants.forecast.walkers import Walkers
from assistants.powered.tuning import Tuning
from assistants.stick.causes import NO_CAUSE
from world.arrays import Ints
from world.chairs.motion import Motion, angle_to
from world.chairs.terrain import Terrain, clearance
from world.machine.compiled import bare_kernel, bare_part
from world.rooms.chair_figures import Dynamics
from world.rooms.contact import from_chair

STRIDES, STRIDE = 20, 0.35  # of a run, and the seconds of each

_TURNED_IN_A_STRIDE = 0.7  # the share of the way to a new heading
_WIDEST_FAN = 0.6  # m to the side for each metre of a way
_FAINTEST = 0.05  # the least weight with which someone counts
_JITTER_SECONDS = 1.5  # whoever has stayed on one spot so long stands, whatever their velocity
_INTO_A_WALL = -0.3  # m of clearance, at which the driver's own way has surely met one
_LEAST_PROBE = 0.1  # m

# Where one person is expected after one stride.
_EXPECTED = np.dtype(
    [
        ("row", "i8"),  # among the walkers
        *((name, "f8") for name in ("x", "y")),
        *((name, "f8") for name in ("soon_x", "soon_y")),  # while the chair would be braking
        ("berth", "f8"),  # m, within which they slow the chair
        ("weight", "f8"),  # from 0 to 1: how much is to be made of all this
        ("pace", "f8"),  # m/s
    ]
)


class Expected(NamedTuple):
    """Whoever may come near the chair, after each stride."""

    people: np.ndarray  # (STRIDES, at most so many)
    counts: Ints  # (STRIDES,)

    @classmethod
    def empty(cls, people: int) -> "Expected":
        return cls(np.zeros((STRIDES, people), _EXPECTED), np.zeros(STRIDES, np.intp))


class Aim(NamedTuple):
    """What the driver is taken to want."""

    start: Motion
    heading: float  # rad
    speed: float  # m/s
    metres: float  # until a wall. The driver will turn by then, so what lies beyond is no matter


class Detour(NamedTuple):
    """At an angle to the aim, and then along it. With no strides it is the driver's own way."""

    angle: float  # rad
    strides: int


class Run(NamedTuple):
    cost: float
    whom: int  # the row of whoever slows the chair most, or NO_CAUSE


@bare_part
def aim_along(
    terrain: Terrain, chair: Dynamics, start: Motion, heading: float, speed: float
) -> Aim:
    """The aim at a heading and a speed, with how far it leads before a wall."""
    aim, metres = Aim(start, heading, speed, math.inf), 0.0
    while metres < speed * STRIDES * STRIDE:
        spare = _clearance_at(terrain, chair, aim, metres, 0.0, 0.0) - _INTO_A_WALL
        if spare <= 0:
            return Aim(start, heading, speed, metres)
        metres += max(spare, _LEAST_PROBE)
    return aim


@bare_part
def expect_people(
    forecast: Forecast,
    chair: Dynamics,
    tuning: Tuning,
    walkers: Walkers,
    seen_ago: float,
    aim: Aim,
    expected: Expected,
) -> None:
    """Fill `expected`. The surer the forecast is of someone, the narrower is their berth."""
    cos, sin = math.cos(aim.heading), math.sin(aim.heading)
    for stride in range(STRIDES):
        expected.counts[stride] = 0
    for row in range(len(walkers)):
        one = walkers[row]
        walks = one.kind == WALKING and one.at_rest < _JITTER_SECONDS
        pace, horizon = (one.pace, tuning.walker_seconds) if walks else (0.0, math.inf)
        x, y = from_chair(one.x - aim.start.x, one.y - aim.start.y, cos, sin)
        vx, vy = from_chair(pace * one.cos, pace * one.sin, cos, sin)
        strays = min(tuning.berth_seconds * one.spread_aside, tuning.widest_berth)
        berth = chair.radius + forecast.radius + tuning.least_berth + strays
        weight = tuning.walker_weight if walks else tuning.stander_weight
        for stride in range(STRIDES):
            seconds = (stride + 1) * STRIDE
            sureness, way = 1 / (1 + (seconds / horizon) ** 4), aim.speed * seconds
            later = seen_ago + seconds + tuning.braking_seconds
            soon_x, soon_y = x + vx * later, y + vy * later
            if sureness < _FAINTEST:
                break
            if -berth < soon_x < way + berth + 1 and abs(soon_y) < _WIDEST_FAN * way + berth:
                own = expected.people[stride, expected.counts[stride]]
                own.x, own.y = x + vx * (seen_ago + seconds), y + vy * (seen_ago + seconds)
                own.row, own.soon_x, own.soon_y = row, soon_x, soon_y
                own.berth, own.weight, own.pace = berth, weight * sureness, pace
                expected.counts[stride] += 1


@bare_kernel
def run_through(
    terrain: Terrain,
    chair: Dynamics,
    tuning: Tuning,
    expected: Expected,
    aim: Aim,
    detour: Detour,
    enough: float,
) -> Run:
    """Follow a detour stride by stride, and add up what it costs.

    The cost is infinite if it meets a wall, and once it has come to `enough`.
    """
    angle, strides = detour
    heading, speed = angle_to(aim.heading, aim.start.heading), max(aim.start.speed, 0.0)
    most_turn = tuning.detour_turn * chair.top_turn * STRIDE
    x = y = cost = most_slowed = 0.0
    discount, whom = 1.0, NO_CAUSE
    clear = _clearance_at(terrain, chair, aim, x, y, heading)
    least_clear = min(clear, tuning.wall_berth)
    for stride in range(STRIDES):
        wanted = angle if stride < strides else 0.0
        heading += max(-most_turn, min(_TURNED_IN_A_STRIDE * (wanted - heading), most_turn))
        cos, sin = math.cos(heading), math.sin(heading)
        fastest = min(aim.speed, speed + chair.acceleration * STRIDE)
        nose = fastest * STRIDE + chair.half_spine
        met = _meet(tuning, expected, stride, x, y, cos, sin, nose)
        speed = max(speed - chair.braking * STRIDE, min(aim.speed * met.free, fastest))
        x, y = x + speed * STRIDE * cos, y + speed * STRIDE * sin
        changed = 1.0 if stride < strides else min(1.0, 2 * (1 - met.free))
        lost = 1 - speed * cos / aim.speed + tuning.meddling * changed
        cost += discount * STRIDE * (lost + tuning.risking * met.near * fastest + met.in_lanes)
        if discount * met.most_slowed > most_slowed:
            most_slowed, whom = discount * met.most_slowed, met.whom
        discount, clear = discount * tuning.discount, clear - speed * STRIDE
        if x > aim.metres:
            return Run(cost, whom)
        if strides and clear < least_clear:
            clear = _clearance_at(terrain, chair, aim, x, y, heading)
        if cost >= enough or (strides and clear < least_clear):
            return Run(math.inf, whom)
    return Run(cost + _still_to_pass(tuning, expected, x, y), whom)


class _Met(NamedTuple):
    """What everyone does to the chair in one stride."""

    free: float  # the share of its speed that they leave it
    near: float  # how deep it is in their berths, which the allowance pays for
    in_lanes: float  # the cost a second of being where they walk
    most_slowed: float  # the largest share that it loses to one of them
    whom: int  # that one's row


@bare_part
def _meet(
    tuning: Tuning,
    expected: Expected,
    stride: int,
    x: float,
    y: float,
    cos: float,
    sin: float,
    nose: float,
) -> _Met:
    """The chair's middle is at (x, y), and its front is about to be `nose` metres on."""
    free, near, in_lanes, most, whom = 1.0, 0.0, 0.0, 0.0, NO_CAUSE
    for n in range(expected.counts[stride]):
        one = expected.people[stride, n]
        dx, dy = one.soon_x - x - nose * cos, one.soon_y - y - nose * sin
        squared = dx * dx + dy * dy
        if squared >= one.berth**2:
            continue
        behind = min(0.0, dx * cos + dy * sin)
        depth = max(0.0, 1 - (squared + tuning.behind * behind**2) / one.berth**2)
        slows = min(1.0, tuning.slowing * one.weight * depth**3)
        free, near = free * (1 - slows), near + one.weight * depth**2
        in_lane = max(0.0, 1 - ((one.x - x) ** 2 + (one.y - y) ** 2) / tuning.lane**2)
        in_lanes += tuning.in_lane * one.weight * one.pace * in_lane
        if slows > most:
            most, whom = slows, one.row
    return _Met(free, near, in_lanes, most, whom)


@bare_part
def _still_to_pass(tuning: Tuning, expected: Expected, x: float, y: float) -> float:
    """The cost of those who stand ahead of where a run ends."""
    cost = 0.0
    for n in range(expected.counts[STRIDES - 1]):
        one = expected.people[STRIDES - 1, n]
        if one.pace == 0:
            cost += max(0.0, 1 - abs(one.y - y) / one.berth) * max(0.0, min(one.x - x + 0.5, 1.0))
    return tuning.still_to_pass * cost


@bare_part
def _clearance_at(
    terrain: Terrain, chair: Dynamics, aim: Aim, x: float, y: float, heading: float
) -> float:
    """The chair's clearance in a pose of the aim's frame."""
    east, north = from_chair(x, y, math.cos(aim.heading), -math.sin(aim.heading))
    return clearance(terrain, chair, aim.start.x + east, aim.start.y + north, aim.heading + heading)
