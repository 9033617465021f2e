"""What getting help ready came to, as the person is shown it."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from world.files.documents import Probability, Schema, Whole
from world.rooms.room import Cell


class Offer(Schema):
    """A safety that a room allows, and the steps that its waits can last if they are long."""

    safety: Probability
    long_wait: Annotated[Whole, Field(ge=1)] | None = None


class Offers(Schema):
    """The safeties that the start screen offers in a room, from the lowest up."""

    format: Literal["sharewheel-offers"] = "sharewheel-offers"
    version: Literal[1] = 1
    levels: Annotated[tuple[Offer, ...], Field(min_length=1, max_length=4)]


@dataclass(frozen=True)
class Rehearsal:
    """Simulated episodes of the person as they were learned."""

    episodes: int
    crashes: tuple[Cell, ...]  # where each was
    overrides: float  # the mean of an episode
    error: float = 0.0  # the standard error of that mean
    # Of the powered chair:
    bumps: tuple[Cell, ...] = ()  # where each was
    contacts: int = 0  # that were no crash, in all
    arrivals: tuple[float, ...] = ()  # the seconds that each took

    def differs_from(self, other: "Rehearsal") -> bool:
        """Whether the overrides differ by more than chance would explain."""
        return abs(self.overrides - other.overrides) > 2 * math.hypot(self.error, other.error)


@dataclass(frozen=True)
class TrainedProtocol:
    """A protocol that was synthesized for the person. The chances are proven, for that human."""

    rehearsal: Rehearsal
    arrives_alone: float
    arrives: float
    helps: bool  # False if it keeps every key
    is_new: bool  # False if it is the very protocol that they had


@dataclass(frozen=True)
class Trained:
    """The help is saved. There are rehearsals only where the start screen asked for training."""

    alone: Rehearsal | None = None
    guarded: Rehearsal | None = None
    before: Rehearsal | None = None  # under the guard that it replaced
    blend: TrainedProtocol | None = None
    goal: str | None = None  # the exit that they were found to head for most
    fits: bool = True  # False if the learned person drives unlike their recordings
    confirmed: bool = True  # False if, among people, the evidence is too thin for the safety
    blended: Rehearsal | None = None  # on the powered chair, whose blend is no protocol
