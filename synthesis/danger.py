"""A protocol that overrides seldom and only for danger, and holds for everyone within a drift.

Each override has a *price*, in the chance that the specification bounds, and a dynamic program
gives each command's worth to the human at that price. A key that falls short of the best command
by the price is sometimes replaced by it, and at half as much again always. The price is the
highest at which the worst person within the drift still meets the bound.

A key is *harmless* if it gives up next to nothing of the best possible chance. That depends on the
room and not on the human, so while nothing is near, every key of every route is harmless. Those
are all kept, unless a slippery floor has hazards. That danger does not move off as a vacuum does,
so whoever heads past it has to be *steered* early, or would be turned back again and again.

The overrides are few, but are not proven to be the fewest.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from assistants.protocol.arbitration import Arbitration
from synthesis.dynamic.bellman import Program
from synthesis.dynamic.checker import meets, under_drift
from synthesis.dynamic.choices import Box, anything
from synthesis.dynamic.gauss_seidel import sweeper
from synthesis.methods.problem import Problem
from world.arrays import Floats
from world.models.room_model import RoomModel

METHOD = "danger"  # its name in a result
_LEAST_PRICE = 1e-5  # below which a danger may be only the error of the estimates
_LOW_PRICE = 0.002  # which a confidence that is sought must allow
_CLOSE = 1.01  # the ratio within which the price is sought
_RAMP = 0.5  # of the price: the shortfalls over which a key goes from kept to replaced
_HARMLESS = 0.2  # of the price
_HELD_BACK = 0.6  # of the price
_BUMP, _UNLIKE_THEM = 1e-2, 1e-3  # of the price: what settles a tie between commands
_SPARE = 1e-5  # of the chance, for the error of the estimates
_MOST_SWEEPS = 1000


def applies_to(problem: Problem) -> bool:
    """Whether there is one chance to reach, other than 0 or 1, and no cap on the deviation."""
    demand, *others = problem.demands
    is_chance = demand.cost is None and demand.test is demand.task
    return is_chance and not others and problem.max_deviation == 1


class OnlyForDanger:
    """The search for one problem's price, at any confidence."""

    def __init__(self, problem: Problem, drift: float):
        self._problem, self._drift, (self._demand,) = problem, drift, problem.demands
        model, task = problem.model, self._demand.task
        best = Program(model, task, problem.clock)
        best.estimate(anything(model.uniform()))
        self._best, self._priced = best.values, best.values.copy()
        self._danger = self._shortfalls(task.action_values(model, best.values))
        self._ties = np.where(model.enabled, -_UNLIKE_THEM * problem.human, np.inf)
        if "bumps" in model.costs:
            self._ties += _BUMP * model.per_state(model.costs["bumps"])

    def can_hold(self, confidence: Floats) -> bool:
        """Whether this confidence seems to allow enough help, short of constant steering."""
        return self._seems_to_hold(self._rule(_LOW_PRICE, confidence, steers=True))

    def rules(self, confidence: Floats, holds_back: bool) -> Iterator[Arbitration]:
        """Those that seem to do, each at its highest price, and the better first.

        Steering rests on how the human answers it, and someone else may fight it at each step. So
        if it `holds_back`, a rule that steers also buys what safety comes at a lower price.
        """
        base = self._problem.model.base
        if not (isinstance(base, RoomModel) and base.room.slip and base.rules.hazard.any()):
            yield from (rule for _, rule in self._at_highest_price(confidence, steers=False))
        for price, rule in self._at_highest_price(confidence, steers=True):
            if holds_back:
                yield self._rule(_HELD_BACK * price, confidence, steers=True)
            yield rule

    def holds(self, rule: Arbitration, drift: float) -> bool:
        """Whether it is proven that everyone within a drift meets the bound."""
        problem = self._problem
        anyone = under_drift(problem.human, rule, drift)
        return bool(meets(problem.model, self._demand, anyone, problem.clock))

    def _at_highest_price(
        self, confidence: Floats, steers: bool
    ) -> list[tuple[float, Arbitration]]:
        """One price with its rule, or none."""
        low, high, found = _LEAST_PRICE, 1.0, []
        while high > _CLOSE * low:
            price = max(math.sqrt(low * high), high / 4)  # low prices are slow to try
            self._problem.clock.tick(f"Trying a price of {price:.4f} an override")
            if self._seems_to_hold(rule := self._rule(price, confidence, steers)):
                low, found = price, [(price, rule)]
            else:
                high = price
        return found

    def _rule(self, price: float, confidence: Floats, steers: bool) -> Arbitration:
        """Only one that `steers` replaces harmless keys."""
        model, task = self._problem.model, self._demand.task
        box = Box(self._problem.human, confidence, 1.0, price * (1 + _RAMP / 2))
        sweep = sweeper(model, replace(task, floor=-math.inf), box, self._priced, 0.0)
        for _ in range(_MOST_SWEEPS):
            self._problem.clock.tick()
            if sweep() < _UNLIKE_THEM * price:
                break
        short = self._shortfalls(task.action_values(model, self._priced)) / price
        instead = np.arange(model.width)[:, None] == (short + self._ties).argmin(axis=0)
        if not steers:
            np.minimum(short, self._danger / (_HARMLESS * price), out=short)
        return Arbitration(np.clip(1 - (short - 1) / _RAMP, confidence, 1), 1.0 * instead)

    def _shortfalls(self, q: Floats) -> Floats:
        """By how much each action is worse than the best."""
        enabled = self._problem.model.enabled
        best = q.max(axis=0, where=enabled, initial=-np.inf)
        return np.where(enabled & ~self._demand.task.stop, best - q, 0.0)

    def _seems_to_hold(self, rule: Arbitration) -> bool:
        """Whether the worst person loses little enough of the best chance.

        Sweeps lower the values from the best, so a miss shows long before they settle. Someone who
        dithers for ever where nothing can happen loses nothing here, and only `holds` finds them.
        """
        model, demand = self._problem.model, self._demand
        anyone, losses = under_drift(self._problem.human, rule, self._drift), -self._best
        sweep = sweeper(model, demand.task.negated(), anyone, losses, 0.0)
        for _ in range(_MOST_SWEEPS):
            self._problem.clock.tick()
            change = sweep()
            spare = -losses[model.initial] - demand.bound - _SPARE
            if spare < 0 or change * _MOST_SWEEPS < max(spare, _SPARE):
                return bool(spare >= 0)
        return False
