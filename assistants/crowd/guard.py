"""A guard among people. Reading or describing one loads no compiled code."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from assistants.built import Built
from assistants.crowd.forecast import Forecast
from assistants.crowd.terms import CrowdTerms
from assistants.sealed import Sealed, room_array
from world.rooms.room import Room
from world.rooms.seen_people import PeopleSettings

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

    Examples
    --------
    >>> episode = sharewheel.guard("market-hall", safety=0.95).protocol.begin()
    >>> episode.decide("12,7", "right", people={"17": (13.5, 7.5)}).command == "right"
    False
    """

    terms: CrowdTerms
    room: Room

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> "CrowdEpisode":
        return self._setup.begin(strict)

    def arrays(self) -> dict[str, np.ndarray]:
        return {"crowd_room": room_array(self.room)}

    @classmethod
    def read(cls, file: Sealed) -> Self | None:
        terms, room = file.terms.parse(CrowdTerms), file.room("crowd_room")
        return cls(terms, room) if room.people and room.fingerprint == terms.fingerprint else None

    @cached_property
    def digest(self) -> str:
        """Identifies the help given: the room, the safety and the forecast."""
        terms = self.terms
        facts = terms.fingerprint, terms.safety, terms.margin, terms.reach
        return hashlib.sha256(repr((facts, terms.weights, terms.bounds)).encode()).hexdigest()

    @property
    def settings(self) -> PeopleSettings:
        assert self.room.people is not None
        return self.room.people

    @cached_property
    def forecast(self) -> Forecast:
        return self.terms.forecast(self.settings)

    @cached_property
    def _setup(self) -> "CrowdSetup":
        from assistants.crowd.episode import set_up  # compiled code is slow to load

        return set_up(self.room, self.forecast, self.terms.allowance)
