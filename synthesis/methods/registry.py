"""The solvers behind one interface. Each declares what it can do, and is picked by that."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Literal, Protocol, cast

from synthesis.methods import exact
from synthesis.methods.problem import Problem, Solution
from world.errors import InputError, NoAnswerError
from world.models.room_model import RoomModel

MethodName = Literal["auto", "exact", "lp", "nlp", "repair"]


class MethodModule(Protocol):
    """A module of this package. It raises Infeasible only with a proof, and else NoAnswerError."""

    def solve(self, problem: Problem) -> Solution: ...

    def highest_confidence(self, problem: Problem) -> float: ...


@dataclass(frozen=True)
class Method:
    """What the solver in the module of this `name` can do."""

    name: str
    is_local: bool = False  # it proves no lower bound, and never that a problem is infeasible
    finds_overrides: bool = False  # the fewest, and not only the least deviation
    takes_separate_stops: bool = False  # specifications that are settled in different states
    takes_drift: bool = False  # inside its own solve, for one specification
    backs_up_to: float = 0  # states, up to which `auto` tries it after an optimal one gave up
    leads_up_to: int = 0  # states, up to which it is quickest at several specifications, off rooms
    confidence_by: str | None = None  # who finds its highest confidence under separate stops

    def load(self) -> MethodModule:
        """Imported on demand, since CVXPY and CasADi take a second or two."""
        return cast(MethodModule, import_module(f"{__package__}.{self.name}"))

    def applies_to(self, problem: Problem) -> bool:
        has_objective = self.finds_overrides or problem.objective != "overrides"
        return has_objective and (self.takes_separate_stops or problem.stops_together)


METHODS = {
    method.name: method
    for method in (  # the strongest first
        Method("exact", finds_overrides=True, takes_drift=True, backs_up_to=math.inf),
        Method("lp", finds_overrides=True, backs_up_to=1000, leads_up_to=300),
        Method("nlp", is_local=True, takes_separate_stops=True, backs_up_to=1000),
        Method("repair", is_local=True, takes_separate_stops=True, confidence_by="nlp"),
    )
}


def candidates(problem: Problem, wanted: MethodName) -> list[Method]:
    """The methods to try, in order. An InputError if the `wanted` one cannot do the job."""
    asked = METHODS.values() if wanted == "auto" else [METHODS[wanted]]
    able, states = [method for method in asked if method.applies_to(problem)], problem.model.states
    if not able and problem.objective == "overrides":
        raise InputError(
            "The fewest overrides are found by `exact` or `lp`, for specifications that stop in "
            "the same states. Change the method or the specifications, or minimise the deviation."
        )
    if not able:
        raise InputError(
            f"These specifications stop in different states, so `{wanted}` does not apply. "
            "Use `nlp` or `auto`."
        )
    if not able[0].is_local:
        able[1:] = [method for method in able[1:] if states <= method.backs_up_to]
    if len(problem.demands) > 1 and not isinstance(problem.model, RoomModel):
        able.sort(key=lambda method: states > method.leads_up_to)
    return able


def parts(problem: Problem) -> list[Problem]:
    """The problem split into groups of demands that stop together. Each is a relaxation of it."""
    groups: list[Problem] = []
    for demand in problem.demands:
        joined = [replace(group, demands=(*group.demands, demand)) for group in groups]
        fits = next((i for i, group in enumerate(joined) if group.stops_together), None)
        if fits is None:
            groups.append(replace(problem, demands=(demand,)))
        else:
            groups[fits] = joined[fits]
    return groups


def least_possible_deviation(problem: Problem) -> float:
    """A proven lower bound for the local methods, or Infeasible."""
    bound = 0.0
    for part in parts(problem):
        with suppress(NoAnswerError):
            bound = max(bound, exact.solve(part).lower_bound)
    return bound
