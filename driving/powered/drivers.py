"""Simulated drivers of the powered chair: `steady`, `shaky` and `late`.

Each follows the way to their goal at full speed, and is blind to people and vacuums. They slow for
a bend, and back off a wall that has stopped them.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from world.arrays import Floats, Mask
from world.chairs.fleet import Fleet
from world.chairs.following import STEADY_GAIN, STEADY_STANDS_FROM, steered_for, way_as_seen
from world.chairs.motion import Motion, delayed, motion_in
from world.chairs.start import require_way
from world.chairs.stick import ChairState, Stick
from world.chairs.terrain import Terrain, clearance, figures_in, terrain_of
from world.chairs.ways import Way, way_to
from world.machine.compiled import exact_kernel, exact_part, with_fixed_types
from world.rooms.chair_figures import Dynamics
from world.rooms.room import Room


class Style(NamedTuple):
    """How someone drives. A stick's full throw is 1."""

    gain: float = STEADY_GAIN  # of the stick to the side, for each radian off the way
    tremor: float = 0.04  # the standard deviation of the hand's wandering
    pull: float = 0.0  # to one side, which is the same all through a round
    reaction: float = 0.0  # seconds from seeing to steering
    stands_from: float = STEADY_STANDS_FROM  # radians off the way, from which they only turn


STYLES = {
    "steady": Style(),
    "shaky": Style(gain=1.4, tremor=0.35, pull=0.35, stands_from=1.6),
    "late": Style(gain=1.2, tremor=0.08, reaction=0.5),
}

_WAVES = 6  # sine waves, which add up to a tremor
_SLOWEST_WAVE, _FASTEST_WAVE = 0.1, 1.5  # Hz
_STUCK_SPEED, _STUCK_TURN = 0.05, 0.2  # m/s and rad/s
_AT_A_WALL = 0.15  # m
_PATIENCE, _BACKS_OFF = 0.8, 1.0  # s
_SAME_PLACE = 1.0  # m
# Sticks that are tried in turn. A plus is the way in which the driver meant to go, or to turn.
_ESCAPES = ((-0.6, 0.3), (-0.6, -0.6), (0.6, -0.6), (-0.6, 1.0), (0.6, 0.0))

_HAND = np.dtype(
    [
        ("goal", "i8"),  # its number among those that have been asked for
        ("seconds", "f8"),
        ("pull", "f8"),
        ("stuck", "f8"),  # s
        ("backing", "f8"),  # s still to go
        ("x", "f8"),  # where they were last stuck
        ("y", "f8"),
        ("tries", "i8"),  # that they made there before
    ]
)


class WayFollower:
    """A simulated driver in one room."""

    def __init__(self, room: Room, name: str):
        self.room, self.name, self.style = room, name, STYLES[name]

    def begin(self, rng: np.random.Generator, goal: str | None = None) -> "_OneRound":
        return _OneRound(self.hands(1), rng, goal)

    def hands(self, rounds: int) -> "FollowingHands":
        return FollowingHands(self.room, self.style, rounds)


class FollowingHands:
    """One driver at the sticks of n rounds."""

    def __init__(self, room: Room, style: Style, rounds: int):
        chair = figures_in(room).dynamics
        self._room, self._style, self._ground = room, style, (terrain_of(room), chair, style)
        self._ways: dict[str | None, Way] = {}
        self._hands, self._steer_all = np.zeros(rounds, _HAND), with_fixed_types(_steer_all)
        self._waves = np.zeros((rounds, 2, _WAVES, 2))  # for each axis: rad/s, and the phase
        self._seen = np.zeros((rounds, round(style.reaction / chair.tick), 2))

    def restart(self, k: int, rng: np.random.Generator, goal: str | None) -> None:
        if goal not in self._ways:
            require_way(self._room, goal)
            self._ways[goal] = way_to(self._room, goal)
        pull = math.copysign(self._style.pull, rng.random() - 0.5)
        self._hands[k] = list(self._ways).index(goal), 0, pull, 0, 0, math.inf, 0, 0
        self._seen[k] = 0
        shares = rng.random(self._waves.shape[1:])
        hertz = _SLOWEST_WAVE * (_FASTEST_WAVE / _SLOWEST_WAVE) ** shares[..., 0]
        self._waves[k, ..., 0], self._waves[k, ..., 1] = math.tau * hertz, math.tau * shares[..., 1]

    def sticks(self, fleet: Fleet) -> Floats:
        return self.sticks_at(fleet.motions, fleet.live)

    def sticks_at(self, motions: Floats, live: Mask) -> Floats:
        sticks, kept = np.zeros((len(live), 2)), (self._hands, self._waves, self._seen)
        for goal, way in enumerate(self._ways.values()):
            self._steer_all(*self._ground, way, goal, *kept, motions, live, sticks)
        return sticks


class _OneRound:
    def __init__(self, hands: FollowingHands, rng: np.random.Generator, goal: str | None):
        self._hands, self._live = hands, np.ones(1, bool)
        hands.restart(0, rng, goal)

    def steer(self, state: ChairState) -> Stick:
        return Stick(*self._hands.sticks_at(np.array([state.row], float), self._live)[0].tolist())


@exact_kernel
def _steer_all(
    terrain: Terrain,
    chair: Dynamics,
    style: Style,
    way: Way,
    goal: int,
    hands: np.ndarray,
    waves: Floats,
    seen: Floats,
    motions: Floats,
    live: Mask,
    sticks: Floats,
) -> None:
    for k in range(len(live)):
        hand, now = hands[k], motion_in(motions, k)
        if not live[k] or hand.goal != goal:
            continue
        off, astray, sign = way_as_seen(terrain, chair, way, now)
        meant = steered_for(off, astray, sign, style.gain, style.stands_from)
        forward, left = _unstuck(terrain, chair, style, hand, now, meant)
        forward, left = delayed(seen[k], forward, left)
        forward *= 1 - min(1.0, abs(style.tremor * _tremor(waves[k, 0], hand.seconds)) / 4)
        left += hand.pull + style.tremor * _tremor(waves[k, 1], hand.seconds)
        sticks[k, 0], sticks[k, 1] = forward, max(-1.0, min(left, 1.0))
        hand.seconds += chair.tick


@exact_part
def _unstuck(
    terrain: Terrain, chair: Dynamics, style: Style, hand: Any, now: Motion, meant: tuple
) -> tuple[float, float]:
    """Whoever has stood at a wall for a while drives off it, each time there in another way."""
    stands = abs(now.speed) < _STUCK_SPEED and abs(now.turn) < _STUCK_TURN
    at_wall = stands and clearance(terrain, chair, now.x, now.y, now.heading) < _AT_A_WALL
    hand.stuck = hand.stuck + chair.tick if at_wall else max(0.0, hand.stuck - chair.tick)
    hand.backing -= chair.tick
    if hand.stuck > _PATIENCE + style.reaction + chair.lag * chair.tick:
        is_again = (now.x - hand.x) ** 2 + (now.y - hand.y) ** 2 < _SAME_PLACE**2
        hand.tries, hand.x, hand.y = hand.tries + 1 if is_again else 0, now.x, now.y
        hand.stuck, hand.backing = 0.0, _BACKS_OFF * (1 + hand.tries % 3 / 2)
    if hand.backing <= 0:
        return meant
    forward, left = _ESCAPES[hand.tries % len(_ESCAPES)]
    return forward * math.copysign(1.0, meant[0]), left * math.copysign(1.0, meant[1])


@exact_part
def _tremor(waves: Floats, seconds: float) -> float:
    """A smooth wandering, with a standard deviation of 1."""
    total = 0.0
    for wave in range(len(waves)):
        total += math.sin(waves[wave, 0] * seconds + waves[wave, 1])
    return total * math.sqrt(2 / len(waves))
