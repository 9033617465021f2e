"""The floor of a place whose people were tracked, and a start and targets on it.

A chair that could drive where nobody was tracked would be falsely safe there. So the floor is the
first of a few candidates, from the best watched to the widest, that joins the start to the targets.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from world.arrays import Floats, Ints, Mask
from world.errors import InputError
from world.rooms.chair_figures import ChairFigures
from world.rooms.floor_plans.ends import Ends, far_apart
from world.rooms.floor_plans.laid_map import LaidMap
from world.rooms.floor_plans.passable import passable, roomy_for
from world.rooms.floor_plans.plan import largest_region, nearest, region_of, span_of
from world.rooms.floor_plans.walked import Lattice, Moves, extent_of, occupancy_of, walkers_in
from world.rooms.map_text import MAX_SIDE
from world.rooms.room import Cell
from world.rooms.scale import Point

_WALKERS_PER_STRAY = 3000  # one in so many is tracked through a wall
_SHOULDER = 0.25  # metres from a person's centre to their side
_BESIDE_TRACKS = 1.0  # metres of a leaking map's floor that are kept
_NUDGE = 1.5  # metres by which a start or a target may be moved onto the floor
_MOSTLY, _NEARLY_ALL = 0.8, 0.98
_SMALLER = (0.8, 0.75, 0.6, 0.5, 0.4, 0.3, 0.25, 0.2)  # shares of a cell that closes doors
_WIDENED = "Cells that a wall only clips are floor where people walk, as they would close doors."
_LEAKING = "The map is open far beyond the tracks, so only the floor beside them is kept."


class TrackedFloor(NamedTuple):
    lattice: Lattice
    free: Mask  # the cells that could be floor, of which `ends.region` is kept
    ends: Ends


class _Survey(NamedTuple):
    """What is known of each cell before the ends are chosen."""

    lattice: Lattice
    walkers: Ints  # how many people walked through it
    candidates: list[tuple[Mask, list[str]]]  # floors, each with notes on what it is


def find_floor(
    moves: Moves,
    cell: float,
    laid: LaidMap | None,
    start: Point | None,
    targets: Sequence[Point],
    notes: list[str],
) -> TrackedFloor:
    """The floor in cells of `cell` metres. Ends that are not given are picked far apart."""
    points = [*([start] if start else []), *targets]
    survey = _survey(moves, cell, laid)
    if not (found := _first_that_joins(survey, points)):
        raise InputError(_why_not(survey, moves, laid, points))
    free, region, cells, remarks = found
    notes += remarks
    for point, end in zip(points, cells, strict=True):
        if tuple(survey.lattice.cells(np.array(point))) != end:
            moved = _written(survey.lattice.centres(end))
            notes.append(f"{_written(point)} is not on the floor, so {moved} beside it is used.")
    if (kept := _share_kept(survey, region)) < _MOSTLY:
        mend = _smaller_cell(moves, cell, laid, points) or "The check picture shows where."
        notes.append(f"The floor holds only {kept:.0%} of where people walked. {mend}")
    if (unseen := 1 - _near(survey.walkers > 0, survey.lattice)[region].mean()) > 1 - _MOSTLY:
        notes.append(f"Nobody was tracked on {unseen:.0%} of the floor, so it is always empty.")
    ends = _ends(survey, moves, region, cells[0] if start else None, cells[bool(start) :])
    across, up = span_of(region | (survey.walkers > 0), 1)
    start_cell, *others = ((x - across.start, y - up.start) for x, y in (ends.start, *ends.targets))
    ends = Ends(region[across, up], start_cell, tuple(others))
    return TrackedFloor(survey.lattice.part(across, up), free[across, up], ends)


def _survey(moves: Moves, cell: float, laid: LaidMap | None) -> _Survey:
    extent = extent_of(moves)
    if laid is None:
        lattice = Lattice.over(extent, cell)
        lattice.require_room_sized()
        walkers = walkers_in(moves, lattice)
        floors = _walked_floors(walkers, moves, cell)
        return _Survey(lattice, walkers, [(floor, []) for floor in floors])
    if cell < laid.resolution:
        mend = f"Use --cell {laid.resolution:g} or more."
        raise InputError(f"cells of {cell:g} m are smaller than a pixel. {mend}", laid.path)
    through = laid.corner.tolist()
    lattice = Lattice.over(laid.outline(laid.plan.free), cell, through)
    if is_cropped := max(lattice.shape) > MAX_SIDE:
        lattice = Lattice.over(extent, cell, through)
        lattice.require_room_sized()
    walkers = walkers_in(moves, lattice)
    free = laid.cells_within(laid.plan.free, lattice)
    mapped = laid.cells_within(laid.plan.indoors, lattice) | (free & (walkers > 1))
    widened = laid.widened(mapped, walkers, lattice)
    candidates = [(mapped, list[str]()), (widened, [_WIDENED]), (free | widened, [_WIDENED])]
    traffic = [walkers[_beside(_busiest_region(own, walkers))].sum() for own in (mapped, widened)]
    if traffic[0] < _NEARLY_ALL * traffic[1]:
        del candidates[0]
    main, near = _busiest_region(widened, walkers), _near(walkers > 1, lattice)
    if (is_cropped or laid.leaks(main, lattice)) and 2 * near[main].sum() < main.sum():
        candidates[:0] = [(own & near, [*notes, _LEAKING]) for own, notes in candidates[:-1]]
    return _Survey(lattice, walkers, candidates)


def _walked_floors(walkers: Ints, moves: Moves, cell: float) -> list[Mask]:
    """Where several walked, unless there are too few to tell; and then where anyone did."""
    several = 2 + len(np.unique(moves.person)) // _WALKERS_PER_STRAY
    floors = [walkers >= least for least in dict.fromkeys((several, 2, 1))]
    if reach := int(_SHOULDER / cell + 0.5):
        floors = [ndimage.binary_dilation(floor, iterations=reach) for floor in floors]
    whole = _busiest_region(floors[-1], walkers).sum()
    return [own for own in floors if _busiest_region(own, walkers).sum() >= _MOSTLY * whole]


def _near(cells: Mask, lattice: Lattice) -> Mask:
    if not cells.any():
        return cells
    return ndimage.distance_transform_edt(~cells) <= max(1, _BESIDE_TRACKS / lattice.cell)


def _busiest_region(free: Mask, walkers: Ints) -> Mask:
    return largest_region(free, walkers + 1e-6)  # so that of two empty ones the larger wins


def _share_kept(survey: _Survey, region: Mask) -> float:
    """Of where people walked, the share that is floor or right beside it."""
    return float(survey.walkers[_beside(region)].sum() / max(1, survey.walkers.sum()))


def _beside(region: Mask) -> Mask:
    return ndimage.maximum_filter(region, 3)


def _first_that_joins(
    survey: _Survey, points: Sequence[Point]
) -> tuple[Mask, Mask, list[Cell], list[str]] | None:
    """A candidate floor, its region that holds the points, their cells, and its notes."""
    for nudge in (0, max(_NUDGE, survey.lattice.cell)):
        for free, notes in survey.candidates:
            regions = [_busiest_region(free, survey.walkers)]
            if points and (first := _cell_near(survey.lattice, free, points[0], nudge)):
                regions.append(region_of(free, first))
            for region in regions:
                cells = [_cell_near(survey.lattice, region, point, nudge) for point in points]
                if region.sum() >= 2 and None not in cells:
                    return free, region, [cell for cell in cells if cell], notes
    return None


def _cell_near(lattice: Lattice, floor: Mask, point: Point, metres: float) -> Cell | None:
    """The floor's cell that holds a point, or else its nearest within so many metres."""
    own = lattice.cells(np.array(point))
    if lattice.holds(own) and floor[tuple(own)]:
        return int(own[0]), int(own[1])
    if not floor.any():
        return None
    cell = nearest(np.argwhere(floor), np.subtract(point, lattice.origin) / lattice.cell - 0.5)
    return cell if np.hypot(*(lattice.centres(cell) - point)) <= metres else None


def _why_not(survey: _Survey, moves: Moves, laid: LaidMap | None, points: Sequence[Point]) -> str:
    lattice, free = survey.lattice, survey.candidates[-1][0]
    main = _busiest_region(free, survey.walkers)
    mend = _smaller_cell(moves, lattice.cell, laid, points)
    if main.sum() < 2:
        width, height = np.ptp(extent_of(moves), axis=0)
        return (
            f"The tracks span {width:.3g} by {height:.3g} m, and give no two cells of floor side "
            f"by side. {mend or 'Check --unit (degrees will not do), or use a smaller --cell.'}"
        )
    nudge = max(_NUDGE, lattice.cell)
    lost = next(point for point in points if not _cell_near(lattice, main, point, nudge))
    near = _cell_near(lattice, main, lost, np.inf)
    assert near is not None
    why = "is cut off from" if _cell_near(lattice, free, lost, nudge) else "is not on"
    return (
        f"{_written(lost)} {why} the main floor, whose nearest point is "
        f"{_written(lattice.centres(near))}. --from and --to are metres, in the tracks' own "
        f"coordinates. {mend or 'Leave them out to have two picked, and see the check picture.'}"
    )


def _smaller_cell(
    moves: Moves, cell: float, laid: LaidMap | None, points: Sequence[Point]
) -> str | None:
    """Advice, if smaller cells pass a map's doors, join the points and keep most of the floor."""
    sample = moves.sample(50_000)
    for size in (round(cell * share, 3) for share in _SMALLER if laid):
        try:
            survey = _survey(sample, size, laid)
        except InputError:  # too small for the map's pixels, or too many for a room
            break
        found = _first_that_joins(survey, points)
        if found and (kept := _share_kept(survey, found[1])) >= _MOSTLY:
            return f"Cells of {cell:g} m close doors, and --cell {size:g} keeps {kept:.0%}."
    return None


def _ends(
    survey: _Survey, moves: Moves, region: Mask, start: Cell | None, targets: Sequence[Cell]
) -> Ends:
    """Those that are not given are picked where a fair number walk, and nobody lingers.

    In cells narrower than a powered chair, they are also where one can get to and turn.
    """
    if start in targets:
        mend = "Move one, or use a smaller --cell."
        raise InputError(f"--from and --to are in the same cell. {mend}")
    lingering = occupancy_of(moves, survey.lattice) / np.maximum(survey.walkers, 1)
    suits = region & (survey.walkers > 0)
    if suits.any():
        suits &= lingering <= 3 * np.median(lingering[suits])
        suits &= survey.walkers >= np.percentile(survey.walkers[suits], 25)
    if (cell := survey.lattice.cell) < (chair := ChairFigures()).width:
        roomy = largest_region(passable(region, cell, chair)) & roomy_for(chair, region, cell)
        suits &= roomy if (suits & roomy).any() else suits
    return far_apart(region, start, targets, suits)


def _written(point: Point | Floats) -> str:
    return f"{point[0]:.9g},{point[1]:.9g}"
