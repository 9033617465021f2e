"""Reads recordings: JSON Lines, a header and then one line for each step, event or answer."""

import gc
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from assistants.interface import NO_FACTS, Fact
from driving.recording import Answer, Episode, Event, Header, Kind, Recording, Step, When
from driving.recording_pool import pooled
from world.errors import InputError, log
from world.files.documents import describe, explain
from world.files.text import read_bytes, read_text
from world.rooms.exits import exits_of
from world.rooms.room import Action, Cell
from world.rooms.rules import Outcome, Rules, State, StateAmongPeople, rules_of
from world.rooms.scale import Point
from world.rooms.seen_people import People

_Word = Literal["up", "down", "left", "right", "wait"]
_Chance = Annotated[float, Field(ge=0, le=1 + 1e-9)]
_Line = TypeVar("_Line", bound=BaseModel)


class _StepLine(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    episode: int
    step: int
    before: Annotated[tuple[Cell, ...], Field(min_length=1)]  # the wheelchair, then the vacuums
    key: _Word
    command: _Word
    after: Annotated[tuple[Cell, ...], Field(min_length=1)]
    outcome: Outcome | None = None
    reaction: Annotated[float, Field(ge=0)] | None = None
    confidence: _Chance | None = None
    trust: _Chance | None = None
    expected: tuple[_Chance, ...] | None = None
    risk: _Chance | None = None
    allowance: Annotated[float, Field(ge=0)] | None = None
    device: str | None = None
    automatic: bool = False
    facts: dict[str, Fact] | None = None
    people: dict[str, Point] | None = None  # after the step
    # On an episode's first step:
    started: str = ""
    goal: str | None = None
    moment: Annotated[int, Field(ge=0, le=2**53)] | None = None
    people_before: dict[str, Point] | None = None


class _EventLine(BaseModel):
    event: str
    episode: int
    step: int


class _AnswerLine(BaseModel):
    """A point on a scale is a `rating`, and any other an `answer`."""

    model_config = ConfigDict(allow_inf_nan=False)

    question: str
    text: str
    kind: Kind = "scale"
    when: When = "block"
    rating: Annotated[int, Field(ge=1, le=1000)] | None = None
    scale: Annotated[int, Field(ge=1, le=1000)] | None = None
    answer: Annotated[int, Field(ge=-(2**53), le=2**53)] | float | str | None = None
    score: str | None = None
    reversed: bool = False

    @model_validator(mode="after")
    def _fits(self) -> Self:
        wanted = {"scale": (), "number": (int, float)}.get(self.kind, (str,))
        fitting = self.answer is None or isinstance(self.answer, wanted)
        if not fitting or (self.kind == "scale") != (self.scale is not None):
            raise ValueError(f"this is no answer to a {self.kind}. Restore the file from a copy.")
        return self

    def read(self) -> Answer:
        value = self.rating if self.kind == "scale" else self.answer
        asked = self.kind, self.when, self.scale, self.score, self.reversed
        return Answer(self.question, self.text, value, *asked)


def load_recordings(sources: Iterable[Path | str] | Path | str) -> list[Recording]:
    """The recordings in the given files, and in the given folders at any depth, each once.

    Copies are left out, and two people of one id get a name each.
    """
    files: dict[Path, Path] = {}
    for source in map(Path, [sources] if isinstance(sources, str | Path) else sources):
        found = recording_files(source) if source.is_dir() else [source]
        if not found:
            raise InputError("this folder holds no recordings (.jsonl files).", source)
        files.update({file.resolve(): file for file in found})
    collecting = gc.isenabled()
    gc.disable()  # steps hold no cycles, and it would walk through all of them again and again
    try:
        return pooled([load_recording(file) for file in files.values()])
    finally:
        if collecting:
            gc.enable()


def recording_files(folder: Path) -> list[Path]:
    """A folder's `.jsonl` files, but for those cut off before their header was whole."""
    files = []
    for path in sorted(folder.rglob("*.[jJ][sS][oO][nN][lL]")):
        if path.is_file() and not path.name.startswith("._"):  # macOS leaves these beside files
            if b"\n" in (data := read_bytes(path)) or b"\r" in data:
                files.append(path)
            else:
                log.warning("%s: skipped, as it ends before its first step.", path)
    return files


def load_recording(path: Path) -> Recording:
    """Read one recording, checking each step against its room. A torn last line is dropped."""
    written = read_text(path, may_be_torn=True).split("\n")
    lines = [(number, text) for number, text in enumerate(written, 1) if text.strip()]
    if not lines:
        raise InputError("the file is empty, so it is no recording.", path)
    header = _validate(Header, _decode(path, *lines[0]), path, lines[0][0])
    rules = rules_of(header.room)
    episodes: dict[int, list[Step]] = {}
    events, answers, first_lines = [], [], dict[int, _StepLine]()
    for number, text in lines[1:]:
        try:
            data = _decode(path, number, text)
        except InputError:
            if number != lines[-1][0]:
                raise
            log.warning("%s, line %d: the last line is torn, and is left out.", path, number)
            break
        if isinstance(data, dict) and "event" in data:
            event = _validate(_EventLine, data, path, number)
            events.append(Event(event.event, event.episode, event.step))
            continue
        if isinstance(data, dict) and "question" in data:
            answers.append(_validate(_AnswerLine, data, path, number).read())
            continue
        line = _validate(_StepLine, data, path, number)
        steps = episodes.setdefault(line.episode, [])
        step = _step(line, steps[-1] if steps else None, rules)
        if fault := _fault(step, line, steps, rules, header):
            raise InputError(f"{fault}. Restore the file from a copy.", path, number)
        steps.append(step)
        first_lines.setdefault(line.episode, line)
    played = tuple(
        Episode(number, tuple(episodes[number]), first.started, first.goal, first.moment)
        for number, first in first_lines.items()
    )
    return Recording(header, played, tuple(events), tuple(answers), path)


def load_header(path: Path) -> Header:
    """Whose a recording is, even if its steps are damaged."""
    first = read_text(path, may_be_torn=True).lstrip().partition("\n")[0]
    return _validate(Header, _decode(path, 1, first), path, 1)


def _decode(path: Path, number: int, text: str) -> Any:
    try:
        return json.loads(text.rstrip("\0"))
    except (ValueError, RecursionError):
        message = "this is no line of a recording. Restore the file from a copy."
        raise InputError(message, path, number) from None


def _validate(schema: type[_Line], data: Any, path: Path, number: int) -> _Line:
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        place, message, _ = explain(error)
        raise InputError(describe(place, message), path, number) from None


def _step(line: _StepLine, previous: Step | None, rules: Rules) -> Step:
    key, command = Action[line.key.upper()], Action[line.command.upper()]
    state = State(line.before[0], line.before[1:], previous.command if previous else None)
    after = State(line.after[0], line.after[1:], command)
    if rules.room.people:
        seen = previous.after.people if previous else People.of(line.people_before or {})
        state = StateAmongPeople(state.cell, seen, state.last)
        after = rules.among_people(state, command, after.cell, People.of(line.people or {}))
    state = previous.after if previous and previous.after == state else state  # kept only once
    helped = line.confidence, line.trust, line.expected, line.risk, line.allowance
    more = line.device, line.automatic, rules.in_the_way(state, after), line.facts or NO_FACTS
    return Step(state, key, command, after, line.outcome, line.reaction, *helped, *more)


def _fault(
    step: Step, line: _StepLine, earlier: list[Step], rules: Rules, header: Header
) -> str | None:
    if (line.people is None) != (header.room.people is None):
        return "a step lists `people` if, and only if, its room has some"
    if header.room.people and not earlier and line.people_before is None:
        return "an episode's first step lacks `people_before`"
    if line.goal is not None and line.goal not in exits_of(header.room):
        return "the goal is no exit of the room"
    if line.step != len(earlier) or (earlier and earlier[-1].after != step.state):
        return "this step does not follow on from the one before"
    if step.key >= len(rules.heading):
        return "the room does not allow waiting"
    if step.expected is not None and len(step.expected) != len(rules.heading):
        return "`expected` does not have one entry for each action"
    return (
        (None if earlier else rules.fault_in_state(step.state))
        or rules.fault_in_step(step.state, step.command, step.after, header.habit is not None)
        or ("the outcome is not the room's" if step.outcome != rules.outcome(step.after) else None)
    )
