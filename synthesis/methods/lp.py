"""`lp`: in expected visits x(s, a), the flow, the demands and the box are all linear."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from scipy import sparse

from synthesis.dynamic import graph
from synthesis.dynamic.choices import Box
from synthesis.methods import convex, search
from synthesis.methods.pricing import Priced
from synthesis.methods.problem import Infeasible, Problem, Solution
from synthesis.methods.variables import Variables
from world.arrays import Floats, Mask
from world.errors import NoAnswerError

_HUGE = 1e3  # stands for an infinite cost where that is wanted, in units of the bound


@dataclass(frozen=True, eq=False)
class _Answer:
    value: float
    strategies: list[Floats]
    prices: Floats


class Visits:
    """The oracle: one LP for each box."""

    def __init__(self, problem: Problem):
        self.problem, self.mdp = problem, problem.model.explicit()
        self._going = ~problem.demands[0].task.stop
        self._prices = np.ones(len(problem.demands))

    def margin(self, box: Box) -> float:
        answer = self.solve(box)
        return answer.value + 2e-8 if answer else -1.0

    def achieve(self, box: Box) -> Floats | None:
        return self.checked(self.solve(box))

    def refutes(self, box: Box) -> bool:
        """The LP's word is not taken: the dynamic program proves it, with the duals as prices."""
        priced = Priced(self.problem)
        if priced.most_at(box, np.maximum(self._prices, 1e-9)) < 0:
            return True
        try:
            return priced.refutes(box)
        except NoAnswerError:
            return False

    def sharpen(self) -> bool:
        return False

    def checked(self, answer: _Answer | None) -> Floats | None:
        return next(filter(self.problem.is_met_by, answer.strategies), None) if answer else None

    def _finite(self, box: Box) -> tuple[Mask, Mask]:
        """The actions and states that keep every bounded cost finite. No crumb may go elsewhere."""
        tasks = [demand.task for demand in self.problem.demands if demand.task.never == -np.inf]
        if not tasks:
            return self.mdp.enabled, self._going
        safe = np.all([task.terminal > -np.inf for task in tasks], axis=0)
        distance, allowed = graph.almost_surely(self.mdp, box, safe, ~self._going, ~self._going)
        return allowed, self._going & (distance >= 0)

    def solve(self, box: Box, spare: float | None = None) -> _Answer | None:
        """Maximise the smallest margin; or, given one to `spare`, minimise the overrides."""
        mdp, demands = self.mdp, self.problem.demands
        allowed, going = self._finite(box)
        flows = Variables(mdp, going & graph.reached(mdp, box.confined(allowed) * going), allowed)
        if not flows.count:
            return None
        x = cp.Variable(flows.count, nonneg=True)
        visits = cp.Variable(flows.states)

        # In an end component some of the flow may stay for ever.
        component, idle = graph.end_components(mdp, box.without_charge(), flows.going, allowed)
        may_stay = (component >= 0) & all(demand.task.never > -np.inf for demand in demands)
        staying = cp.Variable(int(may_stay.sum()), nonneg=True) if may_stay.any() else None
        start = np.eye(1, mdp.states, mdp.initial)[0]
        arrivals = flows.successors[:, flows.going].T @ x + start[flows.going]
        if staying is not None:
            arrivals -= (
                sparse.eye_array(flows.states, format="csc")[:, may_stay[flows.going]] @ staying
            )

        here, human = visits[flows.owner], box.human[flows.chosen]
        constraints = [visits == flows.by_state @ x, visits == arrivals]
        constraints.append(x >= cp.multiply(human - box.spare[flows.chosen], here))
        constraints.append(x <= cp.multiply(human + box.reach, here))

        least = cp.Variable()
        met = []
        for demand in demands:
            task, huge = demand.task, _HUGE * demand.scale
            ends = np.nan_to_num(task.terminal, posinf=huge, neginf=0)
            reward = self.problem.model.per_state(task.reward)[flows.chosen]
            value = (reward + flows.successors @ ends) @ x
            if staying is not None and task.never:
                value += min(task.never, huge) * cp.sum(staying)
            met.append((value - demand.threshold) / demand.scale >= least)
        if spare is None:
            objective, limit = -least, least <= 1
        else:
            objective, limit = cp.sum(cp.pos(x - cp.multiply(human, here))), least >= spare
        program = cp.Problem(cp.Minimize(objective), [*constraints, *met, limit])
        if not convex.run(program, self.problem.clock):
            return None

        self._prices = np.array([float(constraint.dual_value) for constraint in met])
        strategies = [flows.strategy(x.value, box)]
        if allowed is not mdp.enabled:  # a trace of every safe action leads out of any loop
            spread = np.where(going, box.confined(allowed), box.human)
            strategies.append((1 - 1e-6) * strategies[0] + 1e-6 * spread)
        if staying is not None:
            stays = np.isin(component, component[may_stay][staying.value > 1e-6])
            idling = box.without_charge().confined(idle)
            strategies.insert(0, np.where(stays, idling, strategies[0]))
        return _Answer(float(least.value), strategies, self._prices)


def solve(problem: Problem) -> Solution:
    oracle = Visits(problem)
    if problem.objective == "deviation":
        return search.least_deviation(problem, oracle)
    box = problem.box(problem.max_deviation, price=1.0)
    for spare in (1e-6, 1e-4, 0.0):
        answer = oracle.solve(box, spare)
        if answer and (strategy := oracle.checked(answer)) is not None:
            prices = np.maximum(answer.prices, 1e-9)
            return Solution(strategy, max(0.0, -Priced(problem).most_at(box, prices)))
    widest = problem.box(problem.max_deviation)
    if oracle.margin(widest) < 0 and oracle.refutes(widest):
        raise Infeasible
    raise NoAnswerError("The LP's strategy did not pass the check.")


def highest_confidence(problem: Problem) -> float:
    return search.highest_confidence(problem, Visits(problem))
