"""Reads recordings: JSON Lines, a header and then one line for each step, event or answer."""

import gc
import json
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

import msgspec
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from driving.cell_rule import judged_by_cells
from driving.recording import Answer, Episode, Event, Header, Kind, Recording, When
from driving.recording_pool import pooled
from driving.step_lines import StepLine, columns_in
from driving.steps import Steps
from world.chairs.chair import Chair, Leeway
from world.chairs.columns import Columns
from world.chairs.kinds import chair_of
from world.errors import InputError, log
from world.files.documents import describe, explain
from world.files.text import read_bytes, read_text
from world.rooms.exits import exits_of
from world.rooms.room import Action

_RESTORE = "Restore the file from a copy."
_Line = TypeVar("_Line", bound=BaseModel)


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
            raise ValueError(f"this is no answer to a {self.kind}. {_RESTORE}")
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
    chair = chair_of(header.room)
    decode_step = _step_decoder(chair).decode
    steps, places = defaultdict[int, list[StepLine]](list), defaultdict[int, list[int]](list)
    events, answers, fault = [], [], None
    for number, text in lines[1:]:
        try:
            line = decode_step(text.rstrip("\0"))
        except (ValueError, RecursionError) as error:
            if (other := _other_line(path, number, text, error, number == lines[-1][0])) is None:
                break
            events.append(other) if isinstance(other, Event) else answers.append(other)
            continue
        if fault := _fault(line, steps.get(line.episode, []), header, chair):
            break
        steps[line.episode].append(line)
        places[line.episode].append(number)
    columns = [_with_derived(columns_in(chair, own), header) for own in steps.values()]
    leeway = Leeway(header.habit is not None, header.source == "imported")
    if found := chair.first_fault(columns, leeway):
        fault, number = found.message, list(places.values())[found.episode][found.step]
    if fault:
        raise InputError(f"{fault}. {_RESTORE}", path, number)
    episodes = tuple(
        Episode(first.episode, Steps(chair, own), first.started, first.goal, first.moment)
        for (first, *_), own in zip(steps.values(), columns, strict=True)
    )
    return Recording(header, episodes, tuple(events), tuple(answers), path)


@lru_cache(maxsize=32)
def _step_decoder(chair: Chair) -> msgspec.json.Decoder:
    return msgspec.json.Decoder(StepLine[chair.written_state, chair.written_key])  # type: ignore[name-defined]


def _other_line(
    path: Path, number: int, text: str, why_no_step: Exception, is_last: bool
) -> Event | Answer | None:
    """What a line is that could not be read as a step. It is None if it is the last, and torn."""
    try:
        data = _decode(path, number, text)
    except InputError:
        if not is_last:
            raise
        log.warning("%s, line %d: the last line is torn, and is left out.", path, number)
        return None
    if isinstance(data, dict) and "event" in data:
        event = _validate(_EventLine, data, path, number)
        return Event(event.event, event.episode, event.step)
    if isinstance(data, dict) and "question" in data:
        return _validate(_AnswerLine, data, path, number).read()
    raise InputError(f"this step is damaged ({why_no_step!s:.200}). {_RESTORE}", path, number)


def load_header(path: Path) -> Header:
    """Whose a recording is, even if its steps are damaged."""
    first = read_text(path, may_be_torn=True).lstrip().partition("\n")[0]
    return _validate(Header, _decode(path, 1, first), path, 1)


def _decode(path: Path, number: int, text: str) -> Any:
    try:
        return json.loads(text.rstrip("\0"))
    except (ValueError, RecursionError):
        raise InputError(f"this is no line of a recording. {_RESTORE}", path, number) from None


def _validate(schema: type[_Line], data: Any, path: Path, number: int) -> _Line:
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        place, message, _ = explain(error)
        raise InputError(describe(place, message), path, number) from None


def _fault(line: StepLine, earlier: list[StepLine], header: Header, chair: Chair) -> str | None:
    """What is wrong with a step on any chair."""
    follows = line.before in (None, earlier[-1].after) if earlier else line.before is not None
    if line.step != len(earlier) or not follows:
        return "this step does not follow on from the one before"
    if earlier and (earlier[-1].outcome or earlier[-1].met):
        return "the episode has already ended"
    if line.goal is not None and line.goal not in exits_of(header.room):
        return "the goal is no exit of the room"
    if line.expected is not None and len(line.expected) != len(chair.words):
        return "`expected` does not have one entry for each action"
    return None


def _with_derived(columns: Columns, header: Header) -> Columns:
    """With what versions before 4 did not store: bumps, and who was met."""
    if header.version >= 4:
        return columns
    cells = [(x, y) for x, y in columns.states[:, :2].tolist()]
    stayed = [start == end for start, end in pairwise(cells)]
    notes = {"bumped": stayed & (columns.commands != Action.WAIT)}
    if columns.sightings:
        people, judge = columns.sightings.people, partial(judged_by_cells, header.room.scale)
        met, notes["in_the_way"] = zip(
            *map(judge, cells, cells[1:], people, people[1:]), strict=True
        )
        columns.met = met[-1]
    columns.notes = {**columns.notes, **notes}
    return columns
