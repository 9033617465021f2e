"""The commands that read and write CSV: import and export."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import sharewheel
from sharewheel.cli import options as o
from sharewheel.cli.console import count, out, print_json
from sharewheel.cli.registry import command

if TYPE_CHECKING:
    from driving.recording import Recording


@command("Recorded keys", "moves.csv --rooms rooms --out recordings")
def import_(
    moves: Annotated[Path, Argument(metavar="MOVES.csv", help="One row for each key.")],
    folder: Annotated[Path, Option("--out", metavar="DIR", help="Where recordings are saved.")],
    rooms: Annotated[
        Path | None,
        Option(metavar="DIR", help="The room files that the CSV names, unless bundled."),
    ] = None,
    as_json: o.AsJson = False,
) -> None:
    """Turn a CSV of moves into recordings."""
    from sharewheel.moves_csv.moves_in import import_moves

    recordings, present = import_moves(moves, rooms, folder)
    sizes = _sizes(recordings)
    if as_json:
        print_json(sizes | {"already_present": present})
        return
    out.print(f"Imported {_in_words(sizes)} into {folder}")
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

    The files are replaced together or not at all. A codebook among them explains every column.

    With --anonymous the ids are drawn anew each time and kept nowhere, so `withdraw` cannot find
    anyone in those tables. Facts that are text or a user's assistant's are left out, and a name of
    a room, a condition or a file is replaced if it holds an id or a site. Answers that are numbers
    or choices stay, so check that a rare one, such as an age, tells nobody apart.
    """
    from sharewheel.study.tables import export_tables

    loaded = sharewheel.load_recordings(recordings)
    files = export_tables(loaded, recordings, path, rooms, anonymous)
    if as_json:
        print_json(_sizes(loaded) | {"files": files})
    else:
        out.print(f"Exported {_in_words(_sizes(loaded))} to:", *files, sep="\n  ")


def _sizes(recordings: list["Recording"]) -> dict[str, Any]:
    episodes = [episode for recording in recordings for episode in recording.episodes]
    return {
        "participants": len({(r.participant, r.header.site) for r in recordings}),
        "episodes": len(episodes),
        "keys": sum(episode.presses for episode in episodes),
        "steps": sum(len(episode.steps) for episode in episodes),
    }


def _in_words(sizes: dict[str, Any]) -> str:
    keys, episodes, people = (count(sizes[f"{n}s"], n) for n in ("key", "episode", "participant"))
    if automatic := sizes["steps"] - sizes["keys"]:
        keys += f" and {count(automatic, 'automatic step')}"
    return f"{keys} in {episodes} of {people}"
