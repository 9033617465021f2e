"""Random rooms for the powered chair."""

import math

import numpy as np

from benchmarks.outside_chair import powered_room


def clutter(rng, cell, **figures):
    """Blocks, thin walls and specks, of wall and of hazard, round a free start and exit."""
    side = round(8 / cell)
    letters = np.full((side, side), ".")
    for _ in range(8):
        (row, column), size = rng.integers(side, size=2), rng.integers(1, side // 5 + 2, size=2)
        size[rng.integers(2)] = rng.choice([1, size[0]])
        letters[row : row + size[0], column : column + size[1]] = rng.choice(list("###X"))
    middle, free = side // 2, math.ceil(0.9 / cell)
    letters[middle - free : middle + free + 1, middle - free : middle + 2 * free + 1] = "."
    letters[middle, middle], letters[middle, middle + 2 * free] = "S", "T"
    return powered_room(map("".join, letters), cell, **figures)
