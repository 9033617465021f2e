"""The guard of a powered chair. Reading or describing one loads no compiled code."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from assistants.built import Built
from assistants.crowd.taught import Taught
from assistants.forecast.forecast import BLANK, NO_PLACES, Forecast, Places
from assistants.powered.terms import PoweredTerms
from assistants.powered.tuning import USUAL_TUNING, Tuning
from assistants.sealed import Sealed, room_array
from world.rooms.room import Room

if TYPE_CHECKING:
    from assistants.powered.episode import PoweredEpisode
    from assistants.powered.guards import FleetGuard
    from world.chairs.fleet import Fleet


@dataclass(frozen=True, eq=False)
class PoweredGuard(Built):
    """Help on a powered chair, for any stick. Walls are proven, and people are charged.

    `sharewheel.guard` builds one when it is given a `chair`.

    Attributes
    ----------
    terms : its safety, and what was measured of it
    room : the room that it was made for, with the chair
    places : where its forecast knows that people turn, stop or set off

    Examples
    --------
    >>> episode = sharewheel.guard("ward", 0.9, chair="powered").protocol.begin()
    >>> facing_a_wall = sharewheel.ChairState(2.4, 0.5, 0.0, people={})
    >>> episode.decide(facing_a_wall, (1.0, 0.0)).command.forward
    0.0
    """

    terms: PoweredTerms
    room: Room
    places: Places = NO_PLACES
    tuning: Tuning = USUAL_TUNING

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> "PoweredEpisode":
        from assistants.powered.episode import PoweredEpisode  # compiled code is slow to load

        return PoweredEpisode(self.room, self.forecast, self.terms.allowance, self.tuning, strict)

    def steering(self, fleet: "Fleet") -> "FleetGuard":
        from assistants.powered.guards import FleetGuard

        return FleetGuard(fleet, self.forecast, self.terms.allowance, self.tuning)

    @property
    def taught(self) -> Taught | None:
        return Taught(self.terms.crowd, self.places) if self.terms.crowd else None

    @cached_property
    def forecast(self) -> Forecast:
        return self.taught.forecast if self.taught else BLANK

    def arrays(self) -> dict[str, np.ndarray]:
        return {"room": room_array(self.room), **(self.taught.arrays() if self.taught else {})}

    @classmethod
    def read(cls, file: Sealed) -> Self | None:
        terms, room = file.terms.parse(PoweredTerms), file.room("room")
        places = Taught.read(terms.crowd, file).places if terms.crowd else NO_PLACES
        fits = room.fingerprint == terms.fingerprint and has_movers(room) == bool(terms.crowd)
        return cls(terms, room, places) if room.chair and fits else None

    @cached_property
    def digest(self) -> str:
        """Identifies the help given: the room with its chair, the safety, and any forecast."""
        facts = repr((self.terms.fingerprint, self.terms.safety))
        return self.taught.digest if self.taught else hashlib.sha256(facts.encode()).hexdigest()


def has_movers(room: Room) -> bool:
    return bool(room.vacuum) or not room.movers.has_model
