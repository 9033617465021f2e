"""What a room's blocks of wall stand for. It changes only how the room is drawn."""

from typing import Annotated, Literal

from world.files.documents import AS_WORD, Schema, Whole

Kind = Literal[
    "armchair", "bath", "bed", "bench", "counter", "desk", "plant", "seat", "shelf", "sink", "sofa",
    "table", "toilet", "wardrobe",
]  # fmt: skip


class Piece(Schema):
    """A piece of furniture, over a rectangle of the map that is all wall."""

    kind: Annotated[Kind, AS_WORD]
    corners: tuple[tuple[Whole, Whole], tuple[Whole, Whole]]  # its lower left and upper right cell
    faces: Annotated[Literal["up", "down", "left", "right"], AS_WORD] = "down"  # its front
