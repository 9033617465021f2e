"""All that a chair knows of what moves round it. `kinds.movers_of` gives a room's own."""

from abc import ABC, abstractmethod

import numpy as np

from world.rooms.room import Cell, Room
from world.rooms.seen_people import NOBODY, People


class Passing(ABC):
    """The movers of one round on the grid, as they are now."""

    vacuums: tuple[Cell, ...] = ()
    people: People = NOBODY
    moment: int | None = None  # among recorded people, the frame at which the round began

    @abstractmethod
    def step(self, chair: Cell, rng: np.random.Generator) -> None:
        """Take one step, after the wheelchair has come to a cell."""


class Movers(ABC):
    """A room's vacuums, recorded people or simulated people."""

    def __init__(self, room: Room):
        self.room = room

    @abstractmethod
    def begin(self, rng: np.random.Generator) -> Passing:
        """One round on the grid. `rng` picks the people, and is drawn from only in this call."""
