"""Which of a room's exits a guard makes plans for. Its promise is the same whichever they are."""

import numpy as np

from assistants.human import Human
from world.arrays import Mask
from world.models.ground import Ground, RoomGround
from world.rooms.exits import exits_of, steps_to_exit

_BESIDE = 2  # cells, within which two exits share their plans, as do the halves of a wide door
_MOST_GOALS = 8
_MOST_STATES = 1_000_000  # in all their plans together


def goals_to_plan_for(ground: RoomGround, human: Human, states: int) -> tuple[str, ...]:
    """Every exit if there is memory for it, with the human's own first and then the nearest.

    `states` is the size of one goal's plans. With no goal there is one plan, for the human as is.
    """
    room, own, start = ground.room, tuple(human.goals_in(ground.room)), ground.start[0]
    exits = exits_of(room)
    if not 1 < len(exits) <= 4 * _MOST_GOALS or human.for_goal(next(iter(exits))) is human:
        return own[:1]
    goals: list[str] = []
    for name in (*own, *sorted(exits, key=lambda name: steps_to_exit(room, name)[start])):
        spot = ground.rules.floor.index(exits[name][0])
        if all(other_exits(ground, goal)[spot] for goal in goals):
            goals.append(name)
    fits = 1 < len(goals) <= min(_MOST_GOALS, _MOST_STATES // states)
    return tuple(goals) if fits else own[:1]


def other_exits(ground: Ground, goal: str) -> Mask:
    """The spots of the exits that are neither a goal nor beside it."""
    assert isinstance(ground, RoomGround)
    rules, other = ground.rules, ground.rules.target.copy()
    apart = np.abs(rules.targets[:, None] - np.array(exits_of(ground.room)[goal])).sum(axis=2)
    other[rules.target] = apart.min(axis=1) > _BESIDE
    return other
