"""Which exit the person is heading for, as far as their stick tells.

This is the grid's `Belief` in continuous time. The stick points somewhere, and each second in which
it does counts for an exit by the cosine of the angle to that exit's way. *None of these* has a
fixed cosine, so it gains when the stick points along no way. A stick that is at rest or pulled back
is no evidence, and neither is where the chair is.
"""

import math
from copy import copy
from functools import lru_cache
from typing import Self

import numpy as np

from assistants.belief import NONE_OF_THESE
from assistants.stick.watch import Outlook
from world.arrays import Floats
from world.chairs.motion import angle_to, motion_in
from world.chairs.terrain import figures_in
from world.chairs.ways import Way, bearing, metres_left, way_to
from world.machine.compiled import exact_kernel, exact_part, with_fixed_types
from world.rooms.exits import exits_of
from world.rooms.room import Room

_NATS_A_SECOND = 8.0  # for a cosine of 1, at the stick's full throw
_COSINE_OF_NONE = 0.7
_CHANGE_OF_MIND = 0.02  # the chance, in each such second, that the goal is drawn anew


@lru_cache(maxsize=4)
def ways_to_each(room: Room) -> Way:
    """The ways to all exits in one, whose `metres` has an axis more. `one_of` picks from it."""
    ways = [way_to(room, name) for name in exits_of(room)]
    return ways[0]._replace(metres=np.stack([way.metres for way in ways]))


@exact_part
def one_of(ways: Way, exit: int) -> Way:
    return Way(ways.left, ways.bottom, ways.spacing, ways.metres[exit])


class StickBelief:
    """The belief of each of n rounds.

    Attributes
    ----------
    chances : (n, exits). What a row lacks of 1 is the chance of none of these
    """

    def __init__(self, room: Room, rounds: int):
        self.names, self.ways = tuple(exits_of(room)), ways_to_each(room)
        self._at_first = (1 - NONE_OF_THESE) / len(self.names)
        self.chances: Floats = np.full((rounds, len(self.names)), self._at_first)
        self._tick, self._update = figures_in(room).tick, with_fixed_types(_update)

    def __deepcopy__(self, _: dict) -> Self:
        twin = copy(self)
        twin.chances = self.chances.copy()
        return twin

    def restart(self, k: int) -> None:
        self.chances[k] = self._at_first

    def update(self, outlook: Outlook, sticks: Floats) -> None:
        """Take in one tick."""
        self._update(self.ways, self._tick, self._at_first, outlook, sticks, self.chances)

    @property
    def goals(self) -> dict[str, float]:
        """Each exit's probability in the first round, by its name."""
        return dict(zip(self.names, self.chances[0].tolist(), strict=True))


@exact_kernel
def _update(
    ways: Way, tick: float, at_first: float, outlook: Outlook, sticks: Floats, chances: Floats
) -> None:
    for k in range(len(sticks)):
        now, forward, left = motion_in(outlook.motions, k), sticks[k, 0], sticks[k, 1]
        seconds = tick * min(1.0, math.hypot(forward, left))
        if not outlook.live[k] or forward < 0 or not seconds:
            continue
        none, total, pointed = 1.0, 0.0, math.atan2(left, forward)
        for exit in range(chances.shape[1]):
            way, cosine = one_of(ways, exit), -1.0
            if metres_left(way, now.x, now.y) < math.inf:
                off = angle_to(now.heading, bearing(way, now.x, now.y))
                cosine = math.cos(pointed - max(-math.pi / 2, min(off, math.pi / 2)))
            none -= chances[k, exit]
            chances[k, exit] *= math.exp(_NATS_A_SECOND * seconds * (cosine - _COSINE_OF_NONE))
            total += chances[k, exit]
        for exit in range(chances.shape[1]):
            share = chances[k, exit] / (total + none)
            chances[k, exit] = share + _CHANGE_OF_MIND * seconds * (at_first - share)
