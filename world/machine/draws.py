"""The weighted draw, for Python and for kernels."""

import numpy as np

from world.arrays import Floats, Ints
from world.machine.compiled import exact_part


@exact_part
def drawn(odds: Floats, luck: float) -> int:
    """The index that a uniform number picks. One with odds of 0 is never picked."""
    picked = 0
    for index in range(len(odds)):
        picked = index if (odds[index] > 0) & (luck >= 0) else picked  # no branch to mispredict
        luck -= odds[index]
    return picked


def draw(odds: Floats, rng: np.random.Generator) -> int:
    """An index drawn with the given odds."""
    return drawn(odds.tolist(), rng.random())  # a list is quicker here


def draw_each(odds: Floats, luck: Floats) -> Ints:
    """The index that a uniform number picks, for each column of (A, k) odds."""
    shares = odds.cumsum(axis=0)
    return np.count_nonzero(shares <= luck.ravel() * shares[-1], axis=0)
