"""Scale the stick by the time to a collision, as the collision monitor of Nav2 does to approach.

The stick is followed ahead at its full speed and turn, among people who stay where they were last
seen. If that meets something after t seconds, the stick is scaled by t / `seconds`. Unlike Nav2,
it pads only people, so that doors stay open, and it lets the chair drive away from someone who is
already too near. It promises nothing.
"""

import math

import numpy as np

from assistants.inferring import number_option
from assistants.stick.causes import BY_WALL, NO_CAUSE
from assistants.stick.slowing import Slowing
from assistants.stick.watch import Outlook, closes_in, on_an_arc
from world.arrays import Floats, Ints
from world.chairs.motion import Motion, motion_in
from world.chairs.terrain import OBSTACLE, Terrain, clearance_from, terrain_of
from world.machine.compiled import exact_kernel, exact_part, with_fixed_types
from world.rooms.chair_figures import Dynamics
from world.rooms.room import Room

_STRIDE = 0.1  # s, by which the stick is followed


class SlowDown(Slowing):
    """The assistant `slow-down`.

    Parameters
    ----------
    seconds : the time to a collision that it keeps
    padding : the metres from someone's body at which the chair counts as meeting them

    Examples
    --------
    >>> sharewheel.assistant("slow-down", "ward").begin().decide("3,1|4,1", "right").command
    'wait'
    """

    kind = "slow-down"

    def __init__(self, room: Room, seconds: float = 1.2, padding: float = 0.3):
        seconds = number_option("seconds", seconds, _STRIDE, 10)
        padding = number_option("padding", padding, 0, 10)
        super().__init__(room, seconds=seconds, padding=padding)
        terrain = terrain_of(room) if room.chair else None  # on the grid a wall is no danger
        soonest = 0.0 if room.chair else room.scale.step  # and a move cannot be cut short
        keep = padding + room.movers.radius
        self._setting = terrain, self.chair, max(seconds, soonest), soonest, keep
        self._find_shares = with_fixed_types(_find_shares)

    def find_shares(self, outlook: Outlook, sticks: Floats, shares: Floats, causes: Ints) -> None:
        self._find_shares(*self._setting, outlook, sticks, shares, causes)


@exact_kernel
def _find_shares(
    terrain: Terrain | None, chair: Dynamics, seconds: float, soonest: float, keep: float,
    outlook: Outlook, sticks: Floats, shares: Floats, causes: Ints,
) -> None:  # fmt: skip
    for k in range(len(sticks)):
        now, forward = motion_in(outlook.motions, k), sticks[k, 0]
        speed = forward * (chair.top_speed if forward >= 0 else chair.reverse_speed)
        at = Motion(now.x, now.y, now.heading, speed, sticks[k, 1] * chair.top_turn)
        strides = math.ceil(seconds / _STRIDE) if outlook.live[k] and (speed or at.turn) else 0
        for stride in range(strides):
            at = on_an_arc(at, _STRIDE)
            causes[k] = _met(chair, keep, outlook.walkers[k, : outlook.seen[k].people], now, at)
            if terrain is not None and clearance_from(terrain, chair, at, OBSTACLE, _STRIDE) < 0:
                causes[k] = BY_WALL
            if causes[k] != NO_CAUSE:
                shares[k] = stride * _STRIDE / seconds if stride * _STRIDE >= soonest else 0.0
                break


@exact_part
def _met(chair: Dynamics, keep: float, walkers: np.ndarray, now: Motion, at: Motion) -> int:
    for row in range(len(walkers)):
        if closes_in(chair, now, at, walkers[row].x, walkers[row].y, keep):
            return row
    return NO_CAUSE
