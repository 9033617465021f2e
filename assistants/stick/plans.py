"""Trying a stick before it is sent: hold it for a while, brake, and see what that meets.

People are taken to keep their velocity. Nothing here is a promise; the guard has plans of its own.
"""

from itertools import product

import numpy as np

from assistants.stick.causes import BY_WALL, NO_CAUSE
from assistants.stick.watch import Outlook, closes_in, steady_walk
from world.chairs.motion import motion_in, moved
from world.chairs.terrain import OBSTACLE, Terrain, clearance_from
from world.machine.compiled import exact_part
from world.rooms.chair_figures import Dynamics

KEPT_CLEAR = 0.3  # m from someone's body, by help that drives
_OFF_WALLS = 0.02  # m
_CLEAR_FOR = 0.3  # s for which such help must be able to hold its command

# A share of a stick's speed and a change of its turn, the least change first.
_CHANGES = np.array(
    sorted(
        product((1, 0.6, 0.3, 0), (0, 0.3, -0.3, 0.7, -0.7)),
        key=lambda change: (1 - change[0]) ** 2 + change[1] ** 2,
    )
)


@exact_part
def in_the_way(
    terrain: Terrain | None, chair: Dynamics, outlook: Outlook, k: int,
    forward: float, left: float, held: int, keep: float,
) -> int:  # fmt: skip
    """The cause that round k meets first, with a stick that is `held` for so many ticks.

    Someone is met whose centre comes within `keep` metres. Without a terrain, walls are not.
    """
    at = now = motion_in(outlook.motions, k)
    least, ticks = 0.0, 0
    if terrain is not None:
        least = clearance_from(terrain, chair, now, OBSTACLE, _OFF_WALLS)
    while True:
        ticks += 1
        at = moved(chair, at, forward * (ticks <= held), left * (ticks <= held))
        if at.speed == 0 and at.turn == 0:
            return NO_CAUSE
        if terrain is not None and clearance_from(terrain, chair, at, OBSTACLE, _OFF_WALLS) < least:
            return BY_WALL
        for row in range(outlook.seen[k].people):
            x, y = steady_walk(
                outlook.walkers[k, row], outlook.seen[k].seen_ago + ticks * chair.tick
            )
            if closes_in(chair, now, at, x, y, keep):
                return row


@exact_part
def kept_clear(
    terrain: Terrain, chair: Dynamics, outlook: Outlook, k: int,
    forward: float, left: float, keep: float,
) -> tuple[float, float]:  # fmt: skip
    """The least change of a stick that meets nothing, or else the stick at rest."""
    held = chair.lag + int(_CLEAR_FOR / chair.tick) + 1
    for change in range(len(_CHANGES)):
        slower = forward * _CHANGES[change, 0]
        turned = max(-1.0, min(left + _CHANGES[change, 1] * abs(forward), 1.0))
        if in_the_way(terrain, chair, outlook, k, slower, turned, held, keep) == NO_CAUSE:
            return slower, turned
    return 0.0, 0.0
