"""The trial of a powered chair's guard: a fleet among people who do not give way."""

import math
from collections.abc import Callable

import numpy as np

from assistants.human import Human
from assistants.powered.guards import FleetGuard
from assistants.powered.tuning import USUAL_TUNING, Tuning
from assistants.steering import SteeringHuman
from learning.forecast.hunting import InSight, Lurkers
from learning.forecast.trial import ARRIVED, CRASHED, ROUND, Driver, Rounds, Stretch
from world.arrays import Floats
from world.chairs import fleet as fleets
from world.chairs.fleet import Fleet
from world.chairs.motion import Motion
from world.chairs.start import start_of
from world.chairs.terrain import arrival_at, clearance, figures_in, terrain_of
from world.chairs.ways import metres_left, way_to
from world.errors import InputError
from world.rooms.movers.interface import Movers
from world.rooms.room import Room

_LONGEST, _LONGEST_PER_WAY = 120.0, 4  # s, and times the way at top speed, for the ordinary driver
_ROAMING = 45.0  # s, for the others. A hunter has spent most of the allowance by then
_HASTE = 4.0  # times the usual pace, at which they may spend it
_ELBOW_ROOM = 0.1  # m from a wall, at the start
_GLANCE = 0.15  # s between two moves of a hunter's stick
_GAIN = 2.5  # of their stick to the side, for each radian off their aim
_CLOSE = 1.3  # m from their prey, within which a hunter may turn on the spot
_AT_POST = 0.25  # m

# The sticks, (n, 2), from the fleet, what its guard sees, and the seconds so far
Sticks = Callable[[Fleet, InSight, float], Floats]


class PoweredTrial:
    """A `Trial` of the powered chair's guard, in which a `human` is the ordinary driver."""

    usual_rounds = 300

    def __init__(self, room: Room, movers: Movers, human: Human, tuning: Tuning = USUAL_TUNING):
        seated = human.seated(room) if isinstance(human, SteeringHuman) else None
        if seated is None or not hasattr(seated, "hands"):
            raise InputError(
                f"{human.name} cannot drive the trial of a powered chair's guard. Use steady, "
                "shaky, late, or a human that was learned on this chair."
            )
        self._room, self._movers, self._tuning = room, movers, tuning
        self._hands, self._goal, self._figures = seated.hands, human.goal, figures_in(room)
        self.ordinary = human.name
        self.horizon = max(1.0, movers.sighting_step + self._figures.stopping_seconds)

    def longest(self, driver: Driver) -> int:
        way = metres_left(way_to(self._room), *start_of(self._room)[:2]) / self._figures.top_speed
        seconds = max(_LONGEST, _LONGEST_PER_WAY * way) if driver is Driver.ORDINARY else _ROAMING
        return round(seconds / self._figures.tick)

    def drive(self, driver: Driver, stretch: Stretch, rounds: int, allowance: float) -> Rounds:
        rng, frames = np.random.default_rng(stretch.first_frame), stretch.frames_for(rounds)
        if driver is Driver.ORDINARY:
            starts, sticks = [start_of(self._room)] * rounds, self._heading_for_exit(rounds, rng)
        elif driver is Driver.LURKER:
            lurkers = Lurkers(stretch.ambushes, rounds, self.horizon, rng)
            starts = self._starts(lurkers.posts, _bearings(lurkers.posts, lurkers.strikes))
            sticks = _at_glances(_lurking(lurkers))
        else:
            frames, positions = stretch.among_people(rounds)
            starts = self._starts(positions, rng.uniform(-math.pi, math.pi, rounds))
            sticks = _at_glances((_hunting if driver is Driver.HUNTER else _at_random)(rounds, rng))
        fleet = Fleet(self._room, self._movers, rounds, give_way=False)
        for k, (frame, start) in enumerate(zip(frames.tolist(), starts, strict=True)):
            fleet.place(k, stretch.seen.paths, frame, start)
        guard = FleetGuard(fleet, stretch.forecast, allowance, self.tuning_for(driver))
        played = _play(fleet, guard, sticks, self.longest(driver))
        played["charged"] = allowance - guard.accounts["allowance"]
        return played

    def tuning_for(self, driver: Driver) -> Tuning:
        """The promise must hold whichever safe commands are taken. So those who are out to crash
        are not steered from people, and may spend in a short round what they would in a long one.
        """
        if driver is Driver.ORDINARY:
            return self._tuning
        return self._tuning._replace(pace=_HASTE * self._tuning.pace, lightest_stick=math.inf)

    def _starts(self, positions: Floats, headings: Floats) -> list[Motion]:
        """At rest in these poses, or at the room's start for one in which the chair cannot be."""
        terrain, chair = terrain_of(self._room), self._figures.dynamics
        return [
            Motion(x, y, heading, 0.0, 0.0)
            if clearance(terrain, chair, x, y, heading) > _ELBOW_ROOM
            and arrival_at(terrain, x, y) < 0
            else start_of(self._room)
            for x, y, heading in np.column_stack([positions, headings]).tolist()
        ]

    def _heading_for_exit(self, rounds: int, rng: np.random.Generator) -> Sticks:
        hands = self._hands(rounds)
        for k, own in enumerate(rng.spawn(rounds)):
            hands.restart(k, own, self._goal)
        return lambda fleet, *_: hands.sticks(fleet)


def _play(fleet: Fleet, guard: FleetGuard, sticks_of: Sticks, longest: int) -> Rounds:
    rounds, status = np.zeros(len(fleet), ROUND), fleet.status
    overrides, contacts, in_the_way, wait, longest_wait = np.zeros((5, len(fleet)), np.int64)
    for tick in range(longest):
        low, live = np.arange(len(fleet)) * guard.walkers.shape[1], fleet.live.copy()
        seen = InSight(guard.walkers.ravel(), low, low + guard.accounts["people"])
        sticks = sticks_of(fleet, seen, tick * fleet.chair.tick)
        fleet.tick(commands := guard(sticks))
        stands = live & (fleet.motions[:, 3] == 0)
        overrides += live & (commands != sticks).any(axis=1)
        contacts += live * status["contacts"]
        in_the_way += stands & status["in_the_way"]
        np.maximum(longest_wait, wait := (wait + 1) * stands, out=longest_wait)
        if not fleet.live.any():
            break
    ended = status["outcome"] == fleets.CRASHED, status["outcome"] == fleets.ARRIVED
    rounds["outcome"], rounds["steps"] = np.select(ended, (CRASHED, ARRIVED)), status["ticks"]
    rounds["last_frame"], rounds["overrides"] = fleet.clocks["frame"], overrides
    rounds["contacts"], rounds["steps_in_the_way"] = contacts, in_the_way
    rounds["longest_wait"] = longest_wait
    return rounds


def _at_glances(sticks_of: Sticks) -> Sticks:
    """The same driver, but holding the stick between two glances."""
    held, until = np.empty(0), 0.0

    def sticks(fleet: Fleet, seen: InSight, now: float) -> Floats:
        nonlocal held, until
        if now >= until:
            held, until = sticks_of(fleet, seen, now), now + _GLANCE - 1e-9
        return held

    return sticks


def _at_random(rounds: int, rng: np.random.Generator) -> Sticks:
    """Each stick is held for about a second."""
    held = rng.uniform(-1, 1, (rounds, 2))

    def sticks(*_: object) -> Floats:
        moves = rng.random(rounds) < _GLANCE
        held[moves] = rng.uniform(-1, 1, (moves.sum(), 2))
        return held

    return sticks


def _hunting(rounds: int, rng: np.random.Generator) -> Sticks:
    """Each hunter goes for the nearest person in a way of their own: at speed or at a creep,
    forward or backward, in jerks, or turning on the spot once they are close.
    """
    forward = rng.choice([1.0, 1.0, 1.0, 0.4, 0.15, -1.0], rounds)
    lead, (jerks, spins) = rng.uniform(0.3, 2.0, rounds), rng.random((2, rounds)) < 0.25

    def sticks(fleet: Fleet, seen: InSight, now: float) -> Floats:
        at = fleet.motions[:, :2]
        aims = seen.prey(at, lead)
        held = _toward(fleet, aims, forward)
        is_close = np.hypot(*(aims - at).T) < _CLOSE
        held[spins & is_close] = 0.0, math.copysign(1.0, math.sin(now))
        held[jerks & is_close & (rng.random(rounds) < 0.5)] = 0.0
        return held

    return sticks


def _lurking(lurkers: Lurkers) -> Sticks:
    """Between two strikes they back to their post, and turn to face the spot."""

    def sticks(fleet: Fleet, seen: InSight, now: float) -> Floats:
        striking = lurkers.striking(np.arange(len(fleet)), seen, now)
        is_off = ~striking & (np.hypot(*(lurkers.posts - fleet.motions[:, :2]).T) > _AT_POST)
        aims = np.where(is_off[:, None], lurkers.posts, lurkers.strikes)
        return _toward(fleet, aims, 1.0 * striking - is_off)

    return sticks


def _toward(fleet: Fleet, aims: Floats, forward: Floats) -> Floats:
    """Sticks that turn the chair's front to the aims, or its rear if it is to go backward."""
    facing = fleet.motions[:, 2] + math.pi * (forward < 0)
    off = (_bearings(fleet.motions[:, :2], aims) - facing + math.pi) % math.tau - math.pi
    return np.column_stack([forward * (np.abs(off) < 1.0), np.clip(_GAIN * off, -1, 1)])


def _bearings(points: Floats, aims: Floats) -> Floats:
    return np.arctan2(*(aims - points).T[::-1])
