"""Drivers with aims of their own, for many rounds at once."""

import numpy as np

from assistants.guard.rounds import Rounds
from synthesis.guard.trial import Driver
from world.arrays import Floats, Ints
from world.models.ground import RoomGround
from world.rooms.exits import exits_of


def shortest_way(ground: RoomGround, goal: str | None, order: tuple[int, ...] = ()) -> Driver:
    """Always a key of a shortest way to an exit, or to the nearest, blind to all danger.

    Among several it takes any, or the first in `order`. It does not drive through another exit.
    """
    rules, floor = ground.rules, ground.rules.floor
    steps = rules.distance
    if goal is not None:
        own = [floor.index(cell) for cell in exits_of(ground.room)[goal]]
        steps = floor.walks_from(own, closed=rules.target)
    after = steps[floor.moves[: ground.width]].astype(float)
    after[list(order)] += np.arange(len(order))[:, None] / 10
    odds = 1.0 * (after == after.min(axis=0))
    return lambda rounds, some, _: odds[:, rounds.spots[some]]


def vacuums_in(rounds: Rounds, some: Ints) -> Ints:
    """(rounds, vacuums, 2): x and y of each."""
    return rounds.states[some, 2:].reshape(len(some), -1, 2)


def hunter(ground: RoomGround, rng: np.random.Generator) -> Driver:
    """Takes the most risk that the guard lets through, shuns the exits, and chases the vacuums."""
    floor = ground.rules.floor

    def driver(rounds: Rounds, some: Ints, _: Ints) -> Floats:
        assert rounds.accounts
        commands, vacuums = rounds.accounts.answers[some], vacuums_in(rounds, some)
        aimed = floor.moves[commands, rounds.spots[some, None]]
        apart = np.abs(floor.cells[aimed][:, :, None] - vacuums[:, None]).sum(axis=3)
        near = apart.min(axis=2, initial=len(floor)) - 1.5 * rng.random(aimed.shape)
        risks = np.take_along_axis(rounds.accounts.risks[some], commands, axis=1)
        best = np.lexsort((-near, risks, ~ground.rules.target[aimed]), axis=1)[:, -1]
        return np.eye(ground.width)[best].T

    return driver
