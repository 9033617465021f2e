"""Synthesis from start to end: check the human, plan, and check the protocol as it is saved."""

import math
from dataclasses import replace
from time import perf_counter

import numpy as np

from assistants.protocol.arbitration import autonomy_for
from assistants.protocol.protocol import Promise, Protocol, Terms
from synthesis.dynamic.checker import Bounds, check, measure, meets, under_drift
from synthesis.dynamic.choices import Box, Choice, follow
from synthesis.dynamic.task import Demand, Task, demand_of, tally
from synthesis.logic.spec import ARRIVAL, parse_spec
from synthesis.methods import registry
from synthesis.methods.problem import Infeasible, Problem
from synthesis.planner import Blend, Planner
from synthesis.result import Result, SpecValues
from synthesis.verification import second_check, unassisted
from world.arrays import Floats
from world.errors import NoAnswerError
from world.machine.clock import TimeLimitError
from world.models.room_model import RoomModel

_CLOSE = 1e-6  # a gap within which a figure that no specification bounds is given, however small
_UNSETTLED = "Figures that could not be proven to six digits are left out."


def run(planner: Planner, blend: Blend, terms: Terms, use_storm: bool | None) -> Result:
    """`terms` says who and what the protocol is for; its figures are filled in here."""
    problem = planner.problem
    model, human, clock = problem.model, problem.human, problem.clock
    planner.method = registry.candidates(problem, planner.wanted)[0].name
    specs = tuple(SpecValues(demand.spec.text) for demand in problem.demands)
    result = Result("unknown", planner.method, model.states, specs, drift=planner.drift)
    seconds, started = {"solve": 0.0, "check": 0.0}, perf_counter()

    def lap(name: str) -> None:
        nonlocal started
        seconds[name] += perf_counter() - started
        started = perf_counter()

    try:
        clock.tick("Checking the human")
        alone = [check(model, demand, follow(human), clock) for demand in problem.demands]
        specs = tuple(replace(s, human=_figure(b)) for s, (b, _) in zip(specs, alone, strict=True))
        result = replace(result, specs=specs)
        safe_alone = all(holds for _, holds in alone)
        if safe_alone and planner.drift:
            anyone = under_drift(human, unassisted(human), planner.drift)
            safe_alone = all(meets(model, demand, anyone, clock) for demand in problem.demands)
        lap("check")
        try:
            if safe_alone:
                protocol = Protocol(terms, human, human, np.ones(model.states))
            else:
                protocol = _protocol(planner, planner.plan(blend), terms)
        finally:
            lap("solve")
            lowest = planner.lower_bound
            result = replace(result, method=planner.method, deviation_lower_bound=lowest)
            if problem.objective == "overrides":
                result = replace(result, deviation_lower_bound=0.0, overrides_lower_bound=lowest)
        result = replace(result, status="already_satisfied" if safe_alone else "satisfied")
        result = _certified(planner, blend, protocol, result, use_storm)
    except Infeasible:
        result = _explained(planner, result)
    except (NoAnswerError, TimeLimitError) as error:
        result = replace(result, status="unknown", notes=(str(error),))
    lap("check")
    return replace(result, seconds=seconds)


def _protocol(planner: Planner, strategy: Floats, terms: Terms) -> Protocol:
    human, confidence = planner.problem.human, planner.problem.confidence
    return Protocol(terms, human, autonomy_for(human, strategy, confidence), confidence)


def _certified(
    planner: Planner, blend: Blend, protocol: Protocol, result: Result, use_storm: bool | None
) -> Result:
    """The result with all its figures, from the protocol's own arrays. Only this says it holds."""
    problem, clock = planner.problem, planner.problem.clock.unlimited()
    model, human = problem.model, protocol.human
    clock.tick("Checking the protocol")
    rule = protocol.arbitration()
    overriding, executed = rule.overrides(human), follow(rule.executed(human))
    anyone = under_drift(human, rule, planner.drift) if planner.drift else executed
    del rule
    specs, checked, worst_cases = [], [], []
    for demand, values in zip(problem.demands, result.specs, strict=True):
        bounds, holds = check(model, demand, executed, clock)
        worst, holds = check(model, demand, anyone, clock) if planner.drift else (None, holds)
        if not holds:
            raise NoAnswerError(f"The strategy found did not pass the check of {demand.spec.text}.")
        by_itself = _measure(problem, demand.task, follow(protocol.autonomy)).times(demand.sign)
        values = replace(values, autonomy=_figure(by_itself), blended=_figure(bounds))
        specs.append(replace(values, worst=_figure(worst) if worst else None))
        checked.append((demand, bounds))
        worst_cases.append((demand, worst or bounds))
    confirmed, skipped = second_check(model, executed.human, checked, use_storm, clock)

    settled = ended = problem.settled
    if isinstance(model.base, RoomModel):  # an episode goes on when its specifications are settled
        ended = model.absorbing | ~model.reachable
    steps = _figure(_measure(problem, tally(model, ended), executed).times(-1))
    counted = _measure(problem, tally(model, ended, overriding), executed).times(-1)
    overrides = _figure(counted)
    deviation = max(float(np.abs(a - b).max()) for a, b in zip(executed.human, human, strict=True))
    if problem.objective == "deviation":
        optimal = deviation <= planner.lower_bound + 1e-4
    else:
        optimal = counted.upper <= 1.01 * planner.lower_bound + 1e-6
    notes = [skipped] if skipped else []
    if planner.scale < 1 and isinstance(blend, str) and blend == "risk":
        lowered = f"{planner.scale:g} of that by risk" if planner.scale else "0"
        notes.append(f"To make this possible, the confidence was lowered to {lowered}.")
    elif planner.scale < 1:
        optimal = False
        notes.append(f"The confidence is {planner.scale:g} of the highest that may be possible.")
    if not optimal:
        notes.append("The protocol is sound, but is not proven optimal.")
    shown = [(s.human, s.autonomy, s.blended, s.worst if planner.drift else 0) for s in specs]
    if any(None in row for row in [*shown, (steps, overrides)]):
        notes.append(_UNSETTLED)

    figures = {"method": result.method, "deviation": deviation, "steps": steps}
    success = _success(problem, executed, checked)
    figures |= {"overrides": overrides, "success": success}
    if planner.drift:
        figures["worst_success"] = least = _success(problem, anyone, worst_cases)
        if least is not None and success is not None:  # the human is one of those who drift
            figures["success"] = max(success, least)
    promises = tuple(map(_promise, specs))
    terms = protocol.terms.model_copy(update=figures | {"specs": promises, "drift": planner.drift})
    return replace(
        result,
        specs=tuple(specs),
        protocol=replace(protocol, terms=terms),
        drift=planner.drift,
        optimal=optimal,
        deviation=deviation,
        confidence=float(protocol.confidence[~settled].min(initial=1.0)),
        overrides_per_episode=overrides,
        expected_steps=steps,
        checked_by=("builtin", "storm") if confirmed else ("builtin",),
        notes=tuple(notes),
    )


def _measure(problem: Problem, task: Task, choice: Box) -> Bounds:
    return measure(problem.model, task, choice, problem.clock.unlimited(), within=_CLOSE)


def _figure(bounds: Bounds) -> float | None:
    """The value, if its bounds support it."""
    return bounds.value if bounds.tight or bounds.upper - bounds.lower <= _CLOSE else None


def _promise(values: SpecValues) -> Promise:
    known = {name: getattr(values, name) for name in ("human", "autonomy", "blended")}
    known = {name: math.nan if value is None else value for name, value in known.items()}
    return Promise(spec=values.spec, worst=values.worst, **known)


def _success(problem: Problem, choice: Choice, known: list[tuple[Demand, Bounds]]) -> float | None:
    """In a room, the least probability of arriving. It is often a specification's value."""
    if not isinstance(problem.model.base, RoomModel):
        return None
    arrival = demand_of(parse_spec(ARRIVAL), problem.model)
    for demand, bounds in known:
        pairs = (demand.task.terminal, arrival.task.terminal), (demand.task.stop, arrival.task.stop)
        if demand.task.never == 0 and all(np.array_equal(*pair) for pair in pairs):
            return _at_least(bounds)
    return _at_least(check(problem.model, arrival, choice, problem.clock.unlimited())[0])


def _at_least(bounds: Bounds) -> float:
    return bounds.value if bounds.tight else bounds.lower


def _explained(planner: Planner, result: Result) -> Result:
    """Say how far each specification can get, and what to change."""
    problem, specs, notes = planner.problem, [], []
    box = planner.widest_box()
    free = Box(problem.human, np.zeros(problem.model.states), 1.0)
    for demand, values in zip(problem.demands, result.specs, strict=True):
        try:
            best = _measure(problem, demand.task, box)
        except NoAnswerError:  # with the drift inside, infinite values cannot be found
            best = _measure(problem, demand.task, replace(box, drift=0.0))
        specs.append(replace(values, best=_figure(best.times(demand.sign))))
        if best.reaches(demand.threshold, demand.strict) is False or (
            demand.strict and best.value == demand.threshold
        ):
            hindered = box.confidence.any() or box.delta < 1
            unhindered = _measure(problem, demand.task, free) if hindered else None
            notes.append(_shortfall(demand, best, unhindered))
    together = "Each specification can be met alone, but not all together. Relax one of them."
    if len(specs) == 1:
        together = "The bound is at the very edge of what is possible. Relax it a little."
    return replace(
        result,
        status="infeasible",
        specs=tuple(specs),
        deviation_lower_bound=None,
        overrides_lower_bound=None,
        notes=tuple(notes or [together]),
    )


def _shortfall(demand: Demand, best: Bounds, unhindered: Bounds | None) -> str:
    """`unhindered` is the best value under full control, where the help has less than that."""
    if np.isinf(best.upper):
        note = f"{demand.spec.text} is infinite under all allowed help, as its goal can be missed."
        mends = ["Use a goal that includes every way to end"]
    else:
        furthest = best.value if best.tight else best.upper
        note = f"{demand.spec.text} can get no further than {abs(furthest):.6g}."
        mends = ["Relax its bound"]
    if unhindered and unhindered.tight and np.isfinite(unhindered.value):
        note += f" With full control the autonomy would reach {abs(unhindered.value):.6g}."
    if unhindered and unhindered.reaches(demand.threshold, demand.strict) is not False:
        mends.append("allow more help: lower --blend, use --blend max, or raise a cap")
    return f"{note} {', or '.join(mends)}."
