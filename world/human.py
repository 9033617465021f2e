"""What the rest of the program needs from a model of a person."""

from abc import ABC, abstractmethod
from typing import Literal

from world.arrays import Floats
from world.model import Model

Source = Literal["keyboard", "simulated", "imported"]


class Human(ABC):
    """A person's key probabilities: learned, simulated or given as a table."""

    name: str
    source: Source
    momentum: bool = False  # whether the keys depend on the last command executed

    @abstractmethod
    def strategy(self, model: Model) -> Floats:
        """The (A, S) strategy in a model. A room's model has momentum if the human has."""
