"""The way round people who stand, planned in a small window so that the floor's size is no cost.

People who walk are left out. They will be elsewhere by the time that the wheelchair comes, and
planning round where they are expected saved no steps.
"""

import math
from typing import NamedTuple

import numpy as np

from assistants.crowd.exit_grid import DX, DY, HAZARD, WAIT, ExitGrid, centre_of, steps_at
from assistants.forecast.forecast import Forecast
from assistants.forecast.risk import chance_of_straying
from assistants.forecast.walkers import Walker, Walkers
from world.arrays import Floats
from world.machine.compiled import bare_part
from world.rooms.contact import USUAL_CAPSULE, from_chair

STANDING_SECONDS = 3.0  # at rest, from which someone is taken to stay

_IMPASSABLE = 1e9
_STEPS_PER_CELL = 1.5  # that a person takes, with their wrong keys and waits
_WINDOW, _FEWEST_CELLS, _MOST_CELLS = 6.0, 5, 12  # metres each way; and the limits of that in cells
_NO_OTHER_WAY = 1000.0  # steps, for a slip that is above the limit
_BERTH = 3.0  # metres round someone who stands, within which their risk counts
_TURNOVER = 1.3  # about what a move's whole risk is, in chances at its nearest
_PATIENCE = 4.0  # seconds for which they may yet stay
_PATIENCE_PER_SECOND = 0.5  # and more, the longer they have stood


class Tariff(NamedTuple):
    """What risk costs, in steps."""

    price: float  # of a unit
    limit: float  # the risk above which a move cannot be counted on at any price


class Window(NamedTuple):
    """Space to plan in: a square of cells round the wheelchair, with a closed rim."""

    costs: Floats  # (side, side): the steps that are left from each cell
    risks: Floats  # (side, side, 4): of each move from it
    tolls: Floats  # (side, side, 4): what that move costs beyond its own steps
    to_go: Floats  # (5,): the steps that are left after each of the wheelchair's own moves

    @classmethod
    def for_cells_of(cls, metres: float) -> "Window":
        side = 2 * max(_FEWEST_CELLS, min(int(_WINDOW / metres), _MOST_CELLS)) + 3
        risks, tolls = np.zeros((2, side, side, WAIT))
        return cls(np.zeros((side, side)), risks, tolls, np.zeros(WAIT + 1))


@bare_part
def plan_round(
    forecast: Forecast,
    grid: ExitGrid,
    walkers: Walkers,
    x: int,
    y: int,
    tariff: Tariff,
    window: Window,
) -> None:
    """Fill in `window.to_go` for cell (x, y).

    A move beside someone who stands costs its risk, or else the wait until they go. A move that
    can slip into a hazard costs that risk.
    """
    side, middle = len(window.costs), len(window.costs) // 2
    left, bottom = x - middle, y - middle
    for i in range(side):
        for j in range(side):
            window.costs[i, j] = _IMPASSABLE
            for move in range(WAIT):
                window.risks[i, j, move] = window.tolls[i, j, move] = 0
    for row in range(len(walkers)):
        if walkers[row].at_rest >= STANDING_SECONDS:
            _add_stander(forecast, grid, walkers[row], left, bottom, window)
    for i in range(1, side - 1):
        for j in range(1, side - 1):
            _price_cell(grid, left, bottom, i, j, tariff, window)
    _relax(grid, left, bottom, window)
    for move in range(WAIT + 1):
        window.to_go[move] = window.costs[middle + DX[move], middle + DY[move]]


@bare_part
def _add_stander(
    forecast: Forecast, grid: ExitGrid, stander: Walker, left: int, bottom: int, window: Window
) -> None:
    """Add one person's risks, and to the tolls each risk times the steps that they may stay."""
    side = len(window.costs)
    patience = (_PATIENCE + _PATIENCE_PER_SECOND * stander.at_rest) / grid.scale.step
    for cell in range(side * side):
        i, j = cell // side, cell % side
        east, north = centre_of(grid, left + i, bottom + j)
        is_near = (east - stander.x) ** 2 + (north - stander.y) ** 2 <= _BERTH**2
        for move in range(WAIT * is_near):
            risk = _passing_risk(forecast, grid, stander, east, north, move)
            window.risks[i, j, move] += risk
            window.tolls[i, j, move] += risk * patience


@bare_part
def _passing_risk(
    forecast: Forecast, grid: ExitGrid, stander: Walker, east: float, north: float, move: int
) -> float:
    """About the risk of a move from a cell's centre, by how near the chair's front end comes."""
    ahead, left = from_chair(stander.x - east, stander.y - north, DX[move], DY[move])
    ahead -= USUAL_CAPSULE.half_spine
    beyond = ahead - max(0.0, min(ahead, grid.scale.cell))
    gap = math.sqrt(beyond * beyond + left * left) - USUAL_CAPSULE.radius - forecast.radius
    seconds = grid.scale.step if ahead > 0 else 0.0
    chance = chance_of_straying(forecast, stander, 0.0, 1.0, max(gap, -ahead), seconds)
    return _TURNOVER * forecast.margin * chance


@bare_part
def _price_cell(
    grid: ExitGrid, left: int, bottom: int, i: int, j: int, tariff: Tariff, window: Window
) -> None:
    """Set the tolls of a cell's moves, and its cost if it is an exit or a way out of the window."""
    x, y, rim = left + i, bottom + j, len(window.costs) - 1
    steps = steps_at(grid, x, y)
    for move in range(WAIT):
        on_rim = not (0 < i + DX[move] < rim and 0 < j + DY[move] < rim)
        if steps == 0 or (on_rim and 0 <= steps_at(grid, x + DX[move], y + DY[move]) < steps):
            window.costs[i, j] = _STEPS_PER_CELL * steps
        risk, toll = window.risks[i, j, move], 0.0
        if risk > 0:
            wait = window.tolls[i, j, move] / risk  # mostly for whoever matters most
            toll = min(tariff.price * risk, wait) if risk <= tariff.limit else wait
        slip = 0.0
        for tried in range(WAIT * (grid.heading[move, move] < 1)):
            is_hazard = steps_at(grid, x + DX[tried], y + DY[tried]) == HAZARD
            slip += grid.heading[move, tried] * is_hazard
        toll += tariff.price * slip + _NO_OTHER_WAY * (slip > tariff.limit)
        window.tolls[i, j, move] = toll


@bare_part
def _relax(grid: ExitGrid, left: int, bottom: int, window: Window) -> None:
    """Bellman–Ford in place, sweeping from each corner in turn."""
    costs, rim, sweep, changed = window.costs, len(window.costs) - 1, 0, True
    while changed:
        changed, sweep = False, sweep + 1
        for column in range(1, rim):
            for row in range(1, rim):
                i, j = column if sweep & 1 else rim - column, row if sweep & 2 else rim - row
                least = _IMPASSABLE
                for move in range(WAIT):
                    least = min(least, window.tolls[i, j, move] + costs[i + DX[move], j + DY[move]])
                least += _STEPS_PER_CELL
                if least < costs[i, j] - 1e-6 and steps_at(grid, left + i, bottom + j) > 0:
                    costs[i, j], changed = least, True
