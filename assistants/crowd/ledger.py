"""The ledger among people. All that is proven of this guard is in this file.

The allowance starts at 1 − λ. A command's risk is the sum, over the people in reach, of the
forecast's risk on the path of its move. Waiting has none. Only a command that the allowance
covers is executed, and its risk is subtracted. So an episode's risks add up to at most 1 − λ,
whoever picks the commands.

If each risk is at least the command's true chance of a crash, given all that the driver knows,
then P(crash) ≤ E[Σ risks] ≤ 1 − λ. That condition is not proven. It is measured.
"""

import numpy as np

from assistants.crowd.exit_grid import DX, DY, HAZARD, WAIT, WALL, ExitGrid, centre_of, steps_at
from assistants.forecast.forecast import Forecast
from assistants.forecast.risk import may_meet, path_risk
from assistants.forecast.walkers import Walkers
from world.machine.compiled import bare_kernel, bare_part
from world.rooms.contact import USUAL_CAPSULE

# One episode, so far and in the step at hand. Kernels take an array of them, and so any number.
JOURNEY = np.dtype(
    [
        *((name, "i8") for name in ("x", "y")),  # the wheelchair's cell
        *((name, "i8") for name in ("low", "high")),  # the rows of the walkers who are in sight
        *((name, "i8") for name in ("key", "command", "moves")),
        *((name, "i8") for name in ("held_here", "here_x", "here_y")),  # see `choice.py`
        *((name, "f8") for name in ("first_allowance", "allowance")),
        ("seen_ago", "f8"),  # seconds since the walkers were sighted
        ("risks", "f8", WAIT + 1),  # of each command, over the moves that it can slip to
        ("move_risks", "f8", WAIT),
        ("whose", "i8", WAIT),  # the walker with the largest part in each of those, or -1
    ]
)
Journeys = np.ndarray  # of JOURNEY

_ROUNDING = 1 - 2.0**-50  # so that no rounding adds to the allowance


def begin_journeys(count: int, allowance: float) -> Journeys:
    journeys = np.zeros(count, JOURNEY)
    journeys["first_allowance"] = journeys["allowance"] = allowance
    return journeys


@bare_kernel
def weigh(forecast: Forecast, grid: ExitGrid, walkers: Walkers, journeys: Journeys) -> None:
    """Fill in each journey's risks, for its cell and its walkers."""
    for n in range(len(journeys)):
        journey = journeys[n]
        seen = walkers[journey.low : journey.high]
        for command in range(WAIT):
            journey.risks[command] = 0
        for move in range(WAIT):
            risk, journey.whose[move] = move_risk(
                forecast, grid, seen, journey.seen_ago, journey.x, journey.y, move
            )
            journey.move_risks[move] = risk
            for command in range(WAIT):
                journey.risks[command] += grid.heading[command, move] * risk


@bare_part
def move_risk(
    forecast: Forecast, grid: ExitGrid, walkers: Walkers, seen_ago: float, x: int, y: int, move: int
) -> tuple[float, int]:
    """The risk of a move from cell (x, y), and which of the walkers has the largest part in it."""
    there = steps_at(grid, x + DX[move], y + DY[move])
    if there in (WALL, HAZARD):
        return 1.0 * (there == HAZARD), -1
    (east, north), total, largest, whose = centre_of(grid, x, y), 0.0, 0.0, -1
    metres = grid.scale.cell + USUAL_CAPSULE.half_spine + USUAL_CAPSULE.radius
    for row in range(len(walkers)):
        if may_meet(forecast, walkers[row], east, north, metres, seen_ago + grid.scale.step):
            path = grid.paths[move]
            risk = path_risk(forecast, USUAL_CAPSULE, walkers[row], path, east, north, seen_ago)
            total += risk
            if risk > largest:
                largest, whose = risk, row
    return min(total, 1.0), whose


@bare_part
def pay(journey: np.record, command: int) -> None:
    """Set the command to execute, which is to wait unless the allowance covers this one."""
    risk = journey.risks[command]
    journey.command = WAIT if risk > journey.allowance else command
    if 0 < risk <= journey.allowance:
        journey.allowance = (journey.allowance - risk) * _ROUNDING
