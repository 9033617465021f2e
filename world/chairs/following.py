"""The stick that follows a way, for simulated drivers and for help that drives."""

import math
from typing import Any

import numpy as np

from world.chairs.motion import Motion, angle_to
from world.chairs.terrain import Terrain, clearance
from world.chairs.ways import Way, ahead_on
from world.machine.compiled import exact_part
from world.rooms.chair_figures import Dynamics

STEADY_GAIN, STEADY_STANDS_FROM = 2.5, 1.0
STEADY_AIM = 0.6  # m along the way, to the point that is steered for
_BEND = 0.6  # m beyond that, to the one that is slowed for
_FULL_SPEED_WITHIN = 0.25  # rad off the way
_SHARPEST_BEND = 0.8  # rad: no bend ahead slows it more than being so far off does
_DAMPING = 0.15  # s by which the turn under way is foreseen


@exact_part
def along_the_way(terrain: Terrain, chair: Dynamics, way: Way, now: Motion) -> tuple[float, float]:
    """The stick of a steady hand."""
    off, astray, sign = way_as_seen(terrain, chair, way, now)
    forward, left = steered_for(off, astray, sign, STEADY_GAIN, STEADY_STANDS_FROM)
    return forward, max(-1.0, min(left, 1.0))


@exact_part
def way_as_seen(
    terrain: Terrain, chair: Dynamics, way: Way, now: Motion, aim: float = STEADY_AIM
) -> tuple[float, float, float]:
    """The radians to turn to the way, those to slow for, and 1 to go forward or −1 to go backward.

    Backward is for a goal behind the chair, where there is no room to turn round.
    """
    aim_x, aim_y = ahead_on(way, now.x, now.y, aim)
    bend_x, bend_y = ahead_on(way, aim_x, aim_y, _BEND)
    onward, facing, sign = math.atan2(aim_y - now.y, aim_x - now.x), now.heading, 1.0
    across = clearance(terrain, chair, now.x, now.y, onward + math.pi / 2)
    if across < 0 and abs(angle_to(facing, onward)) > math.pi / 2:
        facing, sign = facing + math.pi, -1.0
    off = angle_to(facing + _DAMPING * now.turn, onward)
    bend = abs(angle_to(facing, math.atan2(bend_y - now.y, bend_x - now.x)))
    return off, max(abs(off), min(bend, _SHARPEST_BEND)), sign


@exact_part
def steered_for(
    off: Any, astray: Any, sign: Any, gain: float, stands_from: float
) -> tuple[Any, Any]:
    """The stick for the way as it is seen, which may ask for more turn than there is.

    It goes `gain` to the side for each radian off the way, and only turns from `stands_from`
    radians on. It takes arrays too.
    """
    slowing = (astray - _FULL_SPEED_WITHIN) / (stands_from - _FULL_SPEED_WITHIN)
    forward = np.maximum(0.0, np.minimum(1 - slowing, 1.0))
    return sign * forward, np.maximum(-1.5, np.minimum(gain * off, 1.5))
