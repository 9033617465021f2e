"""What the assistants that infer the goal share: an episode that keeps a `Belief`."""

from abc import abstractmethod
from collections.abc import Mapping
from copy import copy
from typing import Any, Self

from numpy.typing import NDArray

from assistants.belief import Belief, progress_table
from assistants.interface import AssistedEpisode, Fact, Facts, Reply, as_action, as_state
from world.arrays import Floats
from world.errors import InputError
from world.rooms.room import Action, Cell, Room
from world.rooms.rules import State, rules_of


class InferringEpisode(AssistedEpisode):
    """Each pressed key goes into the belief, and `answer` then chooses the command.

    A subclass replaces its attributes and never changes one in place, so that a shallow copy can
    try a key. `decide` takes `people` as a guard's does, and has no use for them.
    """

    def __init__(self, room: Room):
        self.room, self.rules, self.belief = room, rules_of(room), Belief(room)
        self._progress = progress_table(room)

    @abstractmethod
    def answer(self, state: State, key: Action) -> Action:
        """The command for a key, which the belief has already taken in."""

    def decide(self, state: State | str, key: str | int, people: Mapping | None = None) -> Reply:
        now, action = as_state(self.room, state), as_action(self.room, key)
        self.belief = self.belief.after(now.cell, action)
        return Reply(self.answer(now, action).word)

    def decide_unpressed(self, state: State | str, key: str | int) -> Reply:
        return Reply(self.answer(as_state(self.room, state), as_action(self.room, key)).word)

    def preview(self, state: State | str, key: str | int, people: Mapping | None = None) -> Reply:
        return copy(self).decide(state, key)

    def __deepcopy__(self, _: dict) -> Self:
        return copy(self)

    @property
    def goals(self) -> dict[str, float]:
        return self.belief.goals

    @property
    def among_exits(self) -> Floats:
        """Each exit's probability, if it is taken for granted that one of them is wanted."""
        return self.belief.chances / self.belief.chances.sum()

    def facts(self) -> Facts:
        return Facts(own=facts_of_goals(self.goals))

    def progress(self, cell: Cell) -> NDArray:
        """What each key does for each exit there, (keys, exits): 1, 0 or −1 steps nearer."""
        return self._progress[self.rules.floor.index(cell)]


def facts_of_goals(goals: Mapping[str, float]) -> dict[str, Fact]:
    """What a step's record holds of a belief."""
    if not goals:
        return {}
    likeliest = max(goals, key=goals.__getitem__)
    return {"likeliest_goal": likeliest, "likeliest_chance": round(goals[likeliest], 4)}


def number_option(name: str, value: Any, least: float, most: float) -> float:
    """An assistant's option that must be a number within bounds."""
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
        raise InputError(f"The option {name} is {value!r}. Use a number from {least} to {most}.")
    return float(value)
