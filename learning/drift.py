"""The room that a protocol leaves for the error of a learned human.

The figures are measured and not proven: `python -m benchmarks.protocols` tries them on drivers
whom the features describe, and on drivers whom they do not.
"""

import math

_ALWAYS = 0.08  # as no model of a person is exact
_OF_ONE_ROUND = 0.2  # more, shrinking as a standard error does
_OF_MISFIT = 0.25  # more, for each unit of the total variation that the misfit can stand for
_UNKNOWN_MISFIT = 0.1  # nats a key, for a human that was stored without one
_OF_PROGRESS, _LEAST = 0.35, 0.05  # the limit


def drift_for(episodes: int, misfit: float | None, progress: float) -> float:
    """More for few `episodes`, and for a `misfit` in nats a key, by Pinsker's inequality.

    A drift of half the human's `progress`, in steps a key, would cover someone who never gets
    nearer, and whom only constant steering could bring to an exit. It stays well below that.
    """
    unexplained = math.sqrt((_UNKNOWN_MISFIT if misfit is None else misfit) / 2)
    wanted = _ALWAYS + _OF_ONE_ROUND / math.sqrt(max(episodes, 1)) + _OF_MISFIT * unexplained
    return round(min(wanted, max(_LEAST, _OF_PROGRESS * progress)), 3)
