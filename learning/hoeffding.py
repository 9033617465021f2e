"""Hoeffding's bound on a success rate. It needs independent samples: episodes, not keys."""

import math

EPSILON = 0.1
ALPHA = 0.01


def episodes_needed(epsilon: float = EPSILON, alpha: float = ALPHA) -> int:
    """⌈ln(2/α) / (2ε²)⌉ episodes put the rate within ε of the truth, with probability 1 − α."""
    return math.ceil(math.log(2 / alpha) / (2 * epsilon**2))


def margin(episodes: int, alpha: float = ALPHA) -> float:
    """The ε that so many episodes give."""
    return min(1.0, math.sqrt(math.log(2 / alpha) / (2 * episodes))) if episodes else 1.0
