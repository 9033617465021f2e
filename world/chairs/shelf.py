"""The movers' paths of many rounds in one set of arrays, so that one kernel can follow them all."""

from typing import Any, NamedTuple

import numpy as np

from world.arrays import Floats, Ints
from world.machine.compiled import exact_part
from world.rooms.movers.paths import Paths


class Shelf(NamedTuple):
    """The arrays of several `Paths`, each in a slot. Rounds with the same paths share a slot."""

    starts: Ints  # (slots, at least the most sightings)
    position: Floats  # (slots, at least the most rows, 2)
    person: Ints
    earlier: Ints
    onward: Ints
    lengths: Ints  # (slots,): how much of `starts` is in use
    slot: Ints  # (rounds,)
    sample: Paths  # for all that the paths of a room have in common


def shelf_for(sample: Paths, rounds: int) -> Shelf:
    rows, none = np.zeros((1, 0), np.intp), np.zeros(rounds, np.intp)
    return Shelf(rows, np.zeros((1, 0, 2)), rows, rows, rows, none, none - 1, sample)


def with_paths(shelf: Shelf, slot: int, paths: Paths) -> Shelf:
    """The shelf with some paths in a slot. Its arrays are new only if they had to grow."""
    arrays: list[Any] = []
    for held, part in zip(shelf[:5], paths[:5], strict=True):
        arrays.append(_grown(held, len(shelf.slot) if slot else 1, len(part)))
        arrays[-1][slot, : len(part)] = part
    shelf.lengths[slot] = len(paths.starts)
    return Shelf._make([*arrays, *shelf[5:]])


def _grown(held: np.ndarray, slots: int, rows: int) -> np.ndarray:
    if slots <= held.shape[0] and rows <= held.shape[1]:
        return held
    shape = np.maximum(held.shape[:2], (slots, rows * 3 // 2))
    grown = np.zeros((*shape, *held.shape[2:]), held.dtype)
    grown[: held.shape[0], : held.shape[1]] = held
    return grown


@exact_part
def paths_on(shelf: Shelf, k: int) -> Paths:
    """The paths of round k."""
    slot, sample = shelf.slot[k], shelf.sample
    return Paths(
        shelf.starts[slot, : shelf.lengths[slot]],
        shelf.position[slot],
        shelf.person[slot],
        shelf.earlier[slot],
        shelf.onward[slot],
        sample.step,
        sample.radius,
        sample.most,
        sample.floor,
        sample.scale,
    )
