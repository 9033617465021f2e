"""An episode's steps, as objects and as columns. Either is made from the other when asked for."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from assistants.interface import NO_FACTS, Fact
from world.chairs.chair import Chair
from world.chairs.columns import SAME_TIME, Columns, Sightings
from world.rooms.rules import Outcome
from world.rooms.seen_people import NOBODY


@dataclass(slots=True, unsafe_hash=True)  # not frozen, as that takes five times as long to make
class Step:
    """One key, or one tick of the stick, and what came of it.

    States and keys are of the chair's own types. From `confidence` on, it is as the help said.
    """

    state: Any
    key: Any
    command: Any
    after: Any
    _: KW_ONLY
    outcome: Outcome | None = None
    time: float = 0.0  # seconds on the room's clock, from the episode's start to this step's end
    bumped: bool = False  # a wall stopped the chair
    contacts: int = 0  # that began, and were no crash
    in_the_way: bool = False  # the chair stood where someone walked
    clearance: float | None = None  # the least gap to anyone, in metres
    reaction: float | None = None  # seconds from the frame shown to the key
    round_trip: float | None = None  # seconds to a browser and back
    device: str | None = None  # keyboard, mouse, gamepad or switch
    automatic: bool = False  # nobody pressed: the chair went on by itself with this key
    late: bool = False  # the assistant took longer than a tick, and so the chair braked
    confidence: float | None = None  # b(s)
    trust: float | None = None  # how likely a key was to be kept; under `linear` this is b(s)
    expected: tuple[float, ...] | None = None  # the key probabilities that the protocol assumed
    risk: float | None = None  # of the key, as the guard saw it
    allowance: float | None = None  # what the guard had left after the command
    facts: Mapping[str, Fact] = field(default_factory=lambda: NO_FACTS, hash=False)

    @property
    def overridden(self) -> bool:
        return bool(self.command != self.key)

    @property
    def met(self) -> str | None:
        """The person whom the wheelchair crashed into."""
        met: str | None = self.after.met
        return met


_NO_NOTES = ("state", "key", "command", "after", "outcome", "time", "facts")
# The fields that `Columns.notes` holds, with the value that each has where it is left out.
NOTES = {one.name: one.default for one in fields(Step) if one.name not in _NO_NOTES}
notes_of = attrgetter(*NOTES)


class Steps(Sequence[Step]):
    """The steps of columns. No `Step` is made until one is asked for."""

    def __init__(self, chair: Chair, columns: Columns):
        self._chair, self.columns = chair, columns

    def __len__(self) -> int:
        return len(self.columns)

    def __getitem__(self, index: Any) -> Any:
        return self._steps[index]

    def __iter__(self) -> Iterator[Step]:
        return iter(self._steps)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and self._steps == tuple(other)

    def __hash__(self) -> int:
        return hash(self._steps)

    @cached_property
    def _steps(self) -> tuple[Step, ...]:
        chair, columns = self._chair, self.columns
        keys, commands = chair.keys(columns.keys), chair.keys(columns.commands)
        states = chair.states(columns)
        steps = tuple(map(Step, states, keys, commands, states[1:]))
        times = [number * chair.step_seconds for number in range(1, len(steps) + 1)]
        for name, values in {"time": times, **listed_notes(columns)}.items():
            for step, value in zip(steps, values, strict=True):
                setattr(step, name, value)
        steps[-1].outcome = columns.outcome
        return steps


def listed_notes(columns: Columns) -> dict[str, Sequence[Any]]:
    """Each step's notes and `facts` in Python's own types."""
    notes = {name: listed(values) for name, values in columns.notes.items()}
    if facts := columns.facts:
        notes["facts"] = [
            {name: fact for name, fact in zip(facts, row, strict=True) if fact is not None}
            for row in zip(*map(listed, facts.values()), strict=True)
        ]
    return notes


def listed(values: Any) -> Sequence[Any]:
    """A column of notes or facts in Python's own types, with None for NaN."""
    if not isinstance(values, np.ndarray):
        return values
    if values.ndim > 1:
        return list(map(tuple, values.tolist()))
    if values.dtype.kind == "f":
        return [None if math.isnan(value) else value for value in values.tolist()]
    return values.tolist()


def columns_of(steps: Sequence[Step]) -> Columns:
    """The columns of steps that follow on from one another."""
    if isinstance(steps, Steps):
        return steps.columns
    states = [steps[0].state, *(step.after for step in steps)]
    notes = dict(zip(NOTES, zip(*map(notes_of, steps), strict=True), strict=True))
    return Columns(
        np.array([state.row for state in states]),
        np.array([step.key for step in steps]),
        np.array([step.command for step in steps]),
        steps[-1].outcome,
        steps[-1].met,
        _sightings(states, [0.0, *(step.time for step in steps)]),
        noted(notes),
        fact_columns([step.facts for step in steps]),
    )


def noted(notes: Mapping[str, Sequence[Any]]) -> dict[str, Sequence[Any]]:
    """Without the notes that no step has."""
    count = len(notes["bumped"])
    return {name: notes[name] for name, usual in NOTES.items() if notes[name].count(usual) < count}


def fact_columns(facts: Sequence[Mapping[str, Fact]]) -> dict[str, list[Fact | None]]:
    names = {name: None for own in facts for name in own}
    return {name: [own.get(name) for own in facts] for name in names}


def _sightings(states: Sequence[Any], times: Sequence[float]) -> Sightings | None:
    if all(state.people is NOBODY for state in states):
        return None
    seen = np.subtract(times, [state.seen_ago for state in states])
    new = np.flatnonzero(np.diff(seen, prepend=-np.inf) > SAME_TIME)
    return Sightings(seen[new], [states[number].people for number in new.tolist()])
