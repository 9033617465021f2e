"""Signs, in the rows of a file, that they are not what they seem."""

from pathlib import Path

import numpy as np

from world.arrays import Floats, Mask
from world.errors import InputError
from world.rooms.people.tracks.layout import Hints
from world.rooms.people.tracks.rows import Rows

_SAMPLE = 50_000  # rows
_NINES = np.array([999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999])
_FAR, _LEAST_FAR = 30, 100  # times as far out as most rows lie; and in the file's own unit
_NOISE = 0.02  # as a share of a step
_MOST_NAMED = 8


def without_placeholders(path: Path, rows: Rows, notes: list[str]) -> Rows:
    """Leave out the rows in which a tracker wrote something like -9999 for "not seen"."""
    dropped = _far_out(rows)
    alike = np.flatnonzero(rows.x == rows.y)
    dropped[alike] |= np.isin(np.abs(rows.x[alike]), _NINES)
    if not dropped.any() or dropped.all():
        return rows
    lines, first = rows.line[dropped], dropped.argmax()
    named = ", ".join(map(str, lines[:_MOST_NAMED].tolist()))
    more = f" and {len(lines) - _MOST_NAMED:,} more" if len(lines) > _MOST_NAMED else ""
    notes.append(
        f"{path.name}, line{'s' * (len(lines) > 1)} {named}{more}: left out, as a position like "
        f"{rows.x[first]:g},{rows.y[first]:g} is far from all others, and marks someone not seen."
    )
    columns = ("time", "person", "x", "y", "line")
    return rows._replace(**{name: getattr(rows, name)[~dropped] for name in columns})


def _far_out(rows: Rows) -> Mask:
    """Rows beyond a wide gap, if they do not move, or are of people who are also seen nearby."""
    every = 1 + len(rows.x) // _SAMPLE
    out = np.abs(rows.x - np.median(rows.x[::every]))
    np.maximum(out, np.abs(rows.y - np.median(rows.y[::every])), out=out)
    far = out > max(_LEAST_FAR, _FAR * np.percentile(out[::every], 75))
    if not far.any() or out[~far].max() > out[far].min() / 3:
        return np.zeros_like(far)
    if min(np.ptp(rows.x[far]), np.ptp(rows.y[far])) == 0:
        return far
    return far & np.isin(rows.person, rows.person[~far])


def require_time_first(path: Path, rows: Rows, hints: Hints) -> None:
    """With no header, refuse tracks that are smoother with the first two columns swapped."""
    time, x, y = (column[:_SAMPLE] for column in (rows.time, rows.x, rows.y))
    person = rows.person[:_SAMPLE]
    if rows.layout.header or hints.columns or (time % 1).any():
        return
    try:
        as_time = np.array(rows.names, dtype=float)[person]
    except ValueError:
        return
    step, bend = _roughness(time, person, x, y)
    other_step, other_bend = _roughness(as_time, time, x, y)
    is_shorter = other_step < step / 2 and not other_bend > bend + _NOISE * step
    if is_shorter or other_bend < bend / 4 - _NOISE * step:
        raise InputError(
            "the first column seems to hold the ids, and the second the frames. Say what each "
            f"column is, as with {hints.how_to_say('columns', 'id,frame,x,y')}.",
            path,
        )


def _roughness(time: Floats, person: np.ndarray, x: Floats, y: Floats) -> tuple[float, float]:
    """A person's usual step, and its usual change to the next. NaN where few rows have one."""
    order = np.lexsort((time, person))
    steps = np.diff(np.column_stack([x, y])[order], axis=0)
    same = (np.diff(person[order]) == 0) & (np.diff(time[order]) > 0)
    both = steps[same], np.diff(steps, axis=0)[same[1:] & same[:-1]]
    step, bend = (
        float(np.percentile(np.hypot(*each.T), 75)) if 3 * len(each) > len(x) else np.nan
        for each in both
    )
    return step, bend
