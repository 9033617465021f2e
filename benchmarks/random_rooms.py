"""Small random rooms, and a guard's bound held against each of a room's true states."""

import numpy as np

from assistants.guard.guard import Guard
from world.arrays import Floats
from world.models.room_model import RoomModel
from world.rooms.room import Room


def random_room(seed: int) -> Room:
    """A long room with walls, hazards, split zones and vacuums that drift one way only."""
    rng = np.random.default_rng(seed)
    while True:
        width, height = rng.integers(7, 11), rng.integers(2, 4)
        letters = rng.choice(list(".#X"), (height, width), p=[0.8, 0.15, 0.05])
        letters[rng.integers(height), 0], letters[rng.integers(height), -1] = "S", "T"
        vacuums = []
        for left in rng.choice(np.arange(1, width - 1), rng.integers(1, 4)).tolist():
            odds = rng.dirichlet(np.ones(5)) * (rng.random(5) < rng.choice([0.5, 1.0])) + 1e-300
            moves = dict(
                zip(("up", "down", "left", "right", "wait"), odds / odds.sum(), strict=True)
            )
            zone = (left, 0), (min(left + rng.integers(3), width - 1), height - 1)
            start = left, rng.integers(height)
            vacuums.append(
                {"start": start, "zone": zone, "moves": {k: round(v, 9) for k, v in moves.items()}}
            )
        slip, wait = rng.choice([0, 0, 0.1, 0.5, 1e-9]), rng.random() < 0.6
        try:
            return Room(map=["".join(row) for row in letters], slip=slip, wait=wait, vacuum=vacuums)
        except ValueError:
            continue


def cluttered_room(seed: int, slip: float) -> Room:
    """A room like `kitchen`: furniture, a spill or two, and a vacuum that roams most of it."""
    rng = np.random.default_rng(seed)
    while True:
        width, height = rng.integers(7, 11), rng.integers(4, 7)
        letters = rng.choice(list(".#X"), (height, width), p=[0.8, 0.16, 0.04])
        letters[rng.integers(height), 0], letters[rng.integers(height), -1] = "S", "T"
        left, right = rng.integers(1, 4), rng.integers(width - 3, width)
        start = rng.integers(left, right + 1), rng.integers(height)
        vacuum = {"start": start, "zone": ((left, 0), (right, height - 1))}
        rows, wait = ["".join(row) for row in letters], rng.random() < 0.75
        try:
            return Room(map=rows, slip=slip, wait=wait, vacuum=[vacuum])
        except ValueError:
            continue


def bound_in_true_states(guard: Guard, model: RoomModel) -> Floats:
    """V in each of a whole room's own states, or NaN where the room can never be like that."""
    bound, floor = np.full(model.states, np.nan), model.rules.floor
    for index in np.flatnonzero(model.reachable).tolist():
        state = model.space.state(index)
        movers = zip(guard.nearby.ground.movers, state.vacuums, strict=True)
        if all(cell in mover.position for mover, cell in movers):
            bound[index] = guard.bound[guard.nearby.index(floor.index(state.cell), state.vacuums)]
    return bound


def worst_shortfall(guard: Guard, model: RoomModel) -> float:
    """The most by which V exceeds its best expectation in a true state, or 0 in a crash."""
    bound = bound_in_true_states(guard, model)
    best = model.expect(np.nan_to_num(bound)).max(axis=0)
    return np.nanmax(bound - np.where(model.labels["crash"], 0.0, best))
