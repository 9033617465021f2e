"""What a guard tries for within its promise: its objective, and what each override costs.

Costs are counted in overrides. The plans are made with these numbers, and used with them.
"""

from typing import NamedTuple

import numpy as np

from assistants.guard.terms import Objective
from world.arrays import Floats, Ints, Mask
from world.models.ground import Ground, RoomGround
from world.rooms.exits import steps_to_exit

ASIDE, AWAY, BACK = 1.05, 1.3, 1.5  # what overrides cost, where waiting costs 1
_MOST_RISK = 0.5


class Preferences(NamedTuple):
    """An objective in numbers. `preferences_for` gives them."""

    ceiling: bool  # whether the objective is "ceiling"
    crash_cost: float  # what a unit of risk costs
    step_cost: float  # what a step costs; it keeps the chair moving
    most_risk: float  # no riskier command is executed, however large the allowance
    most_override_risk: float  # and no riskier one in place of the person's key
    reserve: float  # the part of the first allowance that is kept for whoever leaves the plans
    last_reserve: float  # the part of that which is only for leading someone who is stuck
    waits: bool  # whether the last command is a room's "wait"


def preferences_for(
    objective: Objective, safety: float, allowance: float, ground: Ground
) -> Preferences:
    """The numbers for a safety, and the allowance that an episode starts with.

    Under "ceiling" a crash is dear, so every risk that is cheap to avoid is avoided, and the
    allowance is for the person's own choices. Under "overrides" a crash costs just enough that it
    is no way to save them, and so the whole allowance is spent.
    """
    waits, limit = isinstance(ground, RoomGround) and ground.room.wait, 1.0 - safety
    if objective == "overrides":
        return Preferences(
            ceiling=False,
            crash_cost=0.1,
            step_cost=0.005,
            most_risk=_MOST_RISK,
            most_override_risk=_MOST_RISK,
            reserve=0.01 * allowance,
            last_reserve=0.0,
            waits=waits,
        )
    return Preferences(
        ceiling=True,
        crash_cost=3 / max(limit, 1e-3),
        step_cost=0.05,
        most_risk=min(limit, _MOST_RISK),
        most_override_risk=limit / 10,
        reserve=0.1 * allowance,
        last_reserve=0.05 * allowance,
        waits=waits,
    )


def override_costs(ground: Ground, goals: tuple[str, ...]) -> tuple[Floats, Ints]:
    """What it costs to answer a key with a command: some (A, A) tables, and which to use.

    The second array is (goals, spots), with one row for the nearest exit if there is no goal. In a
    room waiting costs least, then a step aside, one away from the exit, and turning back.
    """
    differs = 1 - np.eye(ground.width)
    if not isinstance(ground, RoomGround):
        return differs[None], np.zeros((1, ground.spots), dtype=np.intp)
    rules, ways = ground.rules, np.array([action.offset for action in ground.room.actions])
    steps = np.array([steps_to_exit(ground.room, goal) for goal in goals] or [rules.distance])
    farther = steps[:, rules.floor.moves[: ground.width].T] > steps[:, :, None]
    kinds, kind = np.unique(farther.reshape(-1, ground.width), axis=0, return_inverse=True)
    aside = np.where(ways.any(axis=1), np.where(kinds, AWAY, ASIDE), 1.0)
    tables = differs * np.where(ways @ ways.T < 0, BACK, aside[:, None])
    return tables, kind.reshape(steps.shape).astype(np.intp)


def holding_commands(ground: Ground, objective: Objective) -> Mask:
    """(spots or 1, A): the commands that aim to stay, which a ceiling counts as one and the same.

    Otherwise a push against each wall would pass for a fresh alternative to waiting.
    """
    if objective == "overrides" or not isinstance(ground, RoomGround):
        return np.zeros((1, ground.width), dtype=bool)
    stays = ground.rules.floor.moves[: ground.width] == np.arange(ground.spots)
    return np.ascontiguousarray(stays.T)
