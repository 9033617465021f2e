"""One tick of the powered chair, and the scene that driving, replays and GIFs show of it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product
from typing import Any

import numpy as np

from driving.errand import Errand
from driving.steps import Step
from driving.view import Counter, Line, Mark, Placing, Scene, Sticks, Walker
from driving.viewing import bodies, powered_story, signs
from driving.viewing.walkers import rings, to_millimetres
from world.chairs.motion import Motion, moved
from world.chairs.stick import AT_REST, ChairState, Stick
from world.chairs.terrain import figures_in
from world.language.words import Words
from world.rooms.chair_figures import ChairFigures, Dynamics
from world.rooms.room import HAZARD, WALL, Room
from world.rooms.scale import Point
from world.rooms.seen_people import People

_WAY_TICK, _WAY_TICKS = 0.15, 10  # seconds, and how many of them are drawn ahead
_RAIL = 0.035  # m wide
_TRAIL_SECONDS, _TRAIL_DOTS, _TRAIL_DOT = 0.25, 60, 0.08  # between dots, how many, and m across
_CAMERA_SECONDS, _CAMERA_SAMPLES = 1.2, 24  # that it takes the mean of
_CAMERA_LEAD = 1.6  # seconds ahead of the chair at which it aims
_IN_VIEW = 3.0  # m from the chair
_ARROW = 0.45  # m across
_SIDES = {"up": 0.0, "left": 1.1, "right": -1.1, "down": math.pi}  # radians from the heading
_VACUUM, _SPOT = 0.46, 0.45  # m: the sides of a vacuum's picture, and of the ring on a wall


@dataclass(frozen=True)
class PoweredMoment:
    """The first `taken` of the `steps` have been taken from `start`."""

    room: Room
    start: ChairState
    steps: Sequence[Step]
    taken: int
    people: tuple[People, People]  # where everyone truly was a tick ago, and is now
    goal: str | None = None  # the exit that the driver is asked to take
    believed: str | None = None  # the exit that the assistant thinks they want
    shows_help: bool = True  # if not, all is drawn as though the stick were kept

    @property
    def figures(self) -> ChairFigures:
        return figures_in(self.room)

    @property
    def step(self) -> Step | None:
        return self.steps[self.taken - 1] if self.taken else None

    def _state(self, ticks: int) -> Any:
        return self.steps[ticks - 1].after if ticks > 0 else self.start

    @cached_property
    def blamed(self) -> powered_story.Blame | None:
        if not self.shows_help:
            return None
        return powered_story.blame(self.steps, self.taken, self.figures.tick)

    def past(self, words: Words) -> str:
        """What has just happened, if anything."""
        if self.blamed:
            is_far = self._far_off and self.blamed.what == "person"
            blamed = self.blamed._replace(what="far") if is_far else self.blamed
            return powered_story.told(words, blamed)
        bumped = powered_story.has_bumped(self.steps, self.taken, self.figures.tick)
        return words("powered.bumped") if bumped else ""

    def counter(self, words: Words, of_all: bool = False) -> Counter:
        ticks = (self.taken, len(self.steps))[: 1 + of_all]
        seconds = (str(int(count * self.figures.tick + 1e-9)) for count in ticks)
        return Counter(words("powered.seconds"), "/".join(seconds))

    def sticks(self, words: Words) -> Sticks:
        asked, done = (self.step.key, self.step.command) if self.step else (AT_REST, AT_REST)
        first = words("help.unpressed" if self.step and self.step.automatic else "powered.asked")
        speed = words.number(round(abs(self._state(self.taken).speed), 1))
        shown = tuple(done) if self.shows_help else None
        return Sticks(
            tuple(asked), shown, first, words("help.done"), words("powered.speed", speed=speed)
        )

    def scene(self, words: Words, walkers: Sequence[Walker]) -> Scene:
        room, step, (before, after) = self.room, self.step, self.people
        earlier, state = self._state(self.taken - 1), self._state(self.taken)
        chair = bodies.chair_mark(room, earlier[:3], state[:3])
        touched = bool(step and step.clearance == 0)
        chair, after, under, stars = bodies.meeting(room, chair, before, after, state.met, touched)
        under += signs.exit_marks(room, self.goal, self.believed)
        if step and step.outcome == "crash" and not stars:
            under.append(Mark("crash", chair.at, 1.5 * chair.size))
        if self.blamed:
            refused = self.blamed.step
            under += rings("danger", [self.blamed.who], before, after)
            stars += _spot(room, self.blamed.what, refused.state.row, refused.key)
        pointer = [Line([state[:2], self._far_off], "danger", _RAIL / 2)] if self._far_off else []
        are_people = room.movers.word == "people"
        return Scene(
            Mark("", self._camera(self.taken), before=self._camera(self.taken - 1)),
            under,
            [self._trail(), *self._ways(), *pointer],
            signs.places(words, room),
            walkers if are_people else (),
            [*(() if are_people else map(_vacuum, walkers)), chair, *stars],
            None,
            signs.flags(room, Errand(), self.goal, self.believed),
            seconds=self.figures.tick,
            steady=True,
        )

    def arrow(self, word: str) -> Mark:
        """The key to push for a way that the chair asks about, on that side of it."""
        reach = self.figures.length / 2 + _ARROW
        before, at = (
            (x + reach * math.cos(way := heading + _SIDES[word]), y + reach * math.sin(way), 0.0)
            for x, y, heading, *_ in map(self._state, (self.taken - 1, self.taken))
        )
        return Mark(word, at, _ARROW, "accent", before)

    def _camera(self, ticks: int) -> Placing:
        """The mean of where the chair has lately been heading for, which changes smoothly."""
        span = round(_CAMERA_SECONDS / self.figures.tick)
        recent = range(ticks, ticks - span, -max(1, span // _CAMERA_SAMPLES))
        x = y = 0.0
        for state in map(self._state, recent):
            x += state.x + _CAMERA_LEAD * state.speed * math.cos(state.heading)
            y += state.y + _CAMERA_LEAD * state.speed * math.sin(state.heading)
        return x / len(recent), y / len(recent), 0.0

    def _trail(self) -> Line:
        every = max(1, round(_TRAIL_SECONDS / self.figures.tick))
        states = map(self._state, range(0, self.taken + 1, every)[-_TRAIL_DOTS:])
        return Line(to_millimetres(state[:2] for state in states), "trail", _TRAIL_DOT, dotted=True)

    @cached_property
    def _far_off(self) -> Point | None:
        """Where whoever is blamed is, if that is so far that their ring may be out of view."""
        there = self.people[1].get(self.blamed.who or "") if self.blamed else None
        return there if there and math.dist(self._state(self.taken)[:2], there) > _IN_VIEW else None

    def _ways(self) -> Iterator[Line]:
        """Two rails for the way that the chair is about to take, and dots for the one asked."""
        if not (step := self.step) or step.outcome:
            return
        room, now = self.room, step.after.row
        is_changed = self.shows_help and powered_story.is_changed(step)
        if is_changed:
            yield Line(_along(room, _ahead(room, now, step.key), 0), "danger", 0.07, True)
        way = _ahead(room, now, step.command if self.shows_help else step.key)
        for side in (1, -1):
            rail = _along(room, way, side * (self.figures.width - _RAIL) / 2)
            yield Line(rail, "help_on_floor" if is_changed else "accent", _RAIL)


def _ahead(room: Room, state: tuple[float, ...], stick: Sequence[float]) -> list[Motion]:
    """Where the chair would go if it kept to a stick, up to the first wall."""
    coarse, way = _coarse(figures_in(room)), [Motion(*state)]
    at, cell_at = room.at, room.scale.cell_at
    for _ in range(_WAY_TICKS):
        x, y, heading, speed, _ = following = moved(coarse, way[-1], *stick)
        lead = math.copysign(coarse.half_spine, speed)
        if at(cell_at(x + lead * math.cos(heading), y + lead * math.sin(heading))) == WALL:
            break
        way.append(following)
    return way


@lru_cache(maxsize=32)
def _coarse(figures: ChairFigures) -> Dynamics:
    return figures.dynamics._replace(tick=_WAY_TICK)


def _along(room: Room, way: Sequence[Motion], aside: float) -> list[Point]:
    """The line of a point so far to the left of the spine's leading end."""
    lead, points = math.copysign(_coarse(figures_in(room)).half_spine, way[-1].speed), []
    for x, y, heading, _, _ in way:
        cos, sin = math.cos(heading), math.sin(heading)
        points.append((x + lead * cos - aside * sin, y + lead * sin + aside * cos))
    return to_millimetres(points)


@lru_cache(maxsize=256)
def _spot(room: Room, what: str, state: tuple[float, ...], stick: Stick) -> list[Mark]:
    """A ring on the point of a wall or a hazard that keeping to the stick would meet first."""
    if what not in ("wall", "hazard"):
        return []
    scale, radius = room.scale, figures_in(room).width / 2
    way = np.array(_along(room, _ahead(room, state, stick), 0))
    low, high = scale.cell_at(*way.min(0) - 2 * radius), scale.cell_at(*way.max(0) + 2 * radius)
    letter = WALL if what == "wall" else HAZARD
    cells = product(range(low[0], high[0] + 1), range(low[1], high[1] + 1))
    corners = np.array([scale.corner(c) for c in cells if room.at(c) == letter])
    if not len(corners):
        return []
    nearest = np.clip(way[:, None], corners, corners + scale.cell)
    gaps = np.linalg.norm(nearest - way[:, None], axis=2)
    first = np.maximum(gaps.min(axis=1), radius).argmin()
    x, y = nearest[first, gaps[first].argmin()].tolist()
    return [Mark("danger", (x, y, 0), _SPOT)]


def _vacuum(walker: Walker) -> Mark:
    turn = walker.turn - math.pi / 2  # its picture points up
    before = walker.x0, walker.y0, turn
    return Mark("vacuum", (walker.x1, walker.y1, turn), _VACUUM, before=before)
