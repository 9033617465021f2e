"""A simulated driver whom the features do not describe: a route and a rule of their own."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from world.arrays import Floats, Ints
from world.rooms.room import Action, Room
from world.rooms.rules import State, rules_of

_HAZARD = 1000.0  # what a cell with one costs them


@dataclass(frozen=True)
class RouteDriver:
    """They take the way that is cheapest by their own liking for each cell, from wherever they are.

    They wait for a vacuum within `gap` cells of the next one, but see it `late` steps late.
    """

    room: Room
    seed: int
    fancy: float  # the spread of the logarithms of their likings. A large one makes detours
    late: int
    gap: int
    slips: float = 0.02  # the share of keys that are pressed at random

    def route(self) -> Ints:
        """Their key in each cell."""
        rules, rng = rules_of(self.room), np.random.default_rng(self.seed)
        moves, cells = rules.floor.moves[: Action.WAIT], np.arange(len(rules.floor))
        cost = np.exp(rng.normal(0, self.fancy, len(cells))) + _HAZARD * rules.hazard
        backwards = moves.ravel(), np.tile(cells, len(moves))
        graph = csr_array((cost[moves].ravel(), backwards), (len(cells),) * 2)
        to_go = dijkstra(graph, indices=np.flatnonzero(rules.target), min_only=True)
        return np.where(moves == cells, np.inf, (cost + to_go)[moves]).argmin(axis=0)

    def odds(self, route: Ints, cells: Ints, seen: Ints) -> Floats:
        """(A, n) for n cells by number, and the x and y at which they see each vacuum."""
        floor, keys, width = rules_of(self.room).floor, route[cells], len(self.room.actions)
        aimed = floor.cells[floor.moves[keys, cells]]
        is_near = np.abs(aimed[:, None] - seen).sum(axis=2).min(axis=1) <= self.gap
        keys = np.where(is_near & self.room.wait, Action.WAIT, keys)
        return (1 - self.slips) * (np.arange(width)[:, None] == keys) + self.slips / width

    def begin(self, rng: np.random.Generator) -> "_Round":
        return _Round(self, rng)


class _Round:
    def __init__(self, driver: RouteDriver, rng: np.random.Generator):
        self._driver, self._rng, self._route = driver, rng, driver.route()
        self._seen: deque = deque(maxlen=driver.late + 1)

    def steer(self, state: State) -> str:
        self._seen.append(state.vacuums)
        cell = rules_of(self._driver.room).floor.index(state.cell)
        odds = self._driver.odds(self._route, np.array([cell]), np.array([self._seen[0]]))[:, 0]
        return Action(self._rng.choice(len(odds), p=odds)).word
