"""From a request to a blended strategy: the confidence, the drift and the method."""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from assistants.protocol.arbitration import ArbitrationName
from synthesis import confidence, danger, robust
from synthesis.dynamic.choices import Box
from synthesis.methods import exact, registry
from synthesis.methods.problem import Infeasible, Problem, Solution
from synthesis.methods.registry import Method, MethodName
from world.arrays import Floats
from world.errors import NoAnswerError

Blend = Literal["risk", "max"] | Floats
_SCALES_OF = {"risk": 10, "max": 100}  # in how many steps each confidence is lowered, for danger
_SHARES_OF_DRIFT = 0.5, 0.25, 0.1  # tried in turn, if it covers someone who dithers for ever


@dataclass
class Planner:
    """Keeps what it learns on the way, so that a failure can still be explained."""

    problem: Problem  # with the confidence last tried
    wanted: MethodName
    arbitration: ArbitrationName
    drift: float
    for_danger: bool = False  # whether to try first a protocol that overrides only for danger
    is_usual_drift: bool = False  # nobody asked for it, so less of it may be proven
    method: str = ""
    lower_bound: float = 0.0
    scale: float = 1.0  # of the confidence by risk

    def plan(self, blend: Blend) -> Floats:
        """The blended strategy, or Infeasible, or NoAnswerError."""
        if self.for_danger:
            with suppress(NoAnswerError):
                return self._only_for_danger(blend)
        if not isinstance(blend, str):
            self.problem = replace(self.problem, confidence=blend)
            return self._first_answer(highest=False)
        if blend == "max":
            return self._first_answer(highest=True)
        by_risk = confidence.by_risk(self.problem)
        aware = self._knowing_drift(replace(self.problem, confidence=by_risk))
        first = confidence.largest_scale(aware, self._may_be_robust)
        for self.scale in sorted({first, round(first / 2, 2), 0.0}, reverse=True):
            scaled = np.where(self.problem.settled, 1.0, self.scale * by_risk)
            self.problem = replace(self.problem, confidence=scaled)
            try:
                return self._first_answer(highest=False)
            except (Infeasible, NoAnswerError):
                if self.scale == 0:
                    raise
        raise AssertionError("the last scale is 0")

    def widest_box(self) -> Box:
        """All that was allowed in the last attempt."""
        problem = self._knowing_drift(self.problem)
        if self.for_danger:  # no rule that keeps each key so often does better than linear's best
            problem = replace(problem, drift=self.drift * bool(problem.confidence.any()))
        return problem.box(problem.max_deviation)

    def _only_for_danger(self, blend: Blend) -> Floats:
        search, scale = danger.OnlyForDanger(self.problem, self.drift), 1.0
        if isinstance(blend, str):
            most = confidence.by_risk(self.problem) if blend == "risk" else 1.0
            steps, stopped = _SCALES_OF[blend], self.problem.settled

            def lowered(by: int) -> Floats:
                return np.where(stopped, 1.0, (steps - by) / steps * most)

            by = bisect_left(range(steps), True, key=lambda by: search.can_hold(lowered(by)))
            scale, blend = (steps - by) / steps if blend == "risk" else 1.0, lowered(by)
        self.problem = replace(self.problem, confidence=blend)
        is_blended = blend[~self.problem.settled].any()
        if is_blended and exact.Single(self.problem).refutes(self.widest_box()):
            raise Infeasible
        shares = _SHARES_OF_DRIFT if self.is_usual_drift else ()
        drifts = [self.drift, *(round(self.drift * share, 3) for share in shares)]
        for rule in search.rules(blend, holds_back=self.is_usual_drift):
            for drift in drifts:
                if search.holds(rule, drift):
                    self.method, self.scale, self.drift = danger.METHOD, scale, drift
                    return rule.executed(self.problem.human)
        raise NoAnswerError("No price on overrides met the specification.")

    def _may_be_robust(self, problem: Problem) -> bool:
        if problem.drift or not self.drift:
            return True
        return robust.Drifting(problem, self.arbitration, self.drift).each_demand_can_hold()

    def _knowing_drift(self, problem: Problem) -> Problem:
        """The problem with the drift inside its dynamic program, where that is possible."""
        demand, *others = problem.demands
        is_simple = not others and demand.test is demand.task and problem.objective == "deviation"
        if is_simple and self.arbitration == "linear":
            return replace(problem, drift=self.drift * bool(problem.confidence.any()))
        return problem

    def _first_answer(self, highest: bool) -> Floats:
        """Try each method in turn. If none finds the fewest overrides, any protocol is better."""
        methods, failure = registry.candidates(self.problem, self.wanted), None
        for method in methods[:1] if self.drift else methods:
            self.method = method.name
            try:
                return self._solve(method, highest)
            except NoAnswerError as error:
                failure = failure or error
        if self.problem.objective == "overrides":
            plain = replace(self, problem=replace(self.problem, objective="deviation"))
            strategy = plain._first_answer(highest)
            self.problem = replace(self.problem, confidence=plain.problem.confidence)
            self.method, self.lower_bound = plain.method, 0.0
            return strategy
        for demand in self.problem.demands if len(self.problem.demands) > 1 else ():
            alone = replace(self.problem, demands=(demand,))
            registry.least_possible_deviation(alone)  # it raises Infeasible if it can prove that
        assert failure is not None
        raise failure

    def _solve(self, method: Method, highest: bool) -> Floats:
        """At the problem's confidence, or else at the `highest` that the method can reach."""
        states = self.problem.model.states
        if not highest:
            return self._solve_at_confidence(method).strategy
        self.problem = replace(self.problem, confidence=np.zeros(states))
        if method.is_local:
            registry.least_possible_deviation(self.problem)
        trusting = self._knowing_drift(replace(self.problem, confidence=np.ones(states)))
        asked = replace(self.problem, drift=trusting.drift if method.takes_drift else 0.0)
        finder = method.name if asked.stops_together else method.confidence_by or method.name
        top = registry.METHODS[finder].load().highest_confidence(asked)
        for share in (1.0, 0.99, 0.9, 0.7, 0.4, 0.0):  # a local method may not reach the very edge
            self.problem = replace(self.problem, confidence=np.full(states, share * top))
            try:
                strategy = self._solve_at_confidence(method).strategy
            except (Infeasible, NoAnswerError):
                if share == 0:
                    raise
                continue
            self.scale = share
            if not (self.drift and self.arbitration == "linear"):  # there, more trust is more risk
                allowed = confidence.allowed_by(strategy, self.problem.human)
                self.problem = replace(self.problem, confidence=allowed)
            return strategy
        raise AssertionError("the last share is 0")

    def _solve_at_confidence(self, method: Method) -> Solution:
        problem, aware = self.problem, self._knowing_drift(self.problem)
        self.lower_bound = 0.0
        if method.is_local:
            self.lower_bound = registry.least_possible_deviation(aware)
        solution = None
        if method.takes_drift and aware.drift:
            with suppress(NoAnswerError):
                solution = method.load().solve(aware)
        if solution is None and self.drift:
            drifting = robust.Drifting(problem, self.arbitration, self.drift)
            solution = drifting.solve(method.load().solve)
        solution = solution or method.load().solve(problem)
        self.lower_bound = max(self.lower_bound, solution.lower_bound)
        return solution
