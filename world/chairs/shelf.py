"""The movers' paths of many rounds in one set of arrays, so that one kernel can follow them all."""

from typing import NamedTuple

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
    """The shelf with some paths in a slot. It is a new one only if it had to grow."""
    for name, part in zip(Shelf._fields, paths[:5], strict=False):
        held = getattr(shelf, name)
        if slot >= len(held) or len(part) > held.shape[1]:
            slots = len(shelf.slot) if slot else len(held)
            grown = np.zeros(
                (slots, max(held.shape[1], len(part) * 3 // 2), *part.shape[1:]), part.dtype
            )
            grown[: len(held), : held.shape[1]] = held
            held = grown
            shelf = shelf._replace(**{name: held})
        held[slot, : len(part)] = part
    shelf.lengths[slot] = len(paths.starts)
    return shelf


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
