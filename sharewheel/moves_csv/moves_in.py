"""From a table of moves to recordings."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, get_args

from assistants.protocol.protocol import Source
from driving.recorder import save_recording
from driving.recording import Header, Recording
from driving.recording_file import load_recording, recording_files
from sharewheel.moves_csv.by_column import ByColumn
from sharewheel.moves_csv.csv_file import Row, read_csv
from sharewheel.moves_csv.episodes_in import in_step_order, read_episodes
from sharewheel.moves_csv.extras import Extras
from sharewheel.moves_csv.names import Names
from sharewheel.moves_csv.people_table import PeopleTable
from sharewheel.moves_csv.setups import Setup
from sharewheel.moves_csv.ticks_in import COMMAND, STATE, STICK
from world.errors import InputError, suggest
from world.files.storage import file_name, participant_id, require_writable
from world.files.text import as_seen
from world.rooms.room import Room, bundled_rooms, load_room

COLUMNS = ("participant", "room", "episode", "step", "x", "y", "action")
_DECIMALS = ("reaction", "confidence", "risk", "allowance", "safety")
_POWERED_DECIMALS = (*STATE, *(f"next_{name}" for name in STATE), *STICK, *COMMAND)
_MORE_DECIMALS = ("round_trip", "clearance", "seen_ago", "next_seen_ago", *_POWERED_DECIMALS)


_Episodes = dict[int, list[tuple[int, Row]]]  # by their numbers, with each row's step


class _Sitting(NamedTuple):
    """The rows that agree in all of these count their episodes together."""

    participant: str
    site: str
    room: str
    condition: str
    source: str


def import_moves(path: Path, rooms: Path | None, out: Path) -> tuple[list[Recording], int]:
    """Save a file's recordings under `out`. Return them, and how many were there already."""
    recordings = read_moves(path, rooms)
    return recordings, save_new(recordings, out)


def save_new(recordings: list[Recording], out: Path) -> int:
    """Save those that are not yet under `out`, and return how many were."""
    require_writable(out)
    folders = {out / file_name(recording.participant) for recording in recordings}
    files = [file for folder in folders if folder.is_dir() for file in recording_files(folder)]
    present = defaultdict(list)
    for recording in map(load_recording, files):
        present[_whose(recording)].append(recording.episodes)
    new = [one for one in recordings if one.episodes not in present[_whose(one)]]
    for recording in new:
        save_recording(recording, out)
    return len(recordings) - len(new)


def _whose(recording: Recording) -> tuple:
    header, setup = recording.header, Setup.of(recording.header)
    who = header.participant, header.site, setup.options, setup.source_digest
    return *who, header.room, header.condition


def read_moves(path: Path, rooms: Path | None) -> list[Recording]:
    """One recording for each participant, room, condition and setup. Rows come in any order.

    `rooms` is the folder of the room files that the table names, unless they are bundled.
    """
    if rooms is not None and not rooms.is_dir():
        raise InputError("there is no such folder of rooms. Check the name.", rooms)
    if not (rows := read_csv(path, COLUMNS, (*_DECIMALS, *_MORE_DECIMALS))):
        raise InputError("there are no moves under the header.", path)
    table = ByColumn(rows)
    names = Names(table, _DECIMALS)
    known: dict[str, Room] = {}

    def room_named(row: Row, column: str) -> str:
        room = _room(names.read(row, column), row, rooms)
        known[room.name] = room
        return room.name

    sittings = zip(
        table.read("participant", names.read),
        table.read("site", names.optional),
        table.read("room", room_named),
        table.read("condition", lambda row, column: names.optional(row, column) or "unassisted"),
        table.read("source", lambda row, column: row.word(column, ("", *get_args(Source)))),
        strict=True,
    )
    grouped: dict[tuple[str, ...], _Episodes] = defaultdict(lambda: defaultdict(list))
    numbers = table.wholes("episode"), table.wholes("step")
    for sitting, episode, step, row in zip(sittings, *numbers, rows, strict=True):
        grouped[sitting][episode].append((step, row))
    extras, people, recordings = Extras(rows[0]), PeopleTable(path), list[Recording]()
    for key, episodes in grouped.items():
        own, (_, first) = _Sitting(*key), next(iter(episodes.values()))[0]
        recordings += _recordings(_header(own, known[own.room], first), episodes, extras, people)
    return recordings


def _recordings(
    common: Header, rows: _Episodes, extras: Extras, people: PeopleTable
) -> Iterator[Recording]:
    """A sitting's episodes, in one recording for each block and setup that their rows state."""
    alike: dict[str, tuple[Header, list[list[Row]]]] = {}
    for number in sorted(rows):
        own = in_step_order(rows[number])
        stated = extras.header(own[0], common.room)
        key = repr(stated | {"room": stated["room"].chair})
        alike.setdefault(key, (common.model_copy(update=stated), []))[1].append(own)
    for header, theirs in alike.values():
        episodes = read_episodes(theirs, header, extras, people)
        started = min((episode.started for episode in episodes if episode.started), default="")
        inferred: dict[str, Any] = {"started": started}
        unhelped = header.assistant is None and header.imported_help in (None, "none")
        if unhelped and any(episode.overrides for episode in episodes):
            inferred["imported_help"] = "protocol"
            if header.condition == "unassisted":
                inferred["condition"] = "assisted"
        yield Recording(header.model_copy(update=inferred), episodes)


def _header(sitting: _Sitting, room: Room, row: Row) -> Header:
    try:
        participant = participant_id(sitting.participant)
    except InputError as error:
        raise row.error(str(error)) from None
    return Header(
        source="simulated" if sitting.source == "simulated" else "imported",
        participant=participant,
        room=room,
        condition=sitting.condition,
        site=sitting.site or None,
    )


def _room(name: str, row: Row, folder: Path | None) -> Room:
    """By file name in the folder, or else a bundled room. The name is never used as a path."""
    if not name:
        raise row.error("this row names no room. Remove rows that are no move, such as a total.")
    kinds = (".toml", ".txt")
    files = sorted(f for f in folder.iterdir() if f.suffix.lower() in kinds) if folder else []
    found, seen = [f for f in files if name in (f.name, f.stem)], as_seen(name.lower())
    found = found or [f for f in files if seen in map(as_seen, (f.name.lower(), f.stem.lower()))]
    found = found or [f for f in files if f.stem == file_name(name)]
    if len(found) > 1:
        raise row.error(f"room {name!r} may be {found[0].name} or {found[1].name}. Remove one.")
    if found or seen in bundled_rooms():
        return load_room(found[0] if found else seen)
    mend = suggest(name, [file.stem for file in files] or bundled_rooms())
    where = f"in {folder}" if folder else "in --rooms, a folder that `export` can fill"
    raise row.error(f"there is no room {name[:60]!r} {where}. {mend}")
