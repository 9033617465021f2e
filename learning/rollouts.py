"""Many unassisted episodes side by side, to check a fit, or to predict where solving is too slow.

This is the plain episode loop written over arrays, and a test holds it to that loop.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assistants.human import Human
from learning.sight import sight_of
from world.arrays import Floats, Ints, Mask
from world.machine.compiled import exact_kernel
from world.machine.draws import drawn
from world.rooms.movers.vacuums import Walks, move_vacuums, vacuum_at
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
    """Play one episode from each start, as a drive would. The human is `local`."""
    near = human.near(room)
    sight, rng = sight_of(room), np.random.default_rng(seed)
    rules, floor = sight.rules, sight.rules.floor
    walks = Walks.in_room(rules)
    cells = floor.numbers(np.array([start.cell for start in starts]))
    vacuums = np.empty((len(starts), len(rules.zones)), dtype=np.intp)
    for number, zone in enumerate(rules.zones):
        vacuums[:, number] = zone.numbers(np.array([start.vacuums[number] for start in starts]))
    going, memories = np.arange(len(starts)), np.zeros_like(cells)
    result = Rollouts(going < 0, going < 0, np.zeros_like(going), cells.copy())

    for _ in range(max_steps):  # `going` numbers the episodes that the other arrays still hold
        seen = sight.table(cells)
        odds = near(memories * len(floor) + cells, seen, np.take_along_axis(vacuums, seen, axis=1))
        keys, met = np.empty_like(cells), np.empty(len(cells), bool)
        luck = rng.random((len(cells), 2 + len(rules.zones)))
        _step(
            walks, floor.moves, rules.heading, rules.target, odds, luck, keys, cells, vacuums, met
        )
        arrived = rules.target[cells] & ~met
        ended = arrived | met | rules.hazard[cells]
        result.arrived[going], result.ended[going] = arrived, ended
        result.steps[going] += 1
        result.cells[going] = cells
        if ended.all():
            break
        going, cells, vacuums = going[~ended], cells[~ended], vacuums[~ended]
        memories = (keys[~ended] + 1) * human.momentum
    return result


@exact_kernel
def _step(
    walks: Walks,
    moves: Ints,
    heading: Floats,
    target: Mask,
    odds: Floats,
    luck: Floats,
    keys: Ints,
    cells: Ints,
    vacuums: Ints,
    met: Mask,
) -> None:
    """Draw each episode's key by `odds`, (A, n), move all, and note whether a vacuum was `met`."""
    for n in range(len(cells)):
        keys[n] = drawn(odds[:, n], luck[n, 0])
        cells[n] = moves[drawn(heading[keys[n]], luck[n, 1]), cells[n]]
        if not (target[cells[n]] or vacuum_at(walks, vacuums[n], cells[n])):
            move_vacuums(walks, vacuums[n], luck[n, 2:])
        met[n] = vacuum_at(walks, vacuums[n], cells[n])
