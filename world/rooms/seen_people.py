"""The people seen at one moment, and the table of a room file that says who they are."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    Field,
    PrivateAttr,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from world.arrays import Floats
from world.errors import InputError
from world.files.documents import AS_WORD, Number, Whole
from world.rooms.mover_facts import PERSON_RADIUS, MoverFacts
from world.rooms.scale import Point, Scaled

MAX_SIMULATED = 2000
SAME_TIME = 1e-6  # seconds within which two times are one
AGE_DECIMALS = 9  # of a second. Ticks add up with some rounding, which is no part of an age


class People(Mapping[str, Point]):
    """Everyone in sight at one moment: a mapping, which never changes, from id to x and y.

    Attributes
    ----------
    ids : each person's id
    positions : (n, 2), their x and y in metres, in the same order

    >>> People.of({17: (-29.4, -20.1)})["17"]
    (-29.4, -20.1)
    """

    __slots__ = ("_rows", "ids", "positions")

    def __init__(self, ids: Sequence[str], positions: Floats):
        self.ids, self.positions = tuple(ids), positions.view()
        self.positions.flags.writeable = False
        self._rows: dict[str, int] | None = None

    @classmethod
    def of(cls, people: Mapping[Any, Sequence[float]]) -> "People":
        """From any mapping of ids to positions. What is no finite x and y is refused."""
        if isinstance(people, People):
            return people
        try:
            ids = tuple(map(str, people.keys()))
            positions = np.array(list(people.values()), dtype=np.float64).reshape(len(ids), 2)
        except (AttributeError, TypeError, ValueError, OverflowError):
            ids, positions = (), np.array([math.nan])
        if not np.isfinite(positions).all() or len(set(ids)) < len(ids):
            raise InputError(
                'Give each person once, by id, with x and y in metres, as in {"17": (2.5, -1.0)}.'
            )
        return cls(ids, positions)

    def __getitem__(self, person: str) -> Point:
        if self._rows is None:
            self._rows = dict(zip(self.ids, range(len(self.ids)), strict=True))
        row = self._rows[person]
        return self.positions.item(row, 0), self.positions.item(row, 1)

    def __iter__(self) -> Iterator[str]:
        return iter(self.ids)

    def __len__(self) -> int:
        return len(self.ids)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, People) and self.ids == other.ids:
            return self is other or np.array_equal(self.positions, other.positions)
        return super().__eq__(other)

    def __hash__(self) -> int:
        return hash(frozenset(self.ids))

    def __repr__(self) -> str:
        return f"People({dict(self)})"


NOBODY = People((), np.empty((0, 2)))


class PeopleSettings(Scaled):
    """A room file's `[people]` table: the room's size in metres and seconds, and who is there.

    Two tables that read alike are equal, in whichever folder their room files lie.
    """

    tracks: Annotated[str, Field(min_length=1)] | None = None  # these are driven among
    simulated: Annotated[Whole, Field(ge=1, le=MAX_SIMULATED)] | None = None  # or so many about
    evidence: Annotated[str, Field(min_length=1)] | None = None  # these teach the guard
    # How a file of tracks is read, where it does not say so itself:
    unit: Annotated[Literal["m", "cm", "mm"], AS_WORD] | None = None
    columns: str | None = None  # such as "time,id,x,y"
    frame_seconds: Annotated[Number, Field(gt=0)] | None = None

    _folder: Path = PrivateAttr(Path())

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.tracks is None) == (self.simulated is None):
            raise ValueError('give either tracks = "FILE.csv" or simulated = 12, and not both.')
        return self

    @model_serializer(mode="wrap")
    def _without_unused(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in dump(self).items() if value is not None}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PeopleSettings) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def beside(self, room_file: Path) -> Self:
        """The same table, with its file names read from the folder of a room file."""
        moved = self.model_copy()
        moved._folder = room_file.absolute().parent
        return moved

    @property
    def facts(self) -> MoverFacts:
        files = {name: self._folder / name for name in (self.tracks, self.evidence) if name}
        identity = self.model_dump_json(exclude_defaults=True)
        return MoverFacts("people", PERSON_RADIUS, False, bool(self.tracks), files, identity)
