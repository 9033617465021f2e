"""The forecast: an upper bound on the chance that a person is in a cell late in the next step.

A pair of a person and a cell gets a score, Σ weights[t, g] · trait[t] · geometry[g]. The traits
say how the person has been moving, and the geometry where the cell lies from their way. The
score only sorts pairs into classes. A class's bound comes from counting, in recorded tracks, how
often its pairs came true.
"""

from typing import NamedTuple

import numpy as np

from world.arrays import Floats

TRAITS, GEOMETRY = 9, 7
CHANGE = 1  # the term of the geometry that is the change of velocity needed
LOWEST_SCORE, CLASSES_PER_UNIT, CLASSES = -20.0, 4, 96


class Forecast(NamedTuple):
    """All that is learned of a place's people, with the room's measures."""

    weights: Floats  # (TRAITS, GEOMETRY)
    bounds: Floats  # (CLASSES,), rising with the score
    reach: float  # metres: nobody is taken to get farther in one step
    cell: float  # metres
    step: float  # seconds


def with_margin(forecast: Forecast, margin: float) -> Forecast:
    return forecast._replace(bounds=np.minimum(margin * forecast.bounds, 1.0))
