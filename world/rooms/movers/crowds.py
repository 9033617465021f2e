"""Who is in a room: the people that it is driven among, and the evidence that teaches its guard."""

import math
from abc import abstractmethod
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from world.arrays import Floats
from world.errors import InputError, log
from world.rooms.chair_figures import ChairFigures
from world.rooms.map_text import WALL
from world.rooms.movers.interface import EVIDENCE_SEED, SAMPLE_SEED, Movers, Passing, sample_steps
from world.rooms.movers.paths import Paths
from world.rooms.movers.stepping import Rates, Walking
from world.rooms.people.frames import Frames
from world.rooms.people.simulated.stream import Stream, walker_name
from world.rooms.people.simulated.walkways import walkways_of
from world.rooms.people.tracks.evidence import halves, unseen_part
from world.rooms.people.tracks.layout import Hints
from world.rooms.people.tracks.track_files import Sighted, read_sighted
from world.rooms.room import Room
from world.rooms.seen_people import PeopleSettings

_ELBOW_ROOM = 0.3  # metres round the chair that are clear when a round begins
_TRIES = 100  # at finding such a moment


class Crowd(Movers):
    """A room's people. A round begins at a random moment with nobody on the start, if any."""

    @abstractmethod
    def driven(self) -> Frames:
        """The sightings that rounds are played among; of simulated people, a sample like them."""

    def _start_is_clear(self, positions: Floats) -> bool:
        chair = self.room.chair or ChairFigures()
        offsets = positions - self.room.scale.centre(self.room.start)
        return not (np.hypot(*offsets.T) < chair.length / 2 + self.radius + _ELBOW_ROOM).any()

    def _clear_frame(self, frames: Frames, tried: Iterable[int]) -> int:
        """The first of some frames with nobody on the start, or else the last of them."""
        for frame in tried:
            if self._start_is_clear(frames.position[slice(*frames.starts[frame : frame + 2])]):
                break
        return frame


class RecordedCrowd(Crowd):
    """People who walk as they were recorded, and begin again when the recording ends."""

    def __init__(self, room: Room, own: "_File | None", evidence: "_File | None", driven: "_File"):
        super().__init__(room)
        self._own, self._evidence, self._driven = own, evidence, driven
        self._frames = self._unseen(notes := list[str]())
        _require_on_floor(room, self._frames, driven.path)
        for note in notes:
            log.warning(note)

    def begin(self, rng: np.random.Generator) -> Passing:
        first, rates = self._random_frame(rng), Rates(self.room.scale.step, self.sighting_step)
        moment = round(first * rates.sighting / rates.step)
        return Walking(self._frames.endless(first), rates, moment)

    def driven(self) -> Frames:
        return self._frames

    def course(self, rng: np.random.Generator, seconds: float) -> tuple[Paths, int]:
        return self.paths, self._random_frame(rng)

    @cached_property
    def paths(self) -> Paths:
        return self.paths_of(self._frames)

    @cached_property
    def sighting_step(self) -> float:
        return _read(self.room, self._driven).step

    @property
    def evidence_step(self) -> float:
        file = self._evidence or self._own
        return _read(self.room, file).step if file else super().evidence_step

    def sighted_evidence(self, steps: int | None = None) -> Frames:
        if self._evidence or self._own:
            return self._evidence_at(self.evidence_step)
        return _simulated_crowd(self.room).sighted_evidence(steps)

    def name(self, person: int) -> str:
        return self._frames.names[person]

    def _random_frame(self, rng: np.random.Generator) -> int:
        tried = rng.integers(len(self._frames) - 1, size=_TRIES).tolist()
        return self._clear_frame(self._frames, tried)

    def _unseen(self, notes: list[str]) -> Frames:
        frames, path = _read(self.room, self._driven).frames, self._driven.path
        if self._driven == self._own and not self._evidence:
            return halves(frames, path)[1]
        if self._own or self._evidence:
            return unseen_part(frames, self._evidence_at(self.sighting_step), path, notes)
        return frames

    def _evidence_at(self, step: float) -> Frames:
        if self._evidence:
            return _read(self.room, self._evidence).at(step)
        assert self._own is not None
        return halves(_read(self.room, self._own).at(step), self._own.path)[0]


class SimulatedCrowd(Crowd):
    """Simulated people. Each round has its own, independent of any other's."""

    def __init__(self, room: Room):
        super().__init__(room)
        self._settings, self._walkways = _settings(room), walkways_of(room)
        self._count = self._settings.simulated or 0

    def begin(self, rng: np.random.Generator) -> Passing:
        steps = iter(Stream(self._walkways, self._settings, int(rng.integers(2**63))))
        clear = (each for each in islice(steps, _TRIES) if self._start_is_clear(each.positions))
        return Walking(
            chain(islice(clear, 1), steps), Rates(self.sighting_step, self.sighting_step)
        )

    def driven(self) -> Frames:
        return self._sample

    @property
    def evidence_step(self) -> float:
        file = _files(self.room)[1]
        return _read(self.room, file).step if file else super().evidence_step

    def sighted_evidence(self, steps: int | None = None) -> Frames:
        if file := _files(self.room)[1]:
            return _read(self.room, file).frames
        return self._frames(EVIDENCE_SEED, steps)

    def course(self, rng: np.random.Generator, seconds: float) -> tuple[Paths, int]:
        steps = min(math.ceil(seconds / self.sighting_step), sample_steps(self._count))
        frames = self._frames(int(rng.integers(2**63)), _TRIES + steps + 2)
        return self.paths_of(frames), self._clear_frame(frames, range(_TRIES))

    @cached_property
    def paths(self) -> Paths:
        return self.paths_of(self._sample)

    def name(self, person: int) -> str:
        return walker_name(self._count, person)

    def _frames(self, seed: int, steps: int | None) -> Frames:
        stream = Stream(self._walkways, self._settings, seed)
        return stream.frames(steps or sample_steps(self._count))

    @cached_property
    def _sample(self) -> Frames:
        return self._frames(SAMPLE_SEED, None)


def crowd_of(room: Room, tracks: Path | str | None = None) -> Crowd:
    """The people that a room is driven among. Files are read once, and again if they change.

    `tracks` is a file to drive among in place of the room's own people, read as the room's own is.
    """
    own, evidence = _files(room)
    if not (tracks or own):
        return _simulated_crowd(room)
    return _recorded_crowd(room, own, evidence, _File.at(Path(tracks)) if tracks else own)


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


_simulated_crowd, _recorded_crowd = lru_cache(4)(SimulatedCrowd), lru_cache(4)(RecordedCrowd)


def _read(room: Room, file: _File) -> Sighted:
    people = _settings(room)
    hints = Hints(people.columns, people.unit, people.frame_seconds, in_room=True)
    return _sighted(file, people.step, hints)


@lru_cache(maxsize=4)
def _sighted(file: _File, step: float, hints: Hints) -> Sighted:
    sighted = read_sighted([file.path], step, hints, notes := list[str]())
    for note in notes:
        log.info(note)
    return sighted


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
