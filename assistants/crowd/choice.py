"""Which command the guard among people picks. The ledger has the last word, so no promise is here.

Risk has a price in steps, which spreads what is left of the allowance over the way that is left.
A key whose risk is cheap is kept. Otherwise the guard takes whatever costs least in all: the key,
a wait, or a safer move that leads round someone or into the space behind them.
"""

from typing import NamedTuple

from assistants.crowd.detours import Tariff, costs_to_go
from assistants.crowd.exit_grid import DX, DY, OTHER_EXIT, WAIT, ExitGrid, steps_at
from assistants.crowd.forecast import Forecast
from assistants.crowd.ledger import command_risks, pay
from world.arrays import Floats
from world.machine.compiled import inlined, kernel

KEY_SHARE, OVERRIDE_SHARE = 1 / 3, 1 / 10  # of the first allowance: the most that one may risk
_LEFT_SHARE = 1 / 2  # of what is left: the most that any command may risk

_PACE = 2.0  # a key is cheap at so many times its even share of the allowance
_SPARE_STEPS = 8  # that are taken to be left beyond the shortest way
_WANDERING = 0.25  # and so many more for each move made, so that a long way round is paid for too
_OVERRIDE, _ASIDE, _AWAY, _BACK = (
    0.5,
    0.05,
    0.3,
    1.0,
)  # steps: any override, and more if it moves so
_STUCK, _STUCK_CELLS = 6, 4  # so many overrides within so many cells mean a dead end


class Journey(NamedTuple):
    """An episode so far."""

    first_allowance: float
    allowance: float
    moves: int = 0
    overrides_here: int = 0  # since the wheelchair came near the cell below
    here_x: int = 0
    here_y: int = 0


class Ruling(NamedTuple):
    """The answer to a key."""

    command: int
    risk: float  # of the key
    journey: Journey  # after the command


@kernel
def rule_on(
    forecast: Forecast, grid: ExitGrid, motion: Floats, journey: Journey, x: int, y: int, key: int
) -> Ruling:
    """One whole decision in cell (x, y), for episodes and for trials alike. It changes nothing."""
    risks = command_risks(forecast, grid, motion, x, y)
    chosen = _choose(forecast, grid, motion, journey, x, y, key, risks)
    command, allowance = pay(journey.allowance, risks, chosen)
    overrides, here_x, here_y = journey.overrides_here, journey.here_x, journey.here_y
    if not overrides or abs(x - here_x) + abs(y - here_y) > _STUCK_CELLS:
        overrides, here_x, here_y = 0, x, y
    moves, overrides = journey.moves + (command != WAIT), overrides + (command != key)
    later = Journey(journey.first_allowance, allowance, moves, overrides, here_x, here_y)
    return Ruling(command, risks[key], later)


@inlined
def most_risk(journey: Journey, share: float) -> float:
    """The most that a command may risk now, given its `share` of the first allowance."""
    return min(share * journey.first_allowance, _LEFT_SHARE * journey.allowance)


@inlined
def _choose(
    forecast: Forecast,
    grid: ExitGrid,
    motion: Floats,
    journey: Journey,
    x: int,
    y: int,
    key: int,
    risks: Floats,
) -> int:
    if risks[key] == 0:
        return key
    here, aimed = steps_at(grid, x, y), steps_at(grid, x + DX[key], y + DY[key])
    ahead = max(here, 0) + _SPARE_STEPS + _WANDERING * journey.moves
    price = ahead / (_PACE * max(journey.allowance, 1e-30))
    allowed = risks[key] <= most_risk(journey, KEY_SHARE)
    # In a dead end even a cheap key is weighed, as the shortest way leads straight back into it.
    stuck = journey.overrides_here >= _STUCK and 0 < aimed < here
    if allowed and price * risks[key] <= 1 and not stuck:
        return key
    safe = most_risk(journey, OVERRIDE_SHARE)
    tariff = Tariff(price, 0.8 * safe)  # those who walk or stand farther off add a little
    to_go = costs_to_go(forecast, grid, motion, x, y, tariff)
    best, least = WAIT, to_go[WAIT] + _OVERRIDE
    as_pressed = price * risks[key] + (0 if aimed == OTHER_EXIT else to_go[key])
    if allowed and as_pressed < least:
        best, least = key, as_pressed
    for move in range(WAIT):
        there = steps_at(grid, x + DX[move], y + DY[move])
        safer = risks[move] <= safe and (risks[move] < risks[key] or stuck)
        # Only the person ends the episode, so no override takes an exit.
        if move != key and there > 0 and safer:
            back = DX[move] == -DX[key] and DY[move] == -DY[key]
            cost = price * risks[move] + to_go[move] + _OVERRIDE + _ASIDE
            cost += _AWAY * (there > here) + _BACK * back
            if cost < least:
                best, least = move, cost
    return best
