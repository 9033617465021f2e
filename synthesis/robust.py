"""Protocols that hold for everyone within a drift, where no dynamic program finds them directly.

The bounds are tightened, the problem is solved for the human alone, and the worst case is checked.
That is sound because of the check, and is not proven optimal.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from assistants.protocol.arbitration import Arbitration, ArbitrationName, autonomy_for
from synthesis.dynamic.bellman import Program
from synthesis.dynamic.checker import meets, under_drift
from synthesis.dynamic.task import Demand, weighted
from synthesis.methods.problem import Infeasible, Problem, Solution
from world.arrays import Floats, Mask
from world.errors import NoAnswerError

_ROUNDS = 12


@dataclass(frozen=True)
class Drifting:
    """A problem whose protocol has to hold for everyone within a `drift` of the human."""

    problem: Problem
    arbitration: ArbitrationName
    drift: float

    def solve(self, method: Callable[[Problem], Solution]) -> Solution:
        """Each bound moves a share of the way to the best value that its demand has alone."""
        problem, nominal = self.problem, method(self.problem)
        missed = self._missed(nominal.strategy)
        if not missed.any():
            return nominal
        reach = np.array([self._reach(demand) for demand in problem.demands])
        best, failed, loose, tight = None, missed, 0.0, 1.0
        for _ in range(_ROUNDS):
            share = (loose + tight) / 2
            problem.clock.tick(f"Tightening the bounds by {share:.2%} of their room, for the drift")
            extra = share * reach * failed
            demands = tuple(map(Demand.tightened, problem.demands, extra))
            try:
                strategy = method(replace(problem, demands=demands)).strategy
            except (Infeasible, NoAnswerError):
                tight = share
                continue
            missed = self._missed(strategy)
            if not missed.any():
                best, tight = strategy, share
            elif failed[missed].all():
                loose = share
            failed = failed | missed
        if best is None:
            best = self._most_careful(
                problem.demands if problem.stops_together else problem.demands[:1]
            )
            if self._missed(best).any():
                raise NoAnswerError(f"No protocol was found that holds at drift {self.drift:g}.")
        return Solution(best, nominal.lower_bound)

    def each_demand_can_hold(self) -> bool:
        """Whether all the help that is allowed is enough for each demand alone."""
        alone = (
            replace(self, problem=replace(self.problem, demands=(g,))) for g in self.problem.demands
        )
        return not any(one._missed(one._most_careful(one.problem.demands))[0] for one in alone)

    def _missed(self, strategy: Floats) -> Mask:
        """The demands that someone within the drift can miss."""
        problem = self.problem
        autonomy = autonomy_for(problem.human, strategy, problem.confidence)
        rule = Arbitration.of(self.arbitration, problem.human, autonomy, problem.confidence)
        anyone = under_drift(problem.human, rule, self.drift)

        def holds(demand: Demand) -> bool:
            """An estimate is enough to give up, and much cheaper than a proof."""
            program = Program(problem.model, demand.task.negated(), problem.clock)
            worst = -program.estimate(anyone, against=-demand.threshold)
            if worst < demand.threshold - 1e-6 * demand.scale:
                return False
            return bool(meets(problem.model, demand, anyone, problem.clock))

        return np.array([not holds(demand) for demand in problem.demands])

    def _reach(self, demand: Demand) -> float:
        program = Program(self.problem.model, demand.task, self.problem.clock)
        best = program.estimate(self.problem.box(self.problem.max_deviation))
        return min(best - demand.threshold, 4 * demand.scale)

    def _most_careful(self, demands: Sequence[Demand]) -> Floats:
        weights = np.array([1 / demand.scale for demand in demands])
        task = weighted([demand.test for demand in demands], weights)
        program = Program(self.problem.model, task, self.problem.clock)
        program.bound(self.problem.box(self.problem.max_deviation), -1)
        return program.strategy()
