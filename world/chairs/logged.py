"""The bumps and contacts of a way that was logged, by the rules of one that is driven here.

Neither stops a real chair's log, so every contact is counted, whoever made it.
"""

import numpy as np

from world.arrays import Floats, Mask
from world.chairs.fleet import STATUS, glide_between, judge, note_bump
from world.chairs.motion import motion_in
from world.chairs.terrain import Terrain, clearance, figures_in, terrain_of
from world.machine.compiled import exact_kernel
from world.rooms.chair_figures import Dynamics
from world.rooms.movers.paths import Paths
from world.rooms.movers.traffic import Traffic, advance
from world.rooms.room import Room

_TOUCHING = 0.01  # m: a chair that a wall stops does not overlap it


def bumps_along(room: Room, motions: Floats) -> Mask:
    """For each tick between (n + 1, 5) motions, whether the body came to touch a wall in it."""
    ticks = np.zeros(len(motions) - 1, STATUS)
    _bumps(terrain_of(room), figures_in(room).dynamics, np.ascontiguousarray(motions), ticks)
    return ticks["bumped"].copy()


def meetings_along(
    room: Room, motions: Floats, paths: Paths, seen_ago: float
) -> dict[str, np.ndarray]:
    """Each tick's contacts and clearance. The first sighting was made `seen_ago` at the start."""
    ticks, traffic = np.zeros(len(motions) - 1, STATUS), Traffic.at(paths, 0, give_way=False)
    _meetings(figures_in(room).dynamics, np.ascontiguousarray(motions), traffic, seen_ago, ticks)
    gaps = np.where(np.isinf(ticks["clearance"]), np.nan, ticks["clearance"].round(4))
    return {"contacts": ticks["contacts"], "in_the_way": ticks["in_the_way"], "clearance": gaps}


@exact_kernel
def _bumps(terrain: Terrain, chair: Dynamics, motions: Floats, ticks: np.ndarray) -> None:
    for tick in range(len(ticks)):
        at = motion_in(motions, tick + 1)
        ticks[tick].at_wall = tick > 0 and ticks[tick - 1].at_wall
        touches = clearance(terrain, chair, at.x, at.y, at.heading) < _TOUCHING
        note_bump(terrain, chair, ticks[tick], at, touches)


@exact_kernel
def _meetings(
    chair: Dynamics, motions: Floats, traffic: Traffic, seen_ago: float, ticks: np.ndarray
) -> None:
    advance(traffic, seen_ago, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for tick in range(len(ticks)):
        status, before, after = ticks[tick], motion_in(motions, tick), motion_in(motions, tick + 1)
        advance(traffic, chair.tick, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        status.met = -1
        judge(chair, traffic, status, glide_between(before, after, chair.tick))
        status.contacts += status.met >= 0 and not (tick > 0 and ticks[tick - 1].in_the_way)
