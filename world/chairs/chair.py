"""All that a drive, a recorder and a reader know of a wheelchair."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from world.arrays import Floats
from world.chairs.columns import Columns
from world.rooms.exits import goal_named
from world.rooms.room import Room
from world.rooms.rules import Outcome
from world.rooms.seen_people import People

if TYPE_CHECKING:  # movers run on compiled code, and reading a recording needs none
    from world.rooms.movers.interface import Movers


class Move(NamedTuple):
    """What came of one command."""

    after: Any  # the state
    outcome: Outcome | None = None
    bumped: bool = False  # a wall stopped the chair
    contacts: int = 0  # that began, and were no crash
    in_the_way: bool = False  # the chair stood where someone walked
    clearance: float | None = None  # the least gap to anyone, in metres


class Ride(ABC):
    """One episode of a chair among its movers."""

    state: Any  # as a driver has it, and as it is recorded
    moment: int | None = None  # among recorded people, the sighting or the grid's step it began at

    @property
    def seen(self) -> Any:
        """The state as help may know it. Of people it has only sightings that have been made."""
        return self.state

    @abstractmethod
    def step(self, command: Any, rng: np.random.Generator) -> Move:
        """Execute a command. `rng` is for the chair's own luck, and never the movers'."""

    def people_now(self) -> People:
        """Where everyone truly is, for a screen."""
        people: People = self.state.people
        return people

    @abstractmethod
    def people_soon(self) -> People:
        """Before the first step, where they will be next seen. It gives their headings."""


class Fault(NamedTuple):
    """Why stored steps cannot be what happened."""

    episode: int  # its position among those that were checked
    step: int
    message: str


class Leeway(NamedTuple):
    """What stored steps are not held to."""

    habit: bool  # the vacuums had one, and so may make moves that their odds rule out
    real: bool  # they were imported, and a real chair does not move as ours does


class Chair(ABC):
    """A kind of wheelchair in one room. `kinds.chair_of` gives a room's own.

    Each kind has its own states and keys. A command is of the same type as a key.

    Attributes
    ----------
    step_seconds : how long each step takes
    words : its keys, if they can be listed
    written_state, written_key : their types in a line of a recording
    repeats_state : whether each line also has the state before its step, or only the first
    """

    step_seconds: float
    words: Sequence[str] = ()
    written_state: Any
    written_key: Any
    repeats_state: bool

    def __init__(self, room: Room):
        self.room = room

    @abstractmethod
    def begin(self, movers: "Movers", rng: np.random.Generator, give_way: bool = False) -> Ride:
        """Start an episode. `rng` alone decides what the movers do by themselves."""

    @abstractmethod
    def state(self, given: Any, people: Any = None) -> Any:
        """A state as another simulator may give it, perhaps with the people beside it."""

    @abstractmethod
    def key(self, given: Any) -> Any:
        """A key or a command, as anyone may give it. What is none of this chair's is refused."""

    @abstractmethod
    def spoken(self, key: Any) -> Any:
        """A key as an assistant is given it, and as it is written."""

    def goal(self, text: str) -> str:
        """The exit that a user means. One that this chair cannot get to is refused."""
        return goal_named(self.room, text)

    def is_held(self, state: Any, key: Any, command: Any, after: Any) -> bool:
        """Whether a step kept the chair from a move that waiting can make safe."""
        return False

    @abstractmethod
    def poses(self, columns: Columns) -> Floats:
        """(n + 1, 3): the pose in each state of an episode."""

    @abstractmethod
    def exit_taken(self, columns: Columns) -> str | None:
        """The name of the exit at which an episode arrived."""

    @abstractmethod
    def states(self, columns: Columns) -> list[Any]:
        """Each state of an episode."""

    @abstractmethod
    def keys(self, column: np.ndarray) -> list[Any]:
        """The keys or commands of a column."""

    @abstractmethod
    def write_state(self, state: Any) -> Any: ...

    @abstractmethod
    def write_states(self, rows: np.ndarray) -> list[Any]: ...

    @abstractmethod
    def write_keys(self, column: np.ndarray) -> list[Any]: ...

    def write_people(self, people: People) -> dict[str, Any]:
        return dict(zip(people.ids, people.positions.tolist(), strict=True))

    @abstractmethod
    def read_keys(self, written: Sequence[Any]) -> np.ndarray: ...

    @abstractmethod
    def first_fault(self, episodes: Sequence[Columns], leeway: Leeway) -> Fault | None:
        """The first step that this chair cannot have taken."""
