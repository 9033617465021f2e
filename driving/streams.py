"""The generators of `luck.py`, for many episodes at once."""

from collections.abc import Sequence

import numpy as np

from world.arrays import Floats, Ints
from world.machine.compiled import exact_kernel


class Streams:
    """One party's streams in many episodes, from their `first_states`."""

    def __init__(self, states: Sequence[np.ndarray] | np.ndarray):
        self._states = np.array(states, np.uint64)

    def random(self, some: Ints, each: int = 1) -> Floats:
        """(len(some), each): the next numbers from 0 to 1, in some of the episodes."""
        numbers = np.empty((len(some), each))
        _fill(self._states, some, numbers)
        return numbers


@exact_kernel
def _fill(states: np.ndarray, some: Ints, numbers: Floats) -> None:
    """Chris Doty-Humphrey's SFC64, with 53 of its bits for each number."""
    word = np.uint64
    for row in range(len(some)):
        state = states[some[row]]
        for column in range(numbers.shape[1]):
            a, b, c, counter = state[0], state[1], state[2], state[3]
            drawn = a + b + counter
            state[0], state[1] = b ^ (b >> word(11)), c + (c << word(3))
            state[2], state[3] = ((c << word(24)) | (c >> word(40))) + drawn, counter + word(1)
            numbers[row, column] = (drawn >> word(11)) * 2.0**-53
