"""The field's measures of shared control and of smooth motion, on bare arrays.

Agreement, contribution and fluency follow the CrowdBot project. Sticks and commands are (n, 2):
the speed and the turn over the chair's top values. Each gives a value for every tick, which is NaN
where the stick is at rest.
"""

import numpy as np

from world.arrays import Floats

# Seconds between the positions that jerk is taken from. Over one tick, a millimetre of noise in a
# real chair's pose would outweigh all else, and chairs with different ticks could not be compared.
JERK_SPAN = 0.2


def agreement(sticks: Floats, commands: Floats) -> Floats:
    """1 − the angle between the two / π, and 0.5 where the command is to stand."""
    across = sticks[:, 0] * commands[:, 1] - sticks[:, 1] * commands[:, 0]
    angle = np.arctan2(np.abs(across), (sticks * commands).sum(axis=1))
    return _while_steering(sticks, np.where(commands.any(axis=1), 1 - angle / np.pi, 0.5))


def contribution(sticks: Floats, commands: Floats) -> Floats:
    """‖stick − command‖ / ‖stick‖."""
    return np.hypot(*(sticks - commands).T) / _while_steering(sticks, np.hypot(*sticks.T))


def fluency(sticks: Floats) -> Floats:
    """1 − the stick's change since the last tick, on the worse axis. The first tick has none."""
    changes = np.abs(np.diff(sticks, axis=0, prepend=np.nan))
    return _while_steering(sticks, 1 - changes.max(axis=1))


def jerk(positions: Floats, tick: float) -> float | None:
    """The mean size of the third derivative of (n, 2) positions. None if they are too few."""
    lag = max(1, round(JERK_SPAN / tick))
    for _ in range(3):
        positions = (positions[lag:] - positions[:-lag]) / (lag * tick)
    return float(np.hypot(*positions.T).mean()) if len(positions) else None


def _while_steering(sticks: Floats, values: Floats) -> Floats:
    return np.where(sticks.any(axis=1), values, np.nan)
