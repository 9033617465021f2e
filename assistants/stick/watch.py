"""What may be seen of n rounds: each chair, and the people of its latest sighting."""

import math
from typing import NamedTuple

import numpy as np

from assistants.forecast.forecast import BLANK, Forecast
from assistants.forecast.walkers import NOBODY_YET, WALKER, Walker, Walkers, follow, sight
from world.arrays import Floats, Ints, Mask
from world.chairs.fleet import Fleet
from world.chairs.motion import Motion
from world.chairs.stick import ChairState
from world.machine.compiled import exact_kernel, exact_part, with_fixed_types
from world.rooms.chair_figures import Dynamics
from world.rooms.contact import from_chair
from world.rooms.seen_people import People

SEEN = np.dtype([("sightings", "i8"), ("people", "i8"), ("seen_ago", "f8")])
_SOONEST_SIGHTING = 0.001  # s after the one before


class Outlook(NamedTuple):
    """Arrays with a row for each round, as compiled code takes them."""

    motions: Floats  # (n, 5)
    live: Mask
    seen: np.ndarray  # of SEEN
    walkers: Walkers  # round k has the first `seen["people"][k]`


class LiveWatch:
    """One round, which is told its state once in every `tick` of so many seconds."""

    def __init__(self, tick: float):
        self._tick, self._now, self._seen_at, self._seen_ago = tick, 0.0, -math.inf, math.inf
        self._sighting, self._sightings = NOBODY_YET, 0

    def look(self, state: ChairState, forecast: Forecast = BLANK) -> Outlook:
        """A sighting is new if it differs from the last, or if that has not grown older."""
        people = People.of(state.people)
        if state.seen_ago <= self._seen_ago or people != self._sighting.people:
            seen_at = self._now - state.seen_ago
            seconds = max(_SOONEST_SIGHTING, round(min(seen_at - self._seen_at, 1e6), 9))
            self._sighting = sight(forecast, self._sighting, people, seconds)
            self._seen_at, self._sightings = seen_at, self._sightings + 1
        self._now, self._seen_ago = self._now + self._tick, state.seen_ago
        seen = np.array([(self._sightings, len(people), state.seen_ago)], SEEN)
        motions = np.array([state.row], float)
        return Outlook(motions, np.ones(1, bool), seen, self._sighting.walkers[None])


class FleetWatch:
    """All rounds of a fleet. Call `restart` with each round, and `look` once a tick."""

    def __init__(self, rounds: int):
        self._seen, self._take_in = np.zeros(rounds, SEEN), with_fixed_types(_take_in)
        self._walkers = np.zeros((rounds, 0), WALKER)
        self._make_room_for(0)

    def restart(self, k: int) -> None:
        self._seen[k] = 0, 0, 0.0

    def look(self, fleet: Fleet, forecast: Forecast = BLANK) -> Outlook:
        if fleet.others.shape[1] > self._walkers.shape[1]:
            self._make_room_for(fleet.others.shape[1])
        traffic = fleet.clocks, fleet.others, fleet.sighting_step
        self._take_in(forecast, self._seen, self._walkers, *traffic, self._scratch)
        return Outlook(fleet.motions, fleet.live, self._seen, self._walkers)

    def _make_room_for(self, people: int) -> None:
        before, self._walkers = self._walkers, np.zeros((len(self._seen), people), WALKER)
        self._walkers[:, : before.shape[1]] = before
        self._scratch = np.zeros(people, WALKER), np.zeros(people, np.intp), np.zeros((people, 2))


@exact_kernel
def _take_in(
    forecast: Forecast,
    seen: np.ndarray,
    walkers: Walkers,
    clocks: np.ndarray,
    others: np.ndarray,
    step: float,
    scratch: tuple[Walkers, Ints, Floats],
) -> None:
    """Take in each round's latest sighting, and nothing else of its movers."""
    before, earlier, positions = scratch
    for k in range(len(seen)):
        own, clock = seen[k], clocks[k]
        own.seen_ago = clock.seen_ago
        if own.sightings == clock.sightings:
            continue
        for row in range(own.people):
            before[row] = walkers[k, row]
        for row in range(clock.count):
            one = others[k, row]
            earlier[row], positions[row, 0], positions[row, 1] = one.earlier, one.seen_x, one.seen_y
        seconds = step * (clock.sightings - own.sightings)
        sighted = positions[: clock.count]
        follow(forecast, before[: own.people], earlier, sighted, seconds, walkers[k])
        own.people, own.sightings = clock.count, clock.sightings


@exact_part
def steady_walk(walker: Walker, seconds: float) -> tuple[float, float]:
    """Where someone is so many seconds after their sighting, if they keep their velocity."""
    return walker.x + walker.vx * seconds, walker.y + walker.vy * seconds


@exact_part
def gap_to(chair: Dynamics, at: Motion, x: float, y: float) -> float:
    """Metres from the chair's body to a point."""
    ahead, aside = from_chair(x - at.x, y - at.y, math.cos(at.heading), math.sin(at.heading))
    return math.sqrt(max(abs(ahead) - chair.half_spine, 0.0) ** 2 + aside**2) - chair.radius


@exact_part
def closes_in(chair: Dynamics, now: Motion, later: Motion, x: float, y: float, keep: float) -> bool:
    """Whether the body comes within `keep` metres of a point, and nearer than it is now."""
    if (x - later.x) ** 2 + (y - later.y) ** 2 > (keep + chair.half_spine + chair.radius) ** 2:
        return False
    return gap_to(chair, later, x, y) < min(keep, gap_to(chair, now, x, y))


@exact_part
def on_an_arc(at: Motion, seconds: float) -> Motion:
    """Where a chair is a short while later, if it keeps its speed and its turn."""
    halfway, metres = at.heading + at.turn * seconds / 2, at.speed * seconds
    x, y = at.x + metres * math.cos(halfway), at.y + metres * math.sin(halfway)
    return Motion(x, y, at.heading + at.turn * seconds, at.speed, at.turn)
