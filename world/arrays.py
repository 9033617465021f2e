"""Array types. S counts a model's states and A its actions.

A *strategy* has shape (A, S): each column is one state's distribution over actions. With
actions first, a kernel reads one action's probabilities for many states in a row.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]
