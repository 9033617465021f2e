"""Files of tracks as frames: reading anyone's, and writing our own."""

import csv
import io
import json
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from world.errors import InputError
from world.rooms.people.frames import Frames
from world.rooms.people.tracks.layout import OWN_HEADER, Hints
from world.rooms.people.tracks.resampling import MAX_ROWS, resample
from world.rooms.people.tracks.rows import Progress
from world.rooms.people.tracks.sightings import SortedTracks, merged, read_sightings
from world.rooms.people.tracks.timing import on_the_beat, usual_step

_MOST_ROWS_AS_TEXT = 500_000  # more would keep a player waiting
_VERSION = 1  # of the .npz form
_QUICKEST = 0.19  # seconds between sightings that are kept as they were made
_READING = 0.8  # its share of the work, beside resampling


@dataclass(frozen=True, eq=False)
class Sighted:
    """A recording at the rate of its own sightings, which are `step` seconds apart."""

    frames: Frames
    step: float
    path: Path  # for refusals
    _at_steps: dict[float, Frames] = field(default_factory=dict)

    def at(self, step: float) -> Frames:
        """The same people, in frames so many seconds apart."""
        if step != self.step and step not in self._at_steps:
            seen = _as_sightings(self.frames, self.step)
            self._at_steps[step] = resample(seen, step, self.path, [])
        return self._at_steps.get(step, self.frames)

    def during(self, first: int, end: int) -> Frames:
        """A frame for each step of the recording's clock from `first` up to `end`, with no cut."""
        frames = self.frames
        frame = np.rint(_times_of_rows(frames, self.step) / self.step).astype(np.int64) - first
        rows = np.flatnonzero((frame >= 0) & (frame < end - first))
        rows = rows[np.argsort(frame[rows], kind="stable")]
        starts = np.searchsorted(frame[rows], np.arange(end - first + 1))
        return Frames(starts, frames.person[rows], frames.position[rows], frames.names)


def read_sighted(
    paths: Sequence[Path],
    step: float,
    hints: Hints,
    notes: list[str],
    progress: Progress = lambda share: None,
    keep_clock: bool = False,
) -> Sighted:
    """The tracks in one or more files, as one recording.

    Parameters
    ----------
    paths : text files of any layout, or `.npz` files of `file_content`
    step : the room's, in seconds. Tracks of over five sightings a second are thinned to it
    hints : what the user has said about the files
    notes : gains what the user should know of how they were read
    progress : is told the share that is done
    keep_clock : whether times must stay as they are, to match those of something else
    """
    files = []
    for number, path in enumerate(paths):
        if path.suffix.lower() == ".npz":
            frames, own_step = _read_packed(path)
            if len(paths) == 1:
                return Sighted(frames, own_step, path)
            files.append(_as_sightings(frames, own_step))
        else:

            def tell(share: float, done: int = number) -> None:
                progress(_READING * (done + share) / len(paths))

            files.append(read_sightings(path, hints, notes, tell))
    seen = merged(files, notes)
    files.clear()
    if seen.interval >= _QUICKEST:
        step = usual_step(seen, step)
        if not keep_clock:
            seen, step = on_the_beat(seen, step)
    frames = resample(seen, step, paths[0], notes)
    progress(1.0)
    return Sighted(frames, step, paths[0])


def suffix_for(frames: Frames) -> str:
    """`.csv`, or `.npz` for so many rows that text would be slow to open."""
    return ".csv" if len(frames.person) <= _MOST_ROWS_AS_TEXT else ".npz"


def file_content(frames: Frames, step: float, suffix: str) -> bytes:
    """Recorded frames in the form that a suffix names. The same frames give the same bytes."""
    if suffix == ".npz":
        about = json.dumps({"version": _VERSION, "step": step, "names": frames.names})
        np.savez(
            packed := io.BytesIO(), about=np.frombuffer(about.encode(), np.uint8),
            starts=frames.starts, person=frames.person.astype(np.int32), position=frames.position,
            times=np.asarray(frames.times),
        )  # fmt: skip
        return packed.getvalue()
    text = io.StringIO()
    text.write(f"{OWN_HEADER}\n")
    times = _times_of_rows(frames, step).round(6).tolist()
    # A spreadsheet would run an id such as `=A1`.
    as_text = [f"'{name}" if name.startswith(tuple("=+-@'")) else name for name in frames.names]
    names = [as_text[person] for person in frames.person.tolist()]
    rows = zip(times, names, *frames.position.T.tolist(), strict=True)
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode("utf-8", "replace")


def _times_of_rows(frames: Frames, step: float) -> np.ndarray:
    """In a frame that joins two sides of a cut, those who come after it have the later time."""
    times, frame = np.asarray(frames.times), frames.frame_of_rows()
    last = np.zeros(len(frames.names), dtype=np.intp)
    np.maximum.at(last, frames.person, frame)
    stays = last[frames.person] > frame
    return np.where(stays, times[frame + stays] - step, times[frame])


def _as_sightings(frames: Frames, step: float) -> SortedTracks:
    order = np.argsort(frames.person, kind="stable")
    x, y = frames.position[order].T
    time = _times_of_rows(frames, step)[order]
    return SortedTracks(time, frames.person[order], x, y, list(frames.names), step)


def _read_packed(path: Path) -> tuple[Frames, float]:
    """The frames of a `.npz` file, and their step."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > 40 * MAX_ROWS:
                raise ValueError
        with np.load(path, allow_pickle=False) as arrays:
            about = json.loads(arrays["about"].tobytes())
            if about["version"] > _VERSION:
                raise InputError("this is newer than this program reads. Upgrade sharewheel.", path)
            starts, person = (arrays[name].astype(np.intp) for name in ("starts", "person"))
            position, times = (np.asarray(arrays[name], float) for name in ("position", "times"))
        frames = Frames(starts, person, position, tuple(map(str, about["names"])), times)
        if not (_is_whole(frames) and 0 < float(about["step"]) < np.inf):
            raise ValueError
        return frames, float(about["step"])
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("there is no such file. Check the name and the folder.", path) from None
    except Exception:  # zipfile and NumPy raise many kinds
        mend = "Make it again with `sharewheel import-tracks`."
        raise InputError(f"this is damaged, or is no file of tracks. {mend}", path) from None


def _is_whole(frames: Frames) -> bool:
    starts, person, times = frames.starts, frames.person, np.asarray(frames.times)
    return bool(
        len(frames) >= 2
        and starts.shape == (len(times) + 1,)
        and person.shape == (starts[-1],)
        and frames.position.shape == (len(person), 2)
        and starts[0] == 0 <= np.diff(starts).min()
        and 0 <= person.min() <= person.max() < len(set(frames.names)) == len(frames.names)
        and np.isfinite(frames.position).all()
        and (np.diff(times) > 0).all()
    )
