"""A guard among people. Reading or describing one loads no compiled code."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from assistants.built import Built
from assistants.crowd.taught import Taught
from assistants.crowd.terms import CrowdTerms
from assistants.forecast.forecast import Places
from assistants.sealed import Sealed, room_array
from world.rooms.room import Room

if TYPE_CHECKING:
    from assistants.crowd.episode import CrowdEpisode, CrowdSetup


@dataclass(frozen=True, eq=False)
class CrowdGuard(Built):
    """Help among people, for any keys. Its ledger is proven, and its forecast is measured.

    `sharewheel.guard` builds one for a room that has people.

    Attributes
    ----------
    terms : its safety, its forecast, and what was measured of it
    room : the room that it was made for
    places : where its forecast knows that people turn, stop or set off

    Examples
    --------
    >>> episode = sharewheel.guard("market-hall", safety=0.95).protocol.begin()
    >>> episode.decide("12,7", "right", people={"17": (13.5, 7.5)}).command == "right"
    False
    """

    terms: CrowdTerms
    room: Room
    places: Places

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> "CrowdEpisode":
        return self._setup.begin(strict)

    def for_room(self, room: Room) -> Self:
        self.taught.require_forecast()
        return super().for_room(room)

    def arrays(self) -> dict[str, np.ndarray]:
        return {"crowd_room": room_array(self.room), **self.taught.arrays()}

    @classmethod
    def read(cls, file: Sealed) -> Self | None:
        terms, room = file.terms.parse(CrowdTerms), file.room("crowd_room")
        fits = room.people and room.fingerprint == terms.fingerprint
        return cls(terms, room, Taught.read(terms, file).places) if fits else None

    @property
    def taught(self) -> Taught:
        return Taught(self.terms, self.places)

    @cached_property
    def digest(self) -> str:
        return self.taught.digest

    @cached_property
    def _setup(self) -> "CrowdSetup":
        from assistants.crowd.episode import set_up  # compiled code is slow to load

        return set_up(self.room, self.taught.forecast, self.terms.allowance)
