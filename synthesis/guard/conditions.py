"""The conditions that the check of a guard tests, in a room and in any other model."""

import numpy as np
from scipy import sparse

from assistants.guard.guard import Guard
from assistants.guard.stepper import supposing
from world.arrays import Floats, Ints, Mask

_AT_ONCE = 64  # states


def keeps_bound(guard: Guard, bound: Floats, mean: np.ndarray, least: np.ndarray) -> Mask:
    """Whether some command is sure to keep V, or does so in the mean with room for rounding.

    `mean` and `least` are those of V after each command, along their first axis.
    """
    kept = (least >= bound) | (mean * (1 - 4 * guard.stepper.tables.ledger.rounding) >= bound)
    return np.asarray(kept.any(axis=0))


def same_odds(used: sparse.csr_array, true: sparse.csr_array) -> bool:
    """Whether two tables of odds differ by no more than a few roundings of each entry."""
    return bool(((abs(used - true) - 2.0**-50 * true).data <= 0).all())


def quotes_agree(guard: Guard, nodes: Ints, positions: Ints, falls: Floats) -> bool:
    """Whether the compiled ledger's risks in some states are these falls of V, (states, A)."""
    tolerance = 8 * guard.stepper.tables.ledger.rounding
    for low in range(0, len(nodes), _AT_ONCE):
        some = slice(low, low + _AT_ONCE)
        quoted = supposing(guard.stepper, nodes[some], positions[some]).risks
        if not np.allclose(quoted, np.maximum(falls[some], 0), rtol=0, atol=tolerance):
            return False
    return True
