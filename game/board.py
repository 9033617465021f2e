"""A room on the canvas: its floor and furniture, and what is laid over them."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import pygame
from pygame import FRect

from driving.view import Place
from driving.viewing.bodies import is_to_scale
from driving.viewing.signs import exit_signs, places
from game import sprites, theme
from game.canvas import Canvas, Point
from game.lettering import Style, label, tag
from game.minimap import Minimap
from game.scenery import cell_of, extent, patches
from game.theme import Colour
from world.rooms.room import Room
from world.rooms.rules import rules_of

_FRAME = 7
_LARGEST_TILE, _SMALLEST_TILE = 110, 28
_CLOSE_TILE = 40  # when only a part of the room is in view
_CLOSE_METRE, _SMALLEST_METRE = 54, 44  # likewise, where bodies are drawn to scale
_CLOSER_METRE, _SMALLEST_ALONE = 72, 62  # and where no people have to be seen coming
_HAIR = 1e-3  # pixels, so that no patch is rounded another way than its neighbour
_SMALLEST_BADGE = 22
_SMALLEST_WHOLE = 3  # pixels, below which whole ones would waste much of the area
_SMALLEST_FURNISHED = 8  # below which a whole room is drawn as a plan


class Board:
    """Draws the room on creation. One too large to see well is shown around `centre`, if given.

    `tile` is a cell's side in pixels; by default it suits the area.
    """

    def __init__(
        self, canvas: Canvas, area: FRect, room: Room, centre: Point | None = None, tile: int = 0
    ):
        self.canvas, self.room = canvas, rules_of(room).room  # an equal room is slow to look up
        self.unit = _unit(room)
        inner = canvas.rect(area.inflate(-2 * _FRAME, -2 * _FRAME))
        cells = extent(self.room)
        self.tile = tile = tile or _tile(canvas, inner, self.room, may_scroll=centre is not None)
        width, height = cells.width * tile, cells.height * tile
        self.view = view = pygame.Rect(0, 0, min(width, inner.width), min(height, inner.height))
        view.center = inner.center
        self.is_whole = view.size == (width, height)
        x, y = centre or (0, 0)
        left = min(max((x + 0.5) * tile - view.w / 2, cells.x * tile), cells.right * tile - view.w)
        bottom = min(
            max((y + 0.5) * tile - view.h / 2, cells.y * tile), cells.bottom * tile - view.h
        )
        self._origin = view.left - left + _HAIR, view.bottom + bottom + _HAIR
        self.seen = FRect(left / tile, bottom / tile, view.w / tile, view.h / tile)  # in cells
        self._near = self.seen.inflate(2 * self.unit, 2 * self.unit)
        columns = range(int(left // tile), math.ceil((left + view.width) / tile))
        rows = range(int(bottom // tile), math.ceil((bottom + view.height) / tile))
        self.area = FRect(
            canvas.to_units(view.topleft), (view.w / canvas.scale, view.h / canvas.scale)
        )
        canvas.panel(self.area.inflate(2 * _FRAME, 2 * _FRAME), theme.WALL, _FRAME + 1, hollow=True)
        self._surface = canvas.surface.subsurface(canvas.surface.get_rect())
        self._surface.set_clip(view)
        for corner, image in patches(self.room, tile, columns, rows, canvas.high_contrast):
            self._surface.blit(image, image.get_rect(bottomleft=self.box(corner).bottomleft))

    def cell(self, metres: Sequence[float]) -> Point:
        return cell_of(self.room, metres)

    def shows(self, cell: Point) -> bool:
        """Whether the cell is in view, or a step from it."""
        return self._near.collidepoint(cell[0] + 0.5, cell[1] + 0.5)

    def name_places(self, places: Sequence[Place], taken: Sequence[pygame.Rect] = ()) -> None:
        """Each name stays within what can be seen of its place. Some are framed.

        It keeps clear of exits, of other names, and of what is `taken`.
        """
        canvas, in_the_way = self.canvas, [*self._exits_in_view(), *taken] if places else []
        size = min(max(self.tile * self.unit / canvas.scale * 0.3, 9), 16)
        for place in places:
            corners = (self.box(self.cell(at)) for at in (place.box[:2], place.box[2:]))
            (left, bottom), (right, top) = (corner.center for corner in corners)
            whole, paper = pygame.Rect(left, top, right - left, bottom - top), theme.of(place.tone)
            if min((seen := whole.clip(self.view)).size) < self.tile * self.unit / 2:
                continue
            ink = theme.INK if paper == theme.TAG else theme.TEXT
            if paper != theme.TAG:
                pygame.draw.rect(self._surface, canvas.shade(paper), whole, canvas.pixels(2.5))
            width = max(whole.width, round(2 * self.tile * self.unit))
            colours = canvas.shade(ink), canvas.shade(paper)
            image = tag(place.text, canvas.style(size, True), *colours, width)
            box = image.get_rect(midtop=seen.midtop).move(0, canvas.pixels(2))
            if self.room.chair:  # at the edge it would hide the doors that have to be threaded
                box = box.move_to(center=whole.center).clamp(seen)
            box.clamp_ip(self.view)
            while (covered := box.collidelist(in_the_way)) >= 0:
                box.top = in_the_way[covered].bottom + canvas.pixels(1)
            in_the_way.append(box)
            self._surface.blit(image, box)

    def _exits_in_view(self) -> list[pygame.Rect]:
        signs = (sign for signs in exit_signs(self.room).values() for sign in signs)
        squares = ((self.cell(sign), sign[2] / self.room.scale.cell) for sign in signs)
        return [self.box(at).scale_by(side) for at, side in squares if self.shows(at)]

    def box(self, at: Point) -> pygame.Rect:
        left, top = self._origin[0] + at[0] * self.tile, self._origin[1] - (at[1] + 1) * self.tile
        return pygame.Rect(round(left), round(top), self.tile, self.tile)

    def sprite(
        self,
        name: str,
        at: Point,
        size: float = 1.0,
        mirrored: bool = False,
        turn: int = 0,
        faint: bool = False,
    ) -> None:
        self.picture(sprites.posed(name, round(self.tile * size), mirrored, turn, faint), at)

    def _pixel(self, at: Point) -> Point:
        left, bottom = self._origin
        return left + (at[0] + 0.5) * self.tile, bottom - (at[1] + 0.5) * self.tile

    def picture(self, image: pygame.Surface, at: Point) -> None:
        x, y = self._pixel(at)
        self._surface.blit(image, (x - image.width / 2 + 0.5, y - image.height / 2 + 0.5))

    def star(self, cell: Point, size: float) -> None:
        """Where a crash was. It stays large enough to see on a whole floor."""
        self.sprite("crash", cell, size * max(self.unit, self.canvas.pixels(24) / self.tile))

    def leaves_view(self, way: Sequence[Point], margin: int) -> tuple[Point, float] | None:
        """Where a way out of the view comes within `margin` pixels of the edge, and its turn."""
        inner = self.view.inflate(-2 * margin, -2 * margin)
        points = [self.box(point).center for point in way]
        for number, (start, end) in enumerate(pairwise(points)):
            if not self.view.collidepoint(end):
                crossings = (inner.clipline(*pair) for pair in pairwise(points[: number + 2]))
                x, y = [start, *(part[1] for part in crossings if part)][-1]
                left, bottom = self._origin
                at = (x - left) / self.tile - 0.5, (bottom - y) / self.tile - 0.5
                return at, math.atan2(start[1] - end[1], end[0] - start[0])
        return None

    def badge(
        self, name: str, at: Point, colour: Colour, size: float = 0.42, turn: int = 0
    ) -> None:
        """An icon on a disc. It keeps to the edge of the view if its place is beyond it."""
        side = max(round(self.tile * size), self.canvas.pixels(_SMALLEST_BADGE))
        box = pygame.Rect(0, 0, side, side).move_to(center=self.box(at).center)
        box.clamp_ip(self.view.inflate(-4, -4))
        rim = sprites.disc(side // 2 + self.canvas.pixels(1), theme.TAG)
        disc = sprites.disc(max(side // 2, 1), self.canvas.shade(colour))
        for image in (rim, disc, sprites.turned_icon(name, round(side * 0.7), theme.TEXT, turn)):
            self._surface.blit(image, image.get_rect(center=box.center))

    def trail(self, cells: Sequence[Point]) -> None:
        self.line(cells, theme.TRAIL, self.unit * self.room.scale.cell / 9, dotted=True)

    def line(self, cells: Sequence[Point], colour: Colour, metres: float, dotted: bool) -> None:
        """So many `metres` wide."""
        width, colour = metres / self.room.scale.cell, self.canvas.shade(colour)
        dot = sprites.disc(max(1, round(self.tile * width / 2)), colour)
        for start, end in set(pairwise(cells)):
            if not (self.shows(start) or self.shows(end)):
                continue
            if dotted:
                dots = max(1, round(math.dist(start, end) / (3 * width)))
                for number in range(dots):
                    self.picture(dot, between(start, end, number / dots))
            else:
                ends = self._pixel(start), self._pixel(end)
                pygame.draw.aaline(self._surface, colour, *ends, max(1, round(self.tile * width)))

    def heat(self, risks: Sequence[tuple[float, float, float]]) -> None:
        """Each cell's risk as a shade, and as a percentage where there is space."""
        low, middle, high = map(pygame.Color, theme.RISK)
        for x, y, risk in risks:
            if not self.shows(cell := self.cell((x, y))):
                continue
            risk, box = min(max(risk, 0.0), 1.0), self.box(cell)
            shade = low.lerp(middle, 2 * risk) if risk < 0.5 else middle.lerp(high, 2 * risk - 1)
            self._surface.fill(shade, box.inflate(-1, -1))
            if self.tile >= 18:
                ink = theme.INK if risk < 0.72 else theme.TEXT
                style = Style(self.canvas.words.fonts, int(self.tile * 0.3))
                image = label(self.canvas.words.percent(risk), style, ink, self.tile - 2)
                self._surface.blit(image, image.get_rect(center=box.center))


def _unit(room: Room) -> float:
    """The cells that a wheelchair is about as long as."""
    return 1 / room.scale.cell if is_to_scale(room) else 1.0


class Zoom(NamedTuple):
    """In a screen's units to a cell. A room that would be under `smallest` is seen in part."""

    smallest: float
    close: float  # when only a part is in view
    largest: float


def zoom_of(room: Room) -> Zoom:
    close, smallest, unit = _CLOSE_TILE, _SMALLEST_TILE, _unit(room)
    if room.movers.word == "people":
        close, smallest = _CLOSE_METRE, _SMALLEST_METRE
    elif room.chair:
        close, smallest = _CLOSER_METRE, _SMALLEST_ALONE
    return Zoom(smallest / unit, close / unit, _LARGEST_TILE / unit)


def _tile(canvas: Canvas, area: pygame.Rect, room: Room, may_scroll: bool) -> int:
    """A cell's side in pixels: so that all fits the area, unless that is too small to see."""
    cells, zoom = extent(room), zoom_of(room)
    fitting = max(1, min(area.width // cells.width, area.height // cells.height))
    if may_scroll and fitting < canvas.pixels(zoom.smallest):
        return canvas.pixels(zoom.close)
    return min(fitting, canvas.pixels(zoom.largest))


def overview(canvas: Canvas, area: FRect, room: Room) -> Board | Minimap:
    """The whole room, furnished if it can be made out so."""
    cells = extent(rules_of(room).room)
    tile = min(area.width / cells.width, area.height / cells.height)
    if tile * _unit(room) < _SMALLEST_FURNISHED or tile * canvas.scale < _SMALLEST_WHOLE:
        return Minimap(canvas, area, room)
    board = Board(canvas, area, room)
    if area.height > 200:
        board.name_places(places(canvas.words, room))
    return board


def between(start: Point, end: Point, share: float) -> Point:
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share
