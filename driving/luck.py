"""The random streams of an episode, one for each party. They follow from the seed and its number.

So an episode meets the same vacuums whatever the help, however many others are played, and whether
it is played alone or in a batch. A batch would spend most of its time making NumPy's generators, so
`streams.py` steps the same ones, SFC64, for many episodes at once.
"""

from enum import IntEnum
from functools import lru_cache

import numpy as np

_WORDS = 4  # of 64 bits, in a generator's state
_PAGE = 64  # episodes, whose first states cost little more than those of one


class Party(IntEnum):
    CHAIR = 0  # its slips, and the help's draws
    DRIVER = 1
    MOVERS = 2


def first_states(seed: int, party: Party, episode: int, count: int = 1) -> np.ndarray:
    """(count, 4): the states with which that party's streams begin, from an episode on."""
    words = np.random.PCG64([seed, party]).advance(_WORDS * episode)
    return words.random_raw((count, _WORDS))


@lru_cache(maxsize=4 * len(Party))
def _page(seed: int, party: Party, number: int) -> np.ndarray:
    return first_states(seed, party, number * _PAGE, _PAGE)


def generator(seed: int, party: Party, episode: int) -> np.random.Generator:
    """One party's stream in one episode."""
    bits = np.random.SFC64([seed, party, episode])  # this seeds only what it spawns
    state = _page(seed, party, episode // _PAGE)[episode % _PAGE]
    bits.state = bits.state | {"state": {"state": state}}
    return np.random.Generator(bits)
