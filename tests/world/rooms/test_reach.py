"""Where the wheelchair can get to, against SciPy's labelling."""

import numpy as np
from scipy import ndimage

from world.rooms.map_text import within_reach


def test_the_floor_of_the_start_and_what_lies_beside_it():
    rng = np.random.default_rng(0)
    for _ in range(300):
        letters = rng.choice(list("....#TX#."), rng.integers(1, 12, 2))
        letters[start := tuple(rng.integers(letters.shape))] = "S"
        labels, _ = ndimage.label(np.isin(letters, list(".S")))
        wanted = np.where(ndimage.binary_dilation(labels == labels[start]), letters, "#")
        assert within_reach(tuple(map("".join, letters))) == tuple(map("".join, wanted))
