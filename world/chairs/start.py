"""Where a powered chair begins a round. One that cannot fit the room is refused here."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from world.chairs.motion import Motion
from world.chairs.terrain import arrival_at, clearance, figures_in, kind_at, terrain_of
from world.chairs.ways import TIGHTEST, bearing, metres_left, way_to
from world.errors import InputError
from world.rooms.room import Room

_SHIFT = 0.05  # m between the places that are tried
_FARTHEST = 0.3  # m beyond half the chair's length, by which it may be shifted from S
_HEADINGS = 48
_ELBOW_ROOM = 0.1  # m of clearance that a start should have
# What is wrong with a start is weighed against a metre's shift:
_PER_RADIAN, _PER_METRE_TOO_TIGHT = 0.4, 3.0


@lru_cache(maxsize=32)
def start_of(room: Room) -> Motion:
    """At rest on S, facing the way to the nearest exit. It is shifted if it has no room there."""
    terrain, way, figures = terrain_of(room), way_to(room), figures_in(room)
    chair, best, least, fits = figures.dynamics, None, math.inf, False
    turns = sorted(np.linspace(-math.pi, math.pi, _HEADINGS, endpoint=False).tolist(), key=abs)
    for shift, x, y in _places_near_start(room):
        if shift >= least:
            break
        leads_on, onward = math.isfinite(metres_left(way, x, y)), bearing(way, x, y)
        for turn in turns:
            clear = clearance(terrain, chair, x, y, onward + turn)
            fault = shift + _PER_RADIAN * abs(turn)
            fault += _PER_METRE_TOO_TIGHT * max(0.0, _ELBOW_ROOM - clear)
            fits |= clear >= TIGHTEST
            if clear >= TIGHTEST and leads_on and fault < least:
                best, least = Motion(x, y, onward + turn, 0.0, 0.0), fault
    size = f"A chair of {figures.length:g} by {figures.width:g} m"
    mend = f"Its cells are {room.scale.cell:g} m wide: check that, and the chair's size."
    mend += " If it is from a map, `import-map --chair` keeps the doors open."
    if not fits:
        raise InputError(f"{size} does not fit at the start of {room.name}. {mend}")
    if best is None:
        raise InputError(
            f"{size} cannot pass the gaps on any way to an exit of {room.name}. {mend}"
        )
    if arrival_at(terrain, best.x, best.y) >= 0:
        raise InputError(f"{size} starts at an exit of {room.name}, with no way to go. {mend}")
    return best


def require_way(room: Room, goal: str | None) -> None:
    """Refuse a goal that lies behind gaps too narrow for the chair."""
    start = start_of(room)
    if math.isinf(metres_left(way_to(room, goal), start.x, start.y)):
        raise InputError(
            f"A chair {figures_in(room).width:g} m wide cannot pass the gaps on any way to the "
            f"exit {goal} of {room.name}. Choose another goal, or a narrower chair."
        )


def _places_near_start(room: Room) -> Iterator[tuple[float, float, float]]:
    """The shift, x and y of places with no wall between them and S, the nearest first."""
    terrain, (x, y) = terrain_of(room), room.scale.centre(room.start)
    most = math.ceil((figures_in(room).length / 2 + _FARTHEST) / _SHIFT)
    side = [step * _SHIFT for step in range(-most, most + 1)]
    for shift, dx, dy in sorted((math.hypot(dx, dy), dx, dy) for dx in side for dy in side):
        shares = np.linspace(0, 1, math.ceil(2 * shift / terrain.cell) + 1)
        if not any(kind_at(terrain, x + share * dx, y + share * dy) for share in shares):
            yield shift, x + dx, y + dy
