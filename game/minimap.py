"""A whole floor at a glance: walls, places, exits, and where things are."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pygame
from pygame import FRect

from driving.viewing.signs import exit_signs
from game import sprites, theme
from game.canvas import Canvas, Point
from game.fine_scenery import cell_colours
from game.scenery import cell_of, extent
from game.theme import Colour
from world.rooms.room import Room

_MOST_MARKED = 60  # exits or vacuums, beyond which their marks would hide the map


class Minimap:
    """Draws the room on creation, as large as fits the area."""

    def __init__(self, canvas: Canvas, area: FRect, room: Room):
        self.canvas, self.room = canvas, room
        self._cells = cells = extent(room)
        self.tile = min((area.width - 6) / cells.width, (area.height - 6) / cells.height)
        size = cells.width * self.tile, cells.height * self.tile
        self.area = FRect((0, 0), size).move_to(center=area.center)
        canvas.panel(self.area.inflate(6, 6), theme.WALL, 4, hollow=True)
        box = canvas.rect(self.area)
        image = _picture(room, max(box.width, 1), max(box.height, 1), canvas.high_contrast)
        canvas.surface.blit(image, box)
        signs = [sign for signs in exit_signs(room).values() for sign in signs]
        for sign in signs[:: len(signs) // _MOST_MARKED + 1]:
            canvas.sprite("exit", self._point(cell_of(room, sign)), max(self.tile, 13))

    def _point(self, at: Point) -> Point:
        x, y = at[0] - self._cells.x + 0.5, at[1] - self._cells.y + 0.5
        return self.area.left + x * self.tile, self.area.bottom - y * self.tile

    def dot(self, at: Point, colour: Colour, radius: float) -> None:
        image = sprites.disc(self.canvas.pixels(radius), self.canvas.shade(colour))
        self.canvas.surface.blit(image, image.get_rect(center=self.canvas.point(self._point(at))))

    def sprite(self, name: str, at: Point, size: float = 1.0) -> None:
        """`size` is in cells, but none is drawn too small to see."""
        if name == "vacuum":
            self.dot(at, theme.DANGER, 1.6)
        else:
            self.canvas.sprite(name, self._point(at), max(size * self.tile, 16))

    def people(self, people: Sequence[Point]) -> None:
        """A dot for each who is on the map."""
        canvas, cells, places = self.canvas, self._cells, np.reshape(people, (-1, 2))
        on_map = ((places >= cells.topleft) & (places <= cells.bottomright)).all(axis=1)
        image = sprites.disc(canvas.pixels(1.3), canvas.shade(theme.DANGER))
        corner = np.subtract(canvas.point(self._point((0, 0))), image.width / 2)
        pixels = corner + places[on_map] * (self.tile * canvas.scale) * (1, -1)
        canvas.surface.fblits([(image, at) for at in pixels.tolist()])

    def star(self, cell: Point, size: float) -> None:
        self.canvas.sprite("crash", self._point(cell), 1.5 * size * max(self.tile, 16))

    def trail(self, cells: Sequence[Point]) -> None:
        if len(cells) > 1:
            points = [self.canvas.point(self._point(cell)) for cell in cells]
            pygame.draw.lines(
                self.canvas.surface, theme.TRAIL, False, points, self.canvas.pixels(1)
            )

    def flag(self, at: Point, icon: str, colour: Colour) -> None:
        self.dot(at, colour, 8)
        self.canvas.icon(icon, self._point(at), 12)

    def mark(self, seen: FRect, at: Point, vacuums: Sequence[Point]) -> None:
        """The part that is in view, in cells from the lower left, and who is where."""
        for cell in vacuums if len(vacuums) <= _MOST_MARKED else ():
            self.sprite("vacuum", cell)
        corner = self._point((seen.left - 0.5, seen.bottom - 0.5))
        frame = self.canvas.rect(FRect(corner, (seen.width * self.tile, seen.height * self.tile)))
        pygame.draw.rect(self.canvas.surface, theme.ACCENT, frame, self.canvas.pixels(1))
        self.dot(at, theme.TEXT, 5)
        self.dot(at, theme.ACCENT, 3.6)


@lru_cache(maxsize=16)
def _picture(room: Room, width: int, height: int, high_contrast: bool) -> pygame.Surface:
    cells, colours = extent(room), cell_colours(room, high_contrast, False)
    image = pygame.Surface(cells.size, depth=32)
    pygame.surfarray.blit_array(
        image, colours[cells.x : cells.right, cells.y : cells.bottom][:, ::-1]
    )
    sharp = pygame.transform.scale_by(image, width // cells.width + 1)
    return pygame.transform.smoothscale(sharp, (width, height))
