"""Which command the guard among people picks. The ledger has the last word, so no promise is here.

Risk has a price in steps, which spreads what is left of the allowance over the way that is left.
A key whose risk is cheap is kept. Otherwise the chair waits, as people who walk soon pass. It
steers only where waiting is no help: round someone who stands, out of the lane of the one who is
coming at it, and away from a hazard.
"""

from typing import Any

import numpy as np

from assistants.crowd.detours import STANDING_SECONDS, Tariff, Window, plan_round
from assistants.crowd.exit_grid import (
    DX,
    DY,
    OTHER_EXIT,
    WAIT,
    ExitGrid,
    cell_of,
    centre_of,
    steps_at,
)
from assistants.crowd.ledger import Journeys, pay
from assistants.forecast.forecast import Forecast
from assistants.forecast.risk import in_lane
from assistants.forecast.walkers import Walkers
from world.machine.compiled import bare_kernel, bare_part
from world.rooms.contact import USUAL_CAPSULE

KEY_SHARE, OVERRIDE_SHARE = 1 / 3, 1 / 10  # of the first allowance: the most that one may risk
_LEFT_SHARE = 1 / 2  # of what is left: the most that any command may risk

_PACE = 9.0  # at first, a key is cheap at so many times its even share of the allowance
_SPARE_STEPS = 8  # that are taken to be left beyond the shortest way
_WANDERING = 0.25  # and so many more for each move made, so that a long way round is paid for too
_OVERRIDE = 0.5  # steps that any override costs
_ASIDE, _AWAY, _BACK = 0.05, 0.3, 1.0  # and more if it moves so
_IN_LANE = 2.0  # steps, for standing where someone is sure to walk
_COMING = 0.25  # of `in_lane`, from which someone is coming at the chair
_STUCK, _STUCK_CELLS = 6, 4  # held so often within so many cells, the chair is in a dead end

# What is in the way of a key
PASSER, COMER, OBSTACLE, EXIT_TAKER = range(4)


@bare_kernel
def rule_on(
    forecast: Forecast, grid: ExitGrid, walkers: Walkers, journeys: Journeys, window: Window
) -> None:
    """Answer the key of each journey that has been weighed, and pay for the command."""
    for n in range(len(journeys)):
        journey = journeys[n]
        seen, key = walkers[journey.low : journey.high], journey.key
        if max(abs(journey.x - journey.here_x), abs(journey.y - journey.here_y)) > _STUCK_CELLS:
            journey.held_here = 0
        if journey.held_here == 0:
            journey.here_x, journey.here_y = journey.x, journey.y
        if journey.risks[key] == 0:
            journey.command = key
        else:
            hindrance = hindrance_to(forecast, grid, seen, journey)
            pay(journey, _choose(forecast, grid, seen, journey, hindrance, window))
            journey.held_here += journey.command != key and hindrance == OBSTACLE
        journey.moves += journey.command != WAIT


@bare_part
def hindrance_to(forecast: Forecast, grid: ExitGrid, walkers: Walkers, journey: Any) -> int:
    """What makes a journey's key risky. An OBSTACLE is a hazard, or someone who stands."""
    key, row = journey.key, journey.whose[journey.key]
    if row < 0 or 2 * grid.heading[key, key] * journey.move_risks[key] < journey.risks[key]:
        return OBSTACLE
    walker = walkers[row]
    if walker.at_rest >= STANDING_SECONDS:
        x, y = cell_of(grid, walker.x, walker.y)
        return EXIT_TAKER if steps_at(grid, x, y) == 0 else OBSTACLE
    return COMER if _lane(forecast, grid, walker, journey, WAIT) > _COMING else PASSER


@bare_part
def price_of_risk(steps_left: Any, moves: Any, allowance: Any, first_allowance: Any) -> Any:
    """In steps. A key is cheap if its risk costs at most one. This takes arrays too.

    The pace slows as the allowance goes, so a dense crowd does not use it up early.
    """
    pace = _PACE * allowance / (first_allowance + 1e-30)
    return (steps_left + _SPARE_STEPS + _WANDERING * moves) / (pace * allowance + 1e-30)


@bare_part
def _most_risk(journey: np.record, share: float) -> float:
    """The most that a command may risk now, given its `share` of the first allowance."""
    return min(share * journey.first_allowance, _LEFT_SHARE * journey.allowance)


@bare_part
def _has_move(grid: ExitGrid, journey: Any, most: float) -> bool:
    """Whether an override could move the chair at all, at a risk of at `most` so much."""
    found = False
    for move in range(WAIT):
        there = steps_at(grid, journey.x + DX[move], journey.y + DY[move])
        found |= there > 0 and journey.risks[move] <= most
    return found


@bare_part
def _lane(forecast: Forecast, grid: ExitGrid, walker: Any, journey: Any, move: int) -> float:
    """How surely someone walks into the cell that a move leads to."""
    east, north = centre_of(grid, journey.x + DX[move], journey.y + DY[move])
    return in_lane(walker, east, north, USUAL_CAPSULE.radius + forecast.radius, journey.seen_ago)


@bare_part
def _choose(
    forecast: Forecast,
    grid: ExitGrid,
    walkers: Walkers,
    journey: np.record,
    hindrance: int,
    window: Window,
) -> int:
    x, y, key, risks = journey.x, journey.y, journey.key, journey.risks
    here, aimed = steps_at(grid, x, y), steps_at(grid, x + DX[key], y + DY[key])
    price = price_of_risk(max(here, 0), journey.moves, journey.allowance, journey.first_allowance)
    allowed = risks[key] <= _most_risk(journey, KEY_SHARE)
    # In a dead end even a cheap key is weighed, as the shortest way leads straight back into it.
    stuck = hindrance == OBSTACLE and journey.held_here >= _STUCK and 0 < aimed < here
    if allowed and price * risks[key] <= 1 and not stuck:
        return key
    safe = _most_risk(journey, OVERRIDE_SHARE)
    if not (allowed or (hindrance in (COMER, OBSTACLE) and _has_move(grid, journey, safe))):
        return WAIT
    # The limit is lower than `safe`, as those who walk or stand farther off add a little.
    standers = walkers if hindrance == OBSTACLE else walkers[:0]
    plan_round(forecast, grid, standers, x, y, Tariff(price, 0.8 * safe), window)
    best, least = WAIT, np.inf
    for move in range(WAIT, -1, -1):
        there = steps_at(grid, x + DX[move], y + DY[move])
        cost = price * risks[move] + window.to_go[move] + _OVERRIDE * (move != key)
        if move == key:
            is_open, cost = allowed, price * risks[key] if aimed == OTHER_EXIT else cost
        elif move == WAIT:
            is_open = True
        else:  # Only the person ends the episode, so no override takes an exit.
            is_open = hindrance in (COMER, OBSTACLE) and there > 0 and risks[move] <= safe
            is_open &= risks[move] < risks[key] or stuck
            back = DX[move] == -DX[key] and DY[move] == -DY[key]
            cost += _ASIDE + _AWAY * (there > here) + _BACK * back
        if hindrance == COMER:
            comer = walkers[journey.whose[key]]
            cost += _IN_LANE * _lane(forecast, grid, comer, journey, move)
        if is_open and cost < least:
            best, least = move, cost
    return best
