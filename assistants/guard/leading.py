"""Leading someone round who would otherwise never get anywhere. No promise depends on this.

A harmless key is kept. So someone whose shortest way is barred, and who answers each step aside
with a step back or a wait, would be stuck for ever. So would someone who has used up the allowance
on a slippery floor, where every way has some risk. They are *led* once overrides and keys in vain
add up to `STUCK`, which takes only a few overrides if the allowance is running short. A key toward
the exit is then replaced if it would lose time on the safe way there, even if it is harmless. That
ends after a few other keys in a row, or once they are nearer than before and have allowance to
spare. Only keys that go elsewhere take off the count, and those that stay are in vain too.

The safe way *needs* V − worth of the allowance. While someone is led, the allowance is handed on in
proportion to that need. So if it covers the need once, it does after any run of bad luck.
"""

from typing import NamedTuple

import numpy as np

from world.arrays import Floats, Ints, Mask
from world.machine.compiled import exact_part
from world.models.ground import Ground, RoomGround
from world.rooms.exits import exits_of

STUCK = 40  # overrides
_WHEN_SHORT = 8.0  # what an override counts for, once the allowance is running short
_IN_VAIN = 0.5  # what a key counts for that was kept, and stayed or brought no one nearer
_SLIPS = 4  # other keys in a row than those of a shortest way, that are taken for no wish
_OTHER_KEY = 2.0  # the overrides that each further one takes off the count
_MOST_HELD = 2.0 * STUCK  # at which the count stops
_CHEAPEST_RISK = 0.25  # of its usual price, however much allowance there is
_HEAD_START = STUCK / 2  # overrides, that the likeliest goal has over the others


class Ways(NamedTuple):
    """The ways to G goals. A shortest way is measured twice: blind to hazards, and round them."""

    steps: Ints  # (G, spots, 2): its length, in both measures
    onward: Mask  # (G, spots, A): the keys that shorten it, in either
    worth: np.ndarray  # (G, S): the best chance of arriving, less a toll for each step
    toll: float  # as a share of that


def step_toll(allowance: float) -> float:
    """What a step costs on the safe way, where a crash costs 1.

    It is so little that the way needs about as much as the reserve of this first allowance.
    """
    return max(allowance, 0.006) / 700


def ways_of(
    ground: Ground, goals: tuple[str, ...], worth: np.ndarray | None, allowance: float
) -> Ways:
    """With no `worth` there is no goal, and nobody is led. With no goals, any exit is the one."""
    if worth is None or not isinstance(ground, RoomGround):
        no_steps = np.zeros((0, 0, 2), np.intp)
        return Ways(no_steps, no_steps > 0, np.zeros((0, 0), np.float32), 0.0)
    rules, floor, exits = ground.rules, ground.rules.floor, exits_of(ground.room)
    ends = [floor.numbers(np.array(exits[goal])) for goal in goals] or [
        np.flatnonzero(rules.target)
    ]
    closed = rules.target, rules.target | rules.hazard
    steps = np.array(
        [np.transpose([floor.walks_from(end, shut) for shut in closed]) for end in ends]
    )
    onward = (steps[:, floor.moves[: ground.width].T] < steps[:, :, None]).any(axis=3)
    tables = np.ascontiguousarray(steps), np.ascontiguousarray(onward)
    return Ways(*tables, np.require(worth, np.float32, ["C", "W"]), step_toll(allowance))


class Trouble(NamedTuple):
    """How each of n people is getting on toward each of G goals. `note_key` keeps it."""

    held: Floats  # (n, G): the overrides since they were last nearer than ever
    nearest: Ints  # (n, G, 2): how near that was
    others: Ints  # (n, G): the keys in a row that were not of a shortest way


def no_trouble(count: int, goals: int) -> Trouble:
    shape = count, goals
    return Trouble(np.zeros(shape), np.zeros((*shape, 2), np.intp), np.zeros(shape, np.intp))


@exact_part
def _is_nearer(steps: Ints, nearest: Ints) -> bool:
    return (
        steps[0] <= nearest[0]
        and steps[1] <= nearest[1]
        and steps[0] + steps[1] < nearest[0] + nearest[1]
    )


@exact_part
def note_key(
    ways: Ways,
    trouble: Trouble,
    n: int,
    spot: int,
    key: int,
    stays: bool,
    overridden: bool,
    is_short: bool,
) -> None:
    """Take person n's key into their trouble. One that `stays` is a wait, or a push at a wall."""
    held, nearest, others = trouble.held[n], trouble.nearest[n], trouble.others[n]
    fits_some = False
    for goal in range(len(held)):
        fits_some |= ways.onward[goal, spot, key]
    for goal in range(len(held)):
        steps = ways.steps[goal, spot]
        if held[goal] <= 0 or _is_nearer(steps, nearest[goal]):
            held[goal] = max(held[goal], 0.0) if is_short else 0.0
            nearest[goal, 0], nearest[goal, 1] = steps[0], steps[1]
        is_onward = ways.onward[goal, spot, key]
        if overridden:
            held[goal] += _WHEN_SHORT if is_short else 1.0
        elif held[goal] > 0 and (is_onward or stays):
            held[goal] += _IN_VAIN
        others[goal] = 0 if is_onward else others[goal] + 1
        held[goal] = min(held[goal], STUCK if fits_some and not is_onward else _MOST_HELD)
        if others[goal] > _SLIPS:
            held[goal] = min(held[goal] if stays else held[goal] - _OTHER_KEY, STUCK - _OTHER_KEY)


@exact_part
def goal_to_lead_to(
    ways: Ways, trouble: Trouble, n: int, spot: int, likeliest: int, is_short: bool
) -> int:
    """A goal that person n is stuck on the way to, or -1.

    It is the likeliest, unless their keys have fitted another for much longer.
    """
    found, most, held = -1, 0.0, trouble.held[n]
    for goal in range(len(held)):
        is_past = not is_short and _is_nearer(ways.steps[goal, spot], trouble.nearest[n, goal])
        fit = held[goal] + _HEAD_START * (goal == likeliest)
        if held[goal] >= STUCK and not is_past and fit > most:
            found, most = goal, fit
    return found


@exact_part
def lead(
    onward: Mask,
    worth: Floats,
    toll: float,
    risks: Floats,
    allowance: float,
    need: float,
    most_risk: float,
    answers: Ints,
) -> None:
    """Let the safe way's command answer each key that would lose half a step against it.

    A harmless key that is not `onward` is left alone. `worth` is that of each command, and is
    overwritten. Risk is the dearer, the less of the way's `need` the allowance covers. Among equals
    the last command is best, which in a room is to wait.
    """
    best, dearness = -1, max(_CHEAPEST_RISK, need / allowance) - 1 if allowance > 0 else 0.0
    for command in range(len(risks)):
        if risks[command] < np.inf:
            worth[command] -= dearness * risks[command]
        is_affordable = risks[command] <= min(most_risk, allowance / 2)
        if is_affordable and (best < 0 or worth[command] >= worth[best]):
            best = command
    for key in range(len(risks) if best >= 0 else 0):
        is_free = not onward[key] and risks[key] <= toll / 2 and answers[key] == key
        if not is_free and worth[answers[key]] < worth[best] - toll / 2 * abs(worth[best]):
            answers[key] = best
