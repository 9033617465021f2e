"""Who is in a room: the people that it is driven among, and the evidence that teaches its guard."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from world.errors import InputError, log
from world.rooms.map_text import WALL
from world.rooms.movers.interface import Movers, Passing
from world.rooms.people.frames import Frames
from world.rooms.people.simulated.stream import Stream
from world.rooms.people.simulated.walkways import walkways_of
from world.rooms.people.tracks.evidence import halves, unseen_part
from world.rooms.people.tracks.layout import Hints
from world.rooms.people.tracks.track_files import read_frames
from world.rooms.room import Cell, Room
from world.rooms.seen_people import People, PeopleSettings

_ELBOW_ROOM = 0.25  # metres round the start cell that are clear when a round begins
_TRIES = 100  # at finding such a moment
_SAMPLE_STEPS, _SAMPLE_ROWS = 20_000, 1_000_000  # of simulated people, whichever is less
_EVIDENCE_SEED, _SAMPLE_SEED = 2**63 + 1, 2**63 + 2  # those of rounds are below 2⁶³


class _Walking(Passing):
    """People on the grid walk on, whatever the wheelchair does."""

    def __init__(self, steps: Iterator[People], moment: int | None = None):
        self._steps, self.moment, self.people = steps, moment, next(steps)

    def step(self, chair: Cell, rng: np.random.Generator) -> None:
        self.people = next(self._steps)


class Crowd(Movers):
    """A room's people. A round begins at a random moment with nobody on the start, if any."""

    @abstractmethod
    def driven(self) -> Frames:
        """The frames that rounds are played in; of simulated people, a sample like them."""

    def _start_is_clear(self, people: People) -> bool:
        scale = self.room.scale
        apart = np.abs(people.positions - scale.centre(self.room.start))
        return not (apart < scale.cell / 2 + _ELBOW_ROOM).all(axis=1).any()


class RecordedCrowd(Crowd):
    """People who walk as they were recorded, and begin again when the recording ends."""

    def __init__(self, room: Room, frames: Frames):
        super().__init__(room)
        self._frames = frames

    def begin(self, rng: np.random.Generator) -> Passing:
        for _ in range(_TRIES):
            first = int(rng.integers(len(self._frames) - 1))
            if self._start_is_clear(self._frames.people(first)):
                break
        return _Walking(self._frames.endless(first), first)

    def driven(self) -> Frames:
        return self._frames


class SimulatedCrowd(Crowd):
    """Simulated people. Each round has its own, independent of any other's."""

    def __init__(self, room: Room):
        super().__init__(room)
        self._settings, self._walkways = _settings(room), walkways_of(room)

    def begin(self, rng: np.random.Generator) -> Passing:
        steps = iter(Stream(self._walkways, self._settings, int(rng.integers(2**63))))
        first = islice(filter(self._start_is_clear, islice(steps, _TRIES)), 1)
        return _Walking(chain(first, steps))

    def driven(self) -> Frames:
        return self._sample

    def frames(self, seed: int, steps: int | None) -> Frames:
        """So many steps of one stream, or else a sample of the usual size."""
        usual = min(_SAMPLE_STEPS, _SAMPLE_ROWS // (self._settings.simulated or 1))
        return Stream(self._walkways, self._settings, seed).frames(
            usual if steps is None else steps
        )

    @cached_property
    def _sample(self) -> Frames:
        return self.frames(_SAMPLE_SEED, None)


def crowd_of(room: Room, tracks: Path | str | None = None) -> Crowd:
    """The people that a room is driven among. Files are read once, and again if they change.

    `tracks` is a file to drive among in place of the room's own people, read as the room's own is.
    """
    own, evidence = _files(room)
    if not (tracks or own):
        return _simulated_crowd(room)
    return _recorded_crowd(room, own, evidence, _File.at(Path(tracks)) if tracks else own)


def evidence_of(room: Room, steps: int | None = None) -> Frames:
    """What may teach a room's guard. No moment of it is ever driven.

    Of simulated people, so many `steps` are made. Recorded evidence is always given whole.
    """
    if any(files := _files(room)):
        return _recorded_evidence(_settings(room), *files)
    return _simulated_crowd(room).frames(_EVIDENCE_SEED, steps)


def _hints(settings: PeopleSettings) -> Hints:
    """What a `[people]` table says about how to read files of tracks."""
    return Hints(settings.columns, settings.unit, settings.frame_seconds, in_room=True)


class _File(NamedTuple):
    """A file as it is now: a key for caches."""

    path: Path
    stamp: tuple[int, ...]

    @classmethod
    def at(cls, path: Path) -> "_File":
        with suppress(OSError, ValueError):  # which its reader will explain
            status = path.stat()
            return cls(path.resolve(), (status.st_mtime_ns, status.st_size, status.st_ino))
        return cls(path, ())


def _settings(room: Room) -> PeopleSettings:
    if room.people is None:
        mend = "Make one that has with `import-tracks`, or with `import-map --people N`."
        raise InputError(f"The room {room.name!r} has no people. {mend}")
    return room.people


def _files(room: Room) -> list[_File | None]:
    """Its tracks and its evidence."""
    settings, files = _settings(room), room.movers.files
    return [
        _File.at(files[name]) if name else None for name in (settings.tracks, settings.evidence)
    ]


@lru_cache(maxsize=4)
def _simulated_crowd(room: Room) -> SimulatedCrowd:
    return SimulatedCrowd(room)


@lru_cache(maxsize=4)
def _frames(file: _File, step: float, hints: Hints) -> Frames:
    notes: list[str] = []
    frames = read_frames([file.path], step, hints, notes)
    for note in notes:
        log.info(note)
    return frames


def _recorded_evidence(
    settings: PeopleSettings, own: _File | None, evidence: _File | None
) -> Frames:
    if evidence:
        return _frames(evidence, settings.step, _hints(settings))
    assert own is not None
    return halves(_frames(own, settings.step, _hints(settings)), own.path)[0]


@lru_cache(maxsize=4)
def _recorded_crowd(room: Room, own: _File | None, evidence: _File | None, driven: _File) -> Crowd:
    settings, notes = _settings(room), list[str]()
    frames = _frames(driven, settings.step, _hints(settings))
    if driven == own and not evidence:
        frames = halves(frames, driven.path)[1]
    elif own or evidence:
        frames = unseen_part(
            frames, _recorded_evidence(settings, own, evidence), driven.path, notes
        )
    _require_on_floor(room, frames, driven.path)
    for note in notes:
        log.warning(note)
    return RecordedCrowd(room, frames)


def _require_on_floor(room: Room, frames: Frames, path: Path) -> None:
    """Tracks of another place would leave the floor empty, and every round falsely safe."""
    scale = room.scale
    sample = frames.position[:: max(1, len(frames.position) // 2000)]
    cells = np.floor(scale.in_cells(sample)).astype(int).tolist()
    on_floor = sum(room.at((x, y)) != WALL for x, y in cells) / max(1, len(cells))
    if on_floor < 0.2:
        (left, bottom), (right, top) = scale.origin, scale.corner((room.width, room.height))
        log.warning(
            f"{path.name}: only {on_floor:.0%} of these tracks lie on the floor, which spans "
            f"{left:g},{bottom:g} to {right:g},{top:g} m. Check that they are of this place, and "
            "in its unit: rounds among them say little."
        )
