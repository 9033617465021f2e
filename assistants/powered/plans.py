"""Plans, and the proof that one touches no wall or hazard. All that is proven of walls is here.

A *plan* is: the commands that are on their way, this command for one tick, and then brake to a
stand. It is kept as one row of motion for each tick, and row 0 is now.

A command is executed only if its plan is clear. To brake needs no test, as that is the rest of the
last plan. So by induction from a stand, the chair is always on a plan that is clear.

A delay that lies between two ticks may act as either, so then the plan of each must be clear.
"""

import math

from world.arrays import Floats
from world.chairs.motion import Motion, between, motion_in, moved, put_motion, sweep
from world.chairs.terrain import FAR, OBSTACLE, Terrain, clearance_from
from world.machine.compiled import exact_kernel, exact_part
from world.rooms.chair_figures import ChairFigures, Dynamics

SKIN = 0.004  # m that always stay free, for rounding and for another simulator's arithmetic
_SKIN_SECONDS = 0.02  # and as far again as the chair goes in this time
_BERTH = 0.015  # m that stay free at a stand, from which the chair can always set off
_TOUCHING = 0.0005  # m
_NEAR = 0.1  # m


def plan_rows(figures: ChairFigures) -> int:
    """Enough for any plan from the chair's top speed, and from somewhat above it."""
    return 2 * math.ceil(figures.stopping_seconds / figures.tick) + 3


@exact_part
def begin_plans(chair: Dynamics, plan: Floats, now: Motion, pending: Floats) -> Motion:
    """Write the rows that all plans share. The last of them, where they part, is returned.

    `pending` has the commands that were sent last, the oldest first.
    """
    put_motion(plan, 0, now)
    for row in range(chair.lag):
        now = moved(chair, now, pending[row - chair.lag, 0], pending[row - chair.lag, 1])
        put_motion(plan, row + 1, now)
    return now


@exact_kernel
def finish_plan(chair: Dynamics, plan: Floats, forward: float, left: float) -> int:
    """Write the rest of a command's plan. Returns its ticks, which is the row where it stands."""
    motion, ticks = motion_in(plan, chair.lag), chair.lag
    while ticks + 1 < len(plan):
        motion, ticks = moved(chair, motion, forward, left), ticks + 1
        put_motion(plan, ticks, motion)
        forward = left = 0.0
        if motion.speed == 0 and motion.turn == 0:
            break
    return ticks


@exact_kernel
def braked_clearance(terrain: Terrain, chair: Dynamics, plan: Floats) -> tuple[int, float]:
    """Write the plan of braking now. Returns its ticks, and the clearance where it ends."""
    ticks = finish_plan(chair, plan, 0.0, 0.0)
    return ticks, clearance_from(terrain, chair, motion_in(plan, ticks), OBSTACLE, FAR)


@exact_kernel
def is_clear(terrain: Terrain, chair: Dynamics, plan: Floats, ticks: int, braked: float) -> bool:
    """Whether a plan keeps the body off every wall and hazard, between its ticks too.

    Clearance shrinks no faster than the spine sweeps. So from a pose with some clearance, the plan
    is clear until the spine has swept that far, and there the clearance is measured again.

    `braked` is the clearance where braking now would end. It is under the berth only if the chair
    was put there from outside. Then less is asked for, so that it can still be driven away.
    """
    stand = motion_in(plan, ticks)
    if stand.speed != 0 or stand.turn != 0:
        return False
    if clearance_from(terrain, chair, stand, OBSTACLE, _BERTH) < min(_BERTH, braked - 1e-12):
        return False
    overlap = _BERTH - braked if braked < _TOUCHING else 0.0
    scale, spare = min(1.0, (braked + overlap) / _BERTH), 0.0
    for row in range(chair.lag, ticks):
        before, after = motion_in(plan, row), motion_in(plan, row + 1)
        length, done = sweep(chair, after), 0.0
        bend = length * abs(after.turn) * chair.tick / 4  # an arc lies no farther from its chord
        skin = scale * (SKIN + _SKIN_SECONDS * abs(after.speed)) + bend
        while length > 0 and spare - skin < (1 - done) * length:
            done += max(0.0, spare - skin) / length
            pose = between(before, after, done)
            spare = clearance_from(terrain, chair, pose, OBSTACLE, FAR) + overlap
            if spare < skin + scale * SKIN:
                return False
        spare -= (1 - done) * length
    return True


@exact_part
def is_changing_way(
    chair: Dynamics, last_speed: float, speed: float, forward: float, braked: float
) -> bool:
    """Whether a command might be the first to move the chair the other way, near a wall.

    The motion has a jump there: from a speed of 0 the chair sets off, and from 1e-16 it brakes for
    one more tick. No skin covers that, so such a command waits until the chair surely stands.
    """
    about_to = last_speed * forward < 0 and abs(speed) <= chair.braking * chair.tick
    return about_to and braked < _NEAR + chair.top_speed * chair.lag * chair.tick
