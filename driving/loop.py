"""The one loop that plays an episode with nobody at the keys."""

from collections.abc import Callable
from typing import Any

import numpy as np

from driving.drive import Drive

MAX_STEPS = 10_000  # after which an episode is cut off as unfinished

# Gives the key or the stick now, or None to let the chair go on by itself.
Driver = Callable[[Drive, np.random.Generator], Any]


def play_episode(drive: Drive, driver: Driver, longest: int = MAX_STEPS) -> None:
    """Play to the end, or for `longest` steps, and go back to the start."""
    while not drive.outcome and len(drive.steps) < longest:
        key = driver(drive, drive.driver_rng)
        drive.go_on() if key is None else drive.press(key)
    drive.next_episode()
