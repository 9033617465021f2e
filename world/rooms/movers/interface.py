"""All that a chair knows of what moves round it. `kinds.movers_of` gives a room's own."""

from abc import ABC, abstractmethod

import numpy as np

from world.rooms.movers.paths import Paths
from world.rooms.movers.traffic import Traffic
from world.rooms.people.frames import Frames
from world.rooms.room import Cell, Room
from world.rooms.rules import State
from world.rooms.seen_people import NOBODY, People

EVIDENCE_SEED, SAMPLE_SEED = 2**63 + 1, 2**63 + 2  # those of rounds are below 2⁶³
_SAMPLE_STEPS, _SAMPLE_ROWS = 20_000, 1_000_000  # whichever is less


class Passing(ABC):
    """The movers of one round on the grid, as they are now."""

    vacuums: tuple[Cell, ...] = ()
    people: People = NOBODY
    soon: People = NOBODY  # after the next step
    moment: int | None = None  # among recorded people, how many steps into their tracks it began

    @abstractmethod
    def step(self, chair: Cell, rng: np.random.Generator) -> None:
        """Take one step, after the wheelchair has come to a cell."""

    def as_seen(self, state: State) -> State:
        """The state of this step as help may know it: with sightings in place of the truth."""
        return state


class Movers(ABC):
    """A room's vacuums, recorded people or simulated people.

    The grid's chair meets them step by step, with `begin`. The powered chair meets them in
    continuous time, on a `course`. They are sighted every `sighting_step` seconds.
    """

    def __init__(self, room: Room):
        self.room, self.radius = room, room.movers.radius

    @abstractmethod
    def begin(self, rng: np.random.Generator) -> Passing:
        """One round on the grid. `rng` picks the people, and is drawn from only in this call."""

    @abstractmethod
    def course(self, rng: np.random.Generator, seconds: float) -> tuple[Paths, int]:
        """The paths of one round, and the sighting with which it begins.

        Movers who are made for each round last so many `seconds`, and then begin again. Those
        seconds change nothing else.
        """

    @property
    @abstractmethod
    def paths(self) -> Paths:
        """Those that all rounds share, or else one long sample like each round's own."""

    @property
    def sighting_step(self) -> float:
        return self.room.scale.step

    @property
    def evidence_step(self) -> float:
        """The seconds between two sightings of the evidence, which may have a rate of its own."""
        return self.room.scale.step

    @abstractmethod
    def sighted_evidence(self, steps: int | None = None) -> Frames:
        """What may teach a forecast. No moment of it is ever driven.

        So many `steps` are made, of movers that are not recorded. A recording is given whole.
        """

    def paths_of(self, frames: Frames) -> Paths:
        """The paths of frames that are `sighting_step` apart."""
        return Paths.of(self.room, frames, self.sighting_step)

    @abstractmethod
    def name(self, person: int) -> str:
        """The id of a mover in the paths of a round."""

    def sighting(self, traffic: Traffic) -> People:
        """The latest sighting, which is all that an assistant may know."""
        return self._people(traffic, traffic.in_use, "seen_x", "seen_y")

    def positions(self, traffic: Traffic) -> People:
        """Where everyone truly is."""
        movers = traffic.in_use
        return self._people(traffic, movers[movers["present"]], "x", "y")

    def _people(self, traffic: Traffic, movers: np.ndarray, x: str, y: str) -> People:
        mark = "~" * (traffic.clock["laps"][0] % 2)  # so that nobody leaps back to where they began
        ids = [self.name(person) + mark for person in movers["person"].tolist()]
        return People(ids, np.column_stack([movers[x], movers[y]]))


def gives_way(room: Room, asked: bool | None) -> bool:
    """Whether a room's movers give way to a powered chair. Those that follow their odds cannot."""
    return asked is not False and not room.movers.has_model


def sample_steps(movers: int) -> int:
    """The usual length of a sample of so many movers that are not recorded."""
    return min(_SAMPLE_STEPS, _SAMPLE_ROWS // max(1, movers))
