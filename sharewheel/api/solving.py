"""The public `synthesize`."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import get_args

import numpy as np

from assistants.protocol.arbitration import ArbitrationName
from assistants.protocol.protocol import Terms
from assistants.strategy_tables import load_blend
from sharewheel.api.inputs import (
    Goals,
    HumanLike,
    ModelLike,
    as_room,
    build_model,
    heading_for,
    only_goal,
    require_share,
)
from synthesis import danger
from synthesis.dynamic import gauss_seidel
from synthesis.dynamic.together import demands_in
from synthesis.logic.automata import automaton_of
from synthesis.logic.product import product_of
from synthesis.logic.spec import Spec, arrival, listed, parse_spec, read, spec_of
from synthesis.logic.syntax import EXAMPLE
from synthesis.methods import registry
from synthesis.methods.problem import Objective, Problem
from synthesis.methods.registry import MethodName
from synthesis.pipeline import run
from synthesis.planner import Blend, Planner
from synthesis.result import Result, SpecValues
from synthesis.storm import checking as storms_check
from synthesis.storm.library import require_storm
from world.errors import InputError, require_word
from world.files.text import decimal_point
from world.machine.clock import Clock, TimeLimitError
from world.models.model import Constants, Model
from world.models.room_model import RoomModel
from world.rooms.chair_figures import ChairLike, load_chair


def synthesize(
    model: ModelLike,
    human: HumanLike,
    specs: str | Sequence[str] | None = None,
    *,
    safety: float | None = None,
    blend: str | float | Path | np.ndarray | None = None,
    method: MethodName = "auto",
    objective: Objective | None = None,
    arbitration: ArbitrationName | None = None,
    drift: float | None = None,
    paper: bool = False,
    max_deviation: float = 1.0,
    max_steps: float | None = None,
    repair_bound: float | None = None,
    constants: Constants = None,
    storm: bool | None = None,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
    goal: Goals = None,
    chair: ChairLike = None,
) -> Result:
    """Find the protocol that meets all specifications while departing least from one human.

    A learned human is only a model of someone. So by default its protocol leaves room for the
    model's error, and overrides only for danger. Any other human gets the paper's method.

    Parameters
    ----------
    model : a room, a model, or the file of one
    human : who presses the keys: a `Human`, its file, a driver's name or a (states, actions) array
    specs : specifications with bounds, in PRISM's syntax
    safety : short for the specification P>=safety [!"crash" U "target"]
    blend : the confidence b(s) in the human: "risk", "max", a number, a JSON file or a (states,)
        array. By default "risk", but 0 for a learned human's fewest overrides
    method : the solver. "auto" takes the strongest that applies
    objective : what to keep least: the "deviation" from the human, or the expected "overrides".
        By default "deviation", but a learned human's overrides are few and only for danger
    arbitration : how keys are kept or replaced: "linear", or by default for overrides "gentle"
    drift : the protocol must hold for everyone within this total variation of the human. By
        default 0, but for a learned human more, the fewer its rounds and the poorer its fit
    paper : use the paper's exact method for a learned human too, by taking it to be the person
    max_deviation : a cap on the deviation
    max_steps : a cap on the expected steps in a room
    repair_bound : the bound δ_r of the method "repair". By default it grows as needed
    constants : the values of a PRISM or JANI model's constants, as "K=2,p=0.5" or a mapping
    storm : True forces Storm's second check and False forbids it. By default it is made unless
        the model is large
    time_limit : in seconds. When it has passed, the status is "unknown"
    progress : called with a few words on each stage
    goal : the exit that the human heads for
    chair : only the grid's has a finite model, and any other is refused

    Returns
    -------
    A `Result`. It has a `protocol` only if that is proven to meet the specifications.

    Notes
    -----
    The methods are:

    - `danger`, the default for a learned human.
    - `exact`, for specifications that are settled in the same states, and optimal: dynamic
      programs, with a root search on the deviation, or prices on overrides and costs.
    - `lp`, the same up to a few thousand states: linear programs over expected visits, with
      Clarabel.
    - `nlp`, for anything up to a few thousand states, and locally optimal: the paper's bilinear
      program, with IPOPT.
    - `repair`, for anything whose matrix fits in memory, and not optimal: the paper's greedy
      repair. It cannot cross a jump in the best value.

    If none finds the fewest overrides, the least deviation is returned, marked as not optimal. With
    a drift, only the least deviation under `linear` for one specification is optimal, and a large
    drift may find nothing.

    Examples
    --------
    >>> result = sharewheel.synthesize("ward", "hasty", safety=0.7, storm=False)
    >>> result.status, result.specs[0].blended >= 0.7
    ('satisfied', True)
    """
    started = perf_counter()
    if load_chair(chair):
        as_room(model, chair).require_grid("synthesize")  # type: ignore[arg-type]
    require_word("method", method, get_args(MethodName))
    require_word("objective", objective or "deviation", get_args(Objective))
    require_word("arbitration", arbitration or "linear", get_args(ArbitrationName))
    if objective == "overrides" and arbitration == "linear":
        raise InputError("The fewest overrides need gentle arbitration. Leave out --arbitration.")
    if repair_bound is not None and not 0 < repair_bound <= 1:
        raise InputError(f"The repair bound is {repair_bound:g}. Use a number above 0, up to 1.")
    drift = None if drift is None else require_share("drift", drift)
    max_deviation = require_share("deviation", max_deviation)
    texts = [] if safety is None else [arrival(require_share("safety", safety))]
    if not (texts or specs):
        raise InputError(f"There is nothing to meet. Give --safety 0.9, or a --spec. {EXAMPLE}")
    typed = [read(text) for text in [*texts, *(listed(specs) if specs else ())]]
    clock = Clock(time_limit, progress)
    if storm:
        require_storm("Storm's check")
    if storm is not False:
        storms_check.prepare()

    person = heading_for(human, only_goal(goal), model)
    try:
        built = build_model(model, constants, person.momentum, clock)
    except TimeLimitError as error:
        values = tuple(SpecValues(text) for text, _ in typed)
        seconds = {"build": perf_counter() - started, "solve": 0.0, "check": 0.0}
        late = (f"{error} The model was still being built.",)
        return Result("unknown", method, 0, values, notes=late, seconds=seconds)
    built.require_one_start()
    wanted = [spec_of(text, node, built) for text, node in typed]
    for spec in wanted:
        spec.require_bound()
    wanted += [] if max_steps is None else [_step_cap(max_steps, built)]
    keys, (solved, demands) = person.strategy(built), demands_in(built, wanted)
    product = product_of(solved)
    problem = Problem(
        solved, product.lift(keys) if product else keys, np.zeros(solved.states), demands, clock,
        max_deviation=max_deviation, repair_bound=repair_bound,
    )  # fmt: skip
    is_doubted = person.learned and not paper
    is_usual = is_doubted and objective is None and arbitration != "linear"
    objective = objective or (_usual_objective(problem, method) if is_usual else "deviation")
    problem = replace(problem, objective=objective)
    arbitration = arbitration or ("gentle" if objective == "overrides" else "linear")
    allowed = person.drift_in(built) if is_doubted and drift is None else drift or 0.0
    if blend is None:
        blend = 0 if is_doubted and objective == "overrides" else "risk"
    confidence = _blend(blend, built)
    if product and not isinstance(confidence, str):
        confidence = product.lift(confidence)
    is_unusual = objective == "deviation" and arbitration != "linear"
    avoid = () if product else _places_to_avoid(built, wanted)
    terms = Terms(
        source=person.source,
        model=built.name,
        fingerprint=built.fingerprint,
        human=person.name,
        momentum=isinstance(built, RoomModel) and built.momentum,
        arbitration=arbitration,
        drift=allowed,
        memory=product.automaton if product else None,
        objective="deviation" if is_unusual else None,
        avoid=avoid,
    )
    clock.report("Loading the solver")
    registry.candidates(problem, method)[0].load()
    gauss_seidel.load_kernels(solved)
    build = perf_counter() - started
    for_danger = is_usual and method == "auto" and danger.applies_to(problem)
    planner = Planner(problem, method, arbitration, allowed, for_danger, drift is None)
    result = run(planner, confidence, terms, storm)
    notes = result.notes + (_about_usual_drift(result, allowed) if drift is None else ())
    return replace(result, seconds={"build": build} | result.seconds, notes=notes)


def _about_usual_drift(result: Result, usual: float) -> tuple[str, ...]:
    if usual and result.protocol is None:
        return (f"A learned human is given a drift of {usual:g}, unless --drift says otherwise.",)
    if result.drift < usual:
        return (
            f"It is as careful as a drift of {usual:g} needs, but is proven for {result.drift:g}: "
            "someone further from this human might never reach an exit.",
        )
    return ()


def _usual_objective(problem: Problem, method: MethodName) -> Objective:
    """The overrides, wherever the method can find the fewest."""
    solver = registry.METHODS["exact" if method == "auto" else method]
    is_able = solver.applies_to(replace(problem, objective="overrides"))
    return "overrides" if is_able else "deviation"


def _places_to_avoid(model: Model, specs: Sequence[Spec]) -> tuple[str, ...]:
    if not (isinstance(model, RoomModel) and model.room.places):
        return ()
    unwanted = automaton_of(specs, model.room).statuses[0].avoid
    return tuple(label for label in unwanted if label in model.room.places)


def _step_cap(steps: float, model: Model) -> Spec:
    if not isinstance(model, RoomModel) or not 0 < steps < math.inf:
        raise InputError("--max-steps takes a positive number, and needs a room. Else use R.")
    return parse_spec(f'R{{"steps"}}<={steps:.15g} [F "done"]')


def _blend(blend: str | float | Path | np.ndarray, model: Model) -> Blend:
    if isinstance(blend, str | Path):
        word = str(blend).strip().lower()
        if word in ("risk", "max"):
            return "risk" if word == "risk" else "max"
        if word.endswith(".json"):
            return load_blend(Path(blend), model)
        try:
            blend = float(decimal_point(word))
        except ValueError:
            mend = "Use risk, max, a number from 0 to 1 or a .json file."
            raise InputError(f"There is no blend {str(blend)!r}. {mend}") from None
    confidence = np.array(blend, dtype=np.float64)
    if confidence.shape not in ((), (model.states,)):
        raise InputError(f"The blend must be one number, or one for each of {model.states} states.")
    for extreme in (confidence.min(), confidence.max()):
        require_share("blend", extreme)
    return confidence + np.zeros(model.states)
