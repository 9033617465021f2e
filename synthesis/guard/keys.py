"""A human's key odds in a guard's states, for its plans."""

import numpy as np

from assistants.human import Human
from world.machine.clock import Clock
from world.models.ground import RoomGround
from world.models.model import Model
from world.models.nearby import Nearby
from world.rooms.exits import steps_to_exit

_AT_RANDOM = 0.01  # of the keys are planned for as random, so that other people are served too
_BATCH = 200_000  # states
_MOST_PARKED = 16  # vacuums that a human who minds only the nearby ones is told of


def keys_in_model(nearby: Nearby, human: Human, model: Model) -> np.ndarray:
    """(1, S, A), in a model that is no room."""
    odds = (1 - _AT_RANDOM) * human.strategy(model) + _AT_RANDOM * model.uniform()
    return np.ascontiguousarray(np.tile(odds.T, (1, len(nearby.aim.after), 1)), dtype=np.float32)


def keys_in_room(nearby: Nearby, human: Human, momentum: bool, clock: Clock) -> np.ndarray:
    """(memories, S, A): with `momentum` one table for each last command, and else just one.

    A human with momentum is otherwise taken to have come along the shortest way.
    """
    ground = nearby.ground
    assert isinstance(ground, RoomGround)
    rules, movers, look_up = ground.rules, ground.movers, human.near(ground.room)
    steps = steps_to_exit(ground.room, human.goal) if human.goal else rules.distance
    onward = steps[rules.floor.moves[: nearby.width]].argmin(axis=0)
    parked = [number for number, mover in enumerate(movers) if len(mover) == 1]
    parked = parked[:_MOST_PARKED] if human.local else parked
    keys = np.zeros((nearby.width if momentum else 1, nearby.count, nearby.width), np.float32)
    for number, (view, shape) in enumerate(zip(nearby.views, nearby.shapes, strict=True)):
        if not len(nodes := np.flatnonzero((nearby.view == number) & nearby.live)):
            continue
        size, seen = int(np.prod(shape)), sorted([*view, *parked])
        at = dict(zip(view, np.indices(shape).reshape(len(view), size), strict=True))
        zones = [movers[v].numbers[at.get(v, np.zeros(size, np.intp))] for v in seen]
        positions = np.column_stack(zones or [np.zeros(1, np.intp)])
        for batch in np.array_split(nodes, min(len(nodes), 1 + len(nodes) * size // _BATCH)):
            clock.tick()
            states = (nearby.first[batch, None] + np.arange(size)).ravel()
            spots, where = (
                np.repeat(batch % ground.spots, size),
                np.tile(positions, (len(batch), 1)),
            )
            vacuums = np.broadcast_to(seen or -1, where.shape)
            for last, table in enumerate(keys):
                memory = human.momentum * (1 + (last if momentum else onward[spots]))
                table[states] = look_up(memory * ground.spots + spots, vacuums, where).T
    return (1 - _AT_RANDOM) * keys + _AT_RANDOM / nearby.width
