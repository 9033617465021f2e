"""Random numbers for n rounds, such that each round's come from its own stream."""

import numpy as np

from world.arrays import Floats, Ints

_AT_A_TIME = 256


class Luck:
    """Uniform numbers, counted from 0 in each round. Ask for them in rising order."""

    def __init__(self, rounds: int):
        self._numbers, self._pages = np.zeros((rounds, _AT_A_TIME)), np.zeros(rounds, np.intp)
        self._rngs = [np.random.default_rng(0)] * rounds

    def restart(self, k: int, rng: np.random.Generator) -> None:
        self._rngs[k], self._pages[k] = np.random.default_rng(rng.integers(2**63)), -1

    def at(self, counts: Ints) -> Floats:
        """Each round's number of that count."""
        pages, within = np.divmod(counts, _AT_A_TIME)
        for k in np.flatnonzero(pages != self._pages).tolist():
            self._numbers[k], self._pages[k] = self._rngs[k].random(_AT_A_TIME), pages[k]
        return np.asarray(self._numbers[np.arange(len(counts)), within])
