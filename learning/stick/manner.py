"""A person's delay and manner, from their sticks.

What strays from the stick that they mean is taken to change slowly, as a tremor or a pull does.
So the best way of turning is the one whose strays are best foretold by those before. Comparing the
sticks themselves would not do: a hand that pulls left is mostly left of the way.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from learning.stick.choices import Choices, as_chosen, memories
from learning.stick.features import (
    BEAT,
    FORWARD,
    FORWARDS,
    LEFT,
    MEANS,
    STOPPED,
    STRAYS,
    Gaze,
    Manner,
    meant,
)
from learning.stick.human import LONGEST_DELAY
from world.arrays import Floats, Mask

_DELAYS = np.arange(0, LONGEST_DELAY + BEAT / 2, BEAT).round(3).tolist()
_GAZES = [Gaze(*one) for one in product((0.4, 0.5, 0.6, 0.7, 0.8, 1.0, 1.2), (True, False))]
_GAINS = np.geomspace(0.5, 4, 16).round(2).tolist()
_STANDS_FROM = 0.5, 0.6, 0.8, 1.0, 1.3, 1.6, 2.2, 3.0, 10.0
_SPEEDS = np.linspace(0.2, 1, 17).round(2).tolist()
_GETTING_FREE = 15  # beats after standing at a wall, in which they may not mean to follow the way
_RIDGE = 1.0  # against large shares from a few beats


def find_steering(parts: Sequence[Choices]) -> tuple[Manner, float, float]:
    """The manner, the delay, and the wobble: the root mean square of the strays to the side.

    The turn settles the delay, the gaze and the gain, and the push then settles the speeds.
    """
    beats = _Beats(parts)
    manner = Manner(pushes=beats.pushes())
    chosen = as_chosen(manner, beats.sticks)
    manner = manner._replace(reach=float(np.abs(chosen[:, LEFT]).max(initial=0.25)))

    def unforetold(one: tuple[Gaze, float, float]) -> float:
        gaze, delay, gain = one
        return beats.carrying(manner._replace(gaze=gaze, gain=gain), delay, beats.sticks, LEFT)[1]

    gaze, delay, _ = min(product(_GAZES, _DELAYS, _GAINS[::3]), key=unforetold)
    *_, gain = min(product([gaze], [delay], _GAINS), key=unforetold)
    manners = (
        manner._replace(gaze=gaze._replace(foresees_bends=bends), gain=gain, stands_from=a, speed=b)
        for bends, a, b in product((True, False), _STANDS_FROM, _SPEEDS)
    )
    manner = min(manners, key=lambda one: beats.straying(one, delay, FORWARD))
    carries = [beats.carrying(manner, delay, chosen, axis)[0] for axis in (FORWARD, LEFT)]
    manner = manner._replace(carries=tuple(np.concatenate(carries).round(3).tolist()))
    return manner, delay, beats.straying(manner, delay, LEFT)


class _Beats:
    """Those of all the stretches, in a row."""

    def __init__(self, parts: Sequence[Choices]):
        self.sticks = np.concatenate([part.sticks for part in parts])
        self._glances = lru_cache(maxsize=2)(
            lambda gaze, delay: np.concatenate([part.glances(gaze, delay) for part in parts])
        )
        self._firsts = np.concatenate([np.arange(len(part.sticks)) == 0 for part in parts])
        steered = np.concatenate([part.steered for part in parts])
        is_driving = steered & self.sticks.any(axis=1)  # whoever lets go follows no way
        self._onward = is_driving & ~self._firsts & ~_lasting(self.sticks[:, FORWARD] < 0, 2)
        is_free = ~_lasting(self._glances(Gaze(), 0.0)[:, STOPPED] > 0, _GETTING_FREE)
        # A stick that is only held tells nothing of where a hand goes when it does move.
        is_moved = np.diff(self.sticks, axis=0, prepend=0).any(axis=1)
        self._telling = np.flatnonzero(self._onward & is_free & is_moved)

    def pushes(self) -> tuple[float, ...]:
        """The mean of the pushes that are nearest to each of `FORWARDS`, which counts as one."""
        pushes = np.append(self.sticks[:, FORWARD], FORWARDS)
        nearest = np.abs(pushes[:, None] - FORWARDS).argmin(axis=1)
        return tuple((np.bincount(nearest, pushes) / np.bincount(nearest)).round(3).tolist())

    def straying(self, manner: Manner, delay: float, axis: int) -> float:
        """The root mean square of the strays along an axis."""
        strays = self.sticks[:, axis] - self._meant(manner, delay, axis).clip(-1, 1)
        return float(np.sqrt(np.sum(strays[self._onward] ** 2) / max(1, self._onward.sum())))

    def carrying(
        self, manner: Manner, delay: float, sticks: Floats, axis: int
    ) -> tuple[Floats, float]:
        """The shares of the mean strays that best foretell the next, and their total miss."""
        rows, first = self._telling, STRAYS + axis * MEANS
        before, after = memories(manner, self._glances(manner.gaze, delay), sticks, self._firsts)
        past, strays = before[rows, first : first + MEANS], after[rows, first]
        shares = np.linalg.solve(past.T @ past + _RIDGE * np.eye(MEANS), past.T @ strays)
        expected = self._meant(manner, delay, axis)[rows] + past @ shares
        misses = sticks[rows, axis] - expected.clip(-manner.reach, manner.reach)
        return shares, float(np.abs(misses).sum())

    def _meant(self, manner: Manner, delay: float, axis: int) -> Floats:
        return np.asarray(meant(manner, *self._glances(manner.gaze, delay).T[:STOPPED])[axis])


def _lasting(happens: Mask, beats: int) -> Mask:
    """Whether something happened within so many beats, up to each."""
    return np.convolve(happens, np.ones(beats))[: len(happens)] > 0
