"""Placing vacuums along the way that people would drive.

A zone is a rectangle of free cells, at least two wide, with a free rim between it and the next.
So a wheelchair can always get past a vacuum, and wait where none comes. Few zones lie near any one
cell, which is what keeps a guard small.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from world.arrays import Ints, Mask
from world.errors import InputError
from world.rooms.floor_plans.ends import Ends
from world.rooms.floor_plans.plan import nearest
from world.rooms.room import Vacuum
from world.rooms.rules import Floor

_NEAR = 2  # the walk within which a guard tracks a vacuum
# From roomy to crowded: the zones' sides, and how many zones may be near one cell.
_STYLES = (
    (((5, 4), (4, 4), (4, 3), (3, 3), (4, 2), (3, 2)), 2),
    (((3, 3), (3, 2)), 2),
    (((3, 2), (2, 2)), 3),
    (((2, 2),), 4),
)
_GOLDEN = (5**0.5 - 1) / 2


def place_vacuums(floor: Floor, ends: Ends, way: Ints, count: int, seed: int) -> list[Vacuum]:
    """They are spread along the way, and go beside it once it is full."""
    most = 0
    for sides, crowd in _STYLES:
        rng = np.random.default_rng(seed)
        anchors = _anchors(floor, way, rng)
        placed = list(islice(_vacuums(floor, ends, anchors, sides, crowd, rng), count))
        if len(placed) == count:
            return sorted(placed, key=lambda vacuum: vacuum.start)
        most = max(most, len(placed))
    raise InputError(
        f"This floor has room for {most} of the {count} vacuums, as each needs 2 by 2 free "
        f"cells of its own, away from the start. Use --vacuums {most}, or a smaller --cell."
    )


def place_vacuums_finely(ends: Ends, way: Ints, side: int, count: int, seed: int) -> list[Vacuum]:
    """As on a floor whose cells are `side` of these wide, so that zones keep their size in metres.

    The `way` is cells, (n, 2).
    """
    padded = np.pad(ends.region, [(0, -length % side) for length in ends.region.shape])
    free = padded.reshape(-1, side, padded.shape[1] // side, side).min(axis=(1, 3))
    if not free.any():
        return place_vacuums(Floor.of(ends.region), ends, np.zeros(1, int), count, seed)
    floor = Floor.of(free)
    cells = [nearest(floor.cells, np.divide(cell, side) - 0.5) for cell in way[::side]]
    start, *targets = (
        nearest(floor.cells, np.divide(end, side) - 0.5) for end in (ends.start, *ends.targets)
    )
    coarse = Ends(free, start, tuple(targets))
    placed = place_vacuums(floor, coarse, floor.numbers(np.array(cells)), count, seed)
    middle, corners = side // 2, np.array([[0, 0], [side - 1, side - 1]])
    return [
        Vacuum(
            start=(np.multiply(vacuum.start, side) + middle).tolist(),
            zone=(np.multiply(np.array(vacuum.zone), side) + corners).tolist(),
        )
        for vacuum in placed
    ]


def _anchors(floor: Floor, way: Ints, rng: np.random.Generator) -> Ints:
    """The way's cells, with any first few evenly spread, and then the rest, nearest first."""
    shares = (0.3 + 0.4 * rng.random() + _GOLDEN * np.arange(3 * len(way))) % 1
    along = dict.fromkeys(way[(shares * len(way)).astype(int)].tolist())
    beside = np.argsort(floor.walks_from(way) + rng.random(len(floor)))
    return floor.cells[np.concatenate([list(along), beside])]


def _vacuums(
    floor: Floor,
    ends: Ends,
    anchors: Ints,
    sides: tuple[tuple[int, int], ...],
    crowd: int,
    rng: np.random.Generator,
) -> Iterator[Vacuum]:
    """Each has the largest zone that still fits over the next anchor."""
    allowed, near = ends.region.copy(), np.zeros(len(floor), dtype=int)

    def close(numbers: Ints) -> None:
        allowed[tuple(floor.cells[numbers].T)] = False

    close(_around(floor, np.array([floor.index(ends.start)]), _NEAR))
    close(floor.numbers(np.array(ends.targets)))
    smallest = np.ones(sides[-1], dtype=bool)
    lying, upright = (ndimage.binary_opening(allowed, way) for way in (smallest, smallest.T))
    allowed &= lying | upright
    for x, y in anchors.tolist():
        if allowed[x, y] and (box := _box_over(allowed, x, y, sides, rng)):
            own = floor.number[box].ravel()
            corners = floor.cell(own[0]), floor.cell(own[-1])
            yield Vacuum(start=floor.cell(rng.choice(own)), zone=corners)
            close(_around(floor, own, 1))
            halo = _around(floor, own, _NEAR)
            near[halo] += 1
            close(_around(floor, halo[near[halo] == crowd], _NEAR))


def _box_over(
    allowed: Mask, x: int, y: int, sides: tuple[tuple[int, int], ...], rng: np.random.Generator
) -> tuple[slice, slice] | None:
    for pair in sides:
        for width, height in (pair, pair[::-1])[:: 1 if rng.random() < 0.5 else -1]:
            left, bottom = max(x - width + 1, 0), max(y - height + 1, 0)
            patch = allowed[left : x + width, bottom : y + height]
            if patch.shape[0] < width or patch.shape[1] < height or patch.sum() < width * height:
                continue
            fits = sliding_window_view(patch, (width, height)).all(axis=(2, 3))
            if len(corners := np.argwhere(fits) + np.array([left, bottom])):
                centred = np.array([x - (width - 1) / 2, y - (height - 1) / 2])
                off_centre = np.abs(corners - centred).sum(axis=1)
                left, bottom = corners[(off_centre + rng.random(len(corners))).argmin()]
                return slice(left, left + width), slice(bottom, bottom + height)
    return None


def _around(floor: Floor, numbers: Ints, walk: int) -> Ints:
    for _ in range(walk):
        numbers = np.unique(floor.moves[:, numbers])
    return numbers
