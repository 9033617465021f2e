"""What someone at the stick may care about. A feature is a number for each position of the stick.

The features of the *eye* are about the chair and its surroundings, and reach the person after their
delay. From the way as they see it comes the stick that they *mean*, by their own `Manner`. The
features of the *hand* are about how far a position *strays* from that, and about the last ones.
Measured from what is meant, smoothness does not lead a simulated person to wander off.
"""

import math
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from assistants.stick.watch import Outlook, gap_to, on_an_arc, steady_walk
from learning.features import Feature
from world.arrays import Floats, Ints
from world.chairs.following import steered_for, way_as_seen
from world.chairs.motion import Motion, motion_in
from world.chairs.terrain import OBSTACLE, Terrain, clearance_from
from world.chairs.ways import Way, metres_left
from world.machine.compiled import exact_kernel, exact_part
from world.rooms.chair_figures import Dynamics

BEAT = 0.1  # s from one choice of a position to the next
_FORWARDS, _LEFTS = np.array([-1, -0.5, 0, 0.25, 0.5, 0.75, 1]), np.linspace(-1, 1, 9)
POSITIONS = np.array(list(product(_FORWARDS, _LEFTS)))

OF_EYE = (
    Feature("progress", "getting nearer to the exit"),
    Feature("nearness", "coming near to someone"),
    Feature("speed_at_someone", "speed while someone is ahead"),
    Feature("tightness", "passing close to a wall"),
    Feature("bump", "driving at a wall"),
    Feature("speed_at_wall", "speed beside a wall"),
    Feature("pushing_on", "pushing on when a wall has stopped them"),
)
OF_HAND = (
    Feature("speed_astray", "another speed than they mean"),
    Feature("turn_astray", "another turn than they mean"),
    Feature("jolt", "a sudden change of speed"),
    Feature("swerve", "a sudden change of turn"),
    Feature("leap", "a leap of the stick to a side"),
    Feature("leap_astray", "such a leap away from what they mean"),
    Feature("same_speed", "keeping their push"),
    Feature("same_turn", "keeping their turn"),
    Feature("speed_change", "moving the stick far forward or back"),
    Feature("turn_change", "moving the stick far sideways"),
    Feature("standing", "not driving on"),
    Feature("full_speed", "pushing fully forward or back"),
    Feature("straight", "pushing exactly straight"),
    Feature("full_turn", "pushing fully to a side"),
    Feature("reverse", "pulling back"),
    Feature("backing_off", "pulling back, the longer a wall has stopped them"),
    Feature("backing_on", "going on backward"),
    Feature("backing_long", "going backward for long"),
    Feature("backing_turn", "turning toward the way while backing"),
    Feature("tremor", "the side to which they have just strayed"),
    Feature("sway", "the side to which they strayed a moment ago"),
    Feature("lean", "the side to which they have strayed of late"),
    Feature("pull", "the side to which they stray all through a round"),
)
FEATURES = (*OF_EYE, *OF_HAND)
NAMES = tuple(feature.name for feature in FEATURES)
OF_WALLS = "tightness", "bump", "speed_at_wall", "pushing_on"
BUMP = NAMES.index("bump")
OF_STRAYING = "turn_astray", "leap_astray", "pushing_on"
OF_LAST_STICK = "same_speed", "same_turn", "speed_change", "turn_change"

OFF, ASTRAY, SIGN, STOPPED, GLANCE = range(5)  # a glance: `way_as_seen`, and whether at a wall

# What the hand remembers: the last position, how it strayed, and some running figures.
FORWARD, LEFT, FORWARD_STRAY, LEFT_STRAY, STUCK, BACKED, BEATS, MEANS = range(8)
_SHARES = np.array([0.5, 0.2, 0.06, 0.0])  # of a beat in each running mean of the strays, at least
MEMORY = MEANS + len(_SHARES)

_HOLD = 0.5  # s for which a position is imagined to be held
_TIGHT = 0.3  # m of clearance, below which a wall is felt
_TOUCH, _STOPPED_GAP, _STOPPED_SPEED = 0.01, 0.2, 0.1  # m, m and m/s
_NEAR, _AHEAD, _IN_VIEW = 0.5, 1.0, 4.0  # m: how nearness fades, what is ahead, and who counts
_LEAP = 0.75  # of the stick. Beyond it all changes are alike, so that a few do not decide the fit
_UNPULLED = 20  # beats with no stray, with which those means begin
_LONG = 1.5  # s, likewise


class Manner(NamedTuple):
    """How someone means to follow a way."""

    gain: float  # of the stick to the side, for each radian off the way
    stands_from: float  # radians off the way, from which they only turn
    speed: float  # their push on a straight way


def nearest_positions(sticks: Floats) -> Ints:
    """The number in `POSITIONS` of each stick, (n, 2)."""
    forward = np.abs(sticks[:, :1] - _FORWARDS).argmin(axis=1)
    return np.asarray(forward * len(_LEFTS) + np.abs(sticks[:, 1:] - _LEFTS).argmin(axis=1))


@exact_kernel
def see(
    terrain: Terrain,
    chair: Dynamics,
    way: Way,
    outlook: Outlook,
    k: int,
    eye: Floats,
    glance: Floats,
) -> None:
    """Fill `eye`, (positions, features), and the `glance` for round k."""
    now = motion_in(outlook.motions, k)
    to_go = metres_left(way, now.x, now.y)
    gap = _gap(terrain, chair, now)
    glance[OFF], glance[ASTRAY], glance[SIGN] = way_as_seen(terrain, chair, way, now)
    stands = abs(now.speed) + chair.half_spine * abs(now.turn) < _STOPPED_SPEED
    glance[STOPPED] = is_stopped = stands and gap < _STOPPED_GAP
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
    """The stick that someone means at a glance. It takes arrays too."""
    forward, left = steered_for(off, astray, sign, manner.gain, manner.stands_from)
    return manner.speed * forward, np.maximum(-1.0, np.minimum(left, 1.0))


@exact_part
def feel(manner: Manner, memory: Floats, glance: Floats, hand: Floats) -> None:
    """Fill `hand`, (positions, features). Whoever backs off does not mean to follow the way."""
    means_forward, means_left = meant(manner, glance[OFF], glance[ASTRAY], glance[SIGN])
    was_backing = memory[BACKED] > 0
    for position in range(len(POSITIONS)):
        forward, left, row = POSITIONS[position, 0], POSITIONS[position, 1], hand[position]
        backs = forward < 0 < glance[SIGN]
        follows, goes_on = not backs, backs == was_backing and memory[BEATS] > 0
        stray, aside = follows * (forward - means_forward), follows * (left - means_left)
        jolt = goes_on * _held(stray - memory[FORWARD_STRAY])
        swerve = goes_on * _held(aside - memory[LEFT_STRAY])
        smooth = goes_on and abs(swerve) < _LEAP
        push, turn = _held(forward - memory[FORWARD]), _held(left - memory[LEFT])
        row[0], row[1], row[2], row[3] = (
            _held(stray) ** 2,
            smooth * aside**2,
            abs(jolt),
            smooth * swerve**2,
        )
        row[4], row[5] = goes_on and not smooth, (not smooth) * aside**2
        for mean in range(len(_SHARES)):
            row[19 + mean] = smooth * follows * swerve * (memory[MEANS + mean] - memory[LEFT_STRAY])
        row[6], row[7] = push == 0, goes_on and turn == 0
        row[8], row[9] = goes_on * abs(push), goes_on * abs(turn)
        row[10], row[11] = forward == 0, abs(forward) == 1
        row[12], row[13] = left == 0, abs(left) == 1
        row[14], row[15], row[16] = backs, backs * memory[STUCK], backs and was_backing
        row[17], row[18] = backs * memory[BACKED], backs * left * means_left


@exact_part
def _held(change: float) -> float:
    return max(-_LEAP, min(change, _LEAP))


@exact_part
def remember(manner: Manner, memory: Floats, glance: Floats, position: int) -> None:
    """Take in the position that was chosen at a glance."""
    forward, left = POSITIONS[position, 0], POSITIONS[position, 1]
    means_forward, means_left = meant(manner, glance[OFF], glance[ASTRAY], glance[SIGN])
    backs = forward < 0 < glance[SIGN]
    stray, aside = (not backs) * (forward - means_forward), (not backs) * (left - means_left)
    memory[FORWARD], memory[LEFT] = forward, left
    memory[FORWARD_STRAY], memory[LEFT_STRAY] = stray, aside
    memory[BEATS] += not backs
    for mean in range(0 if backs else len(_SHARES)):
        share = max(_SHARES[mean], 1 / (memory[BEATS] + _UNPULLED))
        memory[MEANS + mean] += share * (aside - memory[MEANS + mean])
    memory[STUCK] = min(memory[STUCK] + BEAT, _LONG) * (glance[STOPPED] > 0 and forward >= 0)
    memory[BACKED] = min(memory[BACKED] + BEAT, _LONG) * backs


@exact_kernel
def feel_all(
    manner: Manner, memory: Floats, glances: Floats, chosen: Ints, hands: np.ndarray
) -> None:
    """The hand's features before each of the positions that were `chosen` in a row."""
    for beat in range(len(chosen)):
        feel(manner, memory, glances[beat], hands[beat])
        remember(manner, memory, glances[beat], chosen[beat])
