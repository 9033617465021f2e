"""`predictive` and `hindsight` with a stick, as their authors' lab runs them on a robot arm.

Each exit has the robot's own stick toward it. Those are weighted, and added to the person's. So the
chair also moves while the stick is at rest. Both are blind to people and vacuums.
"""

from collections.abc import Callable

import numpy as np

from assistants.stick.belief import StickBelief, one_of
from assistants.stick.rule import Rule
from assistants.stick.watch import Outlook
from world.arrays import Floats
from world.chairs.following import along_the_way
from world.chairs.motion import motion_in
from world.chairs.terrain import Terrain, figures_in, terrain_of
from world.chairs.ways import Way
from world.machine.compiled import exact_kernel, with_fixed_types
from world.rooms.chair_figures import Dynamics
from world.rooms.room import Room


class Adding(Rule):
    """`weigh` turns the exits' probabilities, (n, exits) with rows that sum to 1, into weights."""

    belief: StickBelief

    def __init__(self, room: Room, rounds: int, weigh: Callable[[Floats], Floats]):
        self.belief, self.notes, self._weigh = StickBelief(room, rounds), {}, weigh
        self._room, self._add = room, with_fixed_types(_add)

    def commands(self, outlook: Outlook, sticks: Floats) -> Floats:
        self.belief.update(outlook, sticks)
        chances, commands = self.belief.chances, sticks.copy()
        weights = self._weigh(chances / chances.sum(axis=1, keepdims=True))
        ground = terrain_of(self._room), figures_in(self._room).dynamics, self.belief.ways
        self._add(*ground, outlook, weights, commands)
        return np.asarray(commands.clip(-1, 1))


@exact_kernel
def _add(
    terrain: Terrain,
    chair: Dynamics,
    ways: Way,
    outlook: Outlook,
    weights: Floats,
    commands: Floats,
) -> None:
    for k in range(len(commands)):
        for exit in range(weights.shape[1] if outlook.live[k] else 0):
            own = along_the_way(terrain, chair, one_of(ways, exit), motion_in(outlook.motions, k))
            commands[k, 0] += weights[k, exit] * own[0]
            commands[k, 1] += weights[k, exit] * own[1]
