"""A room's size in metres and seconds."""

import math
from typing import Annotated, NamedTuple

from pydantic import Field

from world.arrays import Floats
from world.files.documents import Number, Schema

Point = tuple[float, float]  # x and y, in metres


class Scale(NamedTuple):
    """Where a room's cells lie, and how long a step on them takes. Kernels can take it."""

    origin: Point  # of the lower left corner of cell 0,0
    cell: float  # metres
    step: float  # seconds

    def corner(self, cell: tuple[int, int]) -> Point:
        """A cell's lower left corner, in metres."""
        return self.origin[0] + cell[0] * self.cell, self.origin[1] + cell[1] * self.cell

    def centre(self, cell: tuple[int, int]) -> Point:
        """A cell's centre, in metres."""
        left, bottom = self.corner(cell)
        return left + self.cell / 2, bottom + self.cell / 2

    def in_cells(self, positions: Floats) -> Floats:
        """Metres, (..., 2), in units of cells. Rounded down, they are the cell that holds them."""
        return (positions - self.origin) / self.cell

    def cell_at(self, x: float, y: float) -> tuple[int, int]:
        """The cell that holds a point."""
        left, bottom = self.origin
        return math.floor((x - left) / self.cell), math.floor((y - bottom) / self.cell)


UNIT_SCALE = Scale((0.0, 0.0), 1.0, 1.0)


class Scaled(Schema):
    """A table of a room file that may give the room's `Scale`."""

    origin: tuple[Number, Number] = UNIT_SCALE.origin
    cell: Annotated[Number, Field(ge=0.01, le=100)] = UNIT_SCALE.cell
    step: Annotated[Number, Field(ge=0.01, le=100)] = UNIT_SCALE.step

    @property
    def scale(self) -> Scale:
        return Scale(self.origin, self.cell, self.step)
