"""What an agent observes in a powered chair: what the guard sees, from the chair's own seat."""

import math

import numpy as np
from gymnasium import spaces

from sharewheel.environment.views import NEAREST_PEOPLE, PER_PERSON
from world.arrays import Floats, Ints
from world.chairs.terrain import figures_in
from world.machine.compiled import bare_kernel
from world.rooms.room import Room

_SIGHT = 10.0  # metres within which people are observed, and the most m/s that is given for them
_OWN = 7  # numbers of the chair's own, before the people's
_OLDEST = 100.0  # seconds, that a sighting can be old


def stick_space() -> spaces.Box:
    return spaces.Box(-1.0, 1.0, (2,), np.float32)


def powered_space(room: Room) -> spaces.Box:
    chair, (left, bottom) = figures_in(room), room.scale.origin
    right, top = room.scale.corner((room.width, room.height))
    low = [left, bottom, -1, -1, -chair.reverse_speed, -chair.top_turn, 0]
    high = [right, top, 1, 1, chair.top_speed, chair.top_turn, _OLDEST]
    low += [0, *[-_SIGHT] * 4] * NEAREST_PEOPLE
    high += [1, *[_SIGHT] * 4] * NEAREST_PEOPLE
    return spaces.Box(np.array(low, np.float32), np.array(high, np.float32))


class Lookout:
    """Keeps the latest sighting in each of n rooms, with the velocities that it tells."""

    def __init__(self, rooms: int, seconds: float):
        self._seconds = seconds  # between two sightings
        self._counts, self._seen = np.zeros(rooms, np.intp), np.zeros((rooms, 0, 4))

    def see(self, room: int, positions: Floats, earlier: Ints) -> None:
        """Take in a sighting. `earlier` has each one's place in the last, or −1 if they are new."""
        count = self._counts[room] = len(positions)
        if count > self._seen.shape[1]:
            self._seen = np.pad(self._seen, ((0, 0), (0, count), (0, 0)))
        seen = self._seen[room]
        seen[:count, 2:] = (positions - seen[earlier, :2]) * (earlier >= 0)[:, None] / self._seconds
        seen[:count, :2] = positions

    def observe(self, motions: Floats, seen_ago: Floats) -> np.ndarray:
        """A row for each room: x, y, the heading's cosine and sine, speed, turn, `seen_ago`.

        Then come five numbers for each of the nearest people: 1, how far ahead and to the left they
        were seen, and their velocity along the same axes. An empty slot is all 0.
        """
        rows = np.zeros((len(motions), _OWN + PER_PERSON * NEAREST_PEOPLE), np.float32)
        _observe(motions, np.ascontiguousarray(seen_ago), self._seen, self._counts, rows)
        return rows


@bare_kernel
def _observe(
    motions: Floats, seen_ago: Floats, seen: Floats, counts: Ints, rows: np.ndarray
) -> None:
    for room in range(len(rows)):
        row, x, y = rows[room], motions[room, 0], motions[room, 1]
        cos, sin = math.cos(motions[room, 2]), math.sin(motions[room, 2])
        row[0], row[1], row[2], row[3] = x, y, cos, sin
        row[4], row[5] = motions[room, 3], motions[room, 4]
        row[6] = seen_ago[room] * (counts[room] > 0)
        for person in range(counts[room]):
            dx, dy = seen[room, person, 0] - x, seen[room, person, 1] - y
            vx, vy, apart = seen[room, person, 2], seen[room, person, 3], dx * dx + dy * dy
            at = len(row)  # where their slot begins. Those farther off move up by one
            while apart <= _SIGHT**2 and at > _OWN:
                before = at - PER_PERSON
                if row[before] and row[before + 1] ** 2 + row[before + 2] ** 2 <= apart:
                    break
                for n in range(PER_PERSON if at < len(row) else 0):
                    row[at + n] = row[before + n]
                at = before
            if at < len(row):
                row[at], row[at + 1], row[at + 2] = 1.0, dx * cos + dy * sin, dy * cos - dx * sin
                row[at + 3] = min(max(vx * cos + vy * sin, -_SIGHT), _SIGHT)
                row[at + 4] = min(max(vy * cos - vx * sin, -_SIGHT), _SIGHT)
