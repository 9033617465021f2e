"""Numba kernels: how they are compiled, and the one that learning and synthesis share."""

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

# Sums may be reordered so that loops vectorise. No kernel is ever given a NaN.
_FAST = {"contract", "reassoc", "nsz", "nnan"}
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": _FAST}

CORES = max(1, numba.config.NUMBA_NUM_THREADS)


def kernel(function: F) -> F:
    """Compile on first use, and cache on disk wherever a folder can be written."""
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(F, numba.njit(**_OPTIONS)(function))


def inlined(function: F) -> F:
    """A part of a kernel, compiled into its caller so that constants carry through."""
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))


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
    return sizes, moves, np.array(model.rules.odds).reshape(-1, 5)


@kernel
def average_vacuums(
    values: Floats, out: Floats, spare: Floats, sizes: np.ndarray, moves: np.ndarray, odds: Floats
) -> None:
    """Set `out` to one block's expected `values` after every vacuum has moved. All are (N,)."""
    count = len(sizes)
    if count == 0:
        out[0] = values[0]
    source, inner = values, np.uintp(len(values))
    for axis in range(count):
        target = out if (count - axis) % 2 else spare
        inner //= np.uintp(sizes[axis])
        _average_axis(source, target, moves[axis, : sizes[axis]], odds[axis], inner)
        source = target


@inlined
def _average_axis(old: Floats, new: Floats, to: np.ndarray, odds: Floats, inner: np.uintp) -> None:
    """Indices are unsigned: Numba's wrap-around of negative ones stops loops from vectorising."""
    p0, p1, p2, p3, p4 = odds[0], odds[1], odds[2], odds[3], odds[4]
    size = np.uintp(len(to))
    for outer in range(np.uintp(len(old)) // (size * inner)):
        base = np.uintp(outer) * size
        if inner == 1:
            for c in range(size):
                new[base + c] = (
                    p0 * old[base + to[c, 0]]
                    + p1 * old[base + to[c, 1]]
                    + p2 * old[base + to[c, 2]]
                    + p3 * old[base + to[c, 3]]
                    + p4 * old[base + c]
                )
            continue
        for c in range(size):
            a0, a1 = (base + to[c, 0]) * inner, (base + to[c, 1]) * inner
            a2, a3 = (base + to[c, 2]) * inner, (base + to[c, 3]) * inner
            a4 = (base + c) * inner
            for i in range(inner):
                sideways = p2 * old[a2 + i] + p3 * old[a3 + i]
                new[a4 + i] = p0 * old[a0 + i] + p1 * old[a1 + i] + sideways + p4 * old[a4 + i]
