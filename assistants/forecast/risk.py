"""A person's chance of being run into on a short path, by the forecast.

Only a part of the chair can make a crash: the half disc round an end of its spine that faces the
way in which that end moves. At each moment of a path, the forecast bounds the chance that the
person has strayed as far as such a half disc. The path's risk adds up every rise of that chance:

- Setting off is a rise from 0, so it pays for whoever may be touching the chair already.
- Someone who passes is paid for at their nearest, and again if they come nearer later.
- Every second in motion adds a share of the chance, for those who come as others leave.
- Between two sightings a stray is one and the same. So a chair that stops and starts, or whose
  turn wavers, pays only for rises above what it has `paid` since the sighting.

So a risk has no ceiling. Of two paths that both seem sure to crash, the longer is the riskier.
"""

import math
from typing import Any

import numpy as np

from assistants.forecast.forecast import KNOTS, KNOTS_PER_ROOT, Forecast
from assistants.forecast.walkers import Walker
from world.machine.compiled import bare_part
from world.rooms.contact import Capsule, from_chair

# A path is an array of moments, of which the first is now. They are at most MOMENT_SECONDS apart.
MOMENT = np.dtype(
    [
        (name, "f8")
        for name in (
            "time",  # s from now
            *("x", "y", "cos", "sin"),  # the chair's pose
            *("speed", "turn"),  # with which it came there
            "swing",  # the turn again, if the end that trails can make a crash by it; else 0
        )
    ]
)
Path = np.ndarray  # of MOMENT
MOMENT_SECONDS = 0.2

_SOONEST = 0.3  # s. A stray is given at least so long, as no sighting is exact
_MOST_PAID = 0.01  # a greater chance of a touch is never taken as paid for
_TURNOVER = 0.5  # a second
_LANE_SECONDS = 3.0  # for which someone's lane runs on
_LANE_WIDENING = 0.15  # m/s
_TINY = 1e-9


@bare_part
def may_meet(
    forecast: Forecast, walker: Walker, x: float, y: float, metres: float, seconds: float
) -> bool:
    """Whether someone may touch a circle round (x, y), within `seconds` of their sighting."""
    ahead, left = from_chair(x - walker.x, y - walker.y, walker.cos, walker.sin)
    ahead -= max(0.0, min(ahead, walker.pace * seconds))
    within = metres + forecast.radius + walker.reach * max(seconds, _SOONEST)
    return ahead * ahead + left * left < within * within


@bare_part
def path_risk(
    forecast: Forecast,
    body: Capsule,
    walker: Walker,
    path: Path,
    x: float,
    y: float,
    seen_ago: float,
) -> float:
    """One person's risk on a path whose positions count from (x, y). The margin is in it."""
    risk, before, then, paid, level = 0.0, 0.0, 0.0, min(walker.paid, _MOST_PAID), 0.0
    for k in range(len(path)):
        moment = path[k]
        leading, trailing = chances_at(forecast, body, walker, moment, x, y, seen_ago)
        paid = max(paid, trailing)
        chance, risen = max(leading, trailing), max(leading, paid)
        risk += max(0.0, risen - (level if k else _MOST_PAID))
        risk += _TURNOVER * (chance + before) / 2 * (moment.time - then)
        before, level, then = chance, risen, moment.time
    return forecast.margin * risk


@bare_part
def chances_at(
    forecast: Forecast,
    body: Capsule,
    walker: Walker,
    moment: Any,
    x: float,
    y: float,
    seen_ago: float,
) -> tuple[float, float]:
    """The chance that someone is at the end that leads, and at one that only swings."""
    leading = trailing = 0.0
    for end in (1.0, -1.0):
        leads = moment.speed * end > 0
        if leads or moment.swing != 0:
            chance = _at_end(forecast, body, walker, moment, x, y, seen_ago + moment.time, end)
            leading, trailing = (chance, trailing) if leads else (leading, max(trailing, chance))
    return leading, trailing


@bare_part
def _at_end(
    forecast: Forecast,
    body: Capsule,
    walker: Walker,
    moment: Any,
    x: float,
    y: float,
    seconds: float,
    end: float,
) -> float:
    """The chance that someone is in the half disc of the chair's front (1) or rear (-1) end."""
    arm, touch = end * body.half_spine, body.radius + forecast.radius
    forward, sideways = moment.speed if moment.speed * end > 0 else 0.0, moment.turn * arm
    pace = math.sqrt(forward * forward + sideways * sideways)
    if pace == 0:
        return 0.0
    cos = (forward * moment.cos - sideways * moment.sin) / pace  # the way in which the end moves
    sin = (forward * moment.sin + sideways * moment.cos) / pace
    dx = walker.x + walker.pace * seconds * walker.cos - (x + moment.x + arm * moment.cos)
    dy = walker.y + walker.pace * seconds * walker.sin - (y + moment.y + arm * moment.sin)
    ahead, left = from_chair(dx, dy, cos, sin)
    beyond = touch
    if ahead < 0:  # they are nearest to its flat side
        left, beyond = left - max(-touch, min(left, touch)), 0.0
    apart = math.sqrt(ahead * ahead + left * left)
    if apart <= beyond + _TINY:
        return 1.0
    to_x, to_y = (left * sin - ahead * cos) / apart, -(ahead * sin + left * cos) / apart
    stray = (apart - beyond) / max(seconds, _SOONEST)
    return chance_of_straying(forecast, walker, to_x, to_y, stray)


@bare_part
def chance_of_straying(
    forecast: Forecast, walker: Walker, cos: float, sin: float, stray: float
) -> float:
    """The bound on the chance that someone strays so fast, or faster, in a direction."""
    if stray >= walker.reach:
        return 0.0
    ahead, left = from_chair(cos, sin, walker.cos, walker.sin)
    shift = ahead * walker.shift_ahead if ahead > 0 else -ahead * walker.shift_behind
    shift += left * walker.shift_left if left > 0 else -left * walker.shift_right
    along = walker.spread_ahead if ahead > 0 else walker.spread_behind
    spread = ahead * ahead * along + left * left * walker.spread_aside
    if stray <= shift:
        return 1.0
    knot = min(KNOTS_PER_ROOT * math.sqrt((stray - shift) / spread), KNOTS - 1 - _TINY)
    nearer = forecast.tails[walker.kind, int(knot)]
    return nearer + (knot - int(knot)) * (forecast.tails[walker.kind, int(knot) + 1] - nearer)


@bare_part
def in_lane(walker: Walker, x: float, y: float, metres: float, seconds: float) -> float:
    """From 0 to 1, how surely someone walks into a circle round (x, y), if it stands there from
    so many `seconds` after their sighting. It guides the choice of command, and promises nothing.
    """
    ahead, left = from_chair(x - walker.x, y - walker.y, walker.cos, walker.sin)
    if walker.pace <= 0 or ahead < walker.pace * seconds:
        return 0.0
    until = ahead / walker.pace
    soon = 1 - (until - seconds) / _LANE_SECONDS
    square = 1 - abs(left) / (2 * metres + _LANE_WIDENING * until)
    return max(0.0, soon) * max(0.0, square)
