"""The way round people who stand, planned in a small window so that the floor's size is no cost.

People who walk are left out. They will be elsewhere by the time that the wheelchair comes, and
planning round where they are expected saved no steps.
"""

import math
from typing import NamedTuple

import numpy as np

from assistants.crowd import motion as m
from assistants.crowd.exit_grid import DX, DY, HAZARD, WAIT, ExitGrid, steps_at
from assistants.crowd.forecast import Forecast
from assistants.crowd.scoring import bound_of, people_near
from world.arrays import Floats
from world.machine.compiled import inlined

IMPASSABLE = 1e9
STEPS_PER_CELL = 1.5  # that a person takes, with their wrong keys and waits

_WINDOW, _FEWEST_CELLS, _MOST_CELLS = 6.0, 5, 12  # metres each way; and the limits of that in cells
_STANDING = 3.0  # seconds at rest, from which someone is taken to stay
_NO_OTHER_WAY = 1000.0  # steps, for a slip that is above the limit
_BERTH = 3.0  # metres round them within which their bounds count
_PATIENCE, _PATIENCE_PER_SECOND = (
    4.0,
    0.5,
)  # seconds that they may yet stay: more, the longer so far


class Tariff(NamedTuple):
    """What risk costs, in steps."""

    price: float  # of a unit
    limit: float  # the risk above which a move cannot be counted on at any price


@inlined
def costs_to_go(
    forecast: Forecast, grid: ExitGrid, motion: Floats, x: int, y: int, tariff: Tariff
) -> Floats:
    """The steps that are left after each of the five moves from cell (x, y).

    Entering a cell beside someone who stands costs its risk, or else the wait until they go. A
    move that can slip into a hazard costs that risk.
    """
    radius = max(_FEWEST_CELLS, min(int(_WINDOW / forecast.cell), _MOST_CELLS))
    left, bottom, side = x - radius - 1, y - radius - 1, 2 * radius + 3  # with a closed rim
    tolls, uneven = _tolls(forecast, motion, x, y, radius, tariff)
    costs, steps = np.empty((side, side)), np.empty((side, side), np.int32)
    for i in range(side):
        for j in range(side):
            costs[i, j], steps[i, j] = IMPASSABLE, steps_at(grid, left + i, bottom + j)
            uneven |= steps[i, j] == HAZARD and grid.heading[0, 0] < 1
    for i in range(1, side - 1):
        for j in range(1, side - 1):
            leaves = steps[i, j] == 0  # the window, by an exit or by a step toward one
            for move in range(WAIT):
                on_rim = not (0 < i + DX[move] < side - 1 and 0 < j + DY[move] < side - 1)
                leaves |= on_rim and 0 <= steps[i + DX[move], j + DY[move]] < steps[i, j]
            if leaves or (steps[i, j] > 0 and not uneven):
                costs[i, j] = STEPS_PER_CELL * steps[i, j]
    if uneven:
        _relax(costs, steps, tolls, grid.heading, tariff)
    after = np.empty(WAIT + 1)
    for move in range(WAIT + 1):
        after[move] = costs[radius + 1 + DX[move], radius + 1 + DY[move]]
    return after


@inlined
def _tolls(
    forecast: Forecast, motion: Floats, x: int, y: int, radius: int, tariff: Tariff
) -> tuple[Floats, bool]:
    """What it costs to enter each cell of the window, and whether any costs anything."""
    near, side, berth = (
        people_near(forecast, motion, x, y, radius),
        2 * radius + 3,
        _BERTH / forecast.cell,
    )
    risks, tolls, any_toll = np.zeros((side, side)), np.zeros((side, side)), False
    for k in range(len(near.rows)):
        at_rest = near.motion[k, m.SECONDS_AT_REST]
        if at_rest < _STANDING:
            continue
        patience = (_PATIENCE + _PATIENCE_PER_SECOND * at_rest) / forecast.step
        at_i = near.motion[k, m.X] / forecast.cell - (x - radius - 0.5)  # from cell 0's centre
        at_j = near.motion[k, m.Y] / forecast.cell - (y - radius - 0.5)
        for i in range(max(1, math.ceil(at_i - berth)), min(side - 1, math.ceil(at_i + berth))):
            for j in range(max(1, math.ceil(at_j - berth)), min(side - 1, math.ceil(at_j + berth))):
                dx, dy = (i - at_i) * forecast.cell, (j - at_j) * forecast.cell
                if dx * dx + dy * dy <= _BERTH**2:
                    risk = bound_of(forecast, near, k, dx, dy)
                    risks[i, j] += risk
                    tolls[i, j] += risk * patience
    for i in range(side):
        for j in range(side):
            if risks[i, j] > 0:
                wait, any_toll = tolls[i, j] / risks[i, j], True  # mostly for whoever matters most
                passable = risks[i, j] <= tariff.limit
                tolls[i, j] = min(tariff.price * risks[i, j], wait) if passable else wait
    return tolls, any_toll


@inlined
def _relax(
    costs: Floats, steps: np.ndarray, tolls: Floats, heading: Floats, tariff: Tariff
) -> None:
    """Bellman–Ford in place, sweeping from each corner in turn."""
    last, sweep, changed = len(costs) - 1, 0, True
    while changed:
        changed, sweep = False, sweep + 1
        for column in range(1, last):
            for row in range(1, last):
                i, j = column if sweep & 1 else last - column, row if sweep & 2 else last - row
                least = costs[i, j]
                for move in range(WAIT):
                    there = i + DX[move], j + DY[move]
                    cost = STEPS_PER_CELL + tolls[there] + costs[there]
                    if cost < least and heading[move, move] < 1:
                        cost += _slip_toll(steps, i, j, heading[move], tariff)
                    least = min(least, cost)
                if steps[i, j] > 0 and least < costs[i, j] - 1e-6:
                    costs[i, j], changed = least, True


@inlined
def _slip_toll(steps: np.ndarray, i: int, j: int, tries: Floats, tariff: Tariff) -> float:
    risk = 0.0
    for move in range(WAIT):
        risk += tries[move] * (steps[i + DX[move], j + DY[move]] == HAZARD)
    return tariff.price * risk + _NO_OTHER_WAY * (risk > tariff.limit)
