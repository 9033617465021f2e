"""What an override was for. It is found by asking the guard what else it would have done."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from assistants.guard.last_resort import nearest_positions, threats
from assistants.guard.stepper import Stepper, supposing
from world.arrays import Ints
from world.models.ground import RoomGround
from world.models.nearby import OPEN
from world.rooms.room import Cell

_MOST_KEPT = 20_000  # answers that a guard remembers
_MOST_POSITIONS = 100  # that one vacuum is supposed to be in


class Override(NamedTuple):
    """A key that was replaced in a room."""

    spot: int
    vacuums: tuple[Cell, ...]
    key: int
    command: int
    node: int | None  # None where the guard's tables told nothing
    allowance: float  # before the command
    goal: int  # the number of the plans that were followed


def facts_of(stepper: Stepper, override: Override | None, led: bool) -> dict[str, Any]:
    """An overridden step's `cause` and `led`. `override` is the last that was for a key's risk."""
    facts = {"cause": override and cause_of(stepper, override), "led": led}
    return {name: fact for name, fact in facts.items() if fact}


class Overrides(NamedTuple):
    """What an `Override` needs beside the states and keys, for each step of many rounds."""

    stepper: Stepper
    nodes: np.ndarray
    allowances: np.ndarray
    goals: np.ndarray
    led: np.ndarray


class RoundFacts(Mapping[str, list[Any]]):
    """`facts_of` each step of one of those rounds, as columns. They are found when asked for."""

    def __init__(self, overrides: Overrides, own: slice, states: Ints, keys: Ints, commands: Ints):
        self._overrides, self._own, self._steps = overrides, own, (states, keys, commands)

    @cached_property
    def _columns(self) -> dict[str, list[Any]]:
        stepper, (states, keys, commands) = self._overrides.stepper, self._steps
        nodes, allowances, goals, led = (one[self._own].tolist() for one in self._overrides[1:])
        columns, override = dict[str, list[Any]](), None
        for n in np.flatnonzero(keys != commands).tolist():
            if not led[n]:
                vacuums = tuple((x, y) for x, y in states[n, 2:].reshape(-1, 2).tolist())
                spot = nodes[n] % stepper.nearby.ground.spots
                override = Override(
                    spot, vacuums, keys.item(n), commands.item(n), nodes[n], allowances[n], goals[n]
                )
            for name, fact in facts_of(stepper, override, led[n]).items():
                columns.setdefault(name, [None] * len(keys))[n] = fact
        return columns

    def __getitem__(self, name: str) -> list[Any]:
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __reduce__(self) -> tuple:
        return dict, (self._columns,)


def cause_of(stepper: Stepper, override: Override) -> str | None:
    """The cause as "vacuum:N", counting from 0, or "hazard:x,y". None if it was neither.

    It is the first of these that there is:

    1. A hazard that the key points at.
    2. A vacuum that the key might have met at once, more than it might have slid onto a hazard.
    3. A vacuum without which the key would have been kept, or the wheelchair would not have had
       to wait, or which brings most of the key's risk.
    4. A hazard that the key might have slid onto.
    5. Whatever is nearest to where the key leads, if the guard is against crashes.
    """
    ground, (spot, vacuums, key, command, *_) = stepper.nearby.ground, override
    assert isinstance(ground, RoomGround)
    aimed = ground.rules.floor.moves.item(key, spot)
    if ground.rules.hazard[aimed]:
        return _hazard(ground, aimed)
    keyed, taken = (threats(ground, spot, vacuums, way) for way in (key, command))
    avoided = {name: more for name in keyed if (more := keyed[name] - taken.get(name, 0)) > 1e-12}
    worst = max(avoided, key=avoided.__getitem__, default=None)
    if worst and worst.startswith("vacuum"):
        return worst
    found = _vacuum_that_matters(stepper, ground, override) or worst
    if found or not stepper.terms.against_crashes:
        return found
    return _nearest(ground, aimed, vacuums)


def _hazard(ground: RoomGround, spot: int) -> str:
    return "hazard:{},{}".format(*ground.rules.floor.cell(spot))


def _vacuum_that_matters(stepper: Stepper, ground: RoomGround, override: Override) -> str | None:
    nearby, node = stepper.nearby, override.node
    if node is None:
        return None
    ahead = nearby.graph.indices[nearby.graph.indptr[node] : nearby.graph.indptr[node + 1]]
    in_sight = sorted({v for near in (node, *ahead) for v in nearby.views[nearby.view[near]]})
    allowance = float(f"{override.allowance:.0e}")  # to one digit, so that answers can be kept
    asked = override._replace(
        vacuums=tuple(override.vacuums[v] for v in in_sight), allowance=allowance
    )
    if asked not in stepper.causes:
        if len(stepper.causes) >= _MOST_KEPT:
            stepper.causes.clear()
        rounded = override._replace(allowance=allowance)
        blames = {v: _blame(stepper, ground, rounded, v) for v in in_sight}
        most = max(blames, key=blames.__getitem__, default=None)
        stepper.causes[asked] = None if most is None or blames[most] <= 0 else f"vacuum:{most}"
    return stepper.causes[asked]


def _blame(stepper: Stepper, ground: RoomGround, override: Override, vacuum: int) -> float:
    """The part of the key's risk that would go with one vacuum elsewhere, if that would matter."""
    spot, vacuums, key, command, node, allowance, goal = override
    really, size = nearest_positions(ground, vacuums), len(ground.movers[vacuum])
    elsewhere = np.arange(0, size, -(-size // _MOST_POSITIONS))
    positions = np.tile(really, (1 + len(elsewhere), 1))
    positions[1:, vacuum] = elsewhere
    supposed = supposing(stepper, np.full(len(positions), node), positions, allowance, goal)
    risks, answers = supposed.risks[:, key], supposed.answers[:, key]
    safer = (supposed.now["verdict"] == OPEN) & (risks < risks[0])
    if not safer.any():
        return 0.0
    leads, saved = ground.rules.floor.moves[:, spot], risks[0] - risks[safer].min()
    changed = (answers == key) | ((leads[command] == spot) & (leads[answers] != spot))
    return float(saved) if changed[safer].any() or saved >= risks[0] / 2 else 0.0


def _nearest(ground: RoomGround, spot: int, vacuums: tuple[Cell, ...]) -> str | None:
    """The nearest vacuum or, on a slippery floor, hazard."""
    floor = ground.rules.floor
    hazards = np.flatnonzero(ground.rules.hazard & (ground.room.slip > 0))
    cells = np.array([*floor.cells[hazards], *vacuums], dtype=float).reshape(-1, 2)
    if not len(cells):
        return None
    nearest = int(np.abs(cells - floor.cells[spot]).sum(axis=1).argmin())
    is_hazard = nearest < len(hazards)
    return _hazard(ground, hazards[nearest]) if is_hazard else f"vacuum:{nearest - len(hazards)}"
