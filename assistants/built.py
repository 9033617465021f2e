"""The shell of all help that is built once and kept in a file: protocols and guards.

A new kind derives its terms from `BuiltTerms` and itself from `Built`. It is then listed in
`terms.py`, so that recordings can hold it, and in `stored.py`, so that its file can be read.
"""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from assistants.description import AssistantRecord, Description
from assistants.interface import Assistant
from assistants.sealed import Sealed
from world.errors import InputError
from world.files.documents import Schema
from world.rooms.room import Room


class BuiltTerms(Schema):
    """What such help promises, and of which model. A recording's header carries a copy."""

    kind: ClassVar[str] = "guard"  # or "protocol"

    format: str
    version: int
    model: str  # its name
    fingerprint: str

    @abstractmethod
    def describe(self) -> Description: ...


@dataclass(frozen=True, eq=False)
class Built(Assistant):
    """Help that holds only in the model that it was built for."""

    terms: BuiltTerms

    @property
    @abstractmethod
    def digest(self) -> str:
        """Identifies the help given."""

    @abstractmethod
    def arrays(self) -> dict[str, np.ndarray]:
        """What its file holds beside the terms."""

    @classmethod
    @abstractmethod
    def read(cls, file: Sealed) -> Self | None:
        """The help in an open file, or None if its parts do not fit together."""

    def for_room(self, room: Room) -> Self:
        self.require_model(room.name, room.fingerprint)
        return self

    def require_model(self, name: str, fingerprint: str) -> None:
        """Refuse any model but its own, given that model's name and fingerprint."""
        if fingerprint != self.terms.fingerprint:
            changed = name == self.terms.model
            made_for = f"an earlier or different {name!r}" if changed else repr(self.terms.model)
            raise InputError(
                f"This {self.terms.kind} was made for {made_for}, and proves nothing in {name!r} "
                "as it is now. Give the room or model, and any chair or constants, that it was "
                "made for, or make another."
            )

    @property
    def record(self) -> AssistantRecord:
        return AssistantRecord(name=self.terms.kind, source_digest=self.digest)

    @property
    def description(self) -> Description:
        return self.terms.describe()

    def header_fields(self) -> dict[str, Any]:
        return {self.terms.kind: self.terms, "protocol_digest": self.digest}
