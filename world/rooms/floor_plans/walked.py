"""Where people walked: their moves from step to step, counted over a lattice of cells."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from world.arrays import Floats, Ints, Mask
from world.errors import InputError
from world.rooms.map_text import MAX_SIDE
from world.rooms.people.frames import Frames
from world.rooms.room import Cell

_MOST_MOVES = 1_000_000  # from a longer recording, only some people's are taken
_STRAY = 0.1  # the percentage of positions on each side that may be a tracker's errors


class Moves(NamedTuple):
    """n straight lines, each from where someone is at one step to where they are at the next."""

    first: Floats  # (n, 2), metres
    last: Floats
    person: Ints  # numbered from 0

    def at(self, share: float) -> Floats:
        """Where they are after that share of the step."""
        return self.first + share * (self.last - self.first)

    def sample(self, most: int) -> "Moves":
        """At most so many, evenly spread."""
        kept = slice(None, None, 1 + len(self.person) // most)
        return Moves(self.first[kept], self.last[kept], self.person[kept])


class Lattice(NamedTuple):
    """A rectangle of square cells, with its sides along the tracks' axes."""

    origin: tuple[float, float]  # metres, of the lower left corner of cell 0,0
    cell: float  # metres
    shape: tuple[int, int]

    @classmethod
    def over(cls, points: Floats, cell: float, through: Sequence[float] = (0, 0)) -> "Lattice":
        """The least that holds some points, (n, 2), and whose lines cross at `through`."""
        low, high = (np.floor((own - through) / cell) for own in (points.min(0), points.max(0)))
        (left, bottom), (width, height) = (low * cell + through).round(9), high - low + 1
        return cls((float(left), float(bottom)), cell, (int(width), int(height)))

    def cells(self, points: Floats) -> Ints:
        """The cell that holds each of some points, (..., 2). It may lie outside."""
        return np.floor((points - self.origin) / self.cell).astype(np.intp)

    def holds(self, cells: Ints) -> Mask:
        return np.logical_and.reduce((cells >= 0) & (cells < self.shape), axis=-1)

    def centres(self, cells: Ints | Cell) -> Floats:
        return (np.asarray(cells) + 0.5) * self.cell + self.origin

    def part(self, across: slice, up: slice) -> "Lattice":
        left, bottom = np.round(np.multiply((across.start, up.start), self.cell) + self.origin, 9)
        shape = across.stop - across.start, up.stop - up.start
        return Lattice((float(left), float(bottom)), self.cell, shape)

    def require_room_sized(self) -> None:
        if max(self.shape) > MAX_SIDE:
            width, height = np.multiply(self.shape, self.cell)
            size = np.ceil(10.1 * max(width, height) / (MAX_SIDE - 2)) / 10
            raise InputError(
                f"The place is {width:,.0f} by {height:,.0f} m, which is over the limit of "
                f"{MAX_SIDE} cells a side. Check --unit, or use --cell {size:g}."
            )


def moves_in(recordings: Sequence[Frames]) -> Moves:
    """Everyone's moves, person by person; of a very long recording, a sample of the people's."""
    every = 1 + sum(len(frames.person) for frames in recordings) // _MOST_MOVES
    parts, earlier = [], 0
    for frames in recordings:
        is_few = len(frames.names) < 100 * every  # then a sample would miss whole corridors
        rows = np.flatnonzero(frames.person % (1 if is_few else every) == 0)
        rows = rows[np.argsort(frames.person[rows], kind="stable")]
        goes_on = np.flatnonzero(np.diff(frames.person[rows]) == 0)[:: every if is_few else 1]
        before, after = rows[goes_on], rows[goes_on + 1]
        person = frames.person[before] + earlier
        parts.append((frames.position[before], frames.position[after], person))
        earlier += len(frames.names)
    return Moves(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def extent_of(moves: Moves) -> Floats:
    """The lower left and upper right of where people were, but for a few who are far off."""
    points = np.concatenate([moves.first, moves.last])
    low, high = np.percentile(points, [_STRAY, 100 - _STRAY], axis=0, method="nearest")
    leeway = (high - low).max() / 4
    near = points[((points >= low - leeway) & (points <= high + leeway)).all(axis=1)]
    return np.array([near.min(axis=0), near.max(axis=0)])


def walkers_in(moves: Moves, lattice: Lattice) -> Ints:
    """How many different people walked through each cell. A person's cells connect by sides."""
    usual = np.percentile(np.abs(moves.last - moves.first).max(axis=1), 99.9, method="higher")
    samples = int(np.clip(np.ceil(2 * usual / lattice.cell), 1, 200))
    width, height = lattice.shape
    visits = []

    def visit(cells: Ints, person: Ints) -> None:
        inside = lattice.holds(cells)
        visits.append(np.unique((person * width + cells[:, 0])[inside] * height + cells[inside, 1]))

    before = lattice.cells(moves.first)
    visit(before, moves.person)
    for sample in range(1, samples + 1):
        now = lattice.cells(moves.at(sample / samples))
        changed = now != before
        is_new, is_diagonal = changed.any(axis=1), changed.all(axis=1)
        visit(now[is_new], moves.person[is_new])
        visit(np.column_stack([now[:, 0], before[:, 1]])[is_diagonal], moves.person[is_diagonal])
        before = now
    cells = np.unique(np.concatenate(visits)) % (width * height)
    return np.bincount(cells, minlength=width * height).reshape(width, height)


def occupancy_of(moves: Moves, lattice: Lattice) -> Floats:
    """The share of all the moves that end in each cell."""
    cells = lattice.cells(moves.last)
    shares = np.zeros(lattice.shape)
    np.add.at(shares, tuple(cells[lattice.holds(cells)].T), 1 / len(cells))
    return shares
