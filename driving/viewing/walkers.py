"""People in a scene, each on the straight line that the rule for a crash has them walk."""

import math
import zlib
from collections.abc import Iterable, Sequence

from driving.view import Mark, Walker
from world.rooms.scale import Point
from world.rooms.seen_people import People

LOOKS = 8  # the pictures person-0 and onward
_RING = 1.0  # m across
_STANDING = 0.15  # m/s, below which someone keeps their heading
_TURNING = 7.0  # rad/s at which they are drawn to turn


def is_robot(name: str) -> bool:
    return name.lower().startswith("robot")


def to_millimetres(points: Iterable[Sequence[float]]) -> list[Point]:
    """That halves a view's size as text. `round` would take a fifth of all its time."""
    return [((1000 * x + 0.5) // 1 / 1000, (1000 * y + 0.5) // 1 / 1000) for x, y in points]


class Headings:
    """Which way each person faces. Tracks do not say, so it is the way that they last walked."""

    def __init__(self) -> None:
        self._turns: dict[str, float] = {}

    def walkers(self, before: People, after: People, seconds: float) -> list[Walker]:
        """Everyone on their way from one moment to the next, so many seconds later."""
        starts = dict(zip(before.ids, before.positions.tolist(), strict=True))
        turns, found, most = {}, [], _TURNING * seconds
        for name, (x, y) in zip(after.ids, after.positions.tolist(), strict=True):
            x0, y0 = starts.get(name, (x, y))
            turn, number = self._turns.get(name), zlib.crc32(name.encode(errors="replace"))
            if math.hypot(x - x0, y - y0) > _STANDING * seconds:
                way = math.atan2(y - y0, x - x0)
                off = math.remainder(way - (turn or 0), math.tau)
                turn = way if turn is None else turn + min(max(off, -most), most)
            if turn is not None:
                turns[name] = turn
            picture = "robot" if is_robot(name) else f"person-{number % LOOKS}"
            facing = round(number % 7 if turn is None else turn, 2)
            start, end = to_millimetres(((x0, y0), (x, y)))
            found.append(Walker(picture, *start, *end, name not in starts, facing))
        self._turns = turns
        return found

    def at_start(self, now: People, soon: People, seconds: float) -> list[Walker]:
        """Everyone before the first step, facing the way that they are about to go."""
        self.walkers(now, soon, seconds)
        return self.walkers(now, now, seconds)


def rings(picture: str, names: Iterable[str | None], before: People, after: People) -> list[Mark]:
    """Round each of those named who is in sight."""
    return [
        Mark(picture, (*after[name], 0), _RING, before=(*before.get(name, after[name]), 0))
        for name in names
        if name is not None and name in after
    ]
