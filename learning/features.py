"""What a person may care about. A feature is a number for each state and key.

Features describe the cell that a key aims at, since that is what the person intends.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from learning.itinerary import Itinerary
from world.arrays import Floats, Ints
from world.rooms.room import Action
from world.rooms.rules import Rules, State


class Feature(NamedTuple):
    """A feature's name in a human's file, and its words in what `learn` prints."""

    name: str
    doing: str  # completes "likes ..." and "avoids ..."


FEATURES = (
    Feature("step", "taking one more step"),
    Feature("bump", "bumping into a wall"),
    Feature("wait", "waiting"),
    Feature("progress", "moving along the shortest path"),
    Feature("heading", "heading straight for the target"),
    Feature("wall", "hugging walls"),
    Feature("crash", "driving into a vacuum or a hazard"),
    Feature("hazard", "hazards, more than vacuums"),
    Feature("near_hazard", "passing next to a hazard"),
    Feature("near_vacuum", "passing next to a vacuum"),
    Feature("vacuum_close", "passing two cells from a vacuum"),
    Feature("repeat", "routes with few turns"),
    Feature("habit", "repeating the last command, without thinking ahead"),
    Feature("overshoot", "repeating the last command past a turn, without thinking ahead"),
    Feature("reverse", "turning back"),
    Feature("repeat_bump", "repeating the last command into a wall"),
    Feature("at_person", "driving at a person"),
    Feature("near_person", "moving next to a person"),
    Feature("person_close", "moving two steps from a person"),
)
NAMES = tuple(feature.name for feature in FEATURES)
OF_MOMENTUM = ("repeat", "habit", "overshoot", "reverse", "repeat_bump")
# A habit sways the present key, but the person does not plan for it.
PLANNED = np.array([name not in ("habit", "overshoot") for name in NAMES])
# The features of a vacuum, by its distance from the cell aimed at: 0, 1 and 2.
OF_VACUUM = [NAMES.index(name) for name in ("crash", "near_vacuum", "vacuum_close")]
# The features of the nearest person, likewise, each with the vacuum's feature that it resembles.
LIKE_A_VACUUM = {"at_person": "crash", "near_person": "near_vacuum", "person_close": "vacuum_close"}
OF_PERSON = [NAMES.index(name) for name in LIKE_A_VACUUM]

_WALKING_SPEED = 1.0  # metres a second
_BAND = 0.75  # the width of each of a person's features, in cells or in walking steps if longer


def of_poses(rules: Rules, itinerary: Itinerary, momentum: bool) -> list[np.ndarray]:
    """Each feature with no vacuum or person about, as a view of shape (A, memories, cells)."""
    actions, floor = rules.room.actions, rules.floor
    aimed, here = itinerary.moves[: len(actions)], np.arange(len(floor))
    offsets = np.array([action.offset for action in actions])
    waits = np.array([[action == Action.WAIT] for action in actions])
    bumps = (aimed == here) & ~waits
    beside = floor.moves[: Action.WAIT]

    last = np.vstack([[(0, 0)], offsets]) if momentum else np.zeros((1, 2))
    alike = (offsets @ last.T)[:, :, None]  # 1 for the same direction, -1 for the opposite
    columns = {
        "step": np.ones_like(aimed),
        "bump": bumps,
        "wait": waits,
        "progress": itinerary.progress[: len(actions)],
        "heading": offsets @ _toward(itinerary.targets, floor.cells).T,
        "wall": (beside == here).any(axis=0)[aimed],
        "crash": rules.hazard[aimed],
        "hazard": rules.hazard[aimed],
        "near_hazard": (rules.hazard[beside].any(axis=0) & ~rules.hazard)[aimed],
    }
    table = {name: column[:, None] for name, column in columns.items()} | {
        "repeat": alike > 0,
        "habit": alike > 0,
        "overshoot": (alike > 0) & (columns["progress"] < 0)[:, None],
        "reverse": alike < 0,
        "repeat_bump": (alike > 0) & bumps[:, None],
    }
    shape = len(actions), len(last), len(floor)
    return [np.broadcast_to(table.get(name, False), shape) for name in NAMES]


def _toward(targets: Ints, cells: Ints) -> Floats:
    """The unit vector from each cell to the nearest target as the crow flies."""
    nearest = targets
    if len(targets) > 1:
        from scipy.spatial import KDTree  # slow to import

        nearest = targets[KDTree(targets).query(cells)[1]]
    return (nearest - cells) / np.maximum(np.linalg.norm(nearest - cells, axis=1), 1)[:, None]


def of_vacuum(rules: Rules, cells: Ints, vacuums: Ints) -> np.ndarray:
    """A vacuum's part, as (A, ...): an index into OF_VACUUM, or 3 where it is far.

    The wheelchair's cells are numbers, (...), and the vacuums are x and y, (..., 2).
    """
    aimed = rules.floor.cells[rules.floor.moves[: len(rules.heading), cells]]
    apart = np.abs(aimed[..., 0] - vacuums[..., 0]) + np.abs(aimed[..., 1] - vacuums[..., 1])
    return np.minimum(apart, len(OF_VACUUM)).astype(np.uint8)


def of_people(rules: Rules, states: Sequence[State]) -> np.ndarray | None:
    """The people's part, as (A, K): an index into OF_PERSON, or 3 where everyone is far.

    Standing still is never a crash, so a key that makes no move has everyone far. With no people
    in sight the answer is None.
    """
    scale, floor = rules.room.scale, rules.floor
    if not any(state.people for state in states):
        return None
    band = _BAND * max(1.0, _WALKING_SPEED * scale.step / scale.cell)  # in cells
    bands = np.full((len(rules.heading), len(states)), len(OF_PERSON), dtype=np.uint8)
    for column, state in enumerate(states):
        if state.people:
            here = floor.index(state.cell)
            aimed = floor.moves[: len(bands), here]
            offsets = scale.in_cells(state.people.positions) - (floor.cells[aimed, None] + 0.5)
            nearest = np.hypot(offsets[..., 0], offsets[..., 1]).min(axis=1)
            nearest[aimed == here] = np.inf
            bands[:, column] = np.minimum(nearest / band, len(OF_PERSON))
    return bands
