"""What a screen shows, as plain data: worded, blinded, and with the room in metres.

The window, the browser, replays and GIFs only draw this. A tone is the name of a colour of the
game's theme, such as "accent". Turns are in radians, anticlockwise.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

from world.rooms.scale import Point

Placing = tuple[float, float, float]  # x, y and the turn
SoundName = Literal["override", "bump", "crash", "arrival"]
WALKER_SIZE = 0.64  # m, a side of the picture


@dataclass(slots=True)
class Mark:
    """A square picture in the room. With a tone it is a badge: that icon, on a disc."""

    picture: str
    at: Placing
    size: float = 1.0
    tone: str = ""
    before: Placing | None = None  # from where it glides
    nudge: Point | None = None  # how far it goes out and back on the way
    mirrored: bool = False
    faint: bool = False
    after: float = 0.0  # the share of the glide from which it shows


class Walker(NamedTuple):
    """Someone on their way, at an even pace, from x0 and y0 to x1 and y1."""

    picture: str
    x0: float
    y0: float
    x1: float
    y1: float
    faint: bool  # coming into sight
    turn: float


@dataclass(slots=True)
class Line:
    points: Sequence[Point]
    tone: str
    width: float
    dotted: bool = False


@dataclass(slots=True)
class Place:
    """A name on the floor. Any tone but "tag" also frames the box."""

    text: str
    box: tuple[float, float, float, float]  # left, bottom, right, top
    tone: str


@dataclass(slots=True)
class Onward:
    """A shortest way to the aim. An arrow and the picture stand where it leaves the view."""

    points: Sequence[Point]
    tone: str
    picture: str  # the sprite "exit", or the badge "flag"


@dataclass(slots=True)
class Scene:
    """All that lies on the floor, in the order of drawing."""

    camera: Mark  # is followed, and not drawn
    under: Sequence[Mark]
    lines: Sequence[Line]
    places: Sequence[Place]
    people: Sequence[Walker]
    over: Sequence[Mark]  # the chair is among these
    onward: Onward | None
    flags: Sequence[Mark]  # for a minimap
    seconds: float = 0.0  # that the glide takes
    steady: bool = False  # another glide follows at once, so nothing slows down
    risks: Sequence[tuple[float, float, float]] = ()  # a cell's middle, and its chance of a crash


@dataclass(slots=True)
class Chip:
    icon: str
    text: str
    tone: str = ""


@dataclass(slots=True)
class Counter:
    title: str
    value: str


@dataclass(slots=True)
class Meter:
    title: str
    share: float
    text: str
    tone: str = "good"


@dataclass(slots=True)
class Sticks:
    """The stick, as forward and left, beside the command that was executed."""

    asked: Sequence[float]
    done: Sequence[float] | None  # unless the help is hidden
    asked_label: str
    done_label: str
    speed: str


@dataclass(slots=True)
class Notice:
    """A caption, whose two lines may be empty, or a banner, which has a title too."""

    icon: str
    tone: str
    lines: Sequence[str]
    title: str = ""


@dataclass(slots=True)
class Instructions:
    title: str
    begin: str
    sentences: Sequence[str]
    legend: Sequence[Chip]  # whose icons are sprites


@dataclass(slots=True)
class Control:
    """A button, which sends its `input` to the session."""

    input: str
    label: str = ""
    icon: str | None = None
    detail: str = ""
    tone: str = ""
    primary: bool = False
    enabled: bool = True
    crossed: bool = False  # the help would change this move
    lit: bool = False
    row: ClassVar[None] = None  # each is scanned by itself


@dataclass(slots=True)
class View:
    title: str
    about: str
    scene: Scene
    demands: Sequence[Chip]  # above the room
    counters: Sequence[Counter] = ()
    tallies: Sequence[Chip] = ()
    meter: Meter | None = None
    moves: Sequence[Chip] = ()  # the last key, and what the chair did
    sticks: Sticks | None = None  # in their place, on the powered chair
    caption: Notice | None = None
    hint: str = ""
    note: Chip | None = None  # at the foot; its icon is a sprite
    banner: Notice | None = None
    instructions: Instructions | None = None
    controls: Sequence[Control] = ()  # in the order in which a switch scans them
    controls_title: str = ""
    running: bool = False  # the powered chair's clock
    beat: int = 0  # grows whenever a glide begins
    sound: SoundName | None = None  # of this beat
