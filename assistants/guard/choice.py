"""Which command a guard picks, and where its allowance goes. No promise depends on this.

The plans give each state a *curve* of M points: with the allowance U[m], the person who was planned
for still costs J[m] from there, in overrides. U rises from 0 over these *levels*, and J falls. The
curve after a command is the mean of its successors' curves.
"""

import numpy as np

from assistants.guard.preferences import BACK, Preferences
from assistants.guard.successors import Successors
from world.arrays import Floats, Ints
from world.machine.compiled import exact_part

_WEARY = 0.5  # what an override costs more, once it was tried as often as the plans expect in all
_PATIENCE = 24  # waits at one node, up to which the chair is not turned back if waiting is as safe


@exact_part
def _segment(
    curves: np.ndarray, level: int, successors: Ints, chances: Floats
) -> tuple[float, float, float, float]:
    """U and then J of the mean curve, at a level and the next. A row of `curves` has U, then J."""
    u, j = np.uintp(level), np.uintp(curves.shape[1] // 2 + level)
    u_next, j_next = u + np.uintp(1), j + np.uintp(1)
    low_u = high_u = low_j = high_j = 0.0
    for n in range(len(successors)):
        state, chance = np.uintp(successors[n]), chances[n]
        low_u, high_u = low_u + chance * curves[state, u], high_u + chance * curves[state, u_next]
        low_j, high_j = low_j + chance * curves[state, j], high_j + chance * curves[state, j_next]
    return low_u, high_u, low_j, high_j


@exact_part
def point_on(
    curves: np.ndarray, successors: Ints, chances: Floats, allowance: float, guess: int
) -> tuple[int, float, float, float]:
    """Where an allowance lies on the mean curve. The search follows its slope from `guess`.

    Return its level, the part of the way to the next, J there, and what it has beyond the curve.
    The part is negative for an allowance below 0, so that digging into the reserve is dear.
    """
    lowest, highest, level = 0, curves.shape[1] // 2 - 2, guess
    while True:
        low_u, high_u, low_j, high_j = _segment(curves, level, successors, chances)
        if allowance < low_u and level > lowest:
            highest = level - 1
        elif allowance >= high_u and level < highest:
            lowest = level + 1
        else:
            break
        if_straight = level + (allowance - low_u) / max(high_u - low_u, 1e-300)
        level = int(min(if_straight, highest) if if_straight > lowest else lowest)
    part = min(1.0, (allowance - low_u) / (high_u - low_u)) if high_u > low_u else 1.0
    return level, part, low_j + part * (high_j - low_j), max(0.0, allowance - high_u)


@exact_part
def set_claims(
    curves: np.ndarray, successors: Ints, level: int, part: float, more: float, claims: Floats
) -> None:
    """What each successor needs at a point of the curves, and so much `more`."""
    for n in range(len(successors)):
        curve = curves[np.uintp(successors[n])]
        claims[n] = curve[level] * (1 - part) + curve[level + 1] * part + more


@exact_part
def level_claims(
    tables: Successors, row: int, successors: Ints, chances: Floats, claims: Floats
) -> None:
    """Under doubt, draw the claims after each landing toward their mean.

    Allowance that is staked on a vacuum's move is charged at the worst odds, and so leaks away.
    """
    low, share = 0, min(0.9, 4 * tables.doubt)
    for edge in range(tables.first_edge[row], tables.first_edge[row + 1]):
        node, high, mean = tables.edge_node[edge], low, 0.0
        first, end = tables.first_state[node], tables.first_state[node + 1]
        while high < len(successors) and first <= successors[high] < end:
            mean += chances[high] / tables.edge_chance[edge] * claims[high]
            high += 1
        for n in range(low, high):
            claims[n] += share * (mean - claims[n])
        low = high


@exact_part
def best_command(
    wishes: Preferences,
    key: int,
    most_risk: float,
    risks: Floats,
    to_come: Floats,
    costs: Floats,
    tried: np.ndarray,
) -> int:
    """The cheapest of a risky key and the safer commands, or else the safest.

    `costs` are those of answering this key with each command, and `tried` counts the overrides
    that each has been at this node. Each makes the next one dearer, so that someone who insists
    on their way is let through or led round.
    """
    best, least, wait = 0, np.inf, len(risks) - 1
    for command in range(len(risks)):
        best = command if risks[command] < risks[best] else best
    for command in range(len(risks)):
        risk, weariness = risks[command], 0.0
        if risk > most_risk:
            continue
        if command != key:
            if risk >= risks[key] or risk > wishes.most_override_risk:
                continue
            patient = wishes.waits and tried[wait] < _PATIENCE and risks[wait] <= risk
            if patient and costs[command] >= BACK:
                continue
            share = tried[command] / (4 + abs(to_come[command]))
            weariness = _WEARY * share * share
        cost = costs[command] + (wishes.crash_cost * risk + to_come[command] + weariness)
        if cost < least:
            best, least = command, cost
    return best
