"""How near a turn takes the chair to people in the next seconds, so that the guard steers early.

The chair is taken to hold the turn for a moment and then go straight on, and everyone else to walk
steadily. This only ever ranks commands.
"""

import math

from assistants.forecast.forecast import WALKING, Forecast
from assistants.forecast.walkers import Walkers
from assistants.powered.tuning import Tuning
from world.chairs.motion import Motion
from world.machine.compiled import bare_kernel
from world.rooms.chair_figures import Dynamics

_WIDEST_SPREAD = 0.3  # m/s. Nothing is gained by a berth round someone who may go anywhere
_SOONEST = 0.7  # s. Before then no turn makes a difference


@bare_kernel
def crowding(
    forecast: Forecast,
    chair: Dynamics,
    tuning: Tuning,
    walkers: Walkers,
    seen_ago: float,
    at: Motion,
    forward: float,
    left: float,
) -> tuple[float, int]:
    """The cost of passing people closely, and the place among the walkers of whoever costs most.

    It is judged at about the speed that was asked, as the ledger slows the chair when it must.
    """
    top = chair.top_speed if forward > 0 else -chair.reverse_speed
    speed, bend = top * max(abs(forward), tuning.cruise), tuning.swerve_seconds / 2
    heading = at.heading + left * chair.top_turn * tuning.swerve_seconds
    vx, vy = speed * math.cos(heading), speed * math.sin(heading)
    x = at.x + bend * (at.speed * math.cos(at.heading) - vx * at.speed / speed)
    y = at.y + bend * (at.speed * math.sin(at.heading) - vy * at.speed / speed)
    total, most, whom, least_berth = 0.0, 0.0, -1, chair.radius + forecast.radius + tuning.berth
    for row in range(len(walkers)):
        one = walkers[row]
        own_vx, own_vy = one.pace * one.cos, one.pace * one.sin
        dx, dy = one.x + own_vx * seen_ago - x, one.y + own_vy * seen_ago - y
        dvx, dvy = own_vx - vx, own_vy - vy
        walks = one.kind == WALKING
        horizon = tuning.walker_seconds if walks else tuning.stander_seconds
        nearest = max(_SOONEST, -(dx * dvx + dy * dvy) / (dvx * dvx + dvy * dvy + 1e-9))
        berth = least_berth + tuning.berth_seconds * min(one.spread_aside, _WIDEST_SPREAD)
        squared = (dx + dvx * nearest) ** 2 + (dy + dvy * nearest) ** 2
        if nearest < horizon and squared < berth * berth:
            cost = (1 - math.sqrt(squared) / berth) * (1 - (nearest / horizon) ** 2)
            cost *= tuning.walker_crowding if walks else tuning.stander_crowding
            total += cost
            if cost > most:
                most, whom = cost, row
    return total, whom
