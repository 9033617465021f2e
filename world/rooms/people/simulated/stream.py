"""An endless, seeded stream of a room's simulated people."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from world.arrays import Floats, Ints
from world.rooms.people.frames import Frames
from world.rooms.people.simulated.walking import ALONE, COMPANION, LEADER, ROBOT, WALKER, walk
from world.rooms.people.simulated.walkways import Walkways
from world.rooms.seen_people import People, PeopleSettings

_PER_ROBOT, _PER_PAIR = 10, 6  # walkers
_LONGEST_MOMENT = 1 / 3  # seconds
_MOMENT_PER_METRE = 0.5  # of a cell's side, so that nobody crosses a wall in one
_SETTLING = 45.0  # seconds from being scattered until people are spread as they stay
_AT_ONCE = 4  # steps: few enough that working them out does not hold up a frame


class Stream:
    """`settings.simulated` walkers in a room. A `seed`, below 2⁶⁴, decides all their steps."""

    def __init__(self, ways: Walkways, settings: PeopleSettings, seed: int):
        count = settings.simulated or 0
        robots, pairs = _robots_among(count), (count + 1) // _PER_PAIR
        self._walkways, self.name = ways, partial(walker_name, count)
        self._corner = np.array(settings.scale.corner((-1, -1)))
        self._walkers = np.zeros(count, (np.record, WALKER))
        others = count - robots - 2 * pairs
        self._walkers["role"] = [ROBOT] * robots + [LEADER, COMPANION] * pairs + [ALONE] * others
        self._seed = np.array([seed], dtype=np.uint64)
        longest = min(_LONGEST_MOMENT, _MOMENT_PER_METRE * settings.cell)
        self._moments = math.ceil(settings.step / longest - 1e-9)
        self._moment = settings.step / self._moments
        self._advance(1, min(round(_SETTLING / self._moment), 2000))

    def __iter__(self) -> Iterator[People]:
        present, ids = None, tuple[str, ...]()
        while True:
            visitors, positions = self._advance(_AT_ONCE, self._moments)
            is_there = visitors >= 0
            for numbers, there, own in zip(visitors.tolist(), is_there, positions, strict=True):
                if numbers != present:
                    present, ids = numbers, tuple(self.name(n) for n in numbers if n >= 0)
                yield People(ids, own.compress(there, axis=0))

    def frames(self, steps: int) -> Frames:
        """The next so many steps."""
        visitors, positions = self._advance(steps, self._moments)
        is_there = visitors >= 0
        names = tuple(map(self.name, range(visitors.max() + 1)))
        starts = np.append(0, np.cumsum(is_there.sum(axis=1)))
        return Frames(starts, visitors[is_there], positions[is_there], names)

    def _advance(self, steps: int, moments: int) -> tuple[Ints, Floats]:
        """For each step and slot: a number that no other walker has, or -1; and the position."""
        count = len(self._walkers)
        visits, positions = np.empty((steps, count), np.intp), np.empty((steps, count, 2))
        walk(self._walkways, self._walkers, self._seed, self._moment, moments, visits, positions)
        visitors = np.where(visits > 0, (visits - 1) * count + np.arange(count), -1)
        return visitors, (positions + self._corner).round(3)


def walker_name(count: int, number: int) -> str:
    """The id of a walker in a stream of `count` at a time."""
    return f"robot{number + 1}" if number < _robots_among(count) else str(number + 1)


def _robots_among(count: int) -> int:
    return (count + 4) // _PER_ROBOT
