"""What a guard knows of each person in sight: one record, a *walker*, made at each sighting.

A walker is worked out from the person's position and their walker of the sighting before, so it
holds nothing of the future. Sightings may come at any rate.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from assistants.forecast.forecast import (
    AHEAD,
    ASIDE,
    BEHIND,
    FASTEST_STRAY,
    LEAST_SPREAD,
    NEW,
    PACE,
    STANDING,
    TRAITS,
    WALKING,
    Forecast,
)
from world.arrays import Floats, Ints
from world.machine.compiled import bare_kernel, bare_part
from world.rooms.seen_people import NOBODY, People

_FIGURES = (
    *("x", "y"),  # m, where they were sighted
    *("vx", "vy", "speed"),  # m/s, smoothed
    *("cos", "sin"),  # of their heading
    "in_sight",  # s
    *("marked_vx", "marked_vy", "since_mark"),  # their velocity about a second ago
    "surprise",  # m/s, by which it changed from the mark before
    *("unsteadiness", "usual_speed"),  # running means of the surprise and the speed
    *("rest_x", "rest_y", "at_rest"),  # the point round which they have stayed, and the seconds
    # What the forecast makes of that, in m/s:
    "pace",
    *("spread_ahead", "spread_behind", "spread_aside"),
    *("shift_ahead", "shift_behind", "shift_left", "shift_right"),
    "reach",  # the fastest stray that has any chance
    "paid",  # the greatest chance of a touch that a moving chair has run since this sighting
)
WALKER = np.dtype([*((name, "f8") for name in _FIGURES), ("kind", "i8"), ("place", "i8")])
Walkers = np.ndarray  # of WALKER
Walker = Any  # one of them, in a kernel. Plain Python needs `walkers.view(np.recarray)`

PLACE_METRES = 0.5  # the side of a place's square
HEADINGS = 8  # ways of walking through it. Two more stand for the new and the standing
PLACE_Y, PLACE_X = 16, 16 << 28  # what a square to the north, or to the east, adds to a key

_FARTHEST_PLACE = 6e7  # m
_SMOOTHING_SECONDS = 0.7
_MARK_SECONDS = 0.75  # at least, between two marks
_SLOWEST_MEAN = 0.2  # the last mark's least share in a running mean
_KNOWN_SECONDS = 0.3  # in sight, before which a velocity says nothing
_SLOWEST_WALK = 0.3  # m/s
_REST_RADIUS = 0.6  # m
_LEAP_SPEED = 10.0  # m/s. Whoever seems faster is a tracker's slip, and is seen afresh


class Sighting(NamedTuple):
    """Everyone in sight at one moment."""

    people: People
    walkers: Walkers  # in the order of `people`


NOBODY_YET = Sighting(NOBODY, np.zeros(0, WALKER))


def sight(forecast: Forecast, before: Sighting, people: People, seconds: float) -> Sighting:
    """The sighting that is made so many `seconds` after another."""
    rows = dict(zip(before.people.ids, range(len(before.walkers)), strict=True))
    earlier = np.array([rows.get(person, -1) for person in people.ids], dtype=np.intp)
    walkers = np.empty(len(earlier), WALKER)
    follow(forecast, before.walkers, earlier, people.positions.copy(), seconds, walkers)
    return Sighting(people, walkers)


@bare_kernel
def follow(
    forecast: Forecast,
    before: Walkers,
    earlier: Ints,
    positions: Floats,
    seconds: float,
    walkers: Walkers,
) -> None:
    """Fill `walkers` for the people who are sighted at `positions`, (n, 2).

    `earlier` gives each one's place in `before`, the walkers of so many `seconds` ago, or -1.
    """
    for n in range(len(positions)):
        now, x, y = walkers[n], positions[n, 0], positions[n, 1]
        now.x, now.y, now.rest_x, now.rest_y = x, y, x, y
        now.vx = now.vy = now.speed = now.in_sight = now.at_rest = now.usual_speed = 0.0
        now.paid = 0.0
        now.marked_vx = now.marked_vy = now.since_mark = now.surprise = now.unsteadiness = 0.0
        if 0 <= earlier[n] < len(before):
            _remember(now, before[earlier[n]], seconds)
        _classify(now)
        _look_ahead(forecast, now)


@bare_part
def _remember(now: Walker, was: Walker, seconds: float) -> None:
    vx, vy = (now.x - was.x) / seconds, (now.y - was.y) / seconds
    if not vx * vx + vy * vy <= _LEAP_SPEED**2:
        return
    now.in_sight = was.in_sight + seconds
    newest = max(1 - math.exp(-seconds / _SMOOTHING_SECONDS), seconds / now.in_sight)
    now.vx, now.vy = was.vx + newest * (vx - was.vx), was.vy + newest * (vy - was.vy)
    now.speed = math.sqrt(now.vx * now.vx + now.vy * now.vy)
    if (now.x - was.rest_x) ** 2 + (now.y - was.rest_y) ** 2 < _REST_RADIUS**2:
        now.rest_x, now.rest_y, now.at_rest = was.rest_x, was.rest_y, was.at_rest + seconds
    now.marked_vx, now.marked_vy = was.marked_vx, was.marked_vy
    now.since_mark, now.surprise = was.since_mark + seconds, was.surprise
    now.unsteadiness, now.usual_speed = was.unsteadiness, was.usual_speed
    if now.since_mark < _MARK_SECONDS:
        return
    marked_for = now.in_sight - now.since_mark
    if marked_for > _KNOWN_SECONDS:
        now.surprise = math.sqrt((now.vx - was.marked_vx) ** 2 + (now.vy - was.marked_vy) ** 2)
    share = max(_SLOWEST_MEAN, 1 / max(1.0, marked_for))
    now.unsteadiness += share * (now.surprise - now.unsteadiness)
    now.usual_speed += share * (now.speed - now.usual_speed)
    now.marked_vx, now.marked_vy, now.since_mark = now.vx, now.vy, 0.0


@bare_part
def _classify(now: Walker) -> None:
    """Set the kind, the heading and the place. Whoever does not walk is taken to face east."""
    now.kind, now.cos, now.sin, way = NEW, 1.0, 0.0, HEADINGS + NEW
    if now.in_sight >= _KNOWN_SECONDS:
        now.kind, way = STANDING, HEADINGS + STANDING
        if now.speed >= _SLOWEST_WALK:
            now.kind, now.cos, now.sin = WALKING, now.vx / now.speed, now.vy / now.speed
            way = int(math.atan2(now.vy, now.vx) / math.tau * HEADINGS + HEADINGS + 0.5) % HEADINGS
    east = math.floor(max(-_FARTHEST_PLACE, min(now.x, _FARTHEST_PLACE)) / PLACE_METRES)
    north = math.floor(max(-_FARTHEST_PLACE, min(now.y, _FARTHEST_PLACE)) / PLACE_METRES)
    now.place = east * PLACE_X + north * PLACE_Y + way


@bare_part
def traits(walker: Walker) -> tuple[Any, ...]:
    """How someone has been moving, in numbers of about the size of 1. It takes arrays too."""
    steady = 1.0 * (walker.unsteadiness > 0)  # until their second mark, this is not known
    return (
        1.0 + 0 * steady,
        np.minimum(walker.speed, 2.0) - 1,
        np.minimum(walker.usual_speed, 2.0) - 1,
        steady * (np.log(walker.unsteadiness + 0.03) + 2),
        steady * (np.log(walker.surprise + 0.03) + 2),
        np.log(1 + np.minimum(walker.at_rest, 30.0)) / 2,
        2 / (1 + walker.in_sight),
        1 - steady,
    )


@bare_part
def _look_ahead(forecast: Forecast, now: Walker) -> None:
    has, weights = traits(now), forecast.weights
    pace = ahead = behind = aside = 0.0
    for trait in range(TRAITS):
        pace += has[trait] * weights[now.kind, PACE, trait]
        ahead += has[trait] * weights[now.kind, AHEAD, trait]
        behind += has[trait] * weights[now.kind, BEHIND, trait]
        aside += has[trait] * weights[now.kind, ASIDE, trait]
    now.pace = now.speed + pace if now.kind == WALKING else 0.0
    now.spread_ahead, now.spread_behind = _spread(ahead), _spread(behind)
    now.spread_aside = _spread(aside)
    shifts, row = forecast.places.shifts, _row_of(forecast.places.keys, now.place)
    now.shift_ahead, now.shift_behind = shifts[row, 0], shifts[row, 1]
    now.shift_left, now.shift_right = shifts[row, 2], shifts[row, 3]
    shift = max(now.shift_ahead, now.shift_behind) + max(now.shift_left, now.shift_right)
    spread = max(max(now.spread_ahead, now.spread_behind), now.spread_aside)
    now.reach = min(shift + spread * forecast.farthest[now.kind], FASTEST_STRAY)


@bare_part
def _spread(logarithm: float) -> float:
    return max(LEAST_SPREAD, min(math.exp(logarithm), FASTEST_STRAY))


@bare_part
def _row_of(keys: Ints, key: int) -> int:
    """By bisection, as NumPy's takes a second to compile. A missing key gets the last row."""
    low, high = 0, len(keys) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return low if keys[low] == key else len(keys) - 1
