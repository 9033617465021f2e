"""`nlp`: the paper's bilinear program, in CasADi and IPOPT. It is local, and proves nothing."""

import casadi as ca
import numpy as np
from scipy import sparse

from synthesis.dynamic import graph
from synthesis.dynamic.bellman import Program
from synthesis.dynamic.choices import follow
from synthesis.dynamic.task import Demand
from synthesis.methods.problem import Problem, Solution
from synthesis.methods.solvers import ipopt
from synthesis.methods.variables import Variables
from world.arrays import Floats
from world.errors import NoAnswerError
from world.machine import worker

_HUGE = 1e3  # stands for an infinite cost where that is wanted, in units of the bound
_OPTIONS = {"print_level": 0, "sb": "yes", "tol": 1e-9, "max_iter": 1500, "bound_relax_factor": 0}


def solve(problem: Problem) -> Solution:
    return Solution(_first_that_holds(problem, free_confidence=False))


def highest_confidence(problem: Problem) -> float:
    """Generalized blending: b(s) are variables, and the least of them is maximised."""
    strategy, human = _first_that_holds(problem, free_confidence=True), problem.human
    return max(0.0, float((strategy[human > 0] / human[human > 0]).min()) - 2e-6)


def _first_that_holds(problem: Problem, free_confidence: bool) -> Floats:
    """Where end components allow false solutions, a floor under every probability removes them."""
    for spare, floor in ((1e-7, 0.0), (0.0, 0.0), (1e-5, 1e-4)):
        strategy = _Formulation(problem, free_confidence, spare, floor).solve()
        if problem.is_met_by(strategy):
            return strategy
    raise NoAnswerError("IPOPT found no strategy that passes the check.")


class _Formulation:
    def __init__(self, problem: Problem, free_confidence: bool, spare: float, floor: float):
        self.problem, self.mdp = problem, problem.model.explicit()
        self.box = problem.box(problem.max_deviation)
        self._unknowns: list[tuple[ca.MX, Floats, Floats, Floats]] = []
        self._constraints: list[tuple[ca.MX, Floats, Floats]] = []

        self.flat = flat = Variables(self.mdp, ~problem.settled)
        ends = [self._ends(demand) for demand in problem.demands]
        doomed = np.any([self._risks(g, e) for g, e in zip(problem.demands, ends, strict=True)], 0)
        human = problem.human[flat.chosen]
        high = np.where(doomed, 0.0, np.minimum(1, human + self.box.reach))
        low = np.minimum(np.maximum(human - self.box.spare[flat.chosen], floor), high)
        self.blended = self._unknown(human, low, high)
        self._require(_matrix(flat.by_state) @ self.blended, 1, 1)

        if free_confidence:
            confidence = self._unknown(np.full(flat.states, 0.5), 0, 1)
            least = self._unknown(np.zeros(1), 0, 1)
            self._require(self.blended - (_matrix(flat.by_state.T) @ confidence) * human, 0, np.inf)
            self._require(confidence - least, 0, np.inf)
            self.objective = -least
        else:
            self.objective = self._unknown(np.full(1, 0.1), 0, 1)  # δ
            self._require(self.objective - (self.blended - human), 0, np.inf)
            self._require(self.objective + (self.blended - human), 0, np.inf)
        for demand, end in zip(problem.demands, ends, strict=True):
            self._add_demand(demand, end, spare)

    def _ends(self, demand: Demand) -> Floats:
        """The terminal values, and -inf wherever an infinite cost cannot be avoided."""
        task = demand.task
        if task.never > -np.inf:
            return task.terminal
        safe = task.terminal > -np.inf
        distance, _ = graph.almost_surely(self.mdp, self.box, safe, task.stop, task.stop)
        return np.where(distance < 0, -np.inf, task.terminal)

    def _risks(self, demand: Demand, ends: Floats) -> np.ndarray:
        lost = ends == -np.inf
        return ((self.mdp.expect(1.0 * lost) > 0) & ~lost & ~demand.task.stop)[self.flat.chosen]

    def _add_demand(self, demand: Demand, ends: Floats, spare: float) -> None:
        """The Bellman equations v(s) = Σ σ(s, a)·(r(s, a) + Σ P(s, a, s')·v(s')), and the bound."""
        problem, flat, task = self.problem, self.flat, demand.task
        going = ~task.stop & (ends > -np.inf)
        if not going[self.mdp.initial]:
            return
        program = Program(problem.model, task, problem.clock)
        program.estimate(follow(problem.human))
        guess = np.nan_to_num(program.values, posinf=demand.scale, neginf=-demand.scale)
        values = self._unknown(guess[going] / demand.scale, -np.inf, np.inf)
        known = problem.model.per_state(task.reward)[flat.chosen]
        known += flat.successors @ np.nan_to_num(ends, posinf=_HUGE * demand.scale, neginf=0)
        q = _matrix(flat.successors[:, going]) @ values + known / demand.scale
        self._require(values - _matrix(flat.by_state[going[flat.going]]) @ (self.blended * q), 0, 0)
        least = min(demand.threshold / demand.scale + spare, task.ceiling / demand.scale - 1e-10)
        self._require(values[int(going[: self.mdp.initial].sum())], least, np.inf)

    def _unknown(self, start: Floats, low: Floats | float, high: Floats | float) -> ca.MX:
        symbol = ca.MX.sym("x", len(start))
        self._unknowns.append((symbol, start, low + 0 * start, high + 0 * start))
        return symbol

    def _require(self, expression: ca.MX, low: float, high: float) -> None:
        size = expression.numel()
        self._constraints.append((expression, np.full(size, low), np.full(size, high)))

    def solve(self) -> Floats:
        symbols, *columns = zip(*self._unknowns, strict=True)
        start, low, high = map(np.concatenate, columns)
        expressions, *columns = zip(*self._constraints, strict=True)
        at_least, at_most = map(np.concatenate, columns)
        inputs = [ca.vertcat(*symbols), ca.MX()]
        outputs = [self.objective, ca.vertcat(*expressions)]
        program = ca.Function("nlp", inputs, outputs, ["x", "p"], ["f", "g"])
        arguments = {"x0": start, "lbx": low, "ubx": high, "lbg": at_least, "ubg": at_most}
        clock, doing = self.problem.clock, "IPOPT is searching"
        try:
            found = worker.call(ipopt, program, _OPTIONS, arguments, clock=clock, doing=doing)
        except worker.Crash as crash:
            raise NoAnswerError(f"IPOPT did not finish ({crash}).") from None
        return self.flat.strategy(np.nan_to_num(found[: self.flat.count]), self.box)


def _matrix(matrix: sparse.sparray) -> ca.DM:
    columns = sparse.csc_array(matrix)
    columns.sort_indices()
    pattern = ca.Sparsity(*columns.shape, columns.indptr.tolist(), columns.indices.tolist())
    return ca.DM(pattern, columns.data)
