"""What those did who were here before, going this way: the shifts of a forecast's places.

A sighting speaks for its own square, the eight round it, and the two ways nearest to its heading.
Take the people of one place who strayed far to one side, the farthest first. If the k-th strayed
s, then about (k - 1) in n of the place's n sightings do, and the tail is moved out until it says
so. One stray alone moves nothing, and nor does one person who strays again and again.
"""

import numpy as np

from assistants.forecast.forecast import KNOT_SPREADS, SIDES, WALKING, Places
from assistants.forecast.walkers import HEADINGS, PLACE_X, PLACE_Y
from learning.forecast.strays import chances_beyond
from world.arrays import Floats, Ints

_FAR = 0.03  # a stray is far if the tail gives it less than this
_LEAST_SHIFT = 0.05  # m/s
_AROUND = np.add.outer(PLACE_X * np.arange(-1, 2), PLACE_Y * np.arange(-1, 2)).ravel()


def places_in(
    walkers: np.recarray, person: Ints, strays: Floats, spreads: Floats, tails: Floats
) -> Places:
    """The places of M sightings, whose `strays` and `spreads` are (SIDES, M)."""
    ways, sighting = _ways_of(walkers)
    keys, counts = np.unique(ways, return_counts=True)
    keys, where = np.unique(np.add.outer(keys, _AROUND).ravel(), return_inverse=True)
    sightings = np.bincount(where, np.repeat(counts, len(_AROUND)))
    far = chances_beyond(tails, walkers.kind, strays / spreads) < _FAR
    shifts = np.zeros((len(keys), SIDES))
    for side in range(SIDES):
        chosen = far[side, sighting]
        place = np.searchsorted(keys, np.add.outer(ways[chosen], _AROUND).ravel())
        rows = np.repeat(sighting[chosen], len(_AROUND))
        place, rows, farther = _ranked(place, rows, person, strays[side])
        expected = _spreads_at(tails, walkers.kind[rows], farther / sightings[place])
        excess = strays[side, rows] - expected * spreads[side, rows]
        np.maximum.at(shifts[:, side], place[farther > 0], excess[farther > 0])
    shifted = shifts.max(axis=1, initial=0) >= _LEAST_SHIFT
    return Places.of(keys[shifted], shifts[shifted].round(2))


def _ways_of(walkers: np.recarray) -> tuple[Ints, Ints]:
    """The key of each sighting's own place, then each walker's for their second nearest way."""
    rows = np.flatnonzero(walkers.kind == WALKING)
    place, way = walkers.place[rows], walkers.place[rows] % PLACE_Y
    angle = way * 2 * np.pi / HEADINGS
    to_left = walkers.sin[rows] * np.cos(angle) > walkers.cos[rows] * np.sin(angle)
    second = place - way + (way + np.where(to_left, 1, -1)) % HEADINGS
    return np.append(walkers.place, second), np.append(np.arange(len(walkers)), rows)


def _ranked(place: Ints, rows: Ints, person: Ints, strays: Floats) -> tuple[Ints, Ints, Ints]:
    """Each person's farthest stray in each place, and how many others strayed farther there."""
    order = np.lexsort((-strays[rows], place))
    place, rows = place[order], rows[order]
    pairs = place * (person.max(initial=0) + 1) + person[rows]
    first = np.sort(np.unique(pairs, return_index=True)[1])
    place, rows = place[first], rows[first]
    return place, rows, np.arange(len(place)) - np.searchsorted(place, place)


def _spreads_at(tails: Floats, kinds: Ints, chances: Floats) -> Floats:
    """The spreads beyond which the tails leave such `chances`."""
    spreads = np.empty(len(kinds))
    for kind, tail in enumerate(tails):
        spreads[kinds == kind] = np.interp(chances[kinds == kind], tail[::-1], KNOT_SPREADS[::-1])
    return spreads
