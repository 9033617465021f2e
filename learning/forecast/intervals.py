"""An interval for the crash rate of rounds that are driven among the same recorded people."""

import numpy as np
from scipy.special import betaincinv, stdtrit

from world.arrays import Ints

_BLOCKS = 20
SECONDS_APART = 5.0  # rounds that begin closer together than this count as one


def independent_rounds(crashes: Ints, rounds: int, frames: int, step: float) -> float:
    """How many independent rounds these are worth.

    Many rounds can meet the same person at the same moment. So the crashes are counted in blocks
    of time, and their spread between blocks is held against that of a Poisson count. A short
    recording is never worth many.

    Parameters
    ----------
    crashes : the frame in which each crash happened, from 0 and below `frames`
    rounds : how many were driven, from moments spread over all the frames
    step : seconds between frames
    """
    rate, worth = len(crashes) / rounds, min(rounds, max(1.0, frames * step / SECONDS_APART))
    counts = np.bincount(crashes * _BLOCKS // frames, minlength=_BLOCKS)
    variance = _BLOCKS * counts.var(ddof=1) / rounds**2
    if variance == 0:
        return float(worth)
    few_blocks = (1.96 / stdtrit(_BLOCKS - 1, 0.975)) ** 2
    return float(min(worth, few_blocks * rate / variance))


def crash_interval(crashes: Ints, rounds: int, frames: int, step: float) -> tuple[float, float]:
    """Clopper and Pearson's 95 % interval for the crash rate, in so many `independent_rounds`."""
    rate, worth = len(crashes) / rounds, independent_rounds(crashes, rounds, frames, step)
    return exact_interval(worth * rate, worth * (1 - rate))


def exact_interval(hits: float, misses: float) -> tuple[float, float]:
    """Clopper and Pearson's 95 % interval for the chance of a hit."""
    low = betaincinv(hits, misses + 1, 0.025) if hits else 0.0
    return float(low), float(betaincinv(hits + 1, misses, 0.975) if misses else 1.0)
