"""The chair among people, drawn as the rule for a crash has it: bodies, seen from above."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from driving.view import Mark, Placing
from driving.viewing.walkers import rings
from world.rooms.chair_figures import ChairFigures
from world.rooms.room import Room
from world.rooms.scale import Point
from world.rooms.seen_people import People

_MOMENTS = np.linspace(0, 1, 41)  # of a glide, at which a touch is looked for
_STAR = 0.6  # m across
_FINE_CELL = 0.5  # m
_USUAL = ChairFigures()


def is_to_scale(room: Room) -> bool:
    """Whether bodies decide a crash, and so are drawn from above and at their size."""
    return room.chair is not None or not room.movers.has_model


def is_fine(room: Room) -> bool:
    """Whether it is drawn to scale, and its cells are then too small to hold a picture each."""
    return is_to_scale(room) and room.scale.cell < _FINE_CELL


def chair_picture(room: Room) -> str:
    """From above. The number is its width in percent of its length."""
    figures = room.chair or _USUAL
    return f"chair-{round(100 * figures.width / figures.length)}"


def chair_mark(room: Room, before: Placing, at: Placing) -> Mark:
    return Mark(chair_picture(room), at, (room.chair or _USUAL).length, before=before)


class Meeting(NamedTuple):
    """What a step shows of the chair and the people."""

    chair: Mark
    people: People  # where their glide ends
    rings: list[Mark]
    stars: list[Mark]


def meeting(
    room: Room, chair: Mark, before: People, after: People, met: str | None, touched: bool
) -> Meeting:
    """All stops at the moment at which someone is `met`. Others who were `touched` get a ring."""
    shares = _touches(room, chair, before, after) if met or touched else {}
    if met in shares:
        share, (x0, y0, _), (x, y, turn) = shares[met], chair.before or chair.at, chair.at
        chair = replace(chair, at=(x0 + share * (x - x0), y0 + share * (y - y0), turn))
        starts = np.reshape([before.get(name, end) for name, end in after.items()], (-1, 2))
        after = People(after.ids, starts + share * (after.positions - starts))
    marks = rings("touch", sorted(set(shares) - {met}), before, after)
    stars = [_star(room, chair, after[met])] if met and met in after else []
    return Meeting(chair, after, marks + rings("danger", [met], before, after), stars)


def _star(room: Room, chair: Mark, met: Point) -> Mark:
    """At the edge of whoever was run into, once the glide has ended."""
    share = room.movers.radius / max(math.dist(met, chair.at[:2]), room.movers.radius)
    x, y = (met[axis] + share * (chair.at[axis] - met[axis]) for axis in (0, 1))
    return Mark("crash", (x, y, 0), _STAR, after=1)


def _touches(room: Room, chair: Mark, before: People, after: People) -> dict[str, float]:
    """Whoever touches the chair during its glide, with the share of it at which they first do."""
    body, start = (room.chair or _USUAL).dynamics, np.array(chair.before or chair.at)
    middles = start[:2] + np.outer(_MOMENTS, chair.at[:2] - start[:2])
    ahead = np.array([math.cos(chair.at[2]), math.sin(chair.at[2])])
    found = {}
    reach = chair.size / 2 + room.movers.radius + math.dist(start[:2], chair.at[:2])
    for name, end in after.items():
        if math.dist(end, chair.at[:2]) > reach + math.dist(end, before.get(name, end)):
            continue
        first = np.array(before.get(name, end))
        offsets = first + np.outer(_MOMENTS, end - first) - middles
        spine = np.outer(np.clip(offsets @ ahead, -body.half_spine, body.half_spine), ahead)
        touching = np.hypot(*(offsets - spine).T) <= body.radius + room.movers.radius
        if touching.any():
            found[name] = _MOMENTS.item(touching.argmax())
    return found
