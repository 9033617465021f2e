"""The commands that read and write CSV: import and export."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import sharewheel
from sharewheel.cli import options as o
from sharewheel.cli.console import count, out, print_json
from sharewheel.cli.registry import command
from world.errors import InputError

if TYPE_CHECKING:
    from driving.recording import Recording


@dataclass(frozen=True)
class _RealDrives:
    """The options that go with a real chair's logs."""

    chair: Annotated[
        str | None,
        Option(metavar="CHAIR.toml", help="The real chair's figures: the files are its logs."),
    ] = None
    room: Annotated[
        str | None, Option("--room", metavar="ROOM", help="Where it drove, in the same metres.")
    ] = None
    tracks: Annotated[
        Path | None, Option("--tracks", metavar="TRACKS", help="Who was there, on the same clock.")
    ] = None
    pose: Annotated[str | None, Option(metavar="TOPIC", help="A bag's poses or odometry.")] = None
    asked: Annotated[str | None, Option(metavar="TOPIC", help="The driver's Twist.")] = None
    command: Annotated[str | None, Option(metavar="TOPIC", help="The motors' Twist.")] = None
    participant: Annotated[str | None, Option(metavar="ID", help="Who drove it.")] = None
    condition: Annotated[
        str | None, Option(metavar="NAME", help="What a report calls these drives.")
    ] = None


@command("Recorded keys", "moves.csv --rooms rooms --out recordings")
def import_(
    files: Annotated[
        list[Path],
        Argument(help="A CSV with a row for each key. With --chair, tables or ROS bags of drives."),
    ],
    folder: Annotated[Path, Option("--out", metavar="DIR", help="Where recordings are saved.")],
    real: _RealDrives,
    rooms: Annotated[
        Path | None,
        Option(metavar="DIR", help="The room files that the CSV names, unless bundled."),
    ] = None,
    as_json: o.AsJson = False,
) -> None:
    """Turn moves, or a real chair's logs, into recordings.

    A log is a table of time, x, y, heading, asked_speed, asked_turn, command_speed and
    command_turn at any rate, or a ROS 1 bag, a ROS 2 bag or an MCAP file. Each is one episode.
    """
    from sharewheel.moves_csv.moves_in import import_moves
    from sharewheel.real_drives.tables import is_log

    given = {name: value for name, value in vars(real).items() if value is not None}
    notes: tuple[str, ...] = ()
    if given or len(files) > 1 or is_log(files[0]):
        if rooms:
            raise InputError("--rooms is for a CSV of moves. Name a real drive's map with --room.")
        made = sharewheel.import_drives(files, folder, chair=given.pop("chair", None), **given)
        recordings, present, notes = [made.recording], int(made.already_present), made.notes
    else:
        recordings, present = import_moves(files[0], rooms, folder)
    if as_json:
        print_json(_sizes(recordings) | {"already_present": present, "notes": notes})
        return
    out.print(f"Imported {_in_words(recordings)} into {folder}", *notes, sep="\n")
    if present:
        out.print(f"Already there, and not saved again: {count(present, 'recording')}.")


@command("Recorded keys", "recordings --out moves.csv")
def export(
    recordings: o.Recordings,
    path: Annotated[Path, Option("--out", metavar="MOVES.csv", help="The table of steps.")],
    rooms: Annotated[
        Path | None, Option(metavar="DIR", help="Also write the rooms here, for `import`.")
    ] = None,
    anonymous: Annotated[
        bool,
        Option("--anonymous", help="New random ids, and no sites, free text or clock times."),
    ] = False,
    as_json: o.AsJson = False,
) -> None:
    """Write tidy CSVs of steps, episodes and answers.

    The files are replaced together or not at all. An export that is killed leaves a hidden .part
    file, which the next one, or `withdraw`, removes. A codebook among them explains every column.

    With --anonymous the ids are drawn anew each time and kept nowhere, so `withdraw` cannot find
    anyone in those tables. Round trips are left out, as are facts that are text, imported or a
    user's assistant's, and a question that asks for the id. Digests and options in free text become
    random codes, as does any name that holds an id or a site. A question gets all its wordings, and
    imported episodes are numbered anew. Answers that are numbers or choices stay, so check that a
    rare one, such as an age, tells nobody apart.
    """
    from sharewheel.study.tables import export_tables

    loaded = sharewheel.load_recordings(recordings)
    files = export_tables(loaded, recordings, path, rooms, anonymous)
    if as_json:
        print_json(_sizes(loaded) | {"files": files})
    else:
        out.print(f"Exported {_in_words(loaded)} to:", *files, sep="\n  ")


def _sizes(recordings: list["Recording"]) -> dict[str, Any]:
    episodes = [episode for recording in recordings for episode in recording.episodes]
    return {
        "participants": len({(r.participant, r.header.site) for r in recordings}),
        "episodes": len(episodes),
        "keys": sum(episode.presses for episode in episodes),
        "steps": sum(len(episode.steps) for episode in episodes),
    }


def _in_words(recordings: list["Recording"]) -> str:
    sizes = _sizes(recordings)
    keys, episodes, people = (count(sizes[f"{n}s"], n) for n in ("key", "episode", "participant"))
    if all(recording.room.chair for recording in recordings):
        keys = count(sizes["steps"], "tick")
    elif any(recording.room.chair for recording in recordings):
        keys = f"{sizes['steps']:,} steps and ticks"
    elif automatic := sizes["steps"] - sizes["keys"]:
        keys += f" and {count(automatic, 'automatic step')}"
    return f"{keys} in {episodes} of {people}"
