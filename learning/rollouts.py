"""Many unassisted episodes side by side, to check a fit, or to predict where solving is too slow.

This is the plain episode loop written over arrays, and a test holds it to that loop.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assistants.human import Human
from learning.sight import sight_of
from world.arrays import Floats, Ints, Mask
from world.rooms.room import Room
from world.rooms.rules import State


class Rollouts(NamedTuple):
    """One entry for each episode. Those that were cut off have not `ended`."""

    arrived: Mask
    ended: Mask
    steps: Ints
    cells: Ints  # where the wheelchair was at the end, by number


def roll_out(
    room: Room, human: Human, starts: Sequence[State], max_steps: int, seed: int
) -> Rollouts:
    """Play one episode from each start, by the rules of `Rules.step`. The human is `local`."""
    near = human.near(room)
    sight, rng = sight_of(room), np.random.default_rng(seed)
    rules, floor = sight.rules, sight.rules.floor
    # The zones' cells are numbered on from one zone to the next.
    first = np.cumsum([0, *map(len, rules.zones)])[:-1]
    numbered = list(zip(rules.zones, first, strict=True))
    # For each such number: the floor's cell under it, and where each of the five moves leads.
    under = np.concatenate([first[:0], *(floor.numbers(zone.cells) for zone in rules.zones)])
    leads = np.hstack([floor.moves[:, :0], *(zone.moves + offset for zone, offset in numbered)])
    odds = np.reshape(rules.odds, (-1, len(leads))).T[:, None]

    cells = floor.numbers(np.array([start.cell for start in starts]))
    vacuums = np.empty((len(starts), len(first)), dtype=np.intp)
    for number, (zone, offset) in enumerate(numbered):
        vacuums[:, number] = offset + zone.numbers(np.array([s.vacuums[number] for s in starts]))
    going, memories = np.arange(len(starts)), np.zeros_like(cells)
    result = Rollouts(going < 0, going < 0, np.zeros_like(going), cells.copy())

    for _ in range(max_steps):  # `going` numbers the episodes that the other arrays still hold
        seen = sight.table(cells)
        positions = np.take_along_axis(vacuums, seen, axis=1) - first[seen]
        keys = _draw(near(memories * len(floor) + cells, seen, positions), rng.random(len(cells)))
        cells = floor.moves[_draw(rules.heading[keys].T, rng.random(len(cells))), cells]
        crashed = rules.hazard[cells] | (under[vacuums] == cells[:, None]).any(axis=1)
        arrived = rules.target[cells] & ~crashed
        vacuums = leads[_draw(odds, rng.random(vacuums.shape)), vacuums]
        ended = crashed | arrived | (under[vacuums] == cells[:, None]).any(axis=1)
        result.arrived[going], result.ended[going] = arrived, ended
        result.steps[going] += 1
        result.cells[going] = cells
        if ended.all():
            break
        going, cells, vacuums = going[~ended], cells[~ended], vacuums[~ended]
        memories = (keys[~ended] + 1) * human.momentum
    return result


def _draw(odds: Floats, uniform: Floats) -> Ints:
    """An index along the first axis for each uniform number. One with no odds is never drawn."""
    sums = np.cumsum(odds, axis=0)
    drawn = np.zeros(uniform.shape, dtype=np.uint8)
    for below in sums[:-1] / sums[-1]:
        drawn += uniform >= below
    return drawn.astype(np.intp)
