"""A person's delay, and how they mean to follow a way, from their sticks.

What strays from the stick that they mean is taken to change slowly, as a tremor or a pull does.
So the best manner is the one whose strays are best foretold by those just before. Comparing the
sticks themselves would not do: a hand that pulls left is mostly left of the way.
"""

from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np

from learning.stick.choices import Choices
from learning.stick.features import BEAT, STOPPED, Manner, meant
from learning.stick.human import LONGEST_DELAY
from world.arrays import Floats, Ints

_DELAYS = np.arange(0, LONGEST_DELAY + BEAT / 2, BEAT).round(3).tolist()
_GAINS = np.geomspace(0.5, 4, 16).round(2).tolist()
_STANDS_FROM = 0.6, 0.8, 1.0, 1.3, 1.6, 2.2, 3.0, 10.0
_SPEEDS = np.linspace(0.2, 1, 17).round(2).tolist()
_AHEAD = 3  # beats, over which a stray is foretold from the two before
_FORWARD, _LEFT = 0, 1


def find_steering(parts: Sequence[Choices]) -> tuple[Manner, float, float]:
    """The manner, the delay, and the wobble: the root mean square of the strays to the side.

    The turn settles the delay and the gain, and the push then settles the rest.
    """
    sticks = np.concatenate([part.sticks for part in parts])
    seen = {d: np.concatenate([part.glances(d)[:, :STOPPED] for part in parts]).T for d in _DELAYS}
    has_backed = np.convolve(sticks[:, _FORWARD] < 0, np.ones(_AHEAD + 2))[: len(sticks)] > 0
    onward = np.flatnonzero(~has_backed)[_AHEAD + 1 :]

    def strays(axis: int, manner: Manner, delay: float) -> Floats:
        return np.asarray(sticks[:, axis] - meant(manner, *seen[delay])[axis])

    def best(axis: int, tried: Iterable[tuple[Manner, float]]) -> tuple[Manner, float]:
        return min(tried, key=lambda one: _unforetold(strays(axis, *one), onward))

    turning, delay = best(_LEFT, product((Manner(gain, 1.0, 1.0) for gain in _GAINS), _DELAYS))
    manners = (Manner(turning.gain, *rest) for rest in product(_STANDS_FROM, _SPEEDS))
    manner, _ = best(_FORWARD, product(manners, [delay]))
    aside = strays(_LEFT, manner, delay)[onward if len(onward) else slice(None)]
    return manner, delay, float(np.sqrt(np.mean(aside**2)))


def _unforetold(strays: Floats, among: Ints) -> float:
    earlier = np.column_stack([strays[among - _AHEAD], strays[among - _AHEAD - 1]])
    weights = np.linalg.lstsq(earlier.T @ earlier, earlier.T @ strays[among])[0]
    return float(np.sum((strays[among] - earlier @ weights) ** 2))
