"""A sheet on which a check picture is drawn: cells, marks on them, axes and a legend."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from world.arrays import Ints
from world.rooms.room import Cell

Colour = tuple[int, int, int]

INK = (34, 40, 52)
COLOURS = {
    "floor": (255, 255, 255),
    "wall": (150, 158, 172),
    "free, but cut off": (250, 205, 130),
    "shortest way": (130, 90, 190),
    "start": (0, 100, 200),
    "target": (0, 140, 80),
}
_LONGER_SIDE, _LARGEST_CELL, _BORDER, _LEAST_WIDTH = 1200, 32, 44, 820  # pixels
_ROUND_NUMBERS = [digit * 10.0**power for power in range(-2, 7) for digit in (1, 2, 5)]


class CheckSheet:
    """Shows the cells in two ranges, of x and of y. A cell is `scale` pixels a side."""

    def __init__(self, across: slice, up: slice):
        self.across, self.up = across, up
        width, height = across.stop - across.start, up.stop - up.start
        self.scale = max(2, min(_LARGEST_CELL, _LONGER_SIDE // max(width, height)))
        self._bottom = _BORDER + height * self.scale
        size = max(width * self.scale + 2 * _BORDER, _LEAST_WIDTH), self._bottom + 2 * _BORDER
        self.picture = Image.new("RGB", size, "white")
        self.pen, self._font = ImageDraw.Draw(self.picture, "RGBA"), ImageFont.load_default(14)

    def at(self, x: float, y: float) -> tuple[float, float]:
        """The pixel of a point that is given in cells, from the lower left corner of cell 0,0."""
        right, down = x - self.across.start, self.up.stop - y
        return _BORDER + right * self.scale, _BORDER + down * self.scale

    def middle(self, cell: Cell) -> tuple[float, float]:
        return self.at(cell[0] + 0.5, cell[1] + 0.5)

    def paint(self, colours: np.ndarray, shade: np.ndarray | None) -> None:
        """Give each cell its colour, darkened by the map's `shade`, which is one byte a pixel."""
        tint = colours[self.across, self.up].repeat(self.scale, axis=0).repeat(self.scale, axis=1)
        light = np.ones(tint.shape[:2]) if shade is None else 0.3 + shade * (0.7 / 255)
        if self.scale >= 6:
            light[:: self.scale] *= 0.92
            light[:, :: self.scale] *= 0.92
        pixels = (tint * light[..., None]).astype(np.uint8).transpose(1, 0, 2)[::-1]
        self.picture.paste(Image.fromarray(pixels), (_BORDER, _BORDER))

    def mark_way(self, way: Ints, start: Cell, targets: Iterable[Cell]) -> None:
        for cell in way.tolist():
            self.pen.circle(self.middle(cell), max(1.5, self.scale / 7), COLOURS["shortest way"])
        for role, cell in (("start", start), *(("target", cell) for cell in targets)):
            self.pen.circle(self.middle(cell), max(10, self.scale / 2), COLOURS[role], "white")
            self.pen.text(self.middle(cell), role[0].upper(), "white", self._font, "mm")

    def number_axes(self, origin: tuple[float, float], cell: float, least: float) -> None:
        """Number the edges, `least` or more apart, in a unit that has `cell` to a cell's side."""
        digits = len(f"{max(map(abs, origin)):.0f}")
        apart = max(least, max(30, 20 + 4 * digits**1.5) * cell / self.scale)
        every = next(number for number in _ROUND_NUMBERS if number >= apart)
        for axis, shown in enumerate((self.across, self.up)):
            low, high = (origin[axis] + edge * cell for edge in (shown.start, shown.stop))
            for number in range(math.ceil(low / every), math.floor(high / every) + 1):
                in_cells, text = (number * every - origin[axis]) / cell, f"{number * every:.9g}"
                x, y = self.at(in_cells, in_cells)
                if axis == 0:
                    self.pen.line([(x, self._bottom), (x, self._bottom + 5)], INK)
                    self.pen.text((x, self._bottom + 8), text, INK, self._font, "mt")
                else:
                    self.pen.line([(_BORDER - 5, y), (_BORDER, y)], INK)
                    self.pen.text((_BORDER - 8, y), text, INK, self._font, "rm")

    def explain(self, title: str, legend: Mapping[str, Colour]) -> None:
        self.pen.text((_BORDER, _BORDER / 2), title, INK, self._font, "lm")
        left, level = float(_BORDER), self._bottom + 1.3 * _BORDER
        for meaning, colour in legend.items():
            self.pen.rectangle((left, level - 7, left + 14, level + 7), colour, INK)
            self.pen.text((left + 20, level), meaning, INK, self._font, "lm")
            left += 34 + self.pen.textlength(meaning, self._font)
