"""The public `import_map`: a room from the map of a real floor."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from pathlib import Path

import numpy as np

from world.arrays import Ints
from world.errors import InputError
from world.files.storage import all_or_none, atomic_file, require_name
from world.files.text import straighten
from world.rooms.chair_figures import ChairFigures, ChairLike, load_chair
from world.rooms.floor_plans.check_picture import check_picture
from world.rooms.floor_plans.cutting import USUAL_CELL, USUAL_RESOLUTION, Cutter
from world.rooms.floor_plans.drawing import read_drawing
from world.rooms.floor_plans.ends import Ends, find_ends, way_between
from world.rooms.floor_plans.losses import notes_on_losses, shares_of
from world.rooms.floor_plans.moving_ai import read_moving_ai
from world.rooms.floor_plans.outside import without_outside
from world.rooms.floor_plans.passable import FINE_CELL, cut_for, ends_for
from world.rooms.floor_plans.plan import FloorPlan, Grid
from world.rooms.floor_plans.ros import read_ros_map
from world.rooms.floor_plans.zones import place_vacuums, place_vacuums_finely
from world.rooms.map_text import MAX_SIDE
from world.rooms.room import MAX_VACUUMS, WALL, Cell, Room
from world.rooms.rules import Floor, rules_of
from world.rooms.scale import Scale
from world.rooms.seen_people import MAX_SIMULATED, PeopleSettings
from world.rooms.writing import save_room

CellLike = Sequence[int] | str  # x and y, or "x,y"

_CHAIR_SPEED = 1.0  # metres a second
_VACUUM_SPEED = 0.3  # metres a second, in fine cells
_QUICKEST_SIGHTINGS = 0.4  # seconds apart, in fine cells
_NEARLY_ALL, _NEARLY_AS_FAR = 0.9, 0.75
_ROOM_FOR_ONE = 8.0  # square metres a person, below which a floor is crowded


@dataclass(frozen=True)
class ImportedMap:
    """What `import_map` made.

    Attributes
    ----------
    room, width, height : the room, and its size in cells
    free, floor : how many cells were found free, and how many of them the room keeps
    vacuums, people : how many it has
    cell : a cell's side in metres; None if the map has no scale
    start, targets, steps : cells, and the steps of the shortest way between them
    notes : what was assumed or lost, and why
    picture : where the check picture is, if the room was saved
    kept : the share of the map's floor, by area, that the room keeps

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("flat.map").write_text("height 1\\nwidth 5\\nmap\\n...@.")
    >>> made = sharewheel.import_map("flat.map")
    >>> made.free, made.floor, made.kept
    (4, 3, 0.75)
    """

    room: Room = field(repr=False)
    width: int
    height: int
    free: int
    floor: int
    vacuums: int
    cell: float | None
    start: Cell
    targets: tuple[Cell, ...]
    steps: int
    notes: tuple[str, ...]
    picture: Path | None
    people: int = 0
    kept: float = 1.0


def import_map(
    file: Path | str,
    out: Path | str | None = None,
    *,
    cell: float | None = None,
    resolution: float | None = None,
    start: CellLike | None = None,
    targets: Sequence[CellLike] = (),
    vacuums: int = 0,
    seed: int = 0,
    invert: bool = False,
    people: int = 0,
    step: float | None = None,
    chair: ChairLike = None,
) -> ImportedMap:
    """Make a room from the map of a real floor.

    Parameters
    ----------
    file : a ROS map's YAML file, a Moving AI `.map`, or a picture of a floor plan
    out : a `.toml` file to save the room in, with a picture to check it by beside it
    cell, resolution : a cell's side and a pixel's, in metres
    start, targets : cells, from (0, 0) at the lower left; by default two far apart
    vacuums, seed : how many vacuums to place along the way; another seed places them elsewhere
    invert : whether a picture has light walls on a dark ground
    people : how many simulated people walk about, in place of vacuums
    step : the seconds of a step, and between two sightings of people; by default 1 s a metre
    chair : "powered" or a chair's file, to keep the cells fine enough for its doors

    Returns
    -------
    An `ImportedMap`. Its `room` can be used wherever a room's name can.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("flat.map").write_text("height 2\\nwidth 5\\nmap\\n..@..\\n.....")
    >>> made = sharewheel.import_map("flat.map", "flat.toml", start=(0, 1), targets=[(4, 1)])
    >>> made.floor, made.steps
    (9, 6)
    """
    file, out = Path(file), None if out is None else Path(out)
    _require_numbers(cell, resolution, vacuums, seed)
    _require_people(people, step, vacuums)
    figures = load_chair(chair)
    first = None if start is None else _cell("start", start)
    if isinstance(targets, str) or any(isinstance(each, Integral) for each in targets):
        raise InputError("`targets` is a list of cells. Write it like [(12, 3)].")
    lasts = list(dict.fromkeys(_cell("target", target) for target in targets))
    if out:
        require_name(out, ".toml")
    plan = _read(file, invert)
    cutter, grid = _cut(plan, resolution, cell, figures)
    scale = _scale(cutter, grid, cell, step, people, vacuums)
    ends, notes = find_ends(cutter, grid, first, lasts), list(plan.notes)
    if figures and not cell and cutter.is_forced(grid) and scale.cell > 0.1:
        notes.append(
            f"The map is too large for cells of 0.1 m, and a door may lose {2 * scale.cell:g} m of "
            "its width. Crop the map to keep narrow ones."
        )
    if scale.cell < (figures or ChairFigures()).width:
        ends = _within_reach(figures, ends, scale, first, lasts, notes)
    floor = Floor.of(ends.region)
    way = way_between(floor, ends.start, ends.targets)
    placed = []
    if vacuums and scale.cell < FINE_CELL:
        side = round(USUAL_CELL / scale.cell)
        placed = place_vacuums_finely(ends, floor.cells[way], side, vacuums, seed)
    elif vacuums:
        placed = place_vacuums(floor, ends, way, vacuums, seed)
    room = Room(
        name=(out or file).stem,
        about=f"Imported from {file.name}.",
        map=ends.rows(),
        wait=True,
        vacuum=tuple(placed),
        people=PeopleSettings(simulated=people) if people else None,
        **scale._asdict(),
    )
    if figures:
        from world.chairs.start import start_of  # its compiled code is slow to load

        start_of(room.with_chair(figures))  # which refuses a chair that finds no way
    shares = shares_of(grid, ends.region)
    picture = _save(room, grid, ends, floor.cells[way], out) if out else None
    return ImportedMap(
        room=room,
        width=room.width,
        height=room.height,
        free=int(grid.free.sum()),
        floor=len(floor),
        vacuums=len(room.vacuum),
        cell=cutter.metres(grid.size) if cutter.scaled else None,
        start=ends.start,
        targets=ends.targets,
        steps=rules_of(room).distance.item(floor.index(ends.start)),
        notes=(
            *notes,
            *_remarks(cutter, grid, room, people),
            *notes_on_losses(cutter, grid, ends.region, shares),
        ),
        picture=picture,
        people=people,
        kept=shares.kept,
    )


def _cut(
    plan: FloorPlan, resolution: float | None, cell: float | None, chair: ChairFigures | None
) -> tuple[Cutter, Grid]:
    is_fine = cell < FINE_CELL if cell else chair is not None
    cutter = Cutter(replace(plan, most_side=MAX_SIDE) if is_fine else plan, resolution)
    if chair and not (cutter.scaled or plan.natural):
        mend = "Give the size of a pixel in metres with --resolution."
        raise InputError(f"a powered chair needs the map's true size. {mend}", plan.path)
    suits_chair = cutter.scaled and not cell
    return cutter, cut_for(cutter, chair) if chair and suits_chair else cutter.cut(cell)


def _within_reach(
    asked: ChairFigures | None,
    ends: Ends,
    scale: Scale,
    start: Cell | None,
    targets: Sequence[Cell],
    notes: list[str],
) -> Ends:
    """The farthest cells are in nooks that no powered chair can enter, so pick ends that it can.

    Coarse cells are for the grid, whose way is not shortened to suit a chair that nobody asked for.
    """
    chair = asked or ChairFigures()
    picked, share = ends_for(chair, ends, scale.cell, start, targets)
    if not asked and scale.cell >= FINE_CELL:
        apart, usually = (math.dist(each.start, each.targets[0]) for each in (picked, ends))
        return picked if apart >= _NEARLY_AS_FAR * usually else ends
    if share < _NEARLY_ALL:
        notes.append(
            f"A chair {chair.width:g} m wide gets to {share:.0%} of the floor that it fits on. "
            "The rest lies behind narrower gaps."
        )
    return picked


def _save(room: Room, grid: Grid, ends: Ends, way: Ints, out: Path) -> Path:
    """The room and its picture, or neither. Return where the picture is."""
    picture = out.with_name(f"{out.stem}-check.png")
    if picture.resolve() == grid.plan.path.resolve():
        raise InputError("the room's picture would replace this. Use another --out.", picture)
    with all_or_none():
        save_room(room, out)
        with atomic_file(picture) as opened:
            check_picture(room, grid, ends, way).save(opened, "PNG")
    return picture


def _read(file: Path, invert: bool) -> FloorPlan:
    suffix = file.suffix.lower()
    if suffix not in (".yaml", ".yml", ".map"):
        return read_drawing(file, invert)
    if invert:
        raise InputError("--invert is for pictures. In a ROS map's YAML file, write `negate: 1`.")
    return read_moving_ai(file) if suffix == ".map" else without_outside(read_ros_map(file))


def _remarks(cutter: Cutter, grid: Grid, room: Room, people: int) -> list[str]:
    remarks = []
    if grid.corner != (0, 0):
        remarks.append("The map was cropped to its free cells, and X,Y count from there.")
    if not cutter.scaled and (grid.plan.natural != 1 or grid.size != 1):
        remarks.append(
            f"The map has no scale. A cell is {grid.size:g} of its pixels, which is --cell "
            f"{cutter.metres(grid.size):.9g} at {USUAL_RESOLUTION} m a pixel. Give the true size "
            "of a pixel with --resolution."
        )
    elif not cutter.scaled:
        remarks.append(f"The map has no scale, so a cell is taken as {room.scale.cell:g} m.")
    if grid.plan.origin and grid.plan.origin[2]:
        remarks.append("The map is turned by its yaw, so the room's metres are not the map's.")
    edge = room.map[0] + room.map[-1] + "".join(row[0] + row[-1] for row in room.map)
    if edge.count(WALL) < 0.05 * len(edge) and grid.plan.resolution and not grid.free.all():
        remarks.append(
            "The floor runs all round the map's edge, so it may include the outside of a building. "
            "If so, close the gaps in its walls and give a --start inside it."
        )
    if (area := len(rules_of(room).floor) * room.scale.cell**2) < _ROOM_FOR_ONE * people:
        remarks.append(f"So many people on {area:,.0f} m² leave a chair few gaps to get through.")
    return remarks


def _scale(
    cutter: Cutter, grid: Grid, asked: float | None, step: float | None, people: int, vacuums: int
) -> Scale:
    """The room keeps a ROS map's coordinates, unless that map is turned."""
    is_grid = grid.plan.natural is not None and not cutter.scaled
    cell = (asked or grid.size / (grid.plan.natural or 1)) if is_grid else cutter.metres(grid.size)
    if people and not 0.05 <= cell <= 5:
        raise InputError(f"People need cells of 0.05 to 5 m, not {cell:g}. Use --cell 0.5.")
    if not 0.01 <= cell <= 100:
        raise InputError(f"A room's cells are 0.01 to 100 m wide, not {cell:g}. Use --cell 0.5.")
    x, y, yaw = grid.plan.origin or (0.0, 0.0, 0.0)
    origin = (0, 0) if yaw else (x, y)
    left, bottom = np.add(origin, np.multiply(grid.corner, cell)).round(9).tolist()
    usual = cell / _CHAIR_SPEED
    if cell < FINE_CELL:
        usual = round(cell / _VACUUM_SPEED, 2) if vacuums else _QUICKEST_SIGHTINGS
    return Scale((left, bottom), cell, step or usual)


def _require_people(people: int, step: float | None, vacuums: int) -> None:
    if not 0 <= people <= MAX_SIMULATED:
        raise InputError(f"There are {people} people to simulate. Ask for 1 to {MAX_SIMULATED}.")
    if people and vacuums:
        raise InputError(
            "A room has either vacuums or people, as their rules for a crash differ. Leave out "
            "--vacuums: a few of the people are cleaning robots."
        )
    if step is not None and not 0.01 <= step <= 100:
        raise InputError(f"--step is {step:g}. Use a number from 0.01 to 100, such as 1.")


def _cell(role: str, given: CellLike) -> Cell:
    if isinstance(given, str):
        found = re.fullmatch(r"[\[( ]*(-?\d{1,9}) *[,; ] *(-?\d{1,9})[\]) ]*", straighten(given))
        if found:
            return int(found[1]), int(found[2])
    elif np.shape(given) == (2,) and all(isinstance(number, Integral) for number in given):
        return int(given[0]), int(given[1])
    raise InputError(
        f"The {role} {given!r} is no cell. Write two whole numbers, such as 12,3: "
        "cells to the right of and above the lower left one, not metres."
    )


def _require_numbers(cell: float | None, resolution: float | None, vacuums: int, seed: int) -> None:
    for name, metres in (("cell", cell), ("resolution", resolution)):
        if metres is not None and not (1e-6 <= metres < math.inf):
            raise InputError(f"The {name} is {metres:g} m. Use a length above 0, such as 0.5.")
    if not 0 <= vacuums <= MAX_VACUUMS:
        raise InputError(f"There are {vacuums} vacuums to place. Ask for 0 to {MAX_VACUUMS}.")
    if seed < 0:
        raise InputError(f"The seed is {seed}. Use a whole number from 0 up.")
