"""What happened in a sitting: its episodes, step by step."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from assistants.built import BuiltTerms
from assistants.description import AssistantRecord, Assurance, Description
from assistants.protocol.protocol import Source, Terms
from assistants.stack import behind
from assistants.terms import AnyGuardTerms
from driving.steps import Step, columns_of
from world.chairs.columns import Columns
from world.chairs.kinds import chair_of
from world.errors import InputError
from world.files.documents import Probability, Schema
from world.files.storage import participant_id
from world.rooms.habits import parse_habit
from world.rooms.room import Room
from world.rooms.rules import Outcome

HelpKind = Literal["none", "guard", "protocol"]
CrashRule = Literal["cells", "bodies"]  # see `cell_rule.py` and `world/rooms/contact.py`
Kind = Literal["scale", "number", "choice", "text"]  # of a question
When = Literal["start", "block", "end"]  # it is asked
MAX_SCALE = 21
NOT_COMPARED = ("start", "practice", "collection", "end")  # the parts of a study that are no block


def now() -> str:
    """The time as it is stored: ISO 8601 in UTC, which sorts as text."""
    return datetime.now(UTC).isoformat(timespec="microseconds")


@dataclass(frozen=True)
class Episode:
    """At least one step. Its figures come from its `columns`, and so need no `Step`."""

    number: int
    steps: Sequence[Step]
    started: str = field(default="", compare=False)  # when its first state came up, if known
    goal: str | None = None  # the exit that the person was asked to reach
    moment: int | None = None  # among recorded people, the step of their tracks at which it began

    @cached_property
    def columns(self) -> Columns:
        return columns_of(self.steps)

    @property
    def device(self) -> str:
        """What its keys came from, as in "keyboard" or "keyboard+mouse". Empty if unknown."""
        return "+".join(sorted(filter(None, set(self.columns.notes.get("device", ())))))

    @property
    def outcome(self) -> Outcome | Literal["unfinished"]:
        return self.columns.outcome or "unfinished"

    @property
    def arrived(self) -> bool:
        return self.outcome == "target"

    @property
    def overrides(self) -> int:
        return int(np.count_nonzero(self.columns.overridden))

    @property
    def presses(self) -> int:
        return len(self.steps) - self._total("automatic")

    @property
    def contacts(self) -> int:
        """With people or vacuums, other than a crash."""
        return self._total("contacts")

    @property
    def steps_in_the_way(self) -> int:
        return self._total("in_the_way")

    def _total(self, note: str) -> int:
        return int(np.sum(self.columns.notes[note])) if note in self.columns.notes else 0

    def exit_taken(self, room: Room) -> str | None:
        """The name of the exit at which it arrived."""
        return chair_of(room).exit_taken(self.columns) if self.arrived else None

    def reached_goal(self, room: Room) -> bool | None:
        """Whether it arrived at its goal, or None if it had none."""
        return None if self.goal is None else self.exit_taken(room) == self.goal


@dataclass(frozen=True, slots=True)
class Event:
    """Something other than a key, such as a pause or a loss of focus."""

    name: str
    episode: int
    step: int  # how many steps the episode had by then


@dataclass(frozen=True)
class Answer:
    """The answer to a question of any kind. Its value is None if the question was skipped."""

    question: str  # its short name
    text: str
    value: int | float | str | None
    kind: Kind = "scale"
    when: When = "block"
    scale: int | None = None  # the highest answer on a scale
    score: str | None = None  # the score that this question is an item of
    reversed: bool = False  # whether a high answer counts as a low one in that score

    @property
    def number(self) -> float | None:
        return None if isinstance(self.value, str) else self.value


class Header(Schema):
    """The first line of a recording."""

    model_config = Schema.model_config | {"ser_json_inf_nan": "strings"}

    newest_version = 4

    format: Literal["sharewheel-recording"] = "sharewheel-recording"
    version: Literal[1, 2, 3, 4] = 4
    source: Source
    participant: str
    room: Room
    condition: str = "unassisted"  # or "assisted", "practice", or a study's own word
    seed: Annotated[int, Field(ge=0)] | None = None
    started: str = ""  # ISO 8601, UTC
    protocol: Terms | None = None
    guard: AnyGuardTerms | None = None
    protocol_digest: str | None = None  # of the protocol or the guard
    assistant: AssistantRecord | None = None  # any other help, which a `guard` may stand behind
    auto_wait: bool = False  # whether a chair that the guard held went on with no press
    habit: str | None = None  # of the vacuums, beyond what the room says, such as "drawn:0.3"
    tracks: str | None = None  # the name of the file driven among, if it was not the room's own
    give_way: bool = False  # whether people stepped round the chair
    crash_rule: CrashRule = "bodies"  # among people. Rounds by two rules are never pooled
    imported_log: bool = False  # of a real chair, whose episodes are whole however they end
    mapless: bool = False  # a real drive that came with no map, so that its room is a bare floor
    imported_help: HelpKind | None = None  # as a table said, which does not carry the terms
    imported_safety: Probability | None = None
    imported_doubt: Probability | None = None
    site: str | None = None
    block: Annotated[int, Field(ge=1)] | None = None  # the condition's position in a study
    enrolled: str | None = None  # in that study; it tells two people of one id apart

    @property
    def terms(self) -> BuiltTerms | None:
        """Those of the guard or the protocol, even if it stood behind another assistant."""
        return self.guard or self.protocol

    @property
    def description(self) -> Description | None:
        """The help, as it described itself, or None if there was none. No code of its is run."""
        stored = self.terms.describe() if self.terms else self._imported_description()
        if self.assistant is None:
            return stored
        return behind(self.assistant, stored or Description(self.assistant.name))

    def _imported_description(self) -> Description | None:
        kind = self.imported_help or ("protocol" if self.condition == "assisted" else "none")
        if self.imported_safety is None:
            return None if kind == "none" else Description(kind)
        proven = self.room.movers.has_model
        promise = Assurance("no_crash", self.imported_safety, any_keys=True, proven=proven)
        return Description(kind, promise, doubt=self.imported_doubt or 0.0)

    @property
    def help(self) -> str:
        """Its kind: "none", "guard", "protocol" or another assistant's name."""
        description = self.description
        return description.kind if description else "none"

    @property
    def safety(self) -> float | None:
        """What was promised for any keys."""
        promise = description.promise if (description := self.description) else None
        return promise.chance if promise and promise.any_keys else None

    @property
    def uncovered(self) -> str | None:
        """Why the help's promise says nothing of these episodes, or None if it does or has none."""
        description = self.description
        if not (self.habit and description and description.promise):
            return None
        if (share := parse_habit(self.habit).share) <= description.doubt:
            return None
        mend = f"A guard with --doubt {share:g} would." if share < 1 else "No help can."
        return (
            f"The promise does not cover vacuums with the habit {self.habit}, so none is made for "
            f"these episodes. {mend}"
        )

    @property
    def usual_condition(self) -> str:
        """What a sitting with this help is called, where no study names it."""
        guarded = self.safety is not None
        if self.assistant:
            return self.assistant.short_name + "+guard" * guarded
        return "guarded" if guarded else "assisted" if self.assisted else "unassisted"

    @property
    def assisted(self) -> bool:
        return self.help != "none"

    @model_validator(mode="after")
    def _rule_of_its_version(self) -> Self:
        if self.version < 4 and not self.room.movers.has_model:
            vars(self)["crash_rule"] = "cells"
        return self

    @field_validator("participant")
    @classmethod
    def _usable(cls, text: str) -> str:
        try:
            return participant_id(text)
        except InputError as error:
            raise ValueError(str(error)) from None


@dataclass(frozen=True)
class Recording:
    header: Header
    episodes: tuple[Episode, ...]
    events: tuple[Event, ...] = ()
    answers: tuple[Answer, ...] = ()
    path: Path | None = None

    @property
    def room(self) -> Room:
        return self.header.room

    @property
    def finished(self) -> list[Episode]:
        """The episodes that were not cut off."""
        whole = self.header.imported_log
        return [episode for episode in self.episodes if whole or episode.outcome != "unfinished"]

    @property
    def participant(self) -> str:
        return self.header.participant
