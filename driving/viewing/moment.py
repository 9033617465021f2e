"""One moment of an episode on the grid, and the scene that driving, replays and GIFs show of it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from driving.errand import Errand
from driving.reasons import Reason, carried_out
from driving.steps import Step
from driving.view import Line, Mark, Scene
from driving.viewing import bodies, signs
from driving.viewing.story import is_at_goal
from driving.viewing.walkers import Headings, rings
from world.language.words import Words
from world.rooms.room import WALL, Action, Cell, Room
from world.rooms.rules import State
from world.rooms.scale import Point
from world.rooms.seen_people import NOBODY, People

_TURNS = {(0, -1): math.pi, (-1, 0): math.pi / 2, (1, 0): -math.pi / 2}  # of what points up
_TRAIL = 200  # steps
_NUDGE = 0.18  # cells, toward a wall that is driven into
_ENDS_AFTER = 0.6  # of the last glide, when its outcome shows


@dataclass(frozen=True)
class Moment:
    """`steps` have been taken from `start`. Places and sizes are in cells until they are marks."""

    room: Room
    start: State
    steps: Sequence[Step] = ()
    errand: Errand = field(default_factory=Errand)
    goal: str | None = None  # the exit that the driver is asked to take
    believed: str | None = None  # the exit that the assistant thinks they want
    reason: Reason | None = None  # for the last step
    overrides: int = 0  # among so many of the last steps, they are marked
    soon: People = NOBODY  # where people will be after the first step

    @property
    def step(self) -> Step | None:
        return self.steps[-1] if self.steps else None

    @property
    def state(self) -> State:
        return self.steps[-1].after if self.steps else self.start

    def scene(
        self,
        words: Words,
        headings: Headings,
        is_open: Sequence[bool] = (),
        offered: Sequence[Action] = (),
    ) -> Scene:
        """With a tick or a cross on each move if `is_open`, and an arrow on those `offered`."""
        room, step, reason = self.room, self.step, self.reason or Reason("unexplained")
        before, touched = (step.state if step else self.start).people, bool(step and step.contacts)
        chair, after, ringed, stars = bodies.meeting(
            room, self._chair(), before, self.state.people, self.state.met, touched
        )
        under = [self._mark("refused-cell", reason.cell)] if reason.cell else []
        under += signs.exit_marks(room, self.goal, self.believed)
        under += ringed + rings("danger", [reason.person], before, after)
        trail = [*(step.state.cell for step in self.steps[-_TRAIL:]), self.state.cell]
        if step:
            people = headings.walkers(before, after, room.scale.step)
        else:
            people = headings.at_start(after, self.soon, room.scale.step)
        return Scene(
            chair,
            under,
            [self._dotted(trail, "trail"), self._dotted(reason.way, "danger")],
            signs.places(words, room, self.errand),
            people,
            [*self._movers(chair), *stars, *self._overrides(), *self._moves(is_open, offered)],
            signs.onward(room, self.state.cell, self.errand, self.goal, self.believed),
            signs.flags(room, self.errand, self.goal, self.believed),
        )

    def _mark(self, picture: str, at: Any, size: float = 1, turn: float = 0, **how: Any) -> Mark:
        scale = self.room.scale
        return Mark(picture, (*scale.centre(at), turn), size * scale.cell, **how)

    def _dotted(self, cells: Sequence[Cell], tone: str) -> Line:
        scale = self.room.scale
        return Line(list(map(scale.centre, cells)), tone, scale.cell / 9, dotted=True)

    def _chair(self) -> Mark:
        """Among people it has its body, and faces its last move, as the rule for a crash says."""
        if bodies.is_to_scale(self.room):
            moves = ((s.state.cell, s.after.cell) for s in reversed(self.steps))
            (x0, y0), (x, y) = next((m for m in moves if m[0] != m[1]), ((0, 0), (1, 0)))
            turn, centre = math.atan2(y - y0, x - x0), self.room.scale.centre
            start = (self.step.state if self.step else self.start).cell
            return bodies.chair_mark(
                self.room, (*centre(start), turn), (*centre(self.state.cell), turn)
            )
        sideways = (step.command for step in reversed(self.steps) if step.command.offset[0])
        faces_left = next(sideways, Action.RIGHT) == Action.LEFT
        chair = self._mark("wheelchair", self.state.cell, 0.96, mirrored=faces_left)
        if (step := self.step) and step.state.cell != step.after.cell:
            chair.before = *self.room.scale.centre(step.state.cell), 0.0
        elif step and not step.overridden:  # where there is no wait, help waits against a wall
            (dx, dy), reach = step.command.offset, _NUDGE * self.room.scale.cell
            chair.nudge = dx * reach, dy * reach
        return chair

    def _movers(self, chair: Mark) -> Iterator[Mark]:
        before = self.step.state if self.step else self.start
        for number, (old, new) in enumerate(zip(before.vacuums, self.state.vacuums, strict=True)):
            turn = _TURNS.get((new[0] - old[0], new[1] - old[1]), 0)
            start = self.room.scale.centre(old)
            if self.reason and number == self.reason.vacuum:
                yield self._mark("vacuum", old, 0.92, faint=True)
                yield self._mark("danger", new, 1.2, before=(*start, 0))
            yield self._mark("vacuum", new, 0.92, turn, before=(*start, turn))
        outcome, (x, y) = self.step and self.step.outcome, self.state.cell
        if outcome == "crash" and self.state.met is None:
            yield self._mark("crash", (x, y), 1.5, before=chair.before, after=_ENDS_AFTER)
        yield chair
        if self.step and is_at_goal(self.room, self.step, self.goal):
            yield self._mark("check", (x + 0.3, y + 0.3), 0.42, tone="accent", after=_ENDS_AFTER)

    def _overrides(self) -> Iterator[Mark]:
        """What was done at each, and a road sign that forbids the last one's key."""
        for step in self.steps[-self.overrides :] if self.overrides else ():
            if step.overridden:
                done = carried_out(self.room, step)
                where = _toward(step.state.cell, done, 0.3)
                yield self._mark(done.word, where, 0.38, tone="help_on_floor")
        if self.reason and self.reason.free:
            yield self._mark("check", self.reason.free, 0.6, tone="exit")
        if self.reason:
            (x, y), key = self.steps[-1].state.cell, self.steps[-1].key
            if key == Action.WAIT:
                yield self._mark("refused-wait", (x + 0.34, y + 0.34), 0.58)
            else:
                turn = _TURNS.get(key.offset, 0)
                yield self._mark("refused", _toward((x, y), key, 0.75), 0.58, turn)

    def _moves(self, is_open: Sequence[bool], offered: Sequence[Action]) -> Iterator[Mark]:
        cell = x, y = self.state.cell
        for key in tuple(Action)[: Action.WAIT]:
            where = _toward(cell, key, 1.15)
            if self.room.at((x + key.offset[0], y + key.offset[1])) == WALL:
                continue
            if is_open and not is_open[key]:
                yield self._mark("cross", where, 0.34, tone="danger", after=1)
            elif key in offered:
                yield self._mark(key.word, _toward(cell, key, 0.9), 0.6, tone="accent", after=1)
            elif is_open:
                yield self._mark("check", where, 0.34, tone="exit", after=1)


def _toward(cell: Point, action: Action, share: float) -> Point:
    """For a wait, the cell's lower left corner, which leaves the wheelchair to be seen."""
    dx, dy = (-0.34, -0.34) if action == Action.WAIT else (share * d for d in action.offset)
    return cell[0] + dx, cell[1] + dy
