"""The public `import_tracks`: a room from the recorded tracks of a real place's people."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count
from numbers import Real
from pathlib import Path

import numpy as np

from world.errors import InputError
from world.files.storage import all_or_none, atomic_file, require_name
from world.files.text import read_bytes, straighten
from world.rooms.floor_plans.check_picture import tracks_picture
from world.rooms.floor_plans.ends import way_between
from world.rooms.floor_plans.laid_map import LaidMap
from world.rooms.floor_plans.tracked_floor import find_floor
from world.rooms.floor_plans.walked import moves_in
from world.rooms.people.frames import Frames
from world.rooms.people.tracks.evidence import halves, unseen_part
from world.rooms.people.tracks.layout import METRES_IN, Hints
from world.rooms.people.tracks.track_files import (
    Sighted,
    file_content,
    read_sighted,
    suffix_for,
)
from world.rooms.room import Cell, Room
from world.rooms.rules import Floor, rules_of
from world.rooms.scale import Point
from world.rooms.seen_people import PeopleSettings
from world.rooms.writing import save_room

Files = Path | str | Sequence[Path | str]
PointLike = Sequence[float] | str  # x and y in metres, or "x,y"

_READING = 0.85  # its share of the work
_FEW_ROUNDS = 10  # shortest ways that fit into the driven tracks, one after another


@dataclass(frozen=True)
class ImportedTracks:
    """What `import_tracks` made.

    Attributes
    ----------
    room : the room, as it was saved
    width, height, floor : its size in cells, and how many of them are floor
    cell, step, origin : metres, seconds, and the lower left corner of cell 0,0 in metres
    start, targets, steps : cells, and the steps of the shortest way between them
    people, present : how many people are driven among in all, and how many at once on average
    seconds, evidence_seconds : how long the driven tracks and the evidence last
    fit : the share of people's steps that stay on the map's free floor; None with no map
    notes : what was assumed or left out, and what to check
    tracks, evidence, picture : the files beside the room; no evidence if the first half teaches

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("a.csv").write_text("".join(f"{t / 2},ann,{t / 2},0.5\\n" for t in range(19)))
    >>> made = sharewheel.import_tracks("a.csv", "a.toml")
    >>> made.floor, made.seconds, made.tracks.name
    (10, 4.0, 'a-tracks.csv')
    """

    room: Room = field(repr=False)
    width: int
    height: int
    floor: int
    cell: float
    step: float
    origin: Point
    start: Cell
    targets: tuple[Cell, ...]
    steps: int
    people: int
    present: float
    seconds: float
    evidence_seconds: float
    fit: float | None
    notes: tuple[str, ...]
    tracks: Path
    evidence: Path | None
    picture: Path


def import_tracks(
    tracks: Files,
    out: Path | str,
    *,
    evidence: Files | None = None,
    map: Path | str | None = None,
    cell: float = 1.0,
    step: float = 1.0,
    from_: PointLike | None = None,
    to: PointLike | Sequence[PointLike] | None = None,
    frame_seconds: float | None = None,
    columns: str | Sequence[str] | None = None,
    unit: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> ImportedTracks:
    """Make a room in which to drive among recorded people.

    Parameters
    ----------
    tracks : one or more files, with a row for each sighting: a time or frame, an id, x and y
    out : the room's `.toml` file; its resampled tracks and a check picture go beside it
    evidence : other tracks of the place, to teach a guard; without any, the first half does
    map : a ROS map's YAML file; without one, the floor is where people walked
    cell, step : a cell's side in metres, and a step's length in seconds
    from_, to : the start and one or more targets, in metres; by default two far apart
    frame_seconds : the seconds in one unit of the time column, if it counts frames
    columns : what each column is, like "id,time,x,-,y", or the header's titles for time, id, x, y
    unit : of x and y: "m", "cm" or "mm"; by default what the header says, or else metres
    progress : is called with the share of the work that is done

    Returns
    -------
    An `ImportedTracks`. Read its `notes`, and look at its `picture`.

    Examples
    --------
    >>> from pathlib import Path
    >>> rows = [f"{t},{t // 10},{t % 10 * 1.2},0.5" for t in range(600)]  # one after another
    >>> _ = Path("hall.csv").write_text("\\n".join(["time,id,x,y", *rows]))
    >>> made = sharewheel.import_tracks("hall.csv", "hall.toml", from_=(0.5, 0.5), to=(10.5, 0.5))
    >>> made.people, made.steps
    (30, 10)
    """
    out, driven_files, evidence_files = Path(out), _paths(tracks), _paths(evidence)
    start, targets = None if from_ is None else _point("--from", from_), _targets(to)
    hints = _hints(columns, unit, frame_seconds)
    for name, value in (("--cell", cell), ("--step", step)):
        if not 0.01 <= value <= 100:
            raise InputError(f"{name} is {value:g}. Use a number from 0.01 to 100, such as 1.")
    if not driven_files:
        raise InputError("There are no tracks to import. Name a file.")
    require_name(out, ".toml")
    laid = None if map is None else LaidMap(Path(map))
    notes, tell = list(laid.plan.notes if laid else ()), progress or (lambda share: None)
    sighted = _read([driven_files, evidence_files], step, hints, notes, tell)
    recordings = [each.at(step) for each in sighted]
    if (own := max(each.step for each in sighted)) > step:
        notes.append(
            f"People were seen every {own:g} s, so at most steps of {step:g} s help has only an "
            f"old sighting, and keeps a wider berth. With --step {own:g} each step has a new one."
        )
    if evidence_files:
        taught = recordings[1]
        driven = unseen_part(recordings[0], taught, driven_files[0], notes)
    else:
        taught, driven = halves(recordings[0], driven_files[0])

    moves = moves_in(recordings)
    strays = laid.strays(moves) if laid else np.zeros(len(moves.person), dtype=bool)
    fit = laid.judge_fit(moves, strays, notes) if laid else None
    lattice, free, ends = find_floor(moves, cell, laid, start, targets, notes)
    tell((1 + _READING) / 2)

    sources = [*driven_files, *evidence_files, *([laid.plan.path] if laid else [])]
    picture = out.with_name(f"{out.stem}-check.png")
    if any(source.resolve() in (out.resolve(), picture.resolve()) for source in sources):
        raise InputError("this or its picture would replace an input. Use another --out.", out)
    contents: dict[Path, bytes] = {}
    for role, each in zip(("tracks", "evidence"), sighted, strict=False):
        content = file_content(each.frames, each.step, suffix := suffix_for(each.frames))
        contents[_spare_name(out, f"{role}{suffix}", content, notes)] = content
    files = list(contents)
    people = PeopleSettings.model_validate({
        "origin": lattice.origin, "cell": cell, "step": step,
        "tracks": files[0].name, "evidence": files[1].name if evidence_files else None,
        "columns": hints.columns, "unit": hints.unit, "frame_seconds": hints.frame_seconds,
    })  # fmt: skip
    room = Room(
        name=out.stem,
        about=f"Among the people of {driven_files[0].name}.",
        map=ends.rows(),
        people=people,
    )
    room = room.model_copy(update={"people": people.beside(out)})
    floor = Floor.of(ends.region)
    way = floor.cells[way_between(floor, ends.start, ends.targets)]
    drawn = tracks_picture(room, free, ends, way, moves, strays, laid.shade_at if laid else None)
    with all_or_none():
        for file, content in contents.items():
            with atomic_file(file) as opened:
                opened.write(content)
        with atomic_file(picture) as opened:
            drawn.save(opened, "PNG")
        save_room(room, out)
    tell(1.0)
    steps = rules_of(room).distance.item(floor.index(ends.start))
    notes += _remarks(people, ends.start, ends.targets, steps, driven, taught)
    return ImportedTracks(
        room=room,
        width=room.width,
        height=room.height,
        floor=len(floor),
        cell=cell,
        step=step,
        origin=people.origin,
        start=ends.start,
        targets=ends.targets,
        steps=steps,
        people=int(np.count_nonzero(np.bincount(driven.person))),
        present=len(driven.person) / len(driven),
        seconds=(len(driven) - 1) * step,
        evidence_seconds=(len(taught) - 1) * step,
        fit=fit,
        notes=tuple(dict.fromkeys(notes)),
        tracks=files[0],
        evidence=files[1] if evidence_files else None,
        picture=picture,
    )


def _read(
    groups: Sequence[list[Path]],
    step: float,
    hints: Hints,
    notes: list[str],
    tell: Callable[[float], None],
) -> list[Sighted]:
    """One recording for each group of files that has any."""
    recordings, done, total = [], 0, sum(len(files) for files in groups)
    for files in filter(None, groups):

        def tell_part(share: float, before: int = done, own: int = len(files)) -> None:
            tell(_READING * (before + share * own) / total)

        recordings.append(read_sighted(files, step, hints, notes, tell_part))
        done += len(files)
    return recordings


def _remarks(
    people: PeopleSettings,
    start: Cell,
    targets: Sequence[Cell],
    steps: int,
    driven: Frames,
    taught: Frames,
) -> list[str]:
    remarks = []
    if len(driven) < _FEW_ROUNDS * steps:
        remarks.append(
            f"The driven tracks last {len(driven) - 1:,} steps, and the way takes {steps:,}. They "
            "begin again when they run out, so many rounds meet the same people."
        )
    for role, cell in (("start", start), *(("target", cell) for cell in targets)):
        is_there = (np.abs(driven.position - people.scale.centre(cell)) < people.cell / 2).all(
            axis=1
        )
        if (taken := len(np.unique(driven.frame_of_rows()[is_there])) / len(driven)) > 0.5:
            flag = "--from" if role == "start" else "--to"
            remarks.append(f"Someone is on a {role} {taken:.0%} of the time. Try another {flag}.")
    low, high = np.percentile(driven.position[:: 1 + len(driven.person) // 10**5], [1, 99], axis=0)
    sample = taught.position[:: 1 + len(taught.person) // 10**5]
    if ((sample >= low - 2) & (sample <= high + 2)).all(axis=1).mean() < 0.25:
        remarks.append("The evidence lies mostly elsewhere than the tracks. Is it of this place?")
    return remarks


def _spare_name(out: Path, ending: str, content: bytes, notes: list[str]) -> Path:
    """Like `hall-tracks.csv`, with a number in it if that holds something else.

    No file of tracks is ever replaced, since a copy of the room, wherever it lies, may need it.
    """
    numbers = ("" if number == 1 else f"-{number}" for number in count(1))
    paths = (out.with_name(f"{out.stem}{number}-{ending}") for number in numbers)
    while (path := next(paths)).exists() and not _holds(path, content):
        notes.append(f"{path.name} is kept as it was, though this room does not use it.")
    return path


def _holds(path: Path, content: bytes) -> bool:
    return path.stat().st_size == len(content) and read_bytes(path, len(content)) == content


def _paths(given: Files | None) -> list[Path]:
    """A file that is named twice counts once."""
    names = [given] if isinstance(given, str | Path) else given or []
    return list({Path(name).resolve(): Path(name) for name in names}.values())


def _hints(
    columns: str | Sequence[str] | None, unit: str | None, frame_seconds: float | None
) -> Hints:
    unit = None if unit is None else unit.strip().lower()
    if unit is not None and unit not in METRES_IN:
        raise InputError(f"The unit is {unit!r}. Use m, cm or mm.")
    if frame_seconds is not None and not 0 < frame_seconds < math.inf:
        raise InputError(f"--frame-seconds is {frame_seconds:g}. Use a time above 0, such as 0.04.")
    words = columns if isinstance(columns, str | None) else ",".join(str(one) for one in columns)
    return Hints(words or None, unit, frame_seconds)


def _targets(given: PointLike | Sequence[PointLike] | None) -> list[Point]:
    if given is None:
        return []
    is_one = isinstance(given, str | Real) or any(isinstance(each, Real) for each in given)
    return [_point("--to", each) for each in ([given] if is_one else given)]


def _point(flag: str, given: object) -> Point:
    try:
        text = straighten(given).strip("[]() ") if isinstance(given, str) else None
        x, y = np.array(given if text is None else re.split(r"\s*[,;\s]\s*", text), float).tolist()
        if abs(x) < 1e12 and abs(y) < 1e12:
            return x, y
    except (TypeError, ValueError):
        pass
    raise InputError(f"{flag} {given!r:.80} is no point. Write x and y in metres, such as -3.5,12.")
