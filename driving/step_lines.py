"""The lines of a recording that hold steps: from columns to lines, and back."""

from collections.abc import Sequence
from itertools import chain, count, pairwise, repeat
from typing import Annotated, Any, Generic, TypeVar

import msgspec
import numpy as np

from assistants.interface import NO_FACTS, Fact
from driving.recording import Episode
from driving.steps import Step, fact_columns, listed_notes, noted, notes_of
from world.chairs.chair import Chair
from world.chairs.columns import SAME_TIME, Columns, Sightings
from world.rooms.rules import Outcome
from world.rooms.scale import Point
from world.rooms.seen_people import NOBODY, People

_State = TypeVar("_State")
_Key = TypeVar("_Key")
_Chance = Annotated[float, msgspec.Meta(ge=0, le=1 + 1e-9)]
_Amount = Annotated[float, msgspec.Meta(ge=0, le=1e12)]
_Count = Annotated[int, msgspec.Meta(ge=0, le=2**53)]


class StepLine(
    msgspec.Struct, Generic[_State, _Key], omit_defaults=True, forbid_unknown_fields=True, gc=False
):
    """A `Step` as it is stored. Its chair says how states and keys are written."""

    episode: int
    step: int
    key: _Key
    command: _Key
    after: _State
    before: _State | None = None  # after an episode's first step it may be left out
    outcome: Outcome | None = None
    met: str | None = None
    # The `NOTES` of a step, in their order:
    bumped: bool = False
    contacts: _Count = 0
    in_the_way: bool = False
    clearance: _Amount | None = None
    reaction: _Amount | None = None
    round_trip: _Amount | None = None
    device: str | None = None
    automatic: bool = False
    late: bool = False
    confidence: _Chance | None = None
    trust: _Chance | None = None
    expected: tuple[_Chance, ...] | None = None
    risk: _Chance | None = None
    allowance: _Amount | None = None
    facts: dict[str, Fact] | None = None
    people: dict[str, Point] | None = None  # a sighting that was made during the step
    seen_ago: _Amount | None = None  # its age at the step's end, unless that is 0
    # On an episode's first step:
    started: str = ""
    goal: str | None = None
    moment: _Count | None = None
    people_before: dict[str, Point] | None = None
    seen_ago_before: _Amount | None = None


def line_of(chair: Chair, episode: int, number: int, step: Step) -> StepLine:
    """The line of one step. An episode's first is then to be given to `opening`."""
    state, after = step.state, step.after
    key, command = chair.spoken(step.key), chair.spoken(step.command)
    before = chair.write_state(state) if number == 0 or chair.repeats_state else None
    rest: Any = step.outcome, after.met, *notes_of(step), step.facts or None
    line = StepLine(episode, number, key, command, chair.write_state(after), before, *rest)
    if after.people is not NOBODY:
        if number == 0:
            line.people_before = chair.write_people(state.people)
            line.seen_ago_before = state.seen_ago or None
        if after.seen_ago < state.seen_ago + chair.step_seconds - SAME_TIME:
            line.people, line.seen_ago = chair.write_people(after.people), after.seen_ago or None
    return line


def lines_of(chair: Chair, episode: Episode) -> list[StepLine]:
    """The same for a whole episode, from its columns."""
    columns = episode.columns
    states = chair.write_states(columns.states)
    before = states if chair.repeats_state else chain(states[:1], repeat(None))
    keys, commands = chair.write_keys(columns.keys), chair.write_keys(columns.commands)
    lines = list(map(StepLine, repeat(episode.number), count(), keys, commands, states[1:], before))
    for name, values in listed_notes(columns).items():
        for line, value in zip(lines, values, strict=True):
            setattr(line, name, (value or None) if name == "facts" else value)
    lines[-1].outcome, lines[-1].met = columns.outcome, columns.met
    if columns.sightings:
        _add_sightings(lines, chair, columns.sightings)
    return [opening(lines[0], episode), *lines[1:]]


def opening(line: StepLine, episode: Episode) -> StepLine:
    """An episode's first line, with what else is known of the episode."""
    line.started, line.goal, line.moment = episode.started, episode.goal, episode.moment
    return line


def _add_sightings(lines: list[StepLine], chair: Chair, sightings: Sightings) -> None:
    latest, ages = (one.tolist() for one in sightings.in_steps(len(lines), chair.step_seconds))
    lines[0].people_before = chair.write_people(sightings.people[latest[0]])
    lines[0].seen_ago_before = ages[0] or None
    for line, (was, now), age in zip(lines, pairwise(latest), ages[1:], strict=True):
        if now != was:
            line.people, line.seen_ago = chair.write_people(sightings.people[now]), age or None


def columns_in(chair: Chair, lines: Sequence[StepLine]) -> Columns:
    """The columns of one episode's lines."""
    rows = map(msgspec.structs.astuple, lines)
    stored: dict[str, Any] = dict(
        zip(StepLine.__struct_fields__, zip(*rows, strict=True), strict=True)
    )
    return Columns(
        np.array([lines[0].before, *stored["after"]]).reshape(len(lines) + 1, -1),
        chair.read_keys(stored["key"]),
        chair.read_keys(stored["command"]),
        lines[-1].outcome,
        lines[-1].met,
        _sightings_in(lines, chair.step_seconds),
        noted(stored),
        fact_columns([facts or NO_FACTS for facts in stored["facts"]]),
    )


def _sightings_in(lines: Sequence[StepLine], step_seconds: float) -> Sightings | None:
    if (first := lines[0].people_before) is None:
        return None
    seen = [line for line in lines if line.people is not None]
    times = [(line.step + 1) * step_seconds - (line.seen_ago or 0) for line in seen]
    people = [People.of(first), *(People.of(line.people or {}) for line in seen)]
    return Sightings(np.array([-(lines[0].seen_ago_before or 0), *times]), people)
