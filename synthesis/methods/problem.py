"""What every method is given, and what every method returns."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from synthesis.dynamic.checker import meets
from synthesis.dynamic.choices import Box, follow
from synthesis.dynamic.task import Demand
from world.arrays import Floats, Mask
from world.machine.clock import Clock
from world.models.model import Model

Objective = Literal["deviation", "overrides"]


@dataclass(frozen=True, eq=False)
class Problem:
    """Find σ ≥ b·h that meets all demands, with the least deviation or the fewest overrides."""

    model: Model
    human: Floats  # h, (A, S)
    confidence: Floats  # b, (S,)
    demands: tuple[Demand, ...]
    clock: Clock
    objective: Objective = "deviation"
    max_deviation: float = 1.0
    drift: float = 0.0  # under linear arbitration; only `exact` on one demand takes it in itself
    repair_bound: float | None = None  # δ_r

    def box(self, delta: float, price: float = 0.0) -> Box:
        return Box(self.human, self.confidence, delta, price, self.drift)

    @property
    def settled(self) -> Mask:
        """The states in which every demand has stopped."""
        return np.asarray(np.all([demand.task.stop for demand in self.demands], axis=0))

    @property
    def stops_together(self) -> bool:
        """Whether all demands are settled in the same states, so that one LP serves them all."""
        first, live = self.demands[0].task.stop, self.model.reachable
        return all(np.array_equal(one.task.stop[live], first[live]) for one in self.demands[1:])

    def is_met_by(self, strategy: Floats) -> bool:
        return all(meets(self.model, one, follow(strategy), self.clock) for one in self.demands)


@dataclass(frozen=True, eq=False)
class Solution:
    """A blended strategy, still to be checked, and a proven lower bound on the objective."""

    strategy: Floats
    lower_bound: float = 0.0


class Infeasible(Exception):
    """It is proven that no strategy meets the demands."""
