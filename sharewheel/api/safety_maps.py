"""What a protocol does, cell by cell and deviation by deviation, for the report."""

import re
from collections.abc import Sequence

import numpy as np

from assistants.human import Human
from assistants.protocol.protocol import Promise, Protocol, Terms
from synthesis.dynamic import linear
from synthesis.dynamic.bellman import Program
from synthesis.dynamic.choices import Box, anything, follow
from synthesis.dynamic.task import demand_of
from synthesis.logic.product import Product, unfold
from synthesis.logic.spec import ARRIVAL, parse_spec
from world.arrays import Floats, Ints, Mask
from world.machine.clock import Clock
from world.models.room_model import RoomModel
from world.rooms.room import Cell, Room

_UNSEEN = 2e-4  # in a chance; slow sweeps may be five times as far off, and no curve shows that
_SELDOM = 1e-6  # visits an episode, below which a mean over them is mostly rounding


def arrival_range(room: Room, human: Human) -> tuple[float, float]:
    """Estimates of the human's chance of arriving, and of the best that any help can make it."""
    model = RoomModel(room, human.momentum)
    program = Program(model, demand_of(parse_spec(ARRIVAL), model).task, Clock())
    alone = program.estimate(follow(human.strategy(model)))
    return alone, program.estimate(anything(model.uniform()))


def is_arrival(text: str) -> bool:
    """Whether a specification bounds the chance of arriving, with no deadline or errand."""
    return bool(re.fullmatch(r'P[^\[<]*\[(!"crash"U|F)"target"\]', "".join(text.split())))


def _aim(terms: Terms) -> Promise | None:
    """A deadline or an errand comes first, then arrival, and then any other chance."""
    specs = ((parse_spec(promise.spec), promise) for promise in terms.specs)
    chances = [(not s.needs_memory, not is_arrival(p.spec), p) for s, p in specs if s.kind == "P"]
    _, other, first = min(chances, key=lambda ranked: ranked[:2], default=(True, False, None))
    return first if other else None


class Maps:
    """Converged estimates for pictures; the proven figures are the protocol's terms.

    *Safety* is the chance of arriving, unless the protocol has an `aim`: then it is the chance
    that an episode goes as that specification wants.
    """

    def __init__(self, room: Room, protocol: Protocol):
        self._room = base = RoomModel(room, protocol.terms.momentum)
        protocol.require_model(room.name, room.fingerprint, (base.width, base.states))
        self.aim = _aim(protocol.terms)
        spec = parse_spec(self.aim.spec if self.aim else ARRIVAL)
        model, (plain,) = unfold(base, [spec], beside=protocol.terms.memory)
        self._model, demand = model, demand_of(plain, model)
        self._task, self._shift = demand.task, float(demand.sign < 0)
        self._columns: Ints | slice = slice(None)  # of the protocol's arrays, for each state
        if isinstance(model, Product) and (kept := model.reading.kept) is not None:
            self._columns = np.add.outer(kept * base.states, np.arange(base.states)).ravel()
        human, autonomy = self._lifted(protocol.human), self._lifted(protocol.autonomy)
        self._protocol = Protocol(
            protocol.terms, human, autonomy, self._lifted(protocol.confidence)
        )

    @property
    def checked(self) -> float | None:
        """The protocol's own safety, from its terms."""
        if self.aim is None:
            return self._protocol.terms.success
        return 1 - self.aim.blended if self._shift else self.aim.blended

    @property
    def trusts(self) -> bool:
        """Whether the confidence is anywhere above 0, and so can limit the help."""
        return bool(self._protocol.confidence[~self._task.stop].any())

    def safety(self, strategy: Floats) -> tuple[float, dict[Cell, float]]:
        """From the start, and from each cell with the vacuums at their worst.

        With a memory the worst is to have no steps left, so a cell has the mean over its visits.
        """
        program, stop = Program(self._model, self._task, Clock()), self._task.stop
        strategy = self._lifted(strategy)
        start = self._shift + program.estimate(follow(strategy))
        values = np.where(stop, 0.0, self._shift + program.values)
        if self._protocol.terms.memory is None:
            return start, self._named(
                self._by_cell(np.where(stop, np.inf, values)).min(axis=(0, 2))
            )
        visits = self._visits(strategy, stop)
        seen, total = (self._by_cell(table).sum(axis=(0, 2)) for table in (visits, visits * values))
        return start, self._named(np.where(seen > _SELDOM, total / seen.clip(_SELDOM), np.inf))

    def overrides(self) -> dict[Cell, float]:
        """The overrides to expect in each cell, in one episode."""
        protocol, stop = self._protocol, demand_of(parse_spec(ARRIVAL), self._model).task.stop
        visits = self._visits(protocol.blended(), stop)
        expected = self._by_cell(visits * protocol.arbitration().overrides(protocol.human))
        going = self._by_cell(~stop).any(axis=(0, 2))
        return self._named(np.where(going, expected.sum(axis=(0, 2)), np.inf))

    def best_safety(self, deviations: Sequence[float], trusting: bool) -> list[float]:
        """The highest safety at each δ, with the protocol's confidence or with none."""
        program, protocol = Program(self._model, self._task, Clock()), self._protocol
        program.near_enough = _UNSEEN
        boxes = (Box(protocol.human, protocol.confidence * trusting, delta) for delta in deviations)
        return [self._shift + program.estimate(box) for box in boxes]

    def _lifted(self, table: Floats) -> Floats:
        return np.ascontiguousarray(table[..., self._columns])

    def _visits(self, strategy: Floats, stop: Mask) -> Floats:
        return linear.visits(self._model, strategy, stop, discount=1 - 1e-7) * ~stop

    def _by_cell(self, values: np.ndarray) -> np.ndarray:
        """With an axis for all that is remembered, one for cells and one for the vacuums."""
        return values.reshape(-1, len(self._room.rules.floor), self._room.block)

    def _named(self, values: Floats) -> dict[Cell, float]:
        floor = self._room.rules.floor
        return {floor.cell(n): float(values[n]) for n in np.flatnonzero(values < np.inf).tolist()}
