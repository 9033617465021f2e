"""Gaussian elimination without subtraction, after Grassmann, Taksar and Heyman.

A pivot is the sum of what leaves a state, never 1 less what stays, so a way out of 10⁻³⁰ is
kept to full precision. Rows are dictionaries, of any kind of number.
"""

import heapq
from fractions import Fraction
from typing import Any

import numpy as np

from world.arrays import Ints
from world.errors import NoAnswerError
from world.machine.clock import Clock

_WORK_OF_A_NODE = 20  # in multiplications, beside its edges


class Budget:
    """The multiplications that one question may take."""

    def __init__(self, clock: Clock, work: float):
        self._clock, self._limit, self.spent = clock, work, 0.0

    def spend(self, work: float) -> None:
        self.require(work)
        self.spent += work

    def require(self, work: float) -> None:
        """Give up now if so much more cannot be paid for."""
        self._clock.tick()
        if self.spent + work > self._limit:
            self.spent = self._limit  # so that a question that was given up never counts as cheap
            raise NoAnswerError("The chain is too large to solve in more digits.")


class Elimination:
    """Solves Σ weight·(x[target] − x[source]) + gain = 0 in each of `count` nodes.

    x is 0 in higher nodes, which every path must reach. No edge leads to its own source.
    """

    def __init__(
        self, count: int, sources: Ints, targets: Ints, weights: np.ndarray, budget: Budget
    ):
        rows: list[dict[int, Any]] = [{} for _ in range(count)]
        ends = np.minimum(targets, count).tolist()
        for source, target, weight in zip(sources.tolist(), ends, weights.tolist(), strict=True):
            rows[source][target] = rows[source].get(target, 0) + weight
        self._steps: list[tuple[int, Any, dict[int, Any], list[tuple[int, Any]]]] = []
        for node, into in _order([set(row) for row in rows], budget):
            row = rows[node]
            pivot = sum(row.values())
            budget.spend((len(row) * len(into) + _WORK_OF_A_NODE) * _cost(pivot))
            shares = [(before, rows[before].pop(node) / pivot) for before in into]
            for before, share in shares:
                other = rows[before]
                for target, weight in row.items():
                    other[target] = other.get(target, 0) + share * weight
                other.pop(before, None)
            row.pop(count, None)
            self._steps.append((node, pivot, row, shares))

    def solve(self, gain: np.ndarray) -> np.ndarray:
        x = gain.tolist()
        for node, _, _, shares in self._steps:
            for before, share in shares:
                x[before] += share * x[node]
        for node, pivot, row, _ in reversed(self._steps):
            x[node] = (x[node] + sum(weight * x[to] for to, weight in row.items())) / pivot
        return np.array(x, dtype=gain.dtype)


def _order(onward: list[set[int]], budget: Budget) -> list[tuple[int, set[int]]]:
    """The nodes as they are removed, each with those that then lead to it.

    The one whose removal makes the fewest new edges goes first. This takes no arithmetic, so a
    chain that is beyond the budget is given up in a small part of the time.
    """
    count = len(onward)
    into: list[set[int]] = [set() for _ in range(count + 1)]
    for source, targets in enumerate(onward):
        for target in targets:
            into[target].add(source)
    queue = [(len(onward[node]) * len(into[node]), node) for node in range(count)]
    heapq.heapify(queue)
    order, total = [], 0
    while queue:
        expected, node = heapq.heappop(queue)
        if (work := len(onward[node]) * len(into[node])) > expected:
            heapq.heappush(queue, (work, node))
            continue
        total += work + _WORK_OF_A_NODE
        budget.require(total + work * len(queue) / 4)  # even a full block's nodes average a third
        for before in into[node]:
            onward[before] |= onward[node]
            onward[before] -= {node, before}
        for target in onward[node]:
            into[target] |= into[node]
            into[target] -= {node, target}
        order.append((node, into[node]))
    return order


def _cost(number: Any) -> float:
    """Of one multiplication and addition, against that of short decimals."""
    if isinstance(number, Fraction):
        return 10 + (number.denominator.bit_length() / 300) ** 2
    return 1 + (len(number.as_tuple().digits) / 150) ** 2
