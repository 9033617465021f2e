"""A robot's map laid into the tracks' coordinates by its origin and yaw, and how well they fit.

The map is turned and the tracks are not, so a room's metres are always those of its tracks.
"""

import math
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy import ndimage

from world.arrays import Floats, Ints, Mask
from world.errors import InputError
from world.rooms.floor_plans.plan import span_of
from world.rooms.floor_plans.ros import UNKNOWN_GREY, read_ros_map
from world.rooms.floor_plans.walked import Lattice, Moves, extent_of

_FITS, _REFUSED = 0.1, 0.5  # shares of the moves that meet a wall or leave the map
_CLEARANCE = 0.05  # metres
_MOST_MOVES = 20_000  # by which another way of laying the map is tried


class LaidMap:
    """A ROS map. Points are (..., 2) arrays of metres, in the coordinates of its `origin`."""

    def __init__(self, path: Path):
        if path.suffix.lower() not in (".yaml", ".yml"):
            mend = "Name a ROS map's .yaml file, with `image`, `resolution` and `origin`."
            raise InputError(f"this does not say where the map lies among the tracks. {mend}", path)
        self.path, self.plan = path, read_ros_map(path)
        if self.plan.origin is None or self.plan.resolution is None:
            mend = "Give its lower left corner and its yaw, as in `origin: [-5.0, -2.5, 0]`."
            raise InputError(f"origin: this is missing, or is not three numbers. {mend}", path)
        *corner, yaw = self.plan.origin
        self.corner, self.resolution = np.array(corner), self.plan.resolution
        # Its rows are the image's axes, to the right and upward.
        self._axes = np.array([[math.cos(yaw), math.sin(yaw)], [-math.sin(yaw), math.cos(yaw)]])

    def outline(self, pixels: Mask) -> Floats:
        """The centres of the four corner pixels of the least rectangle that holds some pixels."""
        across, up = span_of(pixels)
        corners = [(x, y) for x in (across.start, across.stop - 1) for y in (up.start, up.stop - 1)]
        return self._centres(np.array(corners))

    def look_up(self, pixels: np.ndarray, points: Floats, outside: int) -> np.ndarray:
        """What an array of the image's shape has at some points, and `outside` off the map."""
        at = np.floor((points - self.corner) @ self._axes.T / self.resolution).astype(np.intp)
        inside = ((at >= 0) & (at < pixels.shape)).all(axis=-1)
        found = pixels[at[..., 0] * inside, at[..., 1] * inside]
        return np.where(inside, found, pixels.dtype.type(outside))

    def shade_at(self, points: Floats) -> np.ndarray:
        return self.look_up(self.plan.shade, points, UNKNOWN_GREY)

    def cells_within(self, pixels: Mask, lattice: Lattice) -> Mask:
        """The cells that lie on the map, and hold the centre of no pixel but these."""
        centres = lattice.centres(np.moveaxis(np.indices(lattice.shape), 0, -1))
        within = self.look_up(pixels, centres, False)
        # A cell that is partly within holds some of the rim round these pixels.
        fenced = np.pad(pixels, 1)
        rim = np.argwhere(ndimage.maximum_filter(fenced, 3) & ~fenced) - 1
        cells = lattice.cells(self._centres(rim))
        within[tuple(cells[lattice.holds(cells)].T)] = False
        return within

    def widened(self, floor: Mask, walkers: Ints, lattice: Lattice) -> Mask:
        """A floor, and the cells that several people walked through and that a wall only clips.

        The busiest are added first, each only if no wall comes near the line from its centre to
        that of a floor cell beside it. So no move leads through a wall.
        """
        clipped = np.argwhere(~floor & (walkers > 1))
        clipped = clipped[np.argsort(-walkers[tuple(clipped.T)], kind="stable")]
        sides = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
        is_clear = np.ones((len(clipped), 4), dtype=bool)
        centres = lattice.centres(clipped)
        samples = min(400, int(2 * lattice.cell / self.resolution)) + 1
        for along in np.linspace(0, lattice.cell, samples):
            is_clear &= self.look_up(self._clear_of_walls, centres[:, None] + along * sides, False)
        widened = np.pad(floor, 1)
        for cell, clear in zip(clipped + 1, is_clear, strict=True):
            widened[tuple(cell)] = clear.any() and clear[widened[tuple((cell + sides).T)]].all()
        return widened[1:-1, 1:-1]

    def leaks(self, region: Mask, lattice: Lattice) -> bool:
        """Whether a region of cells runs along much of the image's edge, as it does outdoors."""
        on_edge = np.ones(self.plan.free.shape, dtype=bool)
        on_edge[1:-1, 1:-1] = False
        cells = lattice.cells(self._centres(np.argwhere(on_edge & self.plan.indoors)))
        reached = ndimage.maximum_filter(region, 5)[tuple(cells[lattice.holds(cells)].T)]
        return bool(reached.sum() > on_edge.sum() / 4)

    def strays(self, moves: Moves) -> Mask:
        """Which moves meet a wall or unknown space, or leave the map."""
        usual = np.percentile(np.hypot(*(moves.last - moves.first).T), 90)
        samples = int(np.clip(usual / self.resolution, 2, 40))
        points = map(moves.at, np.linspace(0, 1, samples + 1))
        return ~np.logical_and.reduce([self.look_up(self.plan.indoors, at, False) for at in points])

    def judge_fit(self, moves: Moves, strays: Mask, notes: list[str]) -> float:
        """The share of the moves that stay on free floor. A poor fit is noted or refused."""
        walks = np.hypot(*(moves.last - moves.first).T) > 0.2  # who sits on a bench is in a wall
        astray = float(strays[walks].mean() if walks.any() else strays.mean())
        if astray > _FITS:
            said = (
                f"the tracks do not fit this map{'' if astray > _REFUSED else ' well'}: "
                f"{astray:.0%} of people's steps meet a wall or leave the mapped floor. The tracks "
                f"span {_span(extent_of(moves))}, and the map's floor "
                f"{_span(self.outline(self.plan.indoors))}. {self._likely_cause(moves, astray)}"
            )
            if astray > _REFUSED:
                raise InputError(said, self.path)
            notes.append(f"{self.path.name}: {said}")
        return 1 - astray

    def _likely_cause(self, moves: Moves, astray: float) -> str:
        sample = moves.sample(_MOST_MOVES)
        changes = {
            "x and y swapped: check --columns": np.array([[0, 1], [1, 0]]),
            "y negated: check which way their y points": np.diag([1, -1]),
        }
        for change, matrix in changes.items():
            changed = sample._replace(first=sample.first @ matrix, last=sample.last @ matrix)
            if self.strays(changed).mean() < min(_FITS, astray / 4):
                return f"They would fit with {change}."
        return "Check its `origin` (x, y and yaw in radians) and `resolution`, and --unit."

    @cached_property
    def _clear_of_walls(self) -> Mask:
        reach = math.ceil(_CLEARANCE / self.resolution)
        return ndimage.minimum_filter(self.plan.free, 2 * reach + 1)

    def _centres(self, pixels: np.ndarray) -> Floats:
        return (pixels + 0.5) * self.resolution @ self._axes + self.corner


def _span(points: Floats) -> str:
    (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
    return f"{left:.1f},{bottom:.1f} to {right:.1f},{top:.1f} m"
