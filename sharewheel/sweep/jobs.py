"""A job: one row of a sweep, with all that a worker needs to answer it."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from assistants.human import Human
from sharewheel.sweep.keys import human_key, people_key
from sharewheel.sweep.rows import Row, failed
from world.errors import SharewheelError
from world.rooms.chair_figures import GRID, POWERED
from world.rooms.room import Room


class SweptHelp(ABC):
    """One kind of help with its settings, which a sweep tries for each person, room and threshold.

    Attributes
    ----------
    blend : its cell in the table's column of that name, which tells the kinds of row apart
    """

    blend: str

    @property
    @abstractmethod
    def label(self) -> str:
        """Its name in the plot."""

    @property
    def measures(self) -> tuple[str, ...]:
        """The columns worth plotting, the most telling first."""
        return ("overrides_per_episode",)

    def variants(self, human: Human, room: Room) -> Sequence["SweptHelp"]:
        """What gets a row each, for one person in one room."""
        return (self,)

    @abstractmethod
    def asked(self) -> Row:
        """The cells that say what it is."""

    def settings(self) -> dict[str, Any]:
        """All of it that an answer depends on."""
        return self.asked()

    @abstractmethod
    def answer(self, room: Room, human: Human, threshold: float | None) -> Row:
        """Do the work, and return the status and the figures."""


@dataclass(frozen=True)
class SweepJob:
    """One kind of help for one participant in one room, at one threshold or none."""

    participant: str
    human: Human
    room: Room
    threshold: float | None
    help: SweptHelp

    @cached_property
    def key(self) -> str:
        """The table's `job`, which changes with anything that the answer depends on."""
        person = self.participant, human_key(self.human)
        facts = *person, self.room.name, self.room.fingerprint, self.threshold
        hashed = (*facts, *people_key(self.room)), self.help.settings()
        return "j" + hashlib.sha256(repr(hashed).encode()).hexdigest()[:16]

    def asked(self) -> Row:
        """The cells that are known before it is run."""
        who = {"participant": self.participant, "room": self.room.name}
        who["chair"] = POWERED if self.room.chair else GRID
        return who | {"threshold": self.threshold, "job": self.key} | self.help.asked()

    def run(self) -> Row:
        """The other cells. Whatever goes wrong is a `failed` row, so that the other jobs go on."""
        try:
            return self.help.answer(self.room, self.human, self.threshold)
        except Exception as error:
            return failed(str(error) if isinstance(error, SharewheelError) else repr(error))
