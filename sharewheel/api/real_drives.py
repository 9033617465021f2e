"""The public `import_drives`: recordings from the logs of a real chair."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from assistants.description import AssistantRecord
from driving.measures import Measured
from driving.recording import Episode, Header, Recording
from driving.steps import Steps
from sharewheel.api.inputs import RoomLike, as_room
from sharewheel.moves_csv.moves_in import save_new
from sharewheel.real_drives.log import Log, in_ticks
from sharewheel.real_drives.setting import Bystanders, bare_floor, note_bumps, with_only
from sharewheel.real_drives.tables import read_table
from sharewheel.real_drives.topics import Topics, is_bag
from world.chairs.kinds import chair_of
from world.errors import InputError
from world.files.storage import participant_id
from world.rooms.chair_figures import ChairLike, load_chair

_ONBOARD = AssistantRecord(name="onboard")  # whatever changed the commands on the real chair
_SUMMARY = ("seconds", "path_length", "agreement", "contribution")
_UNIX_TIMES = 1e9, 1e10  # seconds: a clock between these tells the date


@dataclass(frozen=True)
class ImportedDrives:
    """What `import_drives` made.

    Attributes
    ----------
    recording : the drives. Its help is called "onboard" if any command is not what was asked
    already_present : whether it was in the folder already, and was not saved again
    notes : which topics were read, what to check, and each drive's main figures

    Examples
    --------
    >>> from pathlib import Path
    >>> rows = "".join(f"{t / 10},{t / 20},0,0,0.5,0\\n" for t in range(51))
    >>> _ = Path("a.csv").write_text(f"time,x,y,heading,asked_speed,asked_turn\\n{rows}")
    >>> sharewheel.import_drives("a.csv", chair="powered").recording.header.source
    'imported'
    """

    recording: Recording = field(repr=False)
    already_present: bool
    notes: tuple[str, ...]


def import_drives(
    files: Path | str | Sequence[Path | str],
    out: Path | str | None = None,
    *,
    chair: ChairLike,
    room: RoomLike | None = None,
    tracks: Path | str | None = None,
    pose: str | None = None,
    asked: str | None = None,
    command: str | None = None,
    participant: str = "unknown",
    condition: str | None = None,
) -> ImportedDrives:
    """Turn a real chair's logs into a recording, with one episode for each.

    Parameters
    ----------
    files : tables of time, x, y, heading, asked_speed, asked_turn, command_speed and command_turn,
        in seconds, metres and radians; or ROS 1 bags, ROS 2 bags and MCAP files
    out : a folder to save the recording in
    chair : the real chair's file, or "powered"; its top values scale the stick
    room : the place, in the same metres; without one there are no walls
    tracks : the people who were there, in the same metres and on the same clock
    pose, asked, command : a bag's topics, where the usual names do not tell
    participant, condition : who drove, and what to call these drives in a report

    Returns
    -------
    An `ImportedDrives`, whose `recording` can be used like any other.

    Examples
    --------
    >>> from pathlib import Path
    >>> header = "time,x,y,heading,asked_speed,asked_turn,command_speed,command_turn\\n"
    >>> rows = "".join(f"{t / 10},{t / 20},0,0,1,0,0.5,0\\n" for t in range(51))
    >>> _ = Path("a.csv").write_text(header + rows)
    >>> made = sharewheel.import_drives("a.csv", "recordings", chair="powered")
    >>> len(made.recording.episodes[0].steps)
    100
    """
    given = [files] if isinstance(files, str | Path) else files
    paths = list({Path(name).resolve(): Path(name) for name in given}.values())
    figures, topics, notes = load_chair(chair), Topics(pose, asked, command), list[str]()
    participant, tracks = participant_id(participant), None if tracks is None else Path(tracks)
    if figures is None:
        raise InputError("A real drive needs its chair. Give --chair CHAIR.toml, or `powered`.")
    if not paths:
        raise InputError("There are no drives to import. Name a file.")
    if any(topics) and not any(map(is_bag, paths)):
        raise InputError("--pose, --asked and --command name a bag's topics. Leave them out.")
    mapped = None if room is None else as_room(room)
    ticked = [in_ticks(_read(path, topics, bool(mapped), notes), figures, notes) for path in paths]
    place = with_only(mapped or bare_floor([drive for _, drive in ticked]), tracks)
    place = place.with_chair(figures)
    people = Bystanders(place, tracks, notes) if tracks else None

    episodes = []
    for number, (path, (began, drive)) in enumerate(zip(paths, ticked, strict=True), 1):
        if mapped:
            note_bumps(place, drive, path)
        if people:
            people.note_meetings(drive, began, path)
        episodes.append(Episode(number, Steps(chair_of(place), drive), _date(began)))
    header = Header(
        source="imported",
        participant=participant,
        room=place,
        started=episodes[0].started,
        assistant=_ONBOARD if any(episode.overrides for episode in episodes) else None,
        imported_log=True,
        mapless=mapped is None,
    )
    header = header.model_copy(update={"condition": condition or header.usual_condition})
    recording = Recording(header, tuple(episodes))
    notes += _summaries(paths, recording)
    is_present = out is not None and save_new([recording], Path(out)) > 0
    return ImportedDrives(recording, is_present, tuple(notes))


def _read(path: Path, topics: Topics, has_map: bool, notes: list[str]) -> Log:
    if not is_bag(path):
        return read_table(path, notes)
    from sharewheel.real_drives.bags import read_bag  # its library is slow to load

    return read_bag(path, topics, has_map, notes)


def _summaries(paths: Sequence[Path], recording: Recording) -> Iterator[str]:
    measured = Measured(recording.header, recording.episodes)
    for at, path in enumerate(paths):
        seconds, metres, *shares = (measured[name][at] for name in _SUMMARY)
        said = f"{path.name} is episode {at + 1}: {seconds:,.0f} s and {metres:,.1f} m"
        helped = ", agreement {:.3f}, contribution {:.3f}".format(*shares)
        yield f"{said}{helped if math.isfinite(shares[0]) else ''}."


def _date(seconds: float) -> str:
    if not _UNIX_TIMES[0] < seconds < _UNIX_TIMES[1]:
        return ""
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="microseconds")
