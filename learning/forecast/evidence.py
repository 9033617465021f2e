"""Recorded frames as the kernels read them, and the crash rule in compiled form."""

from typing import NamedTuple

import numpy as np

from assistants.crowd.motion import follow
from world.arrays import Floats, Ints
from world.machine.compiled import inlined
from world.rooms.people.frames import Frames
from world.rooms.scale import Scale


class Sightings(NamedTuple):
    """N sightings in F frames. A frame's rows are `starts[f]` up to `starts[f + 1]`."""

    starts: Ints  # (F + 1,)
    positions: Floats  # (N, 2), in metres from the room's origin
    earlier: Ints  # (N,): the person's place among the rows of the frame before, or -1
    later: Ints  # (N,): the person's row in the next frame, or -1


def linked(frames: Frames, scale: Scale) -> Sightings:
    """Join each sighting to the same person's in the frames before and after."""
    frame, person, starts = frames.frame_of_rows(), frames.person, frames.starts.astype(np.intp)
    order = np.argsort(person, kind="stable")
    joins = (np.diff(person[order]) == 0) & (np.diff(frame[order]) == 1)
    first, second = order[:-1][joins], order[1:][joins]
    earlier, later = np.full((2, len(person)), -1, dtype=np.intp)
    earlier[second], later[first] = first - starts[frame[first]], second
    return Sightings(starts, np.ascontiguousarray(frames.position - scale.origin), earlier, later)


def paces(frames: Frames, seen: Sightings, step: float) -> tuple[Ints, Floats]:
    """The first row and the mean speed of each person who is seen for at least three steps."""
    rows = np.flatnonzero(seen.later >= 0)
    strides = np.hypot(*(seen.positions[seen.later[rows]] - seen.positions[rows]).T)
    _, first, person, steps = np.unique_all(frames.person[rows])
    return rows[first][steps >= 3], (np.bincount(person, strides) / steps / step)[steps >= 3]


@inlined
def motion_at(seen: Sightings, frame: int, before: Floats, seconds: float) -> Floats:
    """Everyone's motion in a frame, from that in the frame `before`, which may be empty."""
    low, high = seen.starts[frame], seen.starts[frame + 1]
    return follow(before, seen.earlier[low:high], seen.positions[low:high], seconds)


@inlined
def comes_into(seen: Sightings, row: int, x: int, y: int, side: float) -> bool:
    """Whether a sighted person is in cell (x, y) at some moment of the next step's second half."""
    if seen.later[row] < 0:
        return False
    earliest, latest, beyond = 0.5, 1.0, False
    for axis, edge in ((0, x * side), (1, y * side)):
        first, last = seen.positions[row, axis], seen.positions[seen.later[row], axis]
        if first != last:
            enters, leaves = (edge - first) / (last - first), (edge + side - first) / (last - first)
            earliest, latest = max(earliest, min(enters, leaves)), min(latest, max(enters, leaves))
            beyond |= last == edge + side
        elif not edge <= first < edge + side:
            return False
    return earliest < latest or (earliest == latest and not beyond)  # a cell has no upper edge
