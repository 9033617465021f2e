"""`repair`: the paper's greedy local repair, and then its LP with the checked values fixed.

The repair moves probability between actions, not between successors: a chain within P_min and
P_max need not be induced by any strategy, while one repaired this way always lies within them.
"""

import cvxpy as cp
import numpy as np

from synthesis.dynamic import linear
from synthesis.dynamic.bellman import Program
from synthesis.dynamic.choices import FORBIDDEN, Box, follow
from synthesis.methods import convex, exact
from synthesis.methods.problem import Problem, Solution
from synthesis.methods.variables import Variables
from world.arrays import Floats
from world.errors import NoAnswerError

_STEP = 0.05  # the most that one repair changes a probability, and by which δ_r grows
_ROUNDS = 400  # for each δ_r
_PATIENCE = 30  # rounds without progress, after which δ_r grows
_HUGE = 1e6  # stands for an infinite cost when actions are ranked

highest_confidence = exact.highest_confidence


def solve(problem: Problem) -> Solution:
    """Without a given δ_r, it grows until the repair succeeds."""
    limit = min(problem.max_deviation, problem.repair_bound or 1.0)
    growing = [] if problem.repair_bound else np.arange(_STEP, limit, _STEP).tolist()
    repair = _Repair(problem)
    for bound in [*growing, limit]:
        if repair.within(problem.box(bound)):
            refined = repair.refined(problem.box(bound))
            return Solution(refined if problem.is_met_by(refined) else repair.strategy)
    raise NoAnswerError(f"The greedy repair found nothing within δ_r = {limit:g}.")


class _Repair:
    def __init__(self, problem: Problem):
        self.problem, self.strategy = problem, problem.human
        self._programs = [Program(problem.model, g.task, problem.clock) for g in problem.demands]
        self._urgency = np.ones(len(problem.demands))
        self._going = ~problem.settled

    def within(self, box: Box) -> bool:
        """Repair the states that promise most, and check, until all demands hold or none helps."""
        problem = self.problem
        before, best, stalled = self.strategy, -np.inf, 0
        for _ in range(_ROUNDS):
            margins, values = self._check()
            problem.clock.tick(f"Repairing within {box.delta:.2f}: margin {margins.min():.4f}")
            if margins.min() >= -1e-9 and problem.is_met_by(self.strategy):
                self._ease_toward(before)
                return True
            stalled = 0 if margins.min() > best + 1e-7 else stalled + 1
            if stalled > _PATIENCE:
                break
            before, best = self.strategy, max(best, margins.min())
            self._urgency = np.where(margins > 0, 0.8, 1.0) * self._urgency
            self._urgency /= self._urgency.max()
            q = np.tensordot(self._urgency, values, axes=1)
            change = box.best(np.where(problem.model.enabled, q, FORBIDDEN)) - self.strategy
            change *= _STEP / np.maximum(np.abs(change).max(axis=0), _STEP)
            promise = (change * q).sum(axis=0) * self._going * self._visits()
            if promise.max() > 1e-9:
                repaired = self.strategy + change * (promise >= 0.3 * promise.max())
                self.strategy = np.where(repaired < 1e-15 * problem.human, 0.0, repaired)
            elif self._urgency[margins > 0].max(initial=0) < 1e-3:
                break
        return False

    def _ease_toward(self, failing: Floats) -> None:
        """Take back as much of the last repair as the demands allow."""
        for _ in range(8):
            middle = (failing + self.strategy) / 2
            if self.problem.is_met_by(middle):
                self.strategy = middle
            else:
                failing = middle

    def refined(self, box: Box) -> Floats:
        """The least deviation at which every state keeps its checked value, for every demand."""
        problem = self.problem
        flat = Variables(problem.model.explicit(), self._going)
        blended, delta = cp.Variable(flat.count), cp.Variable()
        away = cp.abs(blended - problem.human[flat.chosen])
        lowest = (problem.confidence * problem.human)[flat.chosen]
        constraints = [flat.by_state @ blended == 1, blended >= lowest, away <= delta]
        for q in self._check()[1]:
            checked = (self.strategy * q).sum(axis=0)[self._going]
            # Equal, but for a hair on the safe side, without which the LP has no interior.
            value = flat.by_state @ cp.multiply(q[flat.chosen], blended)
            constraints += [value >= checked - 1e-9, value <= checked + 1e-6]
        # The second term only keeps states that need no change from getting one.
        program = cp.Problem(cp.Minimize(delta + cp.sum(away) / flat.count / 10), constraints)
        problem.clock.tick("Solving the LP")
        solved = convex.run(program, problem.clock)
        return flat.strategy(blended.value, box) if solved else self.strategy

    def _check(self) -> tuple[Floats, Floats]:
        """Each demand's margin, and its action values (demands, A, S), in its own scale."""
        chain, margins, values = follow(self.strategy), [], []
        for demand, program in zip(self.problem.demands, self._programs, strict=True):
            margins.append((program.estimate(chain) - demand.threshold) / demand.scale)
            finite = np.nan_to_num(program.values, posinf=_HUGE, neginf=-_HUGE)
            q = demand.task.action_values(self.problem.model, finite)
            values.append(q * ~demand.task.stop / demand.scale)
        return np.array(margins), np.array(values)

    def _visits(self) -> Floats:
        """Slightly discounted, so that they are finite in any chain."""
        model = self.problem.model
        return linear.visits(model, self.strategy, ~self._going, discount=0.999)
