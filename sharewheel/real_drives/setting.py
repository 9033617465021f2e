"""Where a real drive took place: its room, the walls that it met, and the people round it."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from world.arrays import Floats
from world.chairs.columns import Columns, Sightings
from world.chairs.kinds import chair_of
from world.chairs.logged import bumps_along, meetings_along
from world.errors import InputError
from world.rooms.map_text import FLOOR, START, TARGET, WALL
from world.rooms.movers.paths import Paths
from world.rooms.people.tracks.layout import Hints
from world.rooms.people.tracks.track_files import read_sighted
from world.rooms.room import Room
from world.rooms.seen_people import PeopleSettings

_MARGIN = 3  # cells of floor round the drives
_MOST_CELLS = 400  # a side
_FINEST_STEP = 0.2  # seconds between the sightings that are kept
_OFF_THE_FLOOR = 0.2  # the share of a drive in walls, beyond which it is not of that room


def bare_floor(drives: Sequence[Columns]) -> Room:
    """A floor with no walls. Where each drive ends is an exit, as it was headed there."""
    points = np.vstack([drive.states[:, :2] for drive in drives])
    cell = float(max(1, math.ceil(np.ptp(points, axis=0).max() / _MOST_CELLS)))
    if cell > 100:
        raise InputError("These drives lie too far apart for one floor. Import them one by one.")
    origin = (np.floor(points.min(axis=0) / cell) - _MARGIN) * cell

    def cell_of(point: Floats) -> tuple[int, ...]:
        return tuple(((point - origin) // cell).astype(int).tolist())

    letters = np.full(np.add(cell_of(points.max(axis=0)), _MARGIN + 1), FLOOR)
    ends = [cell_of(drive.states[-1, :2]) for drive in drives]
    start = cell_of(points[0])
    if min(math.dist(start, end) for end in ends) < 2:  # a round trip
        start = (1, 1)
    for letter, at in ((START, start), *((TARGET, end) for end in ends)):
        letters[at] = letter
    rows = tuple(map("".join, letters.T[::-1]))
    about = "A bare floor under real drives, which came with no map."
    return Room(name="no-map", about=about, map=rows, origin=tuple(origin.tolist()), cell=cell)


def with_only(room: Room, tracks: Path | None) -> Room:
    """The room's walls, with the people of the `tracks`. Its own movers were not there."""
    table = room.model_dump(exclude={"vacuum", "people"}) | room.scale._asdict()
    hints = (
        room.people.model_dump(include={"unit", "columns", "frame_seconds"}) if room.people else {}
    )
    return Room(**table, people=PeopleSettings(tracks=tracks.name, **hints) if tracks else None)


def note_bumps(room: Room, drive: Columns, path: Path) -> None:
    """Note where the body met a wall of the room. A drive that is not on its floor is refused."""
    cells = map(room.scale.cell_at, *drive.states[:: 1 + len(drive) // 1000, :2].T.tolist())
    if (off := np.mean([room.at(cell) == WALL for cell in cells])) > _OFF_THE_FLOOR:
        left, bottom = room.scale.origin
        right, top = room.scale.corner((room.width, room.height))
        raise InputError(
            f"{off:.0%} of this drive lies in or beyond the walls of {room.name}, which spans "
            f"{left:g},{bottom:g} to {right:g},{top:g} m. Give poses in the map's frame, or leave "
            "out --room.",
            path,
        )
    drive.notes = {**drive.notes, "bumped": bumps_along(room, drive.states)}


class Bystanders:
    """The people of a file of tracks, on the drives' own clock."""

    def __init__(self, room: Room, tracks: Path, notes: list[str]):
        people = room.people
        assert people is not None
        hints = Hints(people.columns, people.unit, people.frame_seconds, in_room=True)
        self._room = room
        self._sighted = read_sighted([tracks], _FINEST_STEP, hints, notes, keep_clock=True)

    def note_meetings(self, drive: Columns, began: float, path: Path) -> None:
        """Add the sightings during a drive that `began` at a time, and its contacts."""
        step, tick = self._sighted.step, chair_of(self._room).step_seconds
        first, ended = math.floor(began / step), began + len(drive) * tick
        frames = self._sighted.during(first, math.ceil(ended / step) + 2)
        if not len(frames.person):
            since, until = np.asarray(self._sighted.frames.times)[[0, -1]]
            raise InputError(
                f"nobody is tracked during this drive, from {began:.1f} to {ended:.1f} s. The "
                f"tracks run from {since:.1f} to {until:.1f} s. Put both on one clock.",
                path,
            )
        times = (first + np.arange(len(frames))) * step - began
        drive.sightings = Sightings(times, [frames.people(n) for n in range(len(frames))])
        paths = Paths.of(self._room, frames, step)
        drive.notes = {**drive.notes, **meetings_along(self._room, drive.states, paths, -times[0])}
