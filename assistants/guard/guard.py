"""The guard: help whose promise holds for any keys. It is a shield with memory."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from assistants.description import AssistantRecord, Description
from assistants.guard.terms import GuardTerms
from assistants.interface import Assistant
from world.arrays import Floats
from world.errors import InputError
from world.models.nearby import Nearby
from world.rooms.room import Room

if TYPE_CHECKING:  # Numba is slow to load, and a guard that is only read needs none
    from assistants.guard.episode import GuardEpisode
    from assistants.guard.stepper import Stepper


@dataclass(frozen=True, eq=False)
class Guard(Assistant):
    """Help that keeps its promise for any keys at all. `guard` builds one.

    Attributes
    ----------
    terms : what it promises, and what it expects
    nearby : the states that it tells apart, S in all
    bound : (S,), the proven least chance V that the best driving has from each
    plans : (goals times 1, or with momentum times the commands; S; 2; levels), which tell what an
        allowance is worth. The promise does not depend on them
    ways : (goals, S), by which someone who is stuck is led round, or None. Nor does it on these

    Examples
    --------
    >>> guard = sharewheel.guard("ward", safety=0.7).protocol
    >>> episode = guard.begin()
    >>> episode.decide("0,0|4,1", "up").command
    'up'
    """

    terms: GuardTerms
    nearby: Nearby
    bound: Floats
    plans: np.ndarray
    ways: np.ndarray | None = None

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> "GuardEpisode":
        """Start an episode.

        Parameters
        ----------
        rng : not needed, as a guard draws nothing at random
        strict : whether a state that cannot follow is refused. If not, the episode goes on as
            safely as it can, and its `covered` turns false
        """
        from assistants.guard.episode import GuardEpisode

        return GuardEpisode(self.stepper, strict)

    @cached_property
    def stepper(self) -> "Stepper":
        """The guard as its compiled step reads it."""
        from assistants.guard.stepper import Stepper

        return Stepper(self.terms, self.nearby, self.bound, self.plans, self.ways)

    def __reduce__(self) -> tuple:
        return Guard, (self.terms, self.nearby, self.bound, self.plans, self.ways)

    def for_room(self, room: Room) -> "Guard":
        self.require_model(room.name, room.fingerprint)
        return self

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
        """Identifies the help given: the model, the safety, the objective and the arrays."""
        terms, aim = self.terms, self.nearby.aim
        model = terms.fingerprint, self.nearby.ground.digest
        facts: tuple = model, terms.safety, terms.radius, aim.lasting, self.plans.shape
        if (options := (terms.objective, terms.doubt, terms.goals)) != ("overrides", 0, ()):
            facts += options  # a file of version 1 has none of them
        digest = hashlib.sha256(repr(facts).encode())
        arrays = [(table, "<i4") for table in (aim.after, aim.verdict, aim.hit)]
        arrays += [(self.bound, "<f8"), (self.plans, "<f4")]
        for array, kind in arrays + ([] if self.ways is None else [(self.ways, "<f4")]):
            digest.update(np.ascontiguousarray(array, dtype=kind).data)
        return digest.hexdigest()

    def require_model(self, name: str, fingerprint: str) -> None:
        """Refuse a model other than the guard's own, given that model's name and fingerprint."""
        if fingerprint != self.terms.fingerprint:
            changed = name == self.terms.model
            made_for = f"an earlier or different {name!r}" if changed else repr(self.terms.model)
            raise InputError(
                f"This guard was made for {made_for}, and proves nothing in {name!r} as it is now. "
                "Give the room or model, and any constants, that it was made for, or build another."
            )
