"""The movers' ways through a room, as arrays that compiled code can follow."""

from typing import NamedTuple

import numpy as np

from world.arrays import Floats, Ints, Mask
from world.machine.compiled import bare_part
from world.rooms.map_text import HAZARD, WALL
from world.rooms.people.frames import Frames
from world.rooms.room import Room
from world.rooms.scale import Scale


class Paths(NamedTuple):
    """F sightings of everyone, in N rows. Between two of them a mover goes straight."""

    starts: Ints  # (F + 1,): sighting f has the rows from `starts[f]` up to `starts[f + 1]`
    position: Floats  # (N, 2), in metres
    person: Ints  # (N,)
    earlier: Ints  # (N,): the same mover's row in the sighting before, or -1
    onward: Ints  # (N,): and in the one after
    step: float  # seconds between two sightings
    radius: float  # a mover's, in metres
    most: int  # rows in any one sighting
    floor: Mask  # (width, height): the cells onto which someone may step aside
    scale: Scale

    @classmethod
    def of(cls, room: Room, frames: Frames, step: float) -> "Paths":
        order = np.argsort(frames.person, kind="stable")
        goes_on = np.diff(frames.person[order]) == 0
        earlier, onward = np.full((2, len(order)), -1, np.intp)
        before, after = order[:-1][goes_on], order[1:][goes_on]
        earlier[after], onward[before] = before, after
        letters = room.letters
        return cls(
            np.array(frames.starts, np.intp),
            np.array(frames.position, np.float64, order="C"),
            np.array(frames.person, np.intp),
            earlier,
            onward,
            float(step),
            room.movers.radius,
            int(np.diff(frames.starts).max()),
            np.ascontiguousarray((letters != WALL) & (letters != HAZARD)),
            room.scale,
        )


@bare_part
def on_the_way(paths: Paths, row: int, seconds: float) -> tuple[float, float, float, float]:
    """A mover's x, y and velocity so many seconds after a row. Less than 0 is before it."""
    while seconds < 0 and paths.earlier[row] >= 0:
        row, seconds = paths.earlier[row], seconds + paths.step
    x, y, onward = paths.position[row, 0], paths.position[row, 1], paths.onward[row]
    if onward < 0 or seconds < 0:
        return x, y, 0.0, 0.0
    vx = (paths.position[onward, 0] - x) / paths.step
    vy = (paths.position[onward, 1] - y) / paths.step
    return x + vx * seconds, y + vy * seconds, vx, vy


@bare_part
def is_floor(paths: Paths, x: float, y: float) -> bool:
    across = (x - paths.scale.origin[0]) / paths.scale.cell
    up = (y - paths.scale.origin[1]) / paths.scale.cell
    width, height = paths.floor.shape
    return 0 <= across < width and 0 <= up < height and paths.floor[int(across), int(up)]
