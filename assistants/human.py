"""What the rest of the program needs from a model of a person."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from assistants.protocol.protocol import Source
from world.arrays import Floats, Ints
from world.models.model import Model
from world.models.room_model import RoomModel
from world.rooms.room import Room
from world.rooms.rules import State

KeyOdds = Callable[[Sequence[State]], Floats]  # K states in, (A, K) out

# The same for K states that are given as three tables:
#   poses (K,): the last command's memory times the floor's cells, plus the wheelchair's cell
#   vacuums (K, M): the numbers of those that are near, filled up with -1. Any other is far
#   positions (K, M): where each of those is, as the number of a cell of its zone
NearOdds = Callable[[Ints, Ints, Ints], Floats]


class Human(ABC):
    """A person's key probabilities: learned, simulated or given as a table.

    `load_human` and `learn` make one.

    Attributes
    ----------
    name : what reports and protocols call it
    source : where its keys came from: "keyboard", "imported" or "simulated"
    learned : whether it was fitted to recordings, and so is only a model of someone
    momentum : whether the keys depend on the last command executed
    local : whether the keys depend only on nearby vacuums, so that no room is too large for it
    goal : the exit that `for_goal` sent it to, or None

    Examples
    --------
    >>> sharewheel.load_human("careful").for_goal("kitchen").goals
    {'kitchen': 1.0}
    """

    name: str
    source: Source
    learned: bool = False
    momentum: bool = False
    local: bool = False
    goal: str | None = None

    @abstractmethod
    def strategy(self, model: Model) -> Floats:
        """The (A, S) strategy in a model. A room's model has momentum if the human has."""

    def drift_in(self, model: Model) -> float:
        """How far the real person's keys may be from these: the drift that a protocol allows."""
        return 0.0

    def in_room(self, room: Room) -> KeyOdds:
        """The same strategy, as a function that looks up a few states."""
        model = RoomModel(room, self.momentum)
        strategy = self.strategy(model)
        return lambda states: strategy[:, [model.space.index(state) for state in states]]

    def near(self, room: Room) -> NearOdds:
        """The same strategy, as a function that looks up many states at once.

        Unless the human is `local`, every vacuum must be listed, in the room's order.
        """
        model = RoomModel(room, self.momentum)
        memories, cells, *zones = model.space.shape
        strategy, shape = self.strategy(model), (memories * cells, *zones)

        def look_up(poses: Ints, _: Ints, positions: Ints) -> Floats:
            return strategy[:, np.ravel_multi_index((poses, *positions.T)[: len(shape)], shape)]

        return look_up

    @property
    def goals(self) -> dict[str, float]:
        """The exits that it heads for, each with its share of the episodes, commonest first.

        It is empty for a human who takes the nearest exit.
        """
        return {}

    def goals_in(self, room: Room) -> dict[str, float]:
        """As `goals`, in one room. With more than one, ask `for_goal` for a strategy."""
        return {}

    def for_goal(self, name: str) -> "Human":
        """The same person, heading for the exit of that name.

        A table and `uniform` have only one way to press keys, and so stay as they are.
        """
        return self


def with_one_goal(human: Human, room: Room) -> Human:
    """Where one strategy is needed and nobody can be asked, they head for their commonest goal."""
    goals = human.goals_in(room)
    return human.for_goal(next(iter(goals))) if goals else human
