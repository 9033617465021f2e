"""The rule for a crash by which rounds among people were stored before recordings had version 4.

Those rounds keep their outcomes. They do not say whom the chair met, nor when it stood in someone's
way, so that is worked out as it was then: by who was in its cell in the second half of a step.
"""

from collections.abc import Sequence

from world.rooms.room import Cell
from world.rooms.scale import Point, Scale
from world.rooms.seen_people import People


def judged_by_cells(
    scale: Scale, start: Cell, end: Cell, before: People, after: People
) -> tuple[str | None, bool]:
    """Whom the chair crashed into on its way between two cells, and whether it was in the way."""
    low = scale.corner(end)
    there = [
        person
        for person, place in zip(after.ids, after.positions.tolist(), strict=True)
        if person in before and _second_half_meets(before[person], place, low, scale.cell)
    ]
    return (None, bool(there)) if start == end else (min(there, default=None), False)


def _second_half_meets(start: Point, end: Sequence[float], low: Point, side: float) -> bool:
    """Narrow the time, as a share of the step, to when each coordinate is within the square."""
    earliest, latest = 0.5, 1.0
    for first, last, edge in zip(start, end, low, strict=True):
        if first == last:
            if not edge <= first < edge + side:
                return False
            continue
        enters, leaves = (edge - first) / (last - first), (edge + side - first) / (last - first)
        earliest, latest = max(earliest, min(enters, leaves)), min(latest, max(enters, leaves))
        if earliest > latest:
            return False
    if earliest < latest:
        return True
    # The line only touches the square, at one moment.
    touched = (first + earliest * (last - first) for first, last in zip(start, end, strict=True))
    return all(at < edge + side for at, edge in zip(touched, low, strict=True))
