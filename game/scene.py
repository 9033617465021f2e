"""One moment of an episode, as driving, replay and GIFs all show it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from pygame import FRect

from driving.errand import EXIT, Errand
from driving.reasons import Reason, carried_out, steps_to
from driving.recording import Step
from game import people, story, theme
from game.board import Board, between
from game.canvas import Canvas, Point
from game.minimap import Minimap
from world.rooms.exits import exit_at, exits_of, steps_to_exit
from world.rooms.room import WALL, Action, Cell, Room
from world.rooms.rules import State, rules_of

_TURNS = {(0, -1): 180, (-1, 0): 90, (1, 0): -90}
_ONWARD = tuple(Action)[:4], tuple(Action)[3::-1]  # taken in turn, so that a way runs diagonally
_CUT_AT = 4, 2  # cells from the middle of the view, across and up
_TRAIL = 200  # steps
_SMALLEST_SIGN = 30  # units, so that it can be read on a floor


@dataclass(frozen=True)
class Scene:
    """`steps` have been taken from `start`, and the last is `progress` of the way through."""

    room: Room
    start: State
    steps: Sequence[Step] = ()
    progress: float = 1.0
    errand: Errand = field(default_factory=Errand)
    goal: str | None = None  # the exit that the driver is asked to take
    believed: str | None = None  # the exit that the assistant thinks they want
    steady: bool = False  # another step follows at once, so nothing slows down

    @property
    def reached_goal(self) -> bool:
        return self.goal in (None, exit_at(self.room, self.state.cell))

    @property
    def state(self) -> State:
        return self.steps[-1].after if self.steps else self.start

    def draw(
        self,
        canvas: Canvas,
        area: FRect,
        *,
        overrides: int = 0,
        reason: Reason | None = None,
        risks: Mapping[Cell, float] | None = None,
        in_cuts: bool = False,
    ) -> Board:
        """Draw it. Mark the overrides among the last `overrides` steps, and the last's `reason`.

        The view of a floor follows the wheelchair smoothly, or else `in_cuts`.
        """
        board = Board(canvas, area, self.room, self._last_cut() if in_cuts else self._wheelchair())
        if risks:
            board.heat(risks)
        if reason and reason.cell:
            board.sprite("refused-cell", reason.cell)
        board.trail([*(step.state.cell for step in self.steps[-_TRAIL:]), self.state.cell])
        self._mark_exits(board)
        board.name_places(self.errand.to_do[:1], self.errand.avoid)
        self.draw_movers(board, reason)
        for step in self.steps[-overrides:] if overrides else ():
            if step.overridden and board.view.colliderect(board.box(step.state.cell)):
                done = carried_out(self.room, step)
                where = _toward(step.state.cell, done, 0.3)
                board.badge(done.word, where, theme.HELP_ON_FLOOR, 0.38)
        if reason:
            mark_refused(board, self.steps[-1].state.cell, self.steps[-1].key)
        self._point_onward(board)
        return board

    def draw_movers(self, board: Board, reason: Reason | None = None) -> None:
        """All that moves, with a ring round whatever the `reason` blames."""
        at = self._wheelchair()
        self._draw_vacuums(board, reason.vacuum if reason else None)
        if self.room.people:
            self._draw_people(board, reason.person if reason else None)
        outcome = self.steps[-1].outcome if self.steps and self.progress > 0.6 else None
        if outcome == "crash":
            board.sprite("crash", at, 1.5)
        board.sprite("wheelchair", at, 0.96, mirrored=self._faces_left())
        if outcome == "target" and self.reached_goal:
            board.badge("check", (at[0] + 0.3, at[1] + 0.3), theme.ACCENT)

    def draw_minimap(self, canvas: Canvas, area: FRect, board: Board) -> None:
        minimap = Minimap(canvas, area, self.room)
        for name in set(self.errand.to_do[:1]) - {EXIT}:
            minimap.flag(np.mean(self.room.places[name], axis=0).tolist())
        if self.believed:
            minimap.flag(exits_of(self.room)[self.believed][0], "ring", theme.HELP_ON_FLOOR)
        if self.goal:
            minimap.flag(exits_of(self.room)[self.goal][0])
        if self.room.people:
            minimap.people(people.places(self.room, self.state.people))
        minimap.mark(board.seen, self._wheelchair(), self.state.vacuums)

    def draw_ending(
        self, canvas: Canvas, board: Board, foot: float = 0, blind: bool = False
    ) -> FRect:
        """A banner that says how the episode ended, in the half where the wheelchair is not.

        Its last `foot` units are left empty.
        """
        told = story.ending(canvas.words, self.room, self.steps, self.goal, blind)
        banner = FRect(0, 0, 460, 64 + 24 * len(told.lines) + foot)
        is_high = board.box(self.state.cell).centery < board.view.centery
        shift = 36 + banner.height / 2
        banner.center = board.area.centerx, board.area.centery + (shift if is_high else -shift)
        crashed = self.steps[-1].outcome == "crash"
        colour = theme.GOOD if told.well else theme.BAD if crashed else theme.FOCUS
        icon, left = "check" if told.well else "cross" if crashed else "flag", banner.left + 88
        canvas.panel(banner.inflate(6, 6), colour, 17)
        canvas.panel(banner, theme.BACKGROUND)
        canvas.icon(icon, (left - 40, banner.top + 44), 42, colour)
        canvas.text(told.title, (left, banner.top + 32), 26, colour, bold=True, width=356)
        for number, line in enumerate(told.lines):
            canvas.text(line, (left, banner.top + 62 + 24 * number), 16, theme.MUTED, width=356)
        return banner

    @property
    def _eased(self) -> float:
        return self.progress if self.steady else 1 - (1 - self.progress) ** 2

    def _draw_people(self, board: Board, blamed: str | None) -> None:
        people.prepare(board.tile)
        if self.steps:
            walkers = people.walking(self.room, self.steps[-2:], self.progress)
        else:
            walkers = people.standing(self.room, self.start.people)
        people.draw_people(board, walkers, self.progress, self.state.met or blamed)

    def _mark_exits(self, board: Board) -> None:
        """A ring round the exit that the assistant believes in, and a flag on the goal."""
        for cell in exits_of(self.room)[self.believed] if self.believed else ():
            board.sprite("believed", cell, 1.3)
        for x, y in exits_of(self.room)[self.goal] if self.goal else ():
            if board.view.colliderect(board.box((x, y))):
                board.badge("flag", (x + 0.28, y + 0.28), theme.ACCENT, 0.55)

    def _draw_vacuums(self, board: Board, blamed: int | None) -> None:
        before = self.steps[-1].state if self.steps else self.start
        for number, (old, new) in enumerate(zip(before.vacuums, self.state.vacuums, strict=True)):
            if board.shows(new):
                at = between(old, new, self._eased)
                if number == blamed:
                    board.sprite("vacuum", old, 0.92, faint=True)
                    board.sprite("danger", at, 1.2)
                turn = _TURNS.get((new[0] - old[0], new[1] - old[1]), 0)
                board.sprite("vacuum", at, 0.92, turn=turn)

    def _wheelchair(self) -> Point:
        if not self.steps:
            return self.start.cell
        step = self.steps[-1]
        if step.state.cell != step.after.cell:
            return between(step.state.cell, step.after.cell, self._eased)
        (x, y), (dx, dy) = step.state.cell, step.command.offset
        if step.overridden:  # into a wall, which is how help waits where there is no wait
            return x, y
        return between((x, y), (x + dx, y + dy), 0.18 * math.sin(math.pi * self.progress))

    def _last_cut(self) -> Cell:
        """The middle of a view that stands until the wheelchair nears its edge, and then leads."""
        x, y = self.start.cell
        for step in self.steps:
            across, up = step.state.cell[0] - x, step.state.cell[1] - y
            if abs(across) > _CUT_AT[0] or abs(up) > _CUT_AT[1]:
                x, y = x + round(1.6 * across), y + round(1.3 * up)
        return x, y

    def _faces_left(self) -> bool:
        sideways = (s.command for s in reversed(self.steps) if s.command.offset[0])
        return next(sideways, Action.RIGHT) == Action.LEFT

    def _point_onward(self, board: Board) -> None:
        """If the aim is out of view, an arrow where a shortest way to it leaves the view.

        The aim is the errand's next place, or else the exit that is wanted, or else the nearest.
        """
        if board.is_whole:
            return
        rules, wanted = rules_of(self.room), self.goal or self.believed
        place = (*self.errand.to_do, EXIT)[0]
        steps = (
            steps_to_exit(self.room, wanted) if wanted and place == EXIT else steps_to(rules, place)
        )
        moves, here = rules.floor.moves, rules.floor.index(self.state.cell)
        while 0 < (left := steps.item(here)) < len(steps):
            way = next(way for way in _ONWARD[left % 2] if steps.item(moves.item(way, here)) < left)
            here = moves.item(way, here)
            if not board.view.colliderect(board.box(cell := rules.floor.cell(here))):
                to_exit = theme.HELP_ON_FLOOR if self.believed else theme.EXIT
                colour = theme.ACCENT if self.goal or place != EXIT else to_exit
                edge = board.nearest_in_view(cell)
                board.badge(way.word, edge, colour, 0.8)
                behind = _toward(edge, way, -0.72)  # what it points to, unlike a question's arrow
                if self.goal or place != EXIT:
                    board.badge("flag", behind, colour, 0.55)
                else:
                    board.sprite("exit", behind, 0.55)
                return


def mark_refused(board: Board, cell: Cell, key: Action) -> None:
    """A road sign that forbids the move, on the way that it would have gone."""
    sign = "refused-wait" if key == Action.WAIT else "refused"
    where = (cell[0] + 0.34, cell[1] + 0.34) if key == Action.WAIT else _toward(cell, key, 0.75)
    size = max(0.58, board.canvas.pixels(_SMALLEST_SIGN) / board.tile)
    board.sprite(sign, where, size, turn=_TURNS.get(key.offset, 0))


def mark_moves(board: Board, cell: Cell, is_open: Sequence[bool], asked: Sequence[Action]) -> None:
    """An arrow on each way that the chair asks about. On the others, any tick or cross."""
    for key in tuple(Action)[: Action.WAIT]:
        where = _toward(cell, key, 1.15)
        if board.room.at((cell[0] + key.offset[0], cell[1] + key.offset[1])) == WALL:
            continue
        if is_open and not is_open[key]:
            board.badge("cross", where, theme.DANGER, 0.34)
        elif key in asked:
            board.badge(key.word, _toward(cell, key, 0.9), theme.ACCENT, 0.6)
        elif is_open:
            board.badge("check", where, theme.EXIT, 0.34)


def _toward(cell: Point, action: Action, share: float) -> Point:
    """For a wait, the cell's lower left corner, which leaves the wheelchair to be seen."""
    dx, dy = (-0.34, -0.34) if action == Action.WAIT else (share * d for d in action.offset)
    return cell[0] + dx, cell[1] + dy
