"""What someone at the stick may care about. A feature is a number for each position of the stick.

The features of the *eye* are about the chair and its surroundings, and reach the person after their
delay. From the way as they see it comes the stick that they *mean*, by their own `Manner`. A hand
*strays* from that, and carries some of its past strays on, which gives the stick that is *expected*
of it. The features of the *hand* measure a position from those two, and from the last one.
"""

import math
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from assistants.stick.watch import Outlook, gap_to, on_an_arc, steady_walk
from learning.features import Feature
from world.arrays import Floats, Ints, Mask
from world.chairs.following import STEADY_AIM, steered_for, way_as_seen
from world.chairs.motion import Motion, motion_in
from world.chairs.terrain import OBSTACLE, Terrain, clearance_from
from world.chairs.ways import Way, metres_left
from world.machine.compiled import exact_kernel, exact_part
from world.rooms.chair_figures import Dynamics

BEAT = 0.1  # s from one choice of a position to the next
FORWARDS, _LEFTS = np.array([-1, -0.5, 0, 0.25, 0.5, 0.75, 1]), np.linspace(-1, 1, 9)
POSITIONS = np.array(list(product(FORWARDS, _LEFTS)))

OF_EYE = (
    Feature("progress", "getting nearer to the exit"),
    Feature("nearness", "coming near to someone"),
    Feature("speed_at_someone", "speed while someone is ahead"),
    Feature("tightness", "passing close to a wall"),
    Feature("bump", "driving at a wall"),
    Feature("speed_at_wall", "speed beside a wall"),
    Feature("pushing_on", "pushing on when a wall has stopped them"),
)
_OF_AXIS = (
    ("{}_change", "a large change of {}"),
    ("same_{}", "keeping their {}"),
    ("{}_surprise", "another {} than is expected of them"),
    ("{}_jolt", "a {} that is far from the expected one"),
    ("{}_leap", "a {} that is very far from it"),
    ("{}_astray", "another {} than they mean"),
    ("stale_{}", "keeping a {} that they do not mean"),
    ("no_{}", "no {} at all"),
    ("full_{}", "their fullest {}"),
    ("excess_{}", "more {} than that"),
)
_OF_BACKING = (
    Feature("reverse", "pulling back"),
    Feature("full_reverse", "pulling fully back"),
    Feature("backing_off", "pulling back, the longer a wall has stopped them"),
    Feature("backing_on", "going on backward"),
    Feature("backing_long", "going backward for long"),
    Feature("backing_turn", "turning toward the way while backing"),
    Feature("backing_aside", "turning hard while backing"),
    Feature("backing_change", "moving the stick while backing"),
)
OF_HAND = (
    *(Feature(a.format(axis), b.format(axis)) for axis in ("speed", "turn") for a, b in _OF_AXIS),
    *_OF_BACKING,
)
_PER_AXIS = len(_OF_AXIS)
FEATURES = (*OF_EYE, *OF_HAND)
NAMES = tuple(feature.name for feature in FEATURES)
OF_WALLS = "tightness", "bump", "speed_at_wall", "pushing_on"
BUMP = NAMES.index("bump")
OF_STRAYING = "speed_astray", "turn_astray", "pushing_on"

OFF, ASTRAY, SIGN, STOPPED, GLANCE = range(5)  # a glance: `way_as_seen`, and whether at a wall

# What the hand remembers: the last stick, some running figures, and running means of its strays.
FORWARD, LEFT, STUCK, BACKED, BEATS, STRAYS = range(6)
_SHARES = np.array([1.0, 0.5, 0.2, 0.06, 0.0])  # of a beat in each of those means, at least
MEANS = len(_SHARES)  # for each axis
MEMORY = STRAYS + 2 * MEANS

_HOLD = 0.5  # s for which a position is imagined to be held
_TIGHT = 0.3  # m of clearance, below which a wall is felt
_TOUCH, _STOPPED_GAP, _STOPPED_SPEED = 0.01, 0.2, 0.1  # m, m and m/s
_NEAR, _AHEAD, _IN_VIEW = 0.5, 1.0, 4.0  # m: how nearness fades, what is ahead, and who counts
_JOLT, _LEAP = 0.25, 0.5  # of the stick
_FAR = 0.75  # of the stick. Beyond it all changes are alike, so that a few do not decide the fit
_ALIKE = 0.125  # of the stick: half the way from one position to the next
_LONG = 1.5  # s at a wall, beyond which all times are alike


class Gaze(NamedTuple):
    """How someone looks at a way."""

    aim: float = STEADY_AIM  # m along it, to the point that they steer for
    foresees_turn: bool = True  # whether they allow for the turn that is under way
    foresees_bends: bool = True  # whether they slow before a bend


class Manner(NamedTuple):
    """How someone means to follow a way, and how their hand does it."""

    gaze: Gaze = Gaze()
    gain: float = 1.0  # of the stick to the side, for each radian off the way
    stands_from: float = 1.0  # radians off the way, from which they only turn
    speed: float = 1.0  # their push on a straight way
    reach: float = 1.0  # their fullest turn
    pushes: tuple[float, ...] = tuple(FORWARDS.tolist())  # their own push for each of FORWARDS
    carries: tuple[float, ...] = (0.0,) * 2 * MEANS  # the share of each mean stray that goes on


def nearest_positions(sticks: Floats) -> Ints:
    """The number in `POSITIONS` of each stick, (n, 2)."""
    forward = np.abs(sticks[:, :1] - FORWARDS).argmin(axis=1)
    return np.asarray(forward * len(_LEFTS) + np.abs(sticks[:, 1:] - _LEFTS).argmin(axis=1))


def of_last_stick(last: Ints) -> Floats:
    """(n, positions, 4): on each axis, whether a position is the last one, and how far from it."""
    changes = np.abs(POSITIONS - POSITIONS[last, None])
    return np.concatenate([changes == 0, np.minimum(changes, _FAR)], axis=2, dtype=np.float32)


@exact_kernel
def see(terrain: Terrain, chair: Dynamics, way: Way, outlook: Outlook, k: int, eye: Floats) -> None:
    """Fill `eye`, (positions, features), for round k."""
    now = motion_in(outlook.motions, k)
    to_go = metres_left(way, now.x, now.y)
    gap = _gap(terrain, chair, now)
    is_stopped = _is_stopped(terrain, chair, now)
    ahead = on_an_arc(Motion(now.x, now.y, now.heading, _AHEAD, 0.0), 1.0)
    someone_ahead = _nearness(chair, outlook, k, ahead, 0.0)
    for position in range(len(POSITIONS)):
        forward, left, row = POSITIONS[position, 0], POSITIONS[position, 1], eye[position]
        speed = forward * (chair.top_speed if forward >= 0 else chair.reverse_speed)
        asked = Motion(now.x, now.y, now.heading, speed, left * chair.top_turn)
        end = on_an_arc(asked, _HOLD)
        saved = (to_go - metres_left(way, end.x, end.y)) / (chair.top_speed * _HOLD)
        end_gap = _gap(terrain, chair, end)
        row[0] = max(-1.5, min(saved, 1.5)) if math.isfinite(saved) else -1.5
        row[1], row[2] = _nearness(chair, outlook, k, end, _HOLD), forward * someone_ahead
        row[3], row[4], row[5] = _tightness(end_gap), end_gap < 0, forward * _tightness(gap)
        row[6] = is_stopped and _gap(terrain, chair, on_an_arc(asked, BEAT)) <= min(gap, _TOUCH)


@exact_kernel
def glance_at(
    terrain: Terrain, chair: Dynamics, way: Way, gaze: Gaze, motions: Floats, glances: Floats
) -> None:
    """Fill in a glance for each of the chair's motions."""
    for k in range(len(motions)):
        now, glance = motion_in(motions, k), glances[k]
        noticed = Motion(now.x, now.y, now.heading, now.speed, now.turn * gaze.foresees_turn)
        off, astray, glance[SIGN] = way_as_seen(terrain, chair, way, noticed, gaze.aim)
        glance[OFF], glance[ASTRAY] = off, astray if gaze.foresees_bends else abs(off)
        glance[STOPPED] = _is_stopped(terrain, chair, now)


@exact_part
def _is_stopped(terrain: Terrain, chair: Dynamics, now: Motion) -> bool:
    stands = abs(now.speed) + chair.half_spine * abs(now.turn) < _STOPPED_SPEED
    return stands and _gap(terrain, chair, now) < _STOPPED_GAP


@exact_part
def _gap(terrain: Terrain, chair: Dynamics, at: Motion) -> float:
    return clearance_from(terrain, chair, at, OBSTACLE, _TIGHT)


@exact_part
def _tightness(gap: float) -> float:
    return 1 - max(0.0, gap) / _TIGHT


@exact_part
def _nearness(chair: Dynamics, outlook: Outlook, k: int, at: Motion, seconds: float) -> float:
    """From 0 to 1, of whoever is nearest to the body after so many seconds."""
    gap = math.inf
    for row in range(outlook.seen[k].people):
        x, y = steady_walk(outlook.walkers[k, row], outlook.seen[k].seen_ago + seconds)
        if (x - at.x) ** 2 + (y - at.y) ** 2 < _IN_VIEW**2:
            gap = min(gap, gap_to(chair, at, x, y))
    return math.exp(-max(0.0, gap) / _NEAR)


@exact_part
def meant(manner: Manner, off: Any, astray: Any, sign: Any) -> tuple[Any, Any]:
    """The stick that someone means at a glance, even beyond their reach. It takes arrays too."""
    forward, left = steered_for(off, astray, sign, manner.gain, manner.stands_from)
    return manner.speed * forward, left


@exact_part
def stick_at(manner: Manner, position: int) -> tuple[float, float]:
    """Where this person holds the stick in one of the positions."""
    return manner.pushes[position // len(_LEFTS)], POSITIONS[position, LEFT]


@exact_part
def feel(manner: Manner, memory: Floats, glance: Floats, hand: Floats) -> None:
    """Fill `hand`, (positions, features). Whoever backs off does not mean to follow the way."""
    means = meant(manner, glance[OFF], glance[ASTRAY], glance[SIGN])
    carried = _carried(manner, memory, FORWARD), _carried(manner, memory, LEFT)
    for position in range(len(POSITIONS)):
        stick, row = stick_at(manner, position), hand[position]
        for feature in range(len(row)):
            row[feature] = 0
        backs = _backs_off(stick, glance)
        if backs:
            _feel_backing(stick, _held(means[LEFT], manner.reach), memory, row[2 * _PER_AXIS :])
        goes_on = backs == (memory[BACKED] > 0)  # or else the turn begins anew
        for axis in (FORWARD, LEFT):
            own, change = row[axis * _PER_AXIS :], abs(stick[axis] - memory[axis])
            if goes_on or axis == FORWARD:
                own[0], own[1] = min(change, _FAR), change == 0
            if not backs:
                _feel_axis(manner, memory, axis, stick[axis], means[axis], carried[axis], own)


@exact_part
def _backs_off(stick: tuple[float, float], glance: Floats) -> bool:
    return stick[FORWARD] < -_JOLT and glance[SIGN] > 0


@exact_part
def _carried(manner: Manner, memory: Floats, axis: int) -> float:
    total = 0.0
    for mean in range(axis * MEANS, (axis + 1) * MEANS):
        total += manner.carries[mean] * memory[STRAYS + mean]
    return total


@exact_part
def _feel_axis(
    manner: Manner, memory: Floats, axis: int, own: float, means: float, carried: float, row: Floats
) -> None:
    """The features of `_OF_AXIS` after the first two. No stick is expected just after backing."""
    limit, fullest = (manner.reach, manner.reach) if axis == LEFT else (1.0, manner.speed)
    expected, means = _held(means + carried, limit), _held(means, limit)
    miss = abs(own - expected) * (memory[BACKED] == 0)
    row[2], row[3], row[4] = min(miss, _LEAP) ** 2, max(0, miss - _JOLT), max(0, miss - _LEAP)
    row[5] = (own - means) ** 2 - (expected - means) ** 2
    row[6] = row[1] * abs(memory[axis] - means)
    size = abs(own)
    row[7], row[8], row[9] = size < _ALIKE, size > fullest - _JOLT, size > fullest + _ALIKE


@exact_part
def _feel_backing(stick: tuple[float, float], toward: float, memory: Floats, row: Floats) -> None:
    """The features of `_OF_BACKING`."""
    (forward, left), goes_on = stick, memory[BACKED] > 0
    row[0], row[1], row[2], row[3] = 1, forward < -_FAR, memory[STUCK], goes_on
    row[4], row[5], row[6] = memory[BACKED], left * toward, left**2
    row[7] = goes_on * (abs(forward - memory[FORWARD]) + abs(left - memory[LEFT]))


@exact_part
def _held(value: float, limit: float) -> float:
    return max(-limit, min(value, limit))


@exact_part
def remember(manner: Manner, memory: Floats, glance: Floats, stick: tuple[float, float]) -> None:
    """Take in the stick that was chosen at a glance."""
    (forward, left), backs = stick, _backs_off(stick, glance)
    means_forward, means_left = meant(manner, glance[OFF], glance[ASTRAY], glance[SIGN])
    aside, before = _held(left - means_left, 1.0), memory[STRAYS + MEANS]
    if abs(left) >= manner.reach and left * (before - aside) > 0:
        aside = before  # the end of their reach hides how far they stray
    memory[FORWARD], memory[LEFT] = stick
    memory[BEATS] += not backs
    for mean in range(0 if backs else MEANS):
        share, at = max(_SHARES[mean], 1 / memory[BEATS]), STRAYS + mean
        memory[at] += share * (forward - means_forward - memory[at])
        memory[at + MEANS] += share * (aside - memory[at + MEANS])
    memory[STUCK] = min(memory[STUCK] + BEAT, _LONG) * (glance[STOPPED] > 0 and not backs)
    memory[BACKED] = (memory[BACKED] + BEAT) * backs


@exact_kernel
def remember_all(
    manner: Manner, glances: Floats, sticks: Floats, firsts: Mask, before: Floats, after: Floats
) -> None:
    """The memory before and after each of some beats. Those that are `firsts` begin with none."""
    for beat in range(len(sticks)):
        for at in range(MEMORY):
            before[beat, at] = after[beat, at] = 0.0 if firsts[beat] else after[beat - 1, at]
        remember(manner, after[beat], glances[beat], (sticks[beat, FORWARD], sticks[beat, LEFT]))


@exact_kernel
def feel_all(manner: Manner, memories: Floats, glances: Floats, hands: np.ndarray) -> None:
    """The hand's features at each of some beats."""
    for beat in range(len(glances)):
        feel(manner, memories[beat], glances[beat], hands[beat])
