"""Powered chairs in n rounds at once, each among its own movers. A live round is a fleet of one."""

import copy
import math
from typing import Any

import numpy as np

from world.arrays import Floats, Mask
from world.chairs.motion import Motion, delayed, motion_in, put_motion
from world.chairs.shelf import Shelf, paths_on, shelf_for, with_paths
from world.chairs.start import start_of
from world.chairs.terrain import (
    HAZARD,
    Terrain,
    arrival_at,
    clearance,
    figures_in,
    kind_at,
    roll,
    terrain_of,
)
from world.machine.compiled import exact_kernel, exact_part, with_fixed_types
from world.rooms.chair_figures import Dynamics
from world.rooms.contact import CONTACT, CRASH, Capsule, Glide, least_clearance, meet
from world.rooms.movers import traffic as traffic_of
from world.rooms.movers.interface import Movers, gives_way
from world.rooms.movers.paths import Paths
from world.rooms.movers.traffic import Traffic, advance, room_for
from world.rooms.room import Room
from world.rooms.rules import Outcome

GOING, CRASHED, ARRIVED = 0, 1, 2
OUTCOMES: tuple[Outcome | None, ...] = (None, "crash", "target")

# How a round stands, and what happened in its last tick.
STATUS = np.dtype(
    [
        ("ticks", "i8"),
        ("outcome", "i8"),  # GOING, CRASHED or ARRIVED
        ("met", "i8"),  # the place in the latest sighting of whom it ran into, or -1
        ("contacts", "i8"),  # that began, and were no crash
        ("clearance", "f8"),  # m, the least gap to anyone. Infinite with nobody there
        ("in_the_way", "?"),  # someone is touching the chair
        ("bumped", "?"),  # it has met a wall. Pushing on against it is the same bump
        ("at_wall", "?"),
        ("sighted", "?"),  # a new sighting was made
        ("lasts", "f8"),  # seconds for which its movers have been made
    ],
    align=True,
)

_FIRST_SECONDS = 60.0  # of movers that are made for each round. More are made when they run out
_OFF_THE_WALL = 0.02  # m of clearance, after which a bump is a new one


class Fleet:
    """Call `restart` for each round, and then `tick` again and again.

    Attributes
    ----------
    motions : (n, 5), rows of `Motion`
    live : (n,), whether a round has begun and not ended. Only those move
    status : (n,) of `STATUS`
    clocks, others : each round's `Traffic.clock` and `Traffic.movers`, as rows
    """

    def __init__(self, room: Room, movers: Movers, rounds: int, give_way: bool | None = None):
        self.room, self.movers = room, movers
        self.terrain, self.chair = terrain_of(room), figures_in(room).dynamics
        self.motions, self.live = np.zeros((rounds, 5)), np.zeros(rounds, bool)
        self.status = np.zeros(rounds, STATUS)
        self.clocks, self.others = room_for(0, rounds)
        self.clocks["give_way"] = gives_way(room, give_way)
        self._pending = np.zeros((rounds, self.chair.lag, 2))
        self._tick = with_fixed_types(_tick)
        self._shelf: Shelf | None = None
        self._shelved: dict[int, Paths] = {}  # by slot
        self._lucks: dict[int, np.random.Generator] = {}  # by round, as each was before it began

    def __len__(self) -> int:
        return len(self.live)

    @property
    def sighting_step(self) -> float:
        """Seconds between two sightings."""
        assert self._shelf is not None
        return self._shelf.sample.step

    def restart(self, k: int, rng: np.random.Generator) -> None:
        """Begin round k at the room's start. `rng` alone decides what its movers do."""
        self._lucks[k] = copy.deepcopy(rng)
        self.place(k, *self.movers.course(rng, _FIRST_SECONDS), start_of(self.room))
        self.status["lasts"][k] = _FIRST_SECONDS

    def place(self, k: int, paths: Paths, sighting: int, start: Motion) -> None:
        """Begin round k anywhere, with one of the sightings of any paths."""
        self._shelve(k, paths)
        traffic_of.restart(self.traffic(k), sighting)
        self.motions[k], self._pending[k], self.live[k] = start, 0.0, True
        self.status[k] = 0, GOING, -1, 0, math.inf, False, False, False, True, math.inf

    def traffic(self, k: int) -> Traffic:
        assert self._shelf is not None
        return Traffic(self._shelved[self._shelf.slot[k]], self.clocks[k : k + 1], self.others[k])

    def tick(self, commands: Floats) -> None:
        """Send each live round its row of `commands`, (n, 2), and let a tick pass."""
        world = self.terrain, self.chair, self._shelf, self.clocks, self.others
        commands = np.array(commands, np.float64, order="C").reshape(len(self), 2)
        if self._tick(*world, self.motions, self._pending, self.status, self.live, commands):
            self._make_more_movers()

    def _make_more_movers(self) -> None:
        lasts = self.status["lasts"]
        for k in np.flatnonzero(self.status["ticks"] * self.chair.tick >= lasts).tolist():
            lasts[k] *= 3
            self._shelve(k, self.movers.course(copy.deepcopy(self._lucks[k]), lasts[k])[0])

    def _shelve(self, k: int, paths: Paths) -> None:
        shelf = self._shelf or shelf_for(paths, len(self))
        shelf.slot[k] = -1
        slot = next((slot for slot, held in self._shelved.items() if held is paths), None)
        if slot is None:
            slot = int(np.bincount(shelf.slot + 1, minlength=len(self) + 1)[1:].argmin())
            shelf, self._shelved[slot] = with_paths(shelf, slot, paths), paths
        self._shelf, shelf.slot[k] = shelf, slot
        if 2 * paths.most > self.others.shape[1]:
            before, self.others = self.others, room_for(paths.most, len(self))[1]
            self.others[:, : before.shape[1]] = before


@exact_kernel
def _tick(
    terrain: Terrain,
    chair: Dynamics,
    shelf: Any,
    clocks: np.ndarray,
    others: np.ndarray,
    motions: Floats,
    pending: Floats,
    statuses: np.ndarray,
    live: Mask,
    commands: Floats,
) -> bool:
    """Returns whether any round's movers are about to run out."""
    run_out = False
    for k in range(len(live)):
        if not live[k]:
            continue
        status, before = statuses[k], motion_in(motions, k)
        forward, left = delayed(pending[k], commands[k, 0], commands[k, 1])
        after, stopped = roll(terrain, chair, before, forward, left)
        put_motion(motions, k, after)
        note_bump(terrain, chair, status, after, stopped)
        traffic = Traffic(paths_on(shelf, k), clocks[k : k + 1], others[k])
        x, y, heading, speed, _ = after
        status.sighted = advance(
            traffic, chair.tick, x, y, heading, speed, chair.half_spine, chair.radius
        )
        judge(chair, traffic, status, glide_between(before, after, chair.tick))
        if status.met >= 0 or kind_at(terrain, x, y) == HAZARD:
            status.outcome = CRASHED
        elif arrival_at(terrain, x, y) >= 0:
            status.outcome = ARRIVED
        status.ticks += 1
        live[k] = status.outcome == GOING
        run_out |= status.ticks * chair.tick >= status.lasts
    return run_out


@exact_part
def note_bump(terrain: Terrain, chair: Dynamics, status: Any, at: Motion, stopped: bool) -> None:
    status.bumped = stopped and not status.at_wall
    if stopped or status.at_wall:
        status.at_wall = clearance(terrain, chair, at.x, at.y, at.heading) < _OFF_THE_WALL


@exact_part
def glide_between(before: Motion, after: Motion, seconds: float) -> Glide:
    start = before.x, before.y, math.cos(before.heading), math.sin(before.heading)
    end = after.x, after.y, math.cos(after.heading), math.sin(after.heading)
    rates = after.speed, after.turn, before.speed, before.turn, seconds
    return Glide(*(start + end + rates))


@exact_part
def judge(chair: Dynamics, traffic: Traffic, status: Any, glide: Glide) -> None:
    """Hold everyone to the rule. Whoever is plainly farther than the nearest so far is skipped."""
    body, radius = Capsule(chair.half_spine, chair.radius), traffic.paths.radius
    size = chair.half_spine + chair.radius + radius + abs(glide.speed) * glide.seconds
    status.contacts, status.clearance, status.in_the_way = 0, math.inf, False
    for index in range(traffic.clock[0].count):
        one = traffic.movers[index]
        was_touching, one.touching = one.touching, False
        within = status.clearance + size + abs(one.x - one.last_x) + abs(one.y - one.last_y)
        if not one.present or (one.x - glide.x) ** 2 + (one.y - glide.y) ** 2 > within * within:
            continue
        gap = least_clearance(body, glide, radius, one.last_x, one.last_y, one.x, one.y)
        status.clearance = min(status.clearance, gap)
        if gap > 0:
            continue
        what, one.touching = meet(
            body, glide, radius, one.last_x, one.last_y, one.x, one.y, one.in_sight, was_touching
        )
        status.contacts += what == CONTACT
        status.in_the_way |= one.touching
        status.met = index if what == CRASH else status.met
