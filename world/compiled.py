"""Numba kernels: how they are compiled, and the one that learning and synthesis share."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np

from world.arrays import Floats
from world.room_model import RoomModel

F = TypeVar("F", bound=Callable[..., Any])

# Sums may be reordered so that loops vectorise; infinities keep their meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}

CORES = max(1, numba.config.NUMBA_NUM_THREADS)


def kernel(function: F) -> F:
    """Compile on first use, and cache on disk wherever a folder can be written."""
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(F, numba.njit(**_OPTIONS)(function))


def inlined(function: F) -> F:
    """A part of a kernel, compiled into its caller so that constants carry through."""
    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))


def threads() -> ThreadPoolExecutor:
    """The pool on which kernels run side by side.

    Numba's own `parallel=True` is not used: its default layers abort when two threads call in at
    once, as on a Dask worker, or after a fork.
    """
    return _pool(os.getpid())


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(CORES)


def vacuum_tables(model: RoomModel) -> tuple[np.ndarray, np.ndarray, Floats]:
    """For `average_vacuums`: zone sizes (k,), moves (k, largest zone, 5) and odds (k, 5)."""
    zones = model.rules.zones
    sizes = np.array([len(zone) for zone in zones], dtype=np.int64)
    moves = np.zeros((len(zones), max(sizes, default=1), 5), dtype=np.uint32)
    for number, zone in enumerate(zones):
        moves[number, : len(zone)] = zone.moves.T
    assert math.prod(sizes) == model.block
    return sizes, moves, np.array(model.rules.odds).reshape(-1, 5)


@kernel
def average_vacuums(
    values: Floats, out: Floats, spare: Floats, sizes: np.ndarray, moves: np.ndarray, odds: Floats
) -> None:
    """Set `out` to one block's expected `values` after every vacuum has moved. All are (N,)."""
    count = len(sizes)
    if count == 0:
        out[0] = values[0]
    source, inner = values, len(values)
    for axis in range(count):
        target = out if (count - axis) % 2 else spare
        size = sizes[axis]
        inner //= size
        to = moves[axis]
        p0, p1, p2, p3, p4 = odds[axis]
        for start in range(0, len(values), size * inner):
            old, new = source[start:], target[start:]
            if inner == 1:
                for c in range(size):
                    new[c] = (
                        p0 * old[to[c, 0]]
                        + p1 * old[to[c, 1]]
                        + p2 * old[to[c, 2]]
                        + p3 * old[to[c, 3]]
                        + p4 * old[c]
                    )
                continue
            for c in range(size):
                a0, a1 = old[to[c, 0] * inner :], old[to[c, 1] * inner :]
                a2, a3 = old[to[c, 2] * inner :], old[to[c, 3] * inner :]
                a4, row = old[c * inner :], new[c * inner :]
                for i in range(inner):
                    row[i] = p0 * a0[i] + p1 * a1[i] + p2 * a2[i] + p3 * a3[i] + p4 * a4[i]
        source = target
