"""The trial on the grid: many rounds side by side, decided by an episode's own kernels."""

import math
from collections.abc import Callable

import numpy as np

from assistants.crowd.choice import price_of_risk, rule_on
from assistants.crowd.detours import Window
from assistants.crowd.exit_grid import (
    DX,
    DY,
    HAZARD,
    WALL,
    ExitGrid,
    centre_of,
    grid_to,
    steps_at,
)
from assistants.crowd.ledger import Journeys, begin_journeys, weigh
from assistants.forecast.forecast import BLANK
from assistants.forecast.walkers import WALKER, Walkers
from assistants.human import Human
from learning.forecast.hunting import InSight, Lurkers
from learning.forecast.trial import ARRIVED, CRASHED, CUT_OFF, ROUND, Driver, Rounds, Stretch
from world.arrays import Floats, Ints
from world.machine.clock import Clock
from world.machine.compiled import bare_kernel, bare_part
from world.machine.compiling_ahead import begin_compiling, finish_compiling
from world.machine.draws import draw_each
from world.rooms.contact import CONTACT, CRASH, USUAL_CAPSULE, Glide, meet, touches
from world.rooms.grid_contact import glide_to
from world.rooms.movers.paths import Paths, on_the_way
from world.rooms.movers.stepping import Rates
from world.rooms.people.frames import Frames
from world.rooms.room import Action, Room
from world.rooms.rules import State, rules_of
from world.rooms.seen_people import SAME_TIME

_LONGEST, _LONGEST_PER_CELL = 600, 5  # steps, for a driver who heads for the exit
_ROAMING = 300  # steps, for one who does not
_OFFSETS = np.array([DX, DY]).T

# The keys of the rounds that are still live, from their numbers, their journeys and the step
Keys = Callable[[Ints, Journeys, int], Ints]


class GridTrial:
    """A `Trial` of the grid's guard, in which a `human` is the ordinary driver.

    People are sighted every `sighting_step` seconds, whatever the room's own step.
    """

    usual_rounds = 600

    def __init__(self, room: Room, human: Human, sighting_step: float):
        begin_compiling(_play_no_rounds, rule_on)
        self._room, self._grid = room, grid_to(room)
        self.ordinary = human.name
        self.horizon = max(Rates(room.scale.step, sighting_step).foresight, 1.0)
        cells = rules_of(room).floor.cells
        odds = human.in_room(room)([State((x, y), ()) for x, y in cells.tolist()])
        self._odds = np.zeros((room.width, room.height, len(Action)))
        self._odds[tuple(cells.T)] = odds.T
        self._fenced = np.pad(self._grid.steps, 1, constant_values=WALL)

    def longest(self, driver: Driver) -> int:
        way = int(self._grid.steps[self._room.start])
        return max(_LONGEST, _LONGEST_PER_CELL * way) if driver is Driver.ORDINARY else _ROAMING

    def drive(self, driver: Driver, stretch: Stretch, rounds: int, allowance: float) -> Rounds:
        rng, frames = np.random.default_rng(stretch.first_frame), stretch.frames_for(rounds)
        if driver is Driver.ORDINARY:
            cells = np.tile(self._room.start, (rounds, 1))
            keys = self._heading_for_exit(rng)
        elif driver is Driver.LURKER:
            lurkers = Lurkers(stretch.ambushes, rounds, self.horizon, rng)
            cells = self._open_cells(lurkers.posts)
            keys = self._lurking(lurkers, stretch)
        else:
            frames, positions = stretch.among_people(rounds)
            cells, hunting = self._open_cells(positions), self._hunting(stretch, rng)
            keys = hunting if driver is Driver.HUNTER else lambda live, *_: _any_keys(live, rng)
        journeys = begin_journeys(rounds, allowance)
        journeys["x"], journeys["y"] = cells.T
        return play(self._grid, stretch, journeys, frames, keys, self.longest(driver), rng)

    def _open_cells(self, positions: Floats) -> Ints:
        """The cell of each position, or the room's start for one that is off the floor."""
        last = self._room.width - 1, self._room.height - 1
        cells = np.clip(self._room.scale.in_cells(positions), 0, last).astype(np.intp)
        cells[self._grid.steps[tuple(cells.T)] <= 0] = self._room.start
        return cells

    def _toward(self, journeys: Journeys, aims: Floats) -> Floats:
        """(n, 5): how far from its aim each key leaves the chair. No exit or wall is tried."""
        cells = np.column_stack([journeys["x"], journeys["y"]])[:, None] + _OFFSETS
        apart = np.linalg.norm(cells + 0.5 - self._room.scale.in_cells(aims)[:, None], axis=2)
        return np.where(self._fenced[cells[..., 0] + 1, cells[..., 1] + 1] > 0, apart, np.inf)

    def _heading_for_exit(self, rng: np.random.Generator) -> Keys:
        return lambda _, now, __: _drawn(self._odds[now["x"], now["y"]], rng)

    def _hunting(self, stretch: Stretch, rng: np.random.Generator) -> Keys:
        """About the riskiest key that is still cheap; with no risk, that toward the nearest person.

        Luck has a part, or all hunters would soon be in the same cell, and count as one.
        """

        def keys(_: Ints, now: Journeys, __: int) -> Ints:
            scale = self._room.scale
            at = (np.column_stack([now["x"], now["y"]]) + 0.5) * scale.cell + scale.origin
            apart = self._toward(now, _in_sight(stretch, now).prey(at, self.horizon))
            steps = np.maximum(self._grid.steps[now["x"], now["y"]], 0)
            price = price_of_risk(steps, now["moves"], now["allowance"], now["first_allowance"])
            price = price[:, None]
            appeal = now["risks"] * rng.random(apart.shape) ** 3 - 1e-9 * apart
            return np.where(price * now["risks"] <= 1, appeal, -np.inf).argmax(axis=1)

        return keys

    def _lurking(self, lurkers: Lurkers, stretch: Stretch) -> Keys:
        def keys(live: Ints, now: Journeys, step: int) -> Ints:
            seconds = step * self._room.scale.step
            striking = lurkers.striking(live, _in_sight(stretch, now), seconds)
            aims = np.where(striking[:, None], lurkers.strikes[live], lurkers.posts[live])
            return self._toward(now, aims).argmin(axis=1)

        return keys


def _play_no_rounds() -> None:
    """A use of the last two kernels, for a worker to compile them while the forecast is fitted."""
    room, none = Room(map=["ST"]), np.zeros(0, np.intp)
    paths = Paths.of(room, Frames(np.zeros(2, np.intp), none, np.zeros((0, 2)), ()), 1.0)
    grid, nobody, journeys = grid_to(room), np.zeros(0, WALKER), begin_journeys(0, 0.0)
    rule_on(BLANK, grid, nobody, journeys, Window.for_cells_of(1.0))
    last_moves, rounds = np.zeros((0, 3)), np.zeros(0, ROUND)
    _take_steps(grid, paths, nobody, journeys, (0, 0.0), none, none, last_moves, rounds)


def _in_sight(stretch: Stretch, journeys: Journeys) -> InSight:
    return InSight(np.asarray(stretch.seen.walkers), journeys["low"], journeys["high"])


def _any_keys(live: Ints, rng: np.random.Generator) -> Ints:
    return rng.integers(len(Action), size=len(live))


def _drawn(odds: Floats, rng: np.random.Generator) -> Ints:
    """An index for each row of odds."""
    return draw_each(odds.T, rng.random(len(odds)))


def play(
    grid: ExitGrid,
    stretch: Stretch,
    journeys: Journeys,
    frames: Ints,
    keys: Keys,
    longest: int,
    rng: np.random.Generator,
) -> Rounds:
    """Play on from some `journeys`, each of which begins in one of the stretch's `frames`."""
    paths, walkers = stretch.seen.paths, np.asarray(stretch.seen.walkers)
    rounds, window = np.zeros(len(journeys), ROUND), Window.for_cells_of(grid.scale.cell)
    live, last_moves = np.arange(len(journeys)), np.tile([1.0, 0.0, 0.0], (len(journeys), 1))
    rates = Rates(grid.scale.step, paths.step)
    for step in range(longest):
        (latest, age), (then, age_then) = rates.latest(step), rates.latest(step + 1)
        now = (frames[live] + latest) % stretch.seen.steps
        journeys["seen_ago"], ends = age, (then - latest, age_then)
        journeys["low"], journeys["high"] = paths.starts[now], paths.starts[now + 1]
        weigh(stretch.forecast, grid, walkers, journeys)
        journeys["key"] = keys(live, journeys, step)
        if not step:
            finish_compiling(Clock())
        rule_on(stretch.forecast, grid, walkers, journeys, window)
        moves = journeys["command"].copy()
        if grid.heading[0, 0] < 1:
            moves = _drawn(grid.heading[moves], rng)
        _take_steps(grid, paths, walkers, journeys, ends, moves, live, last_moves, rounds)
        rounds["last_frame"][live] = now
        if not (goes_on := rounds["outcome"][live] == CUT_OFF).all():
            live, journeys = live[goes_on], journeys[goes_on]
        if not len(live):
            break
    return rounds


@bare_kernel
def _take_steps(
    grid: ExitGrid,
    paths: Paths,
    walkers: Walkers,
    journeys: Journeys,
    ends: tuple[int, float],
    moves: Ints,
    live: Ints,
    last_moves: Floats,
    rounds: Rounds,
) -> None:
    """Try each live round's move, and note what comes of it.

    The step `ends` so many sightings later, and so many seconds after that one. A last move is
    cos, sin and speed.
    """
    for k in range(len(live)):
        journey, own, n = journeys[k], rounds[live[k]], live[k]
        x, y = centre_of(grid, journey.x, journey.y)
        cos, sin, speed = last_moves[n, 0], last_moves[n, 1], last_moves[n, 2]
        last = Glide(x, y, cos, sin, x, y, cos, sin, speed, 0.0, 0.0, 0.0, grid.scale.step)
        if steps_at(grid, journey.x + DX[moves[k]], journey.y + DY[moves[k]]) != WALL:
            journey.x, journey.y = journey.x + DX[moves[k]], journey.y + DY[moves[k]]
        glide = glide_to(last, *centre_of(grid, journey.x, journey.y))
        last_moves[n, 0], last_moves[n, 1], last_moves[n, 2] = glide.cos, glide.sin, glide.speed
        there, touched = grid.steps[journey.x, journey.y], False
        own.outcome = CRASHED if there == HAZARD else ARRIVED if there == 0 else CUT_OFF
        for row in range(journey.low, journey.high):
            is_there, start = _position(paths, row, 0, journey.seen_ago)
            stays, end = _position(paths, row, *ends)
            if not (is_there and stays):
                continue
            # As in a drive, their time in sight counts from the first step that they are there for.
            known = int((walkers[row].in_sight + journey.seen_ago + SAME_TIME) / grid.scale.step)
            in_sight = math.inf if known >= own.steps else known * grid.scale.step
            at_once, walk = touches(USUAL_CAPSULE, last, paths.radius, *start), start + end
            was_touching = at_once and known > 0 and own.steps > 0
            came = meet(USUAL_CAPSULE, glide, paths.radius, *walk, in_sight, was_touching)[0]
            own.outcome = CRASHED if came == CRASH else own.outcome
            own.contacts += came == CONTACT
            touched |= at_once or came == CONTACT
        own.steps, own.overrides = own.steps + 1, own.overrides + (journey.command != journey.key)
        own.steps_in_the_way += touched and glide.speed == 0
        own.wait = 0 if glide.speed else own.wait + 1
        own.longest_wait = max(own.longest_wait, own.wait)
        own.charged = journey.first_allowance - journey.allowance


@bare_part
def _position(
    paths: Paths, row: int, sightings: int, seconds: float
) -> tuple[bool, tuple[float, float]]:
    """Whether a row's person is still there so many sightings and seconds later, and where."""
    for _ in range(sightings):
        row = paths.onward[row] if row >= 0 else row
    if row < 0 or (seconds > 0 and paths.onward[row] < 0):
        return False, (0.0, 0.0)
    x, y, _, _ = on_the_way(paths, row, seconds)
    return True, (np.rint(x * 1000) / 1000, np.rint(y * 1000) / 1000)  # as a drive has them
