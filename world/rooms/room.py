"""A room: its map, named places, and vacuums or people, as written in a room file."""

import hashlib
import json
import re
from enum import IntEnum
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    field_validator,
    model_serializer,
    model_validator,
)

import assets
from world.arrays import Mask
from world.errors import InputError, suggest
from world.files.documents import Document, FieldError, Probability, Schema, Whole, read_document
from world.files.text import read_text
from world.rooms.chair_figures import ChairFigures
from world.rooms.furniture import Piece
from world.rooms.map_text import HAZARD, START, TARGET, WALL, read_map, within_reach
from world.rooms.mover_facts import VACUUMS, MoverFacts
from world.rooms.scale import UNIT_SCALE, Scale, Scaled
from world.rooms.seen_people import PeopleSettings

MAX_VACUUMS = 1000
MAX_ZONE_CELLS = 2**24  # in all zones together
MAX_PLACES = 1000
MAX_ROOM_BYTES = 2**21

Cell = tuple[int, int]
Rectangle = tuple[Cell, Cell]  # the lower left and the upper right cell

_Corners = tuple[tuple[Whole, Whole], tuple[Whole, Whole]]
_TAKEN_LABELS = ("crash", "target", "done", "init", "deadlock")  # the last two are PRISM's


class Action(IntEnum):
    """A key or a command. Its number is its row in a strategy."""

    UP = 0
    DOWN = 1
    LEFT = 2
    RIGHT = 3
    WAIT = 4

    @property
    def word(self) -> str:
        return _WORDS[self]

    @property
    def offset(self) -> Cell:
        return ((0, 1), (0, -1), (-1, 0), (1, 0), (0, 0))[self]


_WORDS = tuple(action.name.lower() for action in Action)


class Odds(Schema):
    """How likely a vacuum is to try each move."""

    up: Probability = 0.0
    down: Probability = 0.0
    left: Probability = 0.0
    right: Probability = 0.0
    wait: Probability = 0.0

    @model_validator(mode="after")
    def _sum_to_one(self) -> Self:
        total = sum(self.by_action)
        if abs(total - 1) > 1e-6:
            raise ValueError(f"the odds sum to {total:.7g}. Make them sum to 1.")
        return self

    @property
    def by_action(self) -> tuple[float, ...]:
        return self.up, self.down, self.left, self.right, self.wait


class Vacuum(Schema):
    start: tuple[Whole, Whole]
    zone: _Corners | None = None
    moves: Odds = Odds(up=0.25, down=0.25, left=0.25, right=0.25)


class Room(Scaled):
    """A checked room. `map` has the top row first; cells are (x, y) from the lower left.

    `scale` says where they lie in metres, and `movers` who else is in the room.
    """

    newest_version: ClassVar[int] = 4

    version: Annotated[Whole, Field(ge=1)] = 1
    name: str = "room"
    about: str = ""
    map: tuple[str, ...]
    slip: Probability = 0.0
    wait: bool = False
    vacuum: tuple[Vacuum, ...] = ()
    places: dict[str, _Corners] = Field(default_factory=dict)
    furniture: tuple[Piece, ...] = ()
    people: PeopleSettings | None = None
    chair: ChairFigures | None = None  # the powered chair that drives here, or else the grid's

    @field_validator("map", mode="before")
    @classmethod
    def _draw(cls, value: Any) -> Any:
        if isinstance(value, list | tuple) and all(isinstance(row, str) for row in value):
            value = "\n".join(value)
        return read_map(value) if isinstance(value, str) else value

    @field_validator("vacuum", "places", "furniture", mode="before")
    @classmethod
    def _not_too_many(cls, value: Any) -> Any:
        limit = MAX_PLACES if isinstance(value, dict) else MAX_VACUUMS
        if isinstance(value, list | tuple | dict) and len(value) > limit:
            raise ValueError(f"there are {len(value):,}, and the limit is {limit:,}. Remove some.")
        return value

    @field_validator("places", mode="before")
    @classmethod
    def _name_places(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            raise ValueError("this should be a table of lines such as desk = [[0, 3], [2, 4]].")
        places, seen = {}, set[str]()
        for written, corners in table.items():
            name = str(written).strip()
            if fault := _fault_in_place(name, corners, seen):
                raise FieldError(fault, str(written))
            seen.add(name.lower())
            places[name] = corners
        return places

    @field_validator("places")
    @classmethod
    def _upright_places(cls, places: dict[str, Rectangle]) -> dict[str, Rectangle]:
        return {name: _upright(corners) for name, corners in places.items()}

    @model_validator(mode="after")
    def _playable(self) -> Self:
        if not any(TARGET in row for row in within_reach(self.map)):
            raise FieldError("there is no way from S to a T. Remove a wall or a hazard.", "map")
        self._check_vacuums()
        self._check_furniture()
        for name, corners in self.places.items():
            self._check_corners(corners, "places", name)
            if self._is_all_wall(corners):
                message = "this is all wall. Count y from 0 at the bottom row."
                raise FieldError(message, "places", name)
        vars(self)["version"] = self.newest_version  # a room is the same, whichever file it is from
        if self.people:
            self._take_in(self.people)
        return self

    @model_serializer(mode="wrap")
    def _without_unused(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        optional = ("places", "furniture", "people", "chair", *Scale._fields)
        unused = [key for key in optional if getattr(self, key) == self._usual(key)]
        return {key: value for key, value in dump(self).items() if key not in unused}

    @classmethod
    def _usual(cls, key: str) -> Any:
        return cls.model_fields[key].get_default(call_default_factory=True)

    def _take_in(self, people: PeopleSettings) -> None:
        """A room with people always allows waiting, and keeps its scale in their table."""
        if self.vacuum:
            raise FieldError(
                "a room has either vacuums or people, as their rules for a crash differ. Remove "
                "the [[vacuum]] tables: a robot that roams can be one of the people.",
                "people",
            )
        at_top = {key: getattr(self, key) for key in Scale._fields}
        at_top = {key: value for key, value in at_top.items() if value != self._usual(key)}
        for key in people.model_fields_set.intersection(at_top):
            if at_top[key] != getattr(people, key):
                raise FieldError("the top of the file gives another. Keep one.", "people", key)
        vars(self).update(UNIT_SCALE._asdict(), wait=True, people=people.model_copy(update=at_top))

    def _check_corners(self, corners: tuple[Cell, ...], *where: str | int) -> None:
        for corner in corners:
            if not (0 <= corner[0] < self.width and 0 <= corner[1] < self.height):
                last = [self.width - 1, self.height - 1]
                message = f"{list(corner)} is off the map. Use cells from [0, 0] to {last}."
                raise FieldError(message, *where)

    def _is_all_wall(self, corners: Rectangle) -> bool:
        (left, bottom), (right, top) = corners
        rows = (self.map[-1 - y] for y in range(bottom, top + 1))
        return not any(row[left : right + 1].strip(WALL) for row in rows)

    def _check_vacuums(self) -> None:
        covered = 0
        for number, vacuum in enumerate(self.vacuum):
            self._check_corners(vacuum.zone or (), "vacuum", number, "zone")
            (left, bottom), (right, top) = self.zone(vacuum)
            x, y = vacuum.start
            if not (left <= x <= right and bottom <= y <= top):
                message = f"[{x}, {y}] is outside [{left}, {bottom}] to [{right}, {top}]. Move it."
                raise FieldError(message, "vacuum", number, "start")
            if self.at(vacuum.start) in (WALL, HAZARD, START):
                message = f"[{x}, {y}] is taken by {self.at(vacuum.start)}. Use a free cell."
                raise FieldError(message, "vacuum", number, "start")
            covered += (right - left + 1) * (top - bottom + 1)
        if covered > MAX_ZONE_CELLS:
            message = f"the zones add up to over {MAX_ZONE_CELLS:,} cells. Make them smaller."
            raise FieldError(message, "vacuum")

    def _check_furniture(self) -> None:
        for number, piece in enumerate(self.furniture):
            self._check_corners(piece.corners, "furniture", number, "corners")
            (left, bottom), (right, top) = piece.corners
            if left > right or bottom > top:
                message = "give the lower left cell first, and then the upper right one."
                raise FieldError(message, "furniture", number, "corners")
            if not self._is_all_wall(piece.corners):
                message = "the chair could drive through this. Make all its cells # in the map."
                raise FieldError(message, "furniture", number, "corners")

    def __hash__(self) -> int:
        return hash((self.name, self.map))  # the game looks rooms up many times a frame

    @property
    def width(self) -> int:
        return len(self.map[0])

    @property
    def height(self) -> int:
        return len(self.map)

    @property
    def scale(self) -> Scale:
        return self.people.scale if self.people else super().scale

    @property
    def movers(self) -> MoverFacts:
        return self.people.facts if self.people else VACUUMS

    @property
    def letters(self) -> np.ndarray:
        """(width, height): the map's letter at each cell."""
        return _by_cell(self.map)

    @property
    def actions(self) -> tuple[Action, ...]:
        return tuple(Action)[: 5 if self.wait else 4]

    @property
    def start(self) -> Cell:
        row = next(number for number, text in enumerate(self.map) if START in text)
        return self.map[row].index(START), self.height - 1 - row

    @property
    def fingerprint(self) -> str:
        """A digest of the rules and the places. Names, furniture and tracks are not in it."""
        vacuums = [(v.start, self.zone(v), v.moves.by_action) for v in self.vacuum]
        facts = [self.map, self.slip, self.wait, vacuums, *sorted(self.places.items())]
        if self.people:
            facts.append(self.scale)
        elif self.scale != UNIT_SCALE:
            facts.append(self.scale._asdict())
        if self.chair:
            facts.append(self.chair.model_dump(exclude={"version"}))
        return hashlib.sha256(json.dumps(facts).encode()).hexdigest()

    def with_chair(self, chair: ChairFigures | None) -> "Room":
        """The same room, to be driven in a powered chair, or with None on the grid."""
        return self if chair == self.chair else self.model_copy(update={"chair": chair})

    def require_grid(self, what: str) -> None:
        """Refuse the powered chair, for something that is built on cells and keys."""
        if self.chair:
            raise InputError(
                f"{what} needs a finite model, which only the grid's chair has. Leave out --chair."
            )

    def at(self, cell: Cell) -> str:
        """The map's letter at a cell. Beyond the edge all is wall."""
        x, y = cell
        return self.map[-1 - y][x] if 0 <= x < self.width and 0 <= y < self.height else WALL

    def zone(self, vacuum: Vacuum) -> Rectangle:
        """The lower left and the upper right corner of where a vacuum may go."""
        return _upright(vacuum.zone or ((0, 0), (self.width - 1, self.height - 1)))

    def places_at(self, cell: Cell) -> list[str]:
        """The names of the places that hold a cell. Places may overlap."""
        return [
            name
            for name, ((left, bottom), (right, top)) in self.places.items()
            if left <= cell[0] <= right and bottom <= cell[1] <= top
        ]

    @property
    def reached(self) -> Mask:
        """(width, height): the cells that the wheelchair can get to, even to end a round."""
        return np.asarray(_by_cell(within_reach(self.map)) != WALL)


def _by_cell(rows: tuple[str, ...]) -> np.ndarray:
    return np.array(rows[::-1]).view("U1").reshape(len(rows), -1).T


def _upright(corners: Rectangle) -> Rectangle:
    (x1, y1), (x2, y2) = corners
    return (min(x1, x2), min(y1, y2)), (max(x1, x2), max(y1, y2))


def _fault_in_place(name: str, corners: Any, earlier: set[str]) -> str | None:
    if not re.fullmatch(r"[A-Za-z]\w{0,39}", name, re.ASCII):
        return (
            "a place's name becomes a label, so it has up to 40 of a to z, 0 to 9 and _, and "
            "begins with a letter. Write it like wet_area."
        )
    if name.lower() in _TAKEN_LABELS:
        return f"every room already has the label {name.lower()!r}. Use another name."
    if name.lower() in earlier:
        return "this place is given twice. Keep one."
    if not (_is_pair(corners) and all(map(_is_pair, corners))):
        return "this should be two opposite corners, such as [[0, 3], [2, 4]]."
    return None


def _is_pair(value: Any) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2


def bundled_rooms() -> list[str]:
    return sorted(path.stem for path in (assets.FOLDER / "rooms").glob("*.toml"))


def load_room(source: str | Path) -> Room:
    """Read a room.

    Parameters
    ----------
    source : a bundled room's name, a `.toml` room file or a plain `.txt` map

    Returns
    -------
    The checked `Room`, which every function that takes a room accepts in place of its name.

    Examples
    --------
    >>> room = sharewheel.load_room("ward")
    >>> room.start, len(room.vacuum)
    ((0, 0), 1)
    """
    path = Path(source)
    if path.suffix.lower() not in (".toml", ".txt"):
        name = str(source).strip().lower()
        if name not in bundled_rooms():
            is_map = path.suffix.lower() in (".yaml", ".yml", ".map", ".pgm", ".png")
            mend = "Make one of it by `import-map`." if is_map else suggest(name, bundled_rooms())
            raise InputError(f"{str(source)!r} is no bundled room, .toml or .txt file. {mend}")
        path = assets.FOLDER / "rooms" / f"{name}.toml"
    if path.suffix.lower() == ".toml":
        room = read_document(path, MAX_ROOM_BYTES).parse(Room)
    else:
        text = read_text(path, MAX_ROOM_BYTES)
        try:
            room = Document(path, text, {"map": read_map(text)}).parse(Room)
        except ValueError as error:
            raise InputError(str(error), path, getattr(error, "lines_below", 1)) from None
    if room.people:
        room = room.model_copy(update={"people": room.people.beside(path)})
    return room if "name" in room.model_fields_set else room.model_copy(update={"name": path.stem})
