"""What a crash is, for either chair: the one rule, on bodies and short paths in metres.

The chair is a capsule, and a person is a disc that walks a straight line. A *crash* is a contact
that the chair makes, with someone who has been in sight for a second:

1. it begins while the chair's nearest point moves toward the person at over 0.1 m/s, or
2. the chair sets off or speeds up toward someone who is already touching it.

Any other contact is no crash, but is counted, once, when it begins.

Everything here is a part for kernels, and plain Python too. The work is done in the chair's own
frame, in which its spine lies along x from -half_spine to half_spine.
"""

import math
from typing import NamedTuple

from world.machine.compiled import bare_part

NOTHING, CONTACT, CRASH = 0, 1, 2  # what came of a glide for one person

HARMLESS_SPEED = 0.1  # m/s
NOTICE_SECONDS = 1.0  # in sight, before which nobody is crashed into

_NEVER = 2.0  # as a share of a glide
_ROUNDING = 1e-9


class Capsule(NamedTuple):
    """A body: all points within `radius` of a spine. Both figures are in metres."""

    half_spine: float
    radius: float


USUAL_CAPSULE = Capsule(0.225, 0.325)  # 1.1 by 0.65 m


class Glide(NamedTuple):
    """The chair's motion in one tick, or in one step on the grid.

    A heading is given by its cosine and sine. A turning chair is judged to within a millimetre at
    the usual tick, and one that goes straight exactly.
    """

    x: float
    y: float
    cos: float
    sin: float
    end_x: float
    end_y: float
    end_cos: float
    end_sin: float
    speed: float  # m/s along the heading
    turn: float  # rad/s
    speed_before: float  # in the glide before this one
    turn_before: float
    seconds: float


@bare_part
def meet(
    body: Capsule,
    glide: Glide,
    radius: float,
    x: float,
    y: float,
    end_x: float,
    end_y: float,
    in_sight: float,
    was_touching: bool,
) -> tuple[int, bool]:
    """Judge one glide for one person, who walks from (x, y) to (end_x, end_y) meanwhile.

    Parameters
    ----------
    radius : the person's
    in_sight : the seconds for which they had been in sight when the glide began
    was_touching : what this function said of them after the glide before

    Returns
    -------
    CRASH, or CONTACT if another contact began, or NOTHING; and whether they touch at the end.
    """
    half, touch = body.half_spine, body.radius + radius
    ax, ay = from_chair(x - glide.x, y - glide.y, glide.cos, glide.sin)
    bx, by = from_chair(end_x - glide.end_x, end_y - glide.end_y, glide.end_cos, glide.end_sin)
    at_once = _to_spine(half, ax, ay) < touch
    share = 0.0 if at_once else _first_touch(half, touch, ax, ay, bx - ax, by - ay)
    if share > 1:
        return NOTHING, False
    by_speed, by_turn = _closing(half, ax + share * (bx - ax), ay + share * (by - ay))
    closing = glide.speed * by_speed + glide.turn * by_turn
    gained = gain(glide.speed, glide.speed_before) * by_speed
    gained += gain(glide.turn, glide.turn_before) * by_turn
    begins = not (at_once and was_touching)
    runs_into = begins and closing > HARMLESS_SPEED
    pushes = at_once and closing > _ROUNDING and gained > _ROUNDING
    noticed = in_sight + share * glide.seconds >= NOTICE_SECONDS - _ROUNDING
    touching = touches(body, glide, radius, end_x, end_y)
    if noticed and (runs_into or pushes):
        return CRASH, touching
    return CONTACT if begins else NOTHING, touching


@bare_part
def touches(body: Capsule, glide: Glide, radius: float, x: float, y: float) -> bool:
    """Whether someone at (x, y) touches the chair at the end of a glide."""
    ahead, left = from_chair(x - glide.end_x, y - glide.end_y, glide.end_cos, glide.end_sin)
    return _to_spine(body.half_spine, ahead, left) < body.radius + radius


@bare_part
def least_clearance(
    body: Capsule, glide: Glide, radius: float, x: float, y: float, end_x: float, end_y: float
) -> float:
    """The least gap in metres between the chair and one person during a glide. Touching is 0."""
    half = body.half_spine
    ax, ay = from_chair(x - glide.x, y - glide.y, glide.cos, glide.sin)
    bx, by = from_chair(end_x - glide.end_x, end_y - glide.end_y, glide.end_cos, glide.end_sin)
    if ay * by < 0 and abs(ax + ay / (ay - by) * (bx - ax)) <= half:
        return 0.0
    least = min(_to_spine(half, ax, ay), _to_spine(half, bx, by))
    dx, dy = bx - ax, by - ay
    for end in (-half, half):
        share = ((end - ax) * dx - ay * dy) / (dx * dx + dy * dy + _ROUNDING**2)
        if 0 < share < 1:
            least = min(least, math.sqrt((ax + share * dx - end) ** 2 + (ay + share * dy) ** 2))
    return max(0.0, least - body.radius - radius)


@bare_part
def from_chair(dx: float, dy: float, cos: float, sin: float) -> tuple[float, float]:
    """An offset from the chair's middle, as so far ahead and so far to the left."""
    return dx * cos + dy * sin, dy * cos - dx * sin


@bare_part
def gain(now: float, before: float) -> float:
    """By how much a speed or a rate of turn has grown, with its sign. Slowing down is 0."""
    if now * before < 0:
        return now
    return now - before if abs(now) > abs(before) else 0.0


@bare_part
def _to_spine(half: float, x: float, y: float) -> float:
    return math.sqrt(max(abs(x) - half, 0.0) ** 2 + y * y)


@bare_part
def _closing(half: float, x: float, y: float) -> tuple[float, float]:
    """How fast the chair's nearest point moves toward (x, y), for each m/s and for each rad/s."""
    along, apart = max(-half, min(x, half)), _to_spine(half, x, y) + _ROUNDING
    return (x - along) / apart, along * y / apart


@bare_part
def _first_touch(half: float, touch: float, x: float, y: float, dx: float, dy: float) -> float:
    """The share of a straight line from outside at which it comes within `touch` of the spine."""
    first, squared = _NEVER, dx * dx + dy * dy
    for end in (-half, half):
        toward = (end - x) * dx - y * dy
        inside = toward * toward - squared * ((x - end) ** 2 + y * y - touch * touch)
        if toward > 0 and inside > 0:
            first = min(first, (toward - math.sqrt(inside)) / squared)
    if abs(y) >= touch and y * dy < 0:
        share = (abs(y) - touch) / abs(dy)
        if abs(x + share * dx) <= half:
            first = min(first, share)
    return first
