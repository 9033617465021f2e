"""A person's chance of being run into on a short path, by the forecast.

Only a part of a chair that drives can make a crash: the half disc round the leading end of its
spine, which faces the way in which that end moves. A chair that *swings*, as its turn is fast or
grows, can make one with its flanks too, so then all of it counts. At each moment of a path, the
forecast bounds the chance that the person has strayed that far. The path's risk adds up every rise
of that chance:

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
from world.rooms.chair_figures import Dynamics
from world.rooms.contact import Capsule, from_chair

# A path is an array of moments, of which the first is now. They are at most MOMENT_SECONDS apart.
MOMENT = np.dtype(
    [
        ("time", "f8"),  # s from now
        *((name, "f8") for name in ("x", "y", "cos", "sin")),  # the chair's pose
        *((name, "f8") for name in ("speed", "turn")),  # with which it came there
        ("pushes", "?"),  # whether either of those has just grown
        ("swings", "?"),  # whether the turn can make a crash by itself
    ],
    align=True,
)
Path = np.ndarray  # of MOMENT
MOMENT_SECONDS = 0.2

_SOONEST = 0.3  # s. A stray is given at least so long, as no sighting is exact
_MOST_PAID = 0.01  # a greater chance of a touch is never taken as paid for
_CURVE = 0.8  # m, the radius at which the chair's outline is taken to touch people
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
    body: Capsule | Dynamics,
    walker: Walker,
    path: Path,
    x: float,
    y: float,
    seen_ago: float,
) -> float:
    """One person's risk on a path whose positions count from (x, y). The margin is in it."""
    risk, before, then, paid, level = 0.0, 0.0, 0.0, min(walker.paid, _MOST_PAID), _MOST_PAID
    for k in range(len(path)):
        moment = path[k]
        lapse = moment.time - then
        leading, swinging = chances_at(forecast, body, walker, moment, x, y, seen_ago, lapse)
        paid = max(paid, swinging)
        chance, risen = max(leading, swinging), max(leading, paid)
        risk += max(0.0, risen - level) + _TURNOVER * (chance + before) / 2 * lapse
        before, level, then = chance, risen, moment.time
    return forecast.margin * risk


@bare_part
def chances_at(
    forecast: Forecast,
    body: Capsule | Dynamics,
    walker: Walker,
    moment: Any,
    x: float,
    y: float,
    seen_ago: float,
    lapse: float,
) -> tuple[float, float]:
    """The chance that someone is in the leading half disc, and that they touch a chair that swings.

    If they have passed the chair in the `lapse` since the moment before, their nearest counts.
    """
    seconds, touch = seen_ago + moment.time, body.radius + forecast.radius
    dx = walker.x + walker.pace * seconds * walker.cos - x - moment.x
    dy = walker.y + walker.pace * seconds * walker.sin - y - moment.y
    # From here on, all is in the chair's frame.
    ahead, left = from_chair(dx, dy, moment.cos, moment.sin)
    cos, sin = from_chair(walker.cos, walker.sin, moment.cos, moment.sin)
    onward, leftward = walker.pace * cos - moment.speed, walker.pace * sin
    leading = swinging = 0.0
    if moment.speed != 0:
        arm = math.copysign(body.half_spine, moment.speed)
        pace = math.sqrt(moment.speed**2 + (moment.turn * arm) ** 2)
        faces = moment.speed / pace, moment.turn * arm / pace  # the way in which that end moves
        at = from_chair(ahead - arm, left, *faces)
        velocity = from_chair(onward, leftward - moment.turn * arm, *faces)
        gap, to_x, to_y = _least_gap(*(at + velocity), lapse, moment.pushes, touch)
        to = from_chair(to_x, to_y, *from_chair(cos, sin, *faces))
        leading = chance_of_straying(forecast, walker, *to, gap, seconds)
    if moment.swings:
        beyond, leftward = _from_spine(body, ahead, left)[0], leftward - moment.turn * ahead
        onward += moment.turn * left
        since = _within(_since_nearest(beyond, left, onward, leftward), lapse, moment.pushes)
        then = _from_spine(body, ahead - since * onward, left - since * leftward)
        ahead, left = _from_spine(body, ahead, left)
        if then[0] ** 2 + then[1] ** 2 < ahead * ahead + left * left:
            ahead, left = then
        apart = math.sqrt(ahead * ahead + left * left) + _TINY
        to = from_chair(-ahead / apart, -left / apart, cos, sin)
        swinging = chance_of_straying(forecast, walker, *to, apart - touch, seconds)
    return leading, swinging


@bare_part
def _from_spine(body: Capsule | Dynamics, ahead: float, left: float) -> tuple[float, float]:
    return ahead - max(-body.half_spine, min(ahead, body.half_spine)), left


@bare_part
def _since_nearest(x: float, y: float, vx: float, vy: float) -> float:
    """The seconds since a point that moves in a straight line was nearest to 0."""
    return (x * vx + y * vy) / (vx * vx + vy * vy + _TINY)


@bare_part
def _within(since: float, lapse: float, pushes: bool) -> float:
    """How far to look back, for someone who was nearest so long ago. Whoever was already leaving at
    the moment before was counted then, unless the chair has since pushed in a new way.
    """
    return max(0.0, min(since, lapse)) if pushes or since < lapse else 0.0


@bare_part
def _least_gap(
    ahead: float,
    left: float,
    onward: float,
    leftward: float,
    lapse: float,
    pushes: bool,
    radius: float,
) -> tuple[float, float, float]:
    """As `_gap`, for someone who has come to (ahead, left) in a straight line, for a `lapse`.

    They were nearest now, or when they passed the centre, or when they crossed the flat side.
    """
    now = _gap(ahead, left, radius)
    since = _since_nearest(ahead, left, onward, leftward)
    if ahead < since * onward and onward != 0:
        since = ahead / onward
    since = _within(since, lapse, pushes)
    if since == 0:
        return now
    then = _gap(ahead - since * onward, left - since * leftward, radius)
    return then if then[0] < now[0] else now


@bare_part
def _gap(ahead: float, left: float, radius: float) -> tuple[float, float, float]:
    """From a point to a half disc round 0 that faces ahead: the metres, and the direction."""
    beyond = radius
    if ahead < 0:  # it is nearest to the flat side
        left, beyond = left - max(-radius, min(left, radius)), 0.0
    apart = math.sqrt(ahead * ahead + left * left)
    if apart <= beyond + _TINY:
        return 0.0, 1.0, 0.0
    return apart - beyond, -ahead / apart, -left / apart


@bare_part
def chance_of_straying(
    forecast: Forecast, walker: Walker, ahead: float, left: float, metres: float, seconds: float
) -> float:
    """The bound on the chance that someone strays so many `metres`, or more, within `seconds` of
    their sighting. The direction is a unit vector, so far `ahead` of them and to their `left`.
    """
    stray = metres / max(seconds, _SOONEST)
    if stray >= walker.reach:
        return 0.0
    shift = ahead * walker.shift_ahead if ahead > 0 else -ahead * walker.shift_behind
    shift += left * walker.shift_left if left > 0 else -left * walker.shift_right
    along = walker.spread_ahead if ahead > 0 else walker.spread_behind
    spread = ahead * ahead * along + left * left * walker.spread_aside
    if stray <= max(shift, 0.0):
        return 1.0
    knot = min(KNOTS_PER_ROOT * math.sqrt((stray - shift) / spread), KNOTS - 1 - _TINY)
    nearer = forecast.tails[walker.kind, int(knot)]
    beyond = nearer + (knot - int(knot)) * (forecast.tails[walker.kind, int(knot) + 1] - nearer)
    # A tail is of all that lies beyond a straight line. A round body takes less of it from afar.
    return beyond * math.sqrt(_CURVE / (_CURVE + metres * (1 - shift / stray)))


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
