"""A guard among people. Reading or describing one loads no compiled code."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from assistants.crowd.forecast import Forecast
from assistants.crowd.terms import CrowdTerms
from assistants.description import AssistantRecord, Description
from assistants.interface import Assistant
from world.errors import InputError
from world.rooms.room import Room
from world.rooms.seen_people import PeopleSettings

if TYPE_CHECKING:
    from assistants.crowd.episode import CrowdEpisode, CrowdSetup


@dataclass(frozen=True, eq=False)
class CrowdGuard(Assistant):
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

    def for_room(self, room: Room) -> "CrowdGuard":
        self.require_model(room.name, room.fingerprint)
        return self

    def require_model(self, name: str, fingerprint: str) -> None:
        """Refuse a room other than the guard's own. Its people may be others."""
        if fingerprint != self.terms.fingerprint:
            changed = name == self.terms.model
            made_for = f"an earlier or different {name!r}" if changed else repr(self.terms.model)
            raise InputError(
                f"This guard was made among the people of {made_for}, and says nothing of {name!r} "
                "as it is now. Give the room that it was made for, or build another."
            )

    @property
    def record(self) -> AssistantRecord:
        return AssistantRecord(name="guard", source_digest=self.digest)

    @property
    def description(self) -> Description:
        return self.terms.describe()

    def header_fields(self) -> dict[str, Any]:
        return {"guard": self.terms, "protocol_digest": self.digest}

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
