"""Simulated people who can only be asked what they do next, and so have no table of odds."""

import copy
from abc import abstractmethod
from typing import Any, NoReturn, Protocol, Self

import numpy as np

from assistants.human import Human
from world.errors import InputError
from world.rooms.exits import goal_named
from world.rooms.room import Room


class Hand(Protocol):
    """A driver in one episode."""

    def steer(self, state: Any) -> Any:
        """The key to press, or where the stick is in this tick."""


class Seated(Protocol):
    """A driver in one room."""

    def begin(self, rng: np.random.Generator, goal: str | None = None) -> Hand: ...


class SteeringHuman(Human):
    """A driver of the powered chair, or a user's own class."""

    @abstractmethod
    def seated(self, room: Room) -> Seated:
        """The driver in a room. One whose chair they cannot drive is refused."""

    def for_goal(self, name: str) -> Self:
        heading = copy.copy(self)
        heading.goal = name
        return heading

    def goals_in(self, room: Room) -> dict[str, float]:
        return {} if self.goal is None else {goal_named(room, self.goal): 1.0}

    def strategy(self, *_: Any) -> NoReturn:
        raise InputError(
            f"This needs a finite model of how a person presses keys, and {self.name} can only be "
            "simulated. Use a driver such as hasty, or one learned on the grid."
        )

    in_room = near = strategy  # type: ignore[assignment]
