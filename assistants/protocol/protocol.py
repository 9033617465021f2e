"""A protocol: the help that a person gets in one model, and what was proven about it."""

import hashlib
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Literal, Self

import numpy as np

from assistants.built import Built, BuiltTerms
from assistants.description import Assurance, Description
from assistants.interface import AssistedEpisode
from assistants.progress import Progress
from assistants.protocol.arbitration import Arbitration, ArbitrationName, mixed
from assistants.sealed import Sealed
from world.arrays import Floats, Ints
from world.errors import InputError
from world.files.documents import Schema
from world.models.automaton import Automaton
from world.rooms.room import Room, bundled_rooms, load_room
from world.rooms.states import RoomStates

Source = Literal["keyboard", "simulated", "imported"]  # where data came from
_ARRAYS = "human", "autonomy", "confidence"


def promised_percent(chance: float, decimals: int = 0) -> str:
    """Rounded down, so that 99.6 % is never shown as a certainty."""
    shown = math.floor((chance + 1e-8) * 10 ** (2 + decimals)) / 10**decimals
    return f"{shown:.{decimals}f}%"


class Promise(Schema):
    """A specification, with its checked value under each strategy. A cost may be infinite."""

    model_config = Schema.model_config | {"ser_json_inf_nan": "strings"}

    spec: str
    human: float
    autonomy: float
    blended: float
    worst: float | None = None  # over everyone within the protocol's drift


class Terms(BuiltTerms):
    """All of a protocol but its arrays. Version 2 added the last three fields."""

    model_config = Schema.model_config | {"ser_json_inf_nan": "strings"}

    kind: ClassVar[str] = "protocol"
    newest_version: ClassVar[int] = 2

    format: Literal["sharewheel-protocol"] = "sharewheel-protocol"
    version: Literal[1, 2] = 2
    source: Source  # of the human
    human: str
    momentum: bool = False
    arbitration: ArbitrationName = "linear"
    drift: float = 0.0
    method: str = ""
    deviation: float = 0.0
    specs: tuple[Promise, ...] = ()
    success: float | None = None  # in a room, the probability of arriving
    worst_success: float | None = None  # the same, for anyone within the drift
    steps: float | None = None  # expected, an episode
    overrides: float | None = None  # expected, an episode
    memory: Automaton | None = None  # of deadlines and errands
    objective: Literal["deviation"] | None = None  # where the arbitration does not imply it
    avoid: tuple[str, ...] = ()  # the places to keep out of, where no memory says so

    @property
    def deviates_least(self) -> bool:
        """Whether the deviation is known to be what was kept least, and not the overrides."""
        return self.arbitration == "linear" or self.objective == "deviation"

    @property
    def promised_success(self) -> float | None:
        """The least chance of arriving among all the people whom the protocol covers."""
        return self.worst_success if self.drift else self.success

    @property
    def helps(self) -> bool:
        """False if the human meets every specification alone, so that each key is kept."""
        return max(self.deviation, self.overrides or 0.0) > 1e-12

    def describe(self) -> Description:
        chance = self.promised_success
        return Description(
            "protocol",
            None if chance is None else Assurance("arrival", chance, any_keys=False),
            specs=tuple(promise.spec for promise in self.specs),
            memory=self.memory,
            avoid=self.avoid,
            human=self.human,
            helps=self.helps,
            objective="deviation" if self.deviates_least else "overrides",
            success=self.success,
            steps=self.steps,
            overrides=self.overrides,
        )


@dataclass(frozen=True, eq=False)
class Protocol(Built):
    """The paper's help: a person's keys, blended at random with a synthesized autonomy.

    With a memory of M values the arrays have M·S columns: m·S + s is state s with memory m.
    """

    terms: Terms
    human: Floats  # (A, S)
    autonomy: Floats  # (A, S)
    confidence: Floats  # (S,)
    room: Room | None = None  # where it drives; its file does not hold that

    def for_room(self, room: Room) -> Self:
        if room is self.room:
            return self
        shape = len(room.actions), RoomStates(room, self.terms.momentum).count
        self.require_model(room.name, room.fingerprint, shape)
        bound = replace(self, room=room)
        vars(bound)["digest"] = self.digest  # so that large arrays are hashed only once
        return bound

    def begin(
        self, rng: np.random.Generator | None = None, *, strict: bool = True
    ) -> AssistedEpisode:
        from assistants.protocol.episode import ProtocolEpisode  # compiled code is slow to load

        if self.room is None:
            if self.terms.model not in bundled_rooms():
                raise InputError(
                    "A protocol drives in a room, and does not hold it. Call "
                    "for_room(sharewheel.load_room(...)) first."
                )
            return self.for_room(load_room(self.terms.model)).begin(rng)
        space = RoomStates(self.room, self.terms.momentum)
        progress = Progress(self.terms.memory, self.room)
        return ProtocolEpisode(self._column, space, progress, np.random.default_rng(rng))

    def _column(self, number: int) -> tuple[Floats, float, Arbitration]:
        return self.human[:, number], self.confidence.item(number), self.arbitration(number)

    def arrays(self) -> dict[str, np.ndarray]:
        return {name: getattr(self, name) for name in _ARRAYS}

    @classmethod
    def read(cls, file: Sealed) -> Self | None:
        terms = file.terms.parse(Terms)
        human, autonomy, confidence = (
            np.ascontiguousarray(file.array(name, "f"), dtype=np.float64) for name in _ARRAYS
        )
        well_formed = (
            human.ndim == 2
            and human.shape == autonomy.shape
            and confidence.shape == human.shape[1:]
            and all(0 <= a.min() <= a.max() <= 1 + 1e-9 for a in (human, autonomy, confidence))
            and all(np.abs(odds.sum(axis=0) - 1).max() < 1e-9 for odds in (human, autonomy))
        )
        return cls(terms, human, autonomy, confidence) if well_formed else None

    @cached_property
    def digest(self) -> str:
        """Identifies the help given: the rule and the arrays."""
        digest = hashlib.sha256(f"{self.terms.fingerprint} {self.terms.arbitration}".encode())
        if self.terms.memory:
            digest.update(self.terms.memory.model_dump_json().encode())
        for array in (self.human, self.autonomy, self.confidence):
            digest.update(np.ascontiguousarray(array, dtype="<f8").data)
        return digest.hexdigest()

    def blended(self) -> Floats:
        return mixed(self.human, self.autonomy, self.confidence)

    def arbitration(self, state: int | slice | Ints = slice(None)) -> Arbitration:
        """The run-time rule in one state, in some or in all."""
        arrays = self.human[:, state], self.autonomy[:, state], self.confidence[..., state]
        return Arbitration.of(self.terms.arbitration, *arrays)

    def require_model(self, name: str, fingerprint: str, shape: tuple[int, ...] = ()) -> None:
        """`shape` is that model's (A, S), which differs with momentum and without."""
        memories = self.terms.memory.size if self.terms.memory else 1
        fits = not shape or (shape[0], shape[1] * memories) == self.human.shape
        super().require_model(name, fingerprint if fits else "")
