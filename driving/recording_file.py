"""Reads recordings: JSON Lines, a header and then one line for each step, event or answer."""

import gc
import json
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import compress, groupby, pairwise
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

import msgspec
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from driving.cell_rule import judged_by_cells
from driving.recording import Answer, Episode, Event, Header, Kind, Recording, When
from driving.recording_pool import pooled
from driving.step_lines import StepLine, columns_in
from driving.steps import Steps
from world.chairs.chair import Leeway
from world.chairs.columns import Columns
from world.chairs.kinds import chair_of
from world.errors import InputError, log
from world.files.documents import describe, explain
from world.files.text import opened, text_blocks
from world.rooms.exits import exits_of
from world.rooms.room import Action

_RESTORE = "Restore the file from a copy."
_OUT_OF_TURN = "this step does not follow on from the one before"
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
            with opened(path) as file:
                first = file.readline()
            if b"\n" in first or b"\r" in first:
                files.append(path)
            else:
                log.warning("%s: skipped, as it ends before its first step.", path)
    return files


def load_recording(path: Path) -> Recording:
    """Read one recording of any size, and check each step. A torn last line is dropped."""
    with closing(_lines(path)) as lines:
        reader = _Reader(path, _header(path, lines))
        reader.read(lines)
    return reader.recording()


def load_header(path: Path) -> Header:
    """Whose a recording is, even if its steps are damaged."""
    with closing(_lines(path)) as lines:
        return _header(path, lines)


def _lines(path: Path) -> Generator[tuple[int, str], None, None]:
    """Those that are not empty, each with its number. A power cut can leave zeros at the end."""
    with opened(path) as file:
        before = 0
        for block in text_blocks(file, path):
            lines = block.rstrip("\0\x1a").split("\n")
            yield from compress(enumerate(lines, before + 1), map(str.strip, lines))
            before += len(lines) - 1


def _header(path: Path, lines: Iterator[tuple[int, str]]) -> Header:
    if (first := next(lines, None)) is None:
        raise InputError("the file is empty, so it is no recording.", path)
    return _validate(Header, _decode(path, *first), path, first[0])


class _Reader:
    """Takes the lines after the header. An episode's are turned into columns as soon as it ends."""

    def __init__(self, path: Path, header: Header):
        self._path, self._header, self._chair = path, header, chair_of(header.room)
        self._episodes: dict[int, Episode] = {}
        self._places: list[list[int]] = []  # for each of them, the line of each step
        self._events: list[Event] = []
        self._answers: list[Answer] = []

    def read(self, lines: Iterator[tuple[int, str]]) -> None:
        for _, own in groupby(self._steps_in(lines), key=lambda found: found[1].episode):
            places, steps = zip(*own, strict=True)
            sound, fault = self._sound_part(steps)
            if sound:
                self._add(sound, places)
            if fault:
                self._check_moves()  # as a wrong move is also why the next step does not follow on
                raise InputError(f"{fault}. {_RESTORE}", self._path, places[len(sound)])
        self._check_moves()

    def recording(self) -> Recording:
        episodes, events = tuple(self._episodes.values()), tuple(self._events)
        return Recording(self._header, episodes, events, tuple(self._answers), self._path)

    def _steps_in(self, lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, StepLine]]:
        line = StepLine[self._chair.written_state, self._chair.written_key]  # type: ignore[name-defined]
        decode = msgspec.json.Decoder(line, strict=False).decode  # so that 1.0 is a whole number
        for number, text in lines:
            try:
                yield number, decode(text)
            except (ValueError, RecursionError) as why_no_step:
                self._take_other(number, text, why_no_step, lines)

    def _take_other(self, number: int, text: str, why_no_step: Exception, rest: Iterator) -> None:
        try:
            data = _decode(self._path, number, text)
        except InputError:
            if next(rest, None):
                raise
            log.warning("%s, line %d: the last line is torn, and is left out.", self._path, number)
            return
        if isinstance(data, dict) and "event" in data:
            event = _validate(_EventLine, data, self._path, number)
            self._events.append(Event(event.event, event.episode, event.step))
        elif isinstance(data, dict) and "question" in data:
            self._answers.append(_validate(_AnswerLine, data, self._path, number).read())
        else:
            message = f"this step is damaged ({why_no_step!s:.200}). {_RESTORE}"
            raise InputError(message, self._path, number)

    def _sound_part(self, steps: Sequence[StepLine]) -> tuple[Sequence[StepLine], str | None]:
        """An episode's steps up to the first that could be on no chair, and what is wrong there."""
        first, actions = steps[0], len(self._chair.words)
        if first.before is None or first.episode in self._episodes:
            return (), _OUT_OF_TURN
        if first.goal is not None and first.goal not in exits_of(self._header.room):
            return (), "the goal is no exit of the room"
        state, ended = first.before, False
        for number, step in enumerate(steps):
            if step.step != number or (step.before or state) != state:
                return steps[:number], _OUT_OF_TURN
            if ended:
                return steps[:number], "the episode has already ended"
            if step.expected is not None and len(step.expected) != actions:
                return steps[:number], "`expected` does not have one entry for each action"
            if step.people is not None and first.people_before is None:
                return (), "an episode's first step lacks `people_before`"
            if step.met is not None and (
                step.outcome != "crash" or step.met not in (step.people or ())
            ):
                return steps[:number], "`met` names nobody whom the chair crashed into"
            state, ended = step.after, step.outcome is not None
        return steps, None

    def _add(self, steps: Sequence[StepLine], places: Sequence[int]) -> None:
        first, columns = steps[0], _with_derived(columns_in(self._chair, steps), self._header)
        about = first.started, first.goal, first.moment
        self._episodes[first.episode] = Episode(first.episode, Steps(self._chair, columns), *about)
        self._places.append(list(places))

    def _check_moves(self) -> None:
        leeway = Leeway(self._header.habit is not None, self._header.source == "imported")
        played = [episode.columns for episode in self._episodes.values()]
        if fault := self._chair.first_fault(played, leeway):
            number = self._places[fault.episode][fault.step]
            raise InputError(f"{fault.message}. {_RESTORE}", self._path, number)


def _decode(path: Path, number: int, text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"this is no line of a recording. {_RESTORE}", path, number) from None


def _validate(schema: type[_Line], data: Any, path: Path, number: int) -> _Line:
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        place, message, _ = explain(error)
        raise InputError(describe(place, message), path, number) from None


def _with_derived(columns: Columns, header: Header) -> Columns:
    """With what versions before 4 did not store: bumps, and who was met."""
    if header.version >= 4:
        return columns
    cells = [(x, y) for x, y in columns.states[:, :2].tolist()]
    stayed = [start == end for start, end in pairwise(cells)]
    notes = {"bumped": stayed & (columns.commands != Action.WAIT)}
    if columns.sightings and len(columns.sightings.people) == len(cells):
        people, judge = columns.sightings.people, partial(judged_by_cells, header.room.scale)
        met, notes["in_the_way"] = zip(
            *map(judge, cells, cells[1:], people, people[1:]), strict=True
        )
        columns.met = met[-1]
    columns.notes = {**columns.notes, **notes}
    return columns
