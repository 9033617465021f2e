"""Writes a recording, a line at a time. `recording_file.py` has the format, and reads it."""

import itertools
import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Self

import msgspec
import numpy as np

from driving.recording import Answer, Episode, Event, Header, Recording, now
from driving.step_lines import StepLine, line_of, lines_of, opening
from driving.steps import Step
from world.chairs.kinds import chair_of
from world.files.storage import file_name, sync_folder, writing
from world.files.text import read_bytes

_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_ENCODER = msgspec.json.Encoder(enc_hook=np.generic.item)
Writes = list[Callable[[], None]]
_postponed = ContextVar[Writes | None]("postponed", default=None)


@contextmanager
def postponed_writes() -> Iterator[Writes]:
    """For a thread that must not wait for the disk: its recorders list their writes here instead.

    The caller has them made, in their order, before it shows a step or drives on.
    """
    writes: Writes = []
    before = _postponed.set(writes)
    try:
        yield writes
    finally:
        _postponed.reset(before)


class Recorder:
    """Writes to a new file under the folder `path`, or with `append` goes on in the file `path`.

    Each line has left the process when a call returns, but for `postponed_writes`.
    """

    def __init__(self, path: Path, header: Header, append: bool = False):
        self.header = header.model_copy(
            update={"started": header.started or now(), "version": Header.newest_version}
        )
        self._chair, self._size = chair_of(header.room), 0
        if append:
            with writing(path):
                self.path, self._file = path, path.open("ab", buffering=0)
                self._size = self._file.tell()
        else:
            self._begin_file(path / file_name(header.participant), header)

    def _begin_file(self, folder: Path, header: Header) -> None:
        time = f"{datetime.now(UTC):%Y%m%d-%H%M%S}"
        stem = f"{time}-{file_name(header.room.name)}-{file_name(header.condition)}"
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            for attempt in itertools.count(1):
                self.path = folder / f"{stem}-{attempt:03}.jsonl"
                try:
                    self._file = self.path.open("xb", buffering=0)
                    break
                except FileExistsError:
                    continue
        self._append(self.header.model_dump_json(exclude_none=True))
        if header.source == "keyboard":
            sync_folder(folder)
            sync_folder(folder.parent)

    def step(self, episode: Episode, number: int, step: Step) -> None:
        """Write an episode's step of that number. What else the episode holds goes with step 0."""
        line = line_of(self._chair, episode.number, number, step)
        self._write_steps([line if number else opening(line, episode)])

    def episode(self, episode: Episode) -> None:
        self._write_steps(lines_of(self._chair, episode))

    def _write_steps(self, lines: list[StepLine]) -> None:
        data = _ENCODER.encode_lines(lines)
        if not data.isascii():  # a letter that is torn in two would change the file's encoding
            data = _NOT_ASCII.sub(lambda found: json.dumps(found[0])[1:-1], data.decode()).encode()
        self._write(data)

    def flush(self) -> None:
        """Make what is written survive a power cut too. It is slow, so not done for each line."""
        with writing(self.path):
            os.fsync(self._file.fileno())

    def event(self, event: Event) -> None:
        line = {"event": event.name, "episode": event.episode, "step": event.step}
        self._append(json.dumps(line))

    def answer(self, answer: Answer) -> None:
        line: dict[str, object] = {
            "question": answer.question,
            "text": answer.text,
            "kind": answer.kind,
            "when": answer.when,
        }
        if answer.score:
            line |= {"score": answer.score, "reversed": answer.reversed}
        scale = {"rating": answer.value, "scale": answer.scale}
        self._append(json.dumps(line | (scale if answer.scale else {"answer": answer.value})))
        if self.header.source == "keyboard":
            self.flush()

    def _append(self, line: str) -> None:
        self._write(f"{line}\n".encode())

    def _write(self, data: bytes) -> None:
        if (writes := _postponed.get()) is None:
            self._write_now(data)
        else:
            writes.append(partial(self._write_now, data))

    def _write_now(self, data: bytes) -> None:
        """If the disk fills up, the part that fitted is taken back."""
        left = data
        with writing(self.path):
            try:
                while left:
                    left = left[self._file.write(left) :]
            except OSError:
                self._file.truncate(self._file.seek(self._size))
                raise
        self._size += len(data)

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def ends_whole(path: Path) -> bool:
    """Whether a recording's last line is whole, so that more may be written after it."""
    return read_bytes(path).endswith(b"\n")


def save_recording(recording: Recording, folder: Path) -> Path:
    """Write a finished recording to a new file under `folder`."""
    with Recorder(folder, recording.header) as recorder:
        for episode in recording.episodes:
            recorder.episode(episode)
        for event in recording.events:
            recorder.event(event)
        for answer in recording.answers:
            recorder.answer(answer)
    return recorder.path
