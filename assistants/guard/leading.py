"""Leading someone round who would otherwise never get anywhere. No promise depends on this.

A harmless key is kept. So someone whose shortest way is barred, and who answers each step aside
with a step back, would be stuck for ever. They are *led* once they have been overridden `STUCK`
times without getting nearer to an exit, while pressing hardly anything but keys of a shortest way
to it. Such a key is then replaced if it would lose time on the safe way there, even if it is
harmless. That ends as soon as they are nearer than before, or after a few other keys.
"""

from typing import NamedTuple

import numpy as np

from world.arrays import Floats, Ints, Mask
from world.machine.compiled import exact_part
from world.models.ground import Ground, RoomGround
from world.rooms.exits import exits_of

STUCK = 40  # overrides
_OTHER_KEY = 0.4  # the overrides that any key but one of a shortest way takes off the count
_MOST_HELD = 2.0 * STUCK  # at which the count stops
_MOST_BEFORE_OTHER_KEY = STUCK + 4 * _OTHER_KEY  # so that a few such keys always end the leading
_HEAD_START = STUCK / 2  # overrides, that the likeliest goal has over the others


class Ways(NamedTuple):
    """The ways to G goals. A shortest way is measured twice: blind to hazards, and round them."""

    steps: Ints  # (G, spots, 2): its length, in both measures
    onward: Mask  # (G, spots, A): the keys that shorten it, in either
    worth: np.ndarray  # (G, S): the best chance of arriving, less a toll for each step
    toll: float  # as a share of that


def step_toll(allowance: float) -> float:
    """What a step costs on the safe way, where a crash costs 1.

    It is so little that the way needs no more than the reserve of this first allowance.
    """
    return max(allowance, 0.006) / 2000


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


@exact_part
def _is_nearer(steps: Ints, nearest: Ints) -> bool:
    return (
        steps[0] <= nearest[0]
        and steps[1] <= nearest[1]
        and steps[0] + steps[1] < nearest[0] + nearest[1]
    )


@exact_part
def note_key(
    ways: Ways, spot: int, key: int, overridden: bool, held: Floats, nearest: Ints
) -> None:
    """For each goal, count the overrides since the person was last nearer than ever."""
    for goal in range(len(held)):
        steps = ways.steps[goal, spot]
        if held[goal] <= 0 or _is_nearer(steps, nearest[goal]):
            held[goal], nearest[goal, 0], nearest[goal, 1] = 0.0, steps[0], steps[1]
        if ways.onward[goal, spot, key]:
            held[goal] = min(held[goal] + overridden, _MOST_HELD)
        else:
            held[goal] = min(held[goal], _MOST_BEFORE_OTHER_KEY) - _OTHER_KEY


@exact_part
def goal_to_lead_to(ways: Ways, spot: int, likeliest: int, held: Floats, nearest: Ints) -> int:
    """A goal that the person is stuck on the way to, or -1.

    It is the likeliest, unless their keys have fitted another for much longer.
    """
    found, most = -1, 0.0
    for goal in range(len(held)):
        stuck = held[goal] >= STUCK and not _is_nearer(ways.steps[goal, spot], nearest[goal])
        fit = held[goal] + _HEAD_START * (goal == likeliest)
        if stuck and fit > most:
            found, most = goal, fit
    return found


@exact_part
def lead(
    onward: Mask, worth: Floats, toll: float, risks: Floats, most_risk: float, answers: Ints
) -> None:
    """Replace the answers to the `onward` keys that lose half a step against the best safe command.

    `worth` is that of each command. Among equals the last is best, which in a room is to wait.
    """
    best = -1
    for command in range(len(risks)):
        if risks[command] <= most_risk and (best < 0 or worth[command] >= worth[best]):
            best = command
    for key in range(len(risks) if best >= 0 else 0):
        if onward[key] and worth[answers[key]] < worth[best] * (1 - toll / 2):
            answers[key] = best
