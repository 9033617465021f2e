"""The commands that make a room of a real place: from its map, or from its people's tracks."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import sharewheel
from sharewheel.cli import options as o
from sharewheel.cli.console import count, out, print_json, progress
from sharewheel.cli.registry import command


@command("Driving", "map.yaml --out home.toml --vacuums 8")
def import_map(
    file: Annotated[
        Path,
        Argument(
            metavar="FILE", help="A ROS map's .yaml, a Moving AI .map, or a picture of a plan."
        ),
    ],
    path: Annotated[Path, Option("--out", metavar="ROOM.toml", help="Where to save the room.")],
    cell: Annotated[
        float | None,
        Option(metavar="METRES", help="A cell's side: 0.5, or what suits a map with no scale."),
    ] = None,
    resolution: Annotated[
        float | None, Option(metavar="METRES", help="A pixel's side, if the file does not say.")
    ] = None,
    start: Annotated[
        str | None, Option(metavar="X,Y", help="A cell, counted from 0,0 at the lower left.")
    ] = None,
    targets: Annotated[
        list[str] | None, Option("--target", metavar="X,Y", help="An exit's cell. May be repeated.")
    ] = None,
    vacuums: Annotated[int, Option(metavar="N", help="Place so many along the way.")] = 0,
    seed: Annotated[int, Option(metavar="N", help="Another seed places them elsewhere.")] = 0,
    people: Annotated[
        int, Option(metavar="N", help="So many simulated people walk about, in place of vacuums.")
    ] = 0,
    step: Annotated[
        float | None,
        Option(metavar="SECONDS", help="A step's length. By default 1 s a metre."),
    ] = None,
    chair: Annotated[
        str | None,
        Option(metavar="powered|FILE", help="Keep the cells fine enough for this chair's doors."),
    ] = None,
    invert: Annotated[
        bool, Option("--invert", help="The picture has light walls on a dark ground.")
    ] = False,
    as_json: o.AsJson = False,
) -> None:
    """Make a room from the map of a real floor.

    A picture to check it by is saved beside it, with the cells' numbers along its edges. Without
    --start and --target, two far-apart cells of the largest region are picked.
    """
    from world.rooms.floor_plans.ends import written

    with progress("Reading the map"):
        made = sharewheel.import_map(
            file, path, cell=cell, resolution=resolution, start=start, targets=targets or (),
            vacuums=vacuums, seed=seed, invert=invert, people=people, step=step, chair=chair,
        )  # fmt: skip
    if as_json:
        print_json(vars(made) | {"room": path})
        return
    size = "" if made.cell is None else f" of {made.cell:g} m"
    out.print(
        f"{made.width} x {made.height} cells{size}: {made.free:,} are free, and the "
        f"{made.floor:,} that the start can reach are kept."
    )
    first = f"{written(made.start)}{'' if start else ' (picked)'}"
    last = f"{' or '.join(map(written, made.targets))}{'' if targets else ' (picked)'}"
    others = count(people, "simulated walker") if people else count(made.vacuums, "vacuum")
    way = f"{count(made.steps, 'step')}, with {others}"
    out.print(f"From the start {first} to the target {last} it is {way}.")
    for note in made.notes:
        out.print(note)
    out.print(f"Saved in {path}. Check it by {made.picture}.")
    more = "" if vacuums or people else " For company, add --vacuums N or --people N."
    played = _quoted(path) + (f" --chair {_quoted(Path(chair))}" if chair else "")
    out.print(f"Drive it with `sharewheel play {played} --participant me --safety 0.9`.{more}")


@command("Driving", "tuesday.csv --evidence monday.csv --out hall.toml")
def import_tracks(
    tracks: Annotated[
        list[Path], Argument(help="Files with a row for each sighting: time, id, x and y.")
    ],
    path: Annotated[Path, Option("--out", metavar="ROOM.toml", help="Where to save the room.")],
    evidence: Annotated[
        list[Path] | None,
        Option(metavar="TRACKS", help="Other tracks, to teach the guard. May be repeated."),
    ] = None,
    floor_map: Annotated[
        Path | None, Option("--map", metavar="MAP.yaml", help="A ROS map to lay the tracks on.")
    ] = None,
    cell: Annotated[float, Option(metavar="METRES", help="A cell's side.")] = 1.0,
    step: Annotated[float, Option(metavar="SECONDS", help="How long a step takes.")] = 1.0,
    start: Annotated[
        str | None, Option("--from", metavar="X,Y", help="The start, in metres.")
    ] = None,
    targets: Annotated[
        list[str] | None, Option("--to", metavar="X,Y", help="An exit, in metres. May be repeated.")
    ] = None,
    frame_seconds: Annotated[
        float | None, Option(metavar="S", help="How long a frame is, if times count frames.")
    ] = None,
    columns: Annotated[
        str | None,
        Option(metavar="time,id,x,y", help="What each column is, with - for one to skip."),
    ] = None,
    unit: Annotated[
        str | None, Option(metavar="m|cm|mm", help="Of x and y, if the header does not say.")
    ] = None,
    as_json: o.AsJson = False,
) -> None:
    """Make a room from the tracks of real people.

    Without --map the floor is where people walked. Without --evidence the first half of the tracks
    teaches the guard, and only the second is driven. A picture to check the room by is saved beside
    it, with metres along its edges.
    """
    with progress("Importing the tracks") as show:
        made = sharewheel.import_tracks(
            tracks, path, evidence=evidence, map=floor_map, cell=cell, step=step, from_=start,
            to=targets, frame_seconds=frame_seconds, columns=columns, unit=unit,
            progress=lambda share: show(f"Importing the tracks: {share:.0%}", share),
        )  # fmt: skip
    if as_json:
        print_json(vars(made) | {"room": path})
        return

    def metres(cell: tuple[int, int]) -> str:
        x, y = (edge + (at + 0.5) * made.cell for edge, at in zip(made.origin, cell, strict=True))
        return f"{round(x, 3):.9g},{round(y, 3):.9g}"

    teacher = "the evidence" if made.evidence else "the first half of the tracks"
    out.print(
        f"You drive among {made.people:,} people over {_duration(made.seconds)}, about "
        f"{made.present:.0f} at a time. A guard learns from {teacher}, "
        f"{_duration(made.evidence_seconds)}."
    )
    floor = "where people walked." if made.fit is None else "on the map."
    fit = "" if made.fit is None else f" {made.fit:.0%} of people's steps stay clear of its walls."
    out.print(
        f"{made.width} x {made.height} cells of {made.cell:g} m: {made.floor:,} are floor, "
        f"{floor}{fit}"
    )
    first = f"{metres(made.start)}{'' if start else ' (picked)'}"
    last = f"{' or '.join(map(metres, made.targets))}{'' if targets else ' (picked)'}"
    out.print(f"From {first} to {last} it is {count(made.steps, 'step')} of {made.step:g} s.")
    for note in made.notes:
        out.print(note)
    beside = " and ".join(file.name for file in (made.tracks, made.evidence) if file)
    out.print(f"Saved in {path}, which needs {beside} beside it. Check it by {made.picture}.")
    out.print(f"Drive it with `sharewheel play {_quoted(path)} --participant me --safety 0.95`.")


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 7200 else f"{seconds / 3600:,.1f} hours"


def _quoted(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)
