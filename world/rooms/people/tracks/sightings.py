"""The sightings in files of tracks: in seconds and metres, and in order of person and time."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from world.arrays import Floats
from world.errors import InputError
from world.rooms.people.tracks.layout import FROM_PIXELS, METRES_IN, Hints, TrackLayout
from world.rooms.people.tracks.misreadings import require_time_first, without_placeholders
from world.rooms.people.tracks.rows import Progress, read_rows

_UNIX_FROM = 1e8  # seconds; a clock that reads more is taken to tell the date
# Metres a second, for the quicker people of a recording.
_CRAWLING, _DAWDLING, _WALKING, _RUNNING, _RACING = 0.02, 0.3, 0.8, 3.0, 7.0
_USUAL_PACE = 1.3
_USUAL_FRAME_SECONDS = (0.04, 0.4, 0.0667, 0.1, 0.0333, 0.02, 0.2, 0.5, 1.0, 0.01, 0.001)
_FARTHEST, _LATEST = 1e8, 1e11  # metres and seconds, either side of 0
RAREST = 10.0  # seconds between sightings, beyond which nobody's way can be told
_WIDEST = 300.0  # metres: a tracked place that seems wider is probably in another unit
_WIDEST_PICTURE = 4096  # pixels
_HEIGHTS = 1.0  # metres, by which people's heights differ at most
_BETWEEN_RECORDINGS = 3600.0  # seconds put between two that each have their own clock
ONE_ID_EACH = (
    "Check the columns, and give people who are there together different ids. Keep recordings "
    "with their own clocks in separate files."
)


class SortedTracks(NamedTuple):
    """n sightings, sorted by person and then by time."""

    time: Floats  # seconds
    person: np.ndarray  # indices into `names`
    x: Floats  # metres
    y: Floats
    names: list[str]
    interval: float  # the usual seconds between two sightings of one person


def read_sightings(path: Path, hints: Hints, notes: list[str], progress: Progress) -> SortedTracks:
    """One file. It asks for what it cannot know, and adds what the user should know to `notes`."""
    rows = without_placeholders(path, read_rows(path, hints, progress), notes)
    require_time_first(path, rows, hints)
    time, person, x, y, names, layout, skipped, _, stated_interval = rows
    del rows
    order = np.lexsort((time, person))
    time, person = time[order], person[order]
    x, y = x[order], y[order]
    del order
    if skipped:
        notes.append(f"{path.name}: rows with a value missing were left out: {skipped:,}.")
    if max(np.abs(x).max(), np.abs(y).max()) > 1000 * _FARTHEST or np.abs(time).max() > 1e20:
        raise InputError("a time or a position is absurdly large. Check the columns.", path)
    seen = SortedTracks(time, person, x, y, names, _usual_interval(path, time, person, hints))
    if stated_interval and layout.counts_frames:
        layout = layout._replace(frame_seconds=stated_interval / seen.interval)
    metres = METRES_IN[layout.unit or hints.unit or "m"]
    seconds = _seconds_in_unit(path, seen, metres, layout, hints, notes)
    if hints.in_room and metres < 1 and not layout.unit:  # the room's unit may be another file's
        pace_in_metres = _pace(seen, 3) / seconds
        if _DAWDLING <= pace_in_metres <= _RUNNING:
            notes.append(f"{path.name}: read in m, as in {hints.unit} nobody would move.")
            hints, metres = replace(hints, unit="m"), 1.0
    time *= seconds
    x *= metres
    y *= metres
    seen = seen._replace(interval=seen.interval * seconds)
    _require_one_place_each(path, seen)
    _question_pace(path, seen, layout, hints, notes)
    if metres < 1 and not layout.unit and not hints.in_room and _fits_a_picture(seen, metres):
        notes.append(
            f"{path.name}: read in {hints.unit}, the place is {_span(seen):,.1f} m across. If it "
            f"is not, x and y may be pixels. {FROM_PIXELS}"
        )
    notes += _signs_of_wrong_columns(path, seen, layout, hints)
    if np.abs(time).max() > _LATEST:
        raise InputError("the times span thousands of years. Check the time column.", path)
    return seen


def merged(files: Sequence[SortedTracks], notes: list[str]) -> SortedTracks:
    """Several files as one recording.

    Files that follow each other share their ids. Those whose times overlap do not: they are taken
    as simultaneous, unless each counts from its own start and they use the same ids.
    """
    if len(files) == 1:
        return files[0]
    numbers: dict[str, int] = {}
    times, people, end = [], [], -np.inf
    files = sorted(files, key=lambda file: file.time.min())
    for number, file in enumerate(files, 1):
        time, names = file.time, file.names
        if time.min() < end - file.interval and not numbers.keys().isdisjoint(names):
            names = [f"{name}@{number}" for name in names]
            if time.min() < _UNIX_FROM:
                time = time + np.ceil(end + _BETWEEN_RECORDINGS - time.min())
                note = "Files that use the same times and ids were laid one after another."
                notes.extend([note] if note not in notes else [])
        end = max(end, time.max())
        own = np.array([numbers.setdefault(name, len(numbers)) for name in names], dtype=np.int32)
        times.append(time)
        people.append(own[file.person])
    time, person = np.concatenate(times), np.concatenate(people)
    order = np.lexsort((time, person))
    x = np.concatenate([file.x for file in files])[order]
    y = np.concatenate([file.y for file in files])[order]
    interval = max(file.interval for file in files)
    return SortedTracks(time[order], person[order], x, y, list(numbers), interval)


def _usual_interval(path: Path, time: Floats, person: np.ndarray, hints: Hints) -> float:
    waits = np.diff(time)[person[1:] == person[:-1]]
    waits = waits[waits > 0]
    if not len(waits):
        raise InputError(
            "nobody is seen at two different times, so nobody walks. If the columns are in another "
            f"order, say so, as with {hints.how_to_say('columns', 'id,time,x,y')}.",
            path,
        )
    return float(np.median(waits))


def _require_one_place_each(path: Path, seen: SortedTracks) -> None:
    twice = np.flatnonzero((np.diff(seen.time) == 0) & (np.diff(seen.person) == 0))
    apart = np.hypot(seen.x[twice + 1] - seen.x[twice], seen.y[twice + 1] - seen.y[twice]) > 1
    if apart.sum() > 0.1 * len(seen.time):
        name = seen.names[seen.person[twice[apart][0]]]
        raise InputError(f"ids such as {name!r:.60} are in two places at once. {ONE_ID_EACH}", path)


def _signs_of_wrong_columns(
    path: Path, seen: SortedTracks, layout: TrackLayout, hints: Hints
) -> list[str]:
    """Notes on what looks misread, though people have a walking pace."""
    notes, every = [], 1 + len(seen.time) // 100_000
    spreads = [np.ptp(np.percentile(axis[::every], [1, 99])) for axis in (seen.x, seen.y)]
    for name, column, spread in zip("xy", layout.columns[2:], spreads, strict=True):
        may_be_height = layout.width > 4 and not (hints.columns or (layout.header and name == "x"))
        if may_be_height and spread < min(_HEIGHTS, max(spreads) / 5):
            notes.append(
                f"{path.name}: {name} was read from column {column + 1}, and varies by only "
                f"{spread:.2g} m. If that is a height or a label, say what each column is, as "
                f"with {hints.how_to_say('columns', _without_column(layout, column))}."
            )
    moved = (np.diff(seen.x) != 0) | (np.diff(seen.y) != 0)
    at_once = moved & (np.diff(seen.time) == 0) & (np.diff(seen.person) == 0)
    if seen.interval >= 1 and at_once.sum() > 0.25 * len(seen.time):
        notes.append(
            f"{path.name}: a person often has several places at one time, so positions may be off "
            f"by {seen.interval:g} s. If another column has the fractions, add them to the times."
        )
    return notes


def _without_column(layout: TrackLayout, skipped: int) -> str:
    """The words for --columns, with x and y in the first two others that are still free."""
    time = "frame" if layout.counts_frames else "time"
    words = dict(zip((*layout.columns[:2], skipped), (time, "id", "-"), strict=True))
    axes = iter("xy")
    return ",".join(words.get(at) or next(axes, "-") for at in range(layout.width)).rstrip(",-")


def _pace(seen: SortedTracks, lag: int) -> float:
    """The speed that a quarter of those who move exceed, over `lag` sightings; 0 if nobody moves.

    A lag of about a second keeps a tracker's jitter from counting as speed.
    """
    first = np.arange(0, len(seen.time) - lag, max(1, len(seen.time) // 200_000))
    first = first[seen.person[first] == seen.person[first + lag]]
    if not len(first) and lag > 1:
        return _pace(seen, lag // 2)
    across, up, wait = (own[first + lag] - own[first] for own in (seen.x, seen.y, seen.time))
    far = np.hypot(across, up)
    moves = (far > 0) & (wait > 1e-12)
    return float(np.percentile(far[moves] / wait[moves], 75)) if moves.any() else 0.0


def _evident_seconds(time: Floats) -> float | None:
    """The unit of times that can be no frame numbers: Unix times, or those with fractions."""
    typical = abs(time[len(time) // 2])
    if typical >= _UNIX_FROM:
        return next((unit for unit in (1.0, 1e-3, 1e-6) if typical * unit < _LATEST), 1e-9)
    return 1.0 if (time % 1).any() else None


def _seconds_in_unit(
    path: Path,
    seen: SortedTracks,
    metres: float,
    layout: TrackLayout,
    hints: Hints,
    notes: list[str],
) -> float:
    """The seconds in one unit of the time column."""
    pace = _pace(seen, 3) * metres  # metres in one unit of the time column
    evident = None if layout.counts_frames else _evident_seconds(seen.time)
    if layout.seconds:
        is_unix = evident == 1 and seen.time[0] >= _UNIX_FROM
        if is_unix and pace <= _RUNNING and pace / layout.seconds > 10 * _RACING:
            title = layout.header[layout.columns[0]]  # ATC's own description says "time [ms]"
            notes.append(f"{path.name}: {title!r:.60} holds Unix seconds, and was read so.")
            return 1.0
        return layout.seconds
    is_told = hints.frame_seconds and not hints.in_room
    if (
        layout.frame_seconds
        and not (is_told or evident)
        and (layout.counts_frames or not layout.header)
    ):
        notes.append(f"{path.name}: a frame is {layout.frame_seconds:.4g} s, as the file gives it.")
        return layout.frame_seconds
    if evident and hints.frame_seconds and hints.in_room:  # it may be meant for another file
        return min(hints.frame_seconds, evident, key=lambda each: abs(pace / each - _USUAL_PACE))
    if known := hints.frame_seconds or evident:
        return known
    if not layout.counts_frames:
        if layout.header or hints.columns:  # it is called a time
            if seen.interval < RAREST:
                return 1.0
        elif seen.interval == 1 and (pace >= _WALKING or not pace):
            notes.append(
                f"{path.name}: the times are whole numbers, and were taken as seconds. If they "
                f"count frames, say how long one is, as with "
                f"{hints.how_to_say('frame_seconds', 0.4)}."
            )
            return 1.0
    raise _frame_seconds_wanted(path, seen, pace / metres, layout, hints)


def _frame_seconds_wanted(
    path: Path, seen: SortedTracks, pace: float, layout: TrackLayout, hints: Hints
) -> InputError:
    """It offers a unit too where none is given, since only both together tell the `pace`."""
    stated = layout.unit or hints.unit
    sized = (unit for unit, metres in METRES_IN.items() if _span(seen) * metres < _WIDEST)
    walking = [unit for unit in sized if pace * METRES_IN[unit] <= _RUNNING]
    unit = stated or next(iter(walking), "m")
    pace *= METRES_IN[unit]
    # The commonest at which people walk, or else the one at which they come nearest to it.
    likely = min(_USUAL_FRAME_SECONDS, key=lambda each: max(0.4, abs(pace / each - _USUAL_PACE)))
    said = (
        f"the time column {'counts' if layout.counts_frames else 'may count'} frames, and the file "
        f"does not say how long one is. Say so with {hints.how_to_say('frame_seconds', likely)}, "
        f"if that is right: people would then walk at about {pace / likely:,.1f} m/s."
    )
    if not stated and unit != "m":
        said += f" That is if x and y are in {unit}: add {hints.how_to_say('unit', unit)}."
        said += f" If they are pixels, no unit mends them. {FROM_PIXELS}" * _fits_a_picture(seen, 1)
    return InputError(said, path)


def _span(seen: SortedTracks) -> float:
    return float(max(np.ptp(seen.x), np.ptp(seen.y)))


def _fits_a_picture(seen: SortedTracks, metres: float) -> bool:
    """Whether the file's own x and y, each worth so many `metres`, could be pixels."""
    low, high = min(seen.x.min(), seen.y.min()), max(seen.x.max(), seen.y.max())
    return bool(low / metres > -_WIDEST_PICTURE / 20 and high / metres < _WIDEST_PICTURE)


def _question_pace(
    path: Path, seen: SortedTracks, layout: TrackLayout, hints: Hints, notes: list[str]
) -> None:
    """Refuse a unit or a rate at which people run or crawl, unless the user insists on the unit."""
    pace = _pace(seen, int(np.clip(1 / max(seen.interval, 1e-9), 1, 200)))
    unit = layout.unit or hints.unit or "m"
    said = f"in {unit}, people {'run' if pace > 1 else 'creep'} at {float(f'{pace:.3g}'):,g} m/s."
    better = [
        other
        for other, metres in METRES_IN.items()
        if _DAWDLING <= pace * metres / METRES_IN[unit] <= _RUNNING
    ]
    mends = []
    if better and not layout.unit:
        mends.append(f"If x and y are in {better[0]}, use {hints.how_to_say('unit', better[0])}.")
    if pace > _RACING and not layout.unit and _fits_a_picture(seen, METRES_IN[unit]):
        mends.insert(0, f"They may well be a video's pixels, which no unit mends. {FROM_PIXELS}")
    frame_seconds = hints.frame_seconds or layout.frame_seconds
    rate = float(f"{(frame_seconds or 1) * pace / _USUAL_PACE:.1g}")
    if _span(seen) > _WIDEST and pace > _RUNNING:  # slower frames would only hide a wrong unit
        mends.append(f"The place would be {_span(seen):,.0f} m across.")
    elif frame_seconds and not layout.seconds:
        mends.append(
            f"If a frame is not {frame_seconds:g} s, they would walk with about "
            f"{hints.how_to_say('frame_seconds', rate)}."
        )
    elif not layout.seconds and not (mends and seen.time[0] >= _UNIX_FROM):
        mends.append(
            "If the times are not seconds, give the seconds in one, as with "
            f"{hints.how_to_say('frame_seconds', 0.04)}."
        )
    if not (better or layout.header or hints.columns):
        mends.append(f"If the ids come first, use {hints.how_to_say('columns', 'id,time,x,y')}.")
    mend = " ".join(mends) or "Check the units in the header."
    is_stated = bool(layout.unit or hints.unit or hints.in_room)
    if pace > _RACING or (0 < pace < _CRAWLING and unit != "m"):
        raise InputError(f"{said} {mend}", path)
    if pace > _RUNNING and not is_stated:
        insist = f"If they are that fast, confirm it with {hints.how_to_say('unit', 'm')}."
        raise InputError(f"{said} {mend} {insist}", path)
    if seen.interval > RAREST and not layout.is_own:
        rare = f"people are seen only every {seen.interval:,.3g} s, too seldom to tell their ways."
        raise InputError(f"{rare} {mend}", path)
    if pace > _RUNNING or 0 < pace < _DAWDLING:
        notes.append(f"{path.name}: {said} {mend}")
