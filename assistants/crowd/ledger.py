"""The ledger among people. All that is proven of this guard is in this file.

The allowance starts at 1 − λ. A command's risk is the sum, over the people in reach, of the
forecast's bounds for the cell that it leads to. Waiting has none. Only a command that the
allowance covers is executed, and its risk is subtracted. So an episode's risks add up to at most
1 − λ, whoever picks the commands.

If each risk is at least the command's true chance of a crash, given all that the driver knows,
then P(crash) ≤ E[Σ risks] ≤ 1 − λ. That condition is not proven. It is measured.
"""

import numpy as np

from assistants.crowd.exit_grid import DX, DY, HAZARD, WAIT, WALL, ExitGrid, steps_at
from assistants.crowd.forecast import Forecast
from assistants.crowd.scoring import cell_risk, people_near
from world.arrays import Floats
from world.machine.compiled import inlined, kernel

_ROUNDING = 1 - 2.0**-50  # so that no rounding adds to the allowance


@kernel
def command_risks(forecast: Forecast, grid: ExitGrid, motion: Floats, x: int, y: int) -> Floats:
    """The risk of each of the five commands in cell (x, y), over the moves that it can slip to."""
    near = people_near(forecast, motion, x, y, abs(1))  # a literal would be compiled apart
    risks = np.zeros(WAIT + 1)
    for move in range(WAIT):
        there = steps_at(grid, x + DX[move], y + DY[move])
        if there != WALL:
            risk = min(1.0, cell_risk(forecast, near, x + DX[move], y + DY[move])[0])
            for command in range(WAIT):
                risks[command] += grid.heading[command, move] * (1 if there == HAZARD else risk)
    return risks


@inlined
def pay(allowance: float, risks: Floats, command: int) -> tuple[int, float]:
    """The command to execute, which is to wait unless the allowance covers it, and what is left."""
    if risks[command] > allowance:
        return WAIT, allowance
    return command, (allowance - risks[command]) * _ROUNDING if risks[command] else allowance
