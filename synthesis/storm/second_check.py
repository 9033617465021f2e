"""The second check: Storm, in the worker process, on a strategy's chain or on all strategies.

It is asked the original formula, never the one that an automaton made of it. It is handed our
states and labels, so it checks the solving and not the reading of a model.

Where its iteration stalls or disagrees in a small model, it solves in rational numbers. Its
floating-point factorisation is never used, as it cancels to nothing on slowly mixing chains.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from synthesis.logic.expressions import Scope, StateFormula
from synthesis.logic.monitors import exactly
from synthesis.logic.nodes import TRUE, Node
from synthesis.logic.spec import Spec
from synthesis.storm import dialect
from synthesis.storm.checking import StormAnswer, StormQuestion, Wording, answers
from synthesis.storm.library import installed
from synthesis.storm.systems import system_of
from world.arrays import Floats, Ints, Mask
from world.errors import NoAnswerError
from world.machine import worker
from world.machine.clock import Clock
from world.models.model import Model
from world.models.room_model import RoomModel

MAX_TRANSITIONS = 6_000_000  # of the model, above which the check is made only when asked for
_TOLERANCE = 3e-6  # Storm's own precision is 1e-6 to either side, relative
_MAX_EXACT = 5000  # entries, up to which rational arithmetic is tried
_EXACT_SECONDS = 5


@dataclass(frozen=True, eq=False)
class Claim:
    """Our bounds on a specification's value in some states, or on its `extreme` in an MDP."""

    spec: Spec
    starts: Ints
    lower: Floats
    upper: Floats
    extreme: str = ""


def doubts(
    model: Model,
    strategy: Floats | None,
    claims: Sequence[Claim],
    wanted: bool | None,
    clock: Clock,
) -> str | None:
    """None if Storm confirms every claim, and else why not. If it refutes one, a NoAnswerError."""
    if wanted is None and not installed():
        return "Storm's second check was skipped: stormpy is not installed."
    if wanted is None and model.transitions > MAX_TRANSITIONS:
        return (
            f"Storm's second check was skipped: the model has over {MAX_TRANSITIONS:,} "
            "transitions. Ask for it with --storm."
        )
    clock.report("Storm is checking")
    reasons = []
    for claim in (bounded := [claim for claim in claims if _has_cost_bound(claim.spec)]):
        until = dialect.without_negations(claim.spec.path)
        hold = StateFormula(until.parts[0] if until.op == "U" else TRUE).states(model)
        reasons += _Asking(model, strategy, hold).doubts([claim], wanted, clock)
    if others := [claim for claim in claims if claim not in bounded]:
        reasons += _Asking(model, strategy, None).doubts(others, wanted, clock)
    return next(iter(reasons), None)


class _Asking:
    """One chain or MDP, and the questions about it in Storm's words."""

    def __init__(self, model: Model, strategy: Floats | None, hold: Mask | None):
        self._model, self._base, self._labels = model, model.base, dict[str, Mask]()
        self._system, self._kept, self._mixing = system_of(model, strategy, hold)

    def doubts(self, claims: Sequence[Claim], wanted: bool | None, clock: Clock) -> list[str]:
        """Iteration may stall or, with odds near rounding, err. Exact arithmetic then decides."""
        try:
            questions = [self._question(claim) for claim in claims]
        except ValueError as error:
            return [f"Storm's second check was skipped: {error}."]
        system, why = replace(self._system, labels=self._labels), "did not converge"
        found: list[StormAnswer | None] = [None] * len(claims)
        attempts = [(False, _patience(self._model, wanted))]
        attempts += [(True, _EXACT_SECONDS)] if len(system.matrix[0]) <= _MAX_EXACT else []
        for exact, patience in attempts:
            if not (left := [n for n, claim in enumerate(claims) if not _agrees(found[n], claim)]):
                break
            try:
                asked = system, [questions[n] for n in left], exact
                new = worker.call(answers, *asked, clock=clock, patience=patience)
            except worker.Crash as crash:
                why = why if exact else f"did not finish ({crash})"
                continue
            for n, answer in zip(left, new, strict=True):
                found[n] = answer or found[n]
        return [
            reason for pair in zip(found, claims, strict=True) if (reason := _doubt(*pair, why))
        ]

    def _question(self, claim: Claim) -> StormQuestion:
        spec, costs = claim.spec, dict[str, Floats]()
        path = self._over_labels(Scope.of(self._base).resolved(spec.path))
        if spec.kind == "R":
            costs["cost"] = self._paid(spec.cost_in(self._model))
        if _has_cost_bound(spec):  # Storm fails on those whose goal cannot be reached at all
            path = self._in_whole_costs(path, spec, costs)
            unbounded = dialect.bracketed(spec, replace(path, limits=()))
            wordings = [Wording(*dialect.bracketed(spec, path)), Wording(*unbounded, True)]
        else:
            wordings = [Wording(*dialect.bracketed(spec, path))]
        texts = [
            one._replace(text=dialect.with_head(spec, one.text, claim.extreme, one.negated))
            for one in wordings
        ]
        starts = np.searchsorted(self._kept, claim.starts)
        return StormQuestion(
            texts, costs, starts, is_plain=spec.form != "nested" and not spec.limits
        )

    def _over_labels(self, node: Node) -> Node:
        """With a new label for each label and expression. No name of the user's reaches Storm."""
        if node.temporal or (node.op in ("!", "&", "|") and "name" not in node.ops):
            return replace(node, parts=tuple(map(self._over_labels, node.parts)))
        name = f"l{len(self._labels)}"
        self._labels[name] = StateFormula(node).states(self._base)
        return Node("label", value=name)

    def _paid(self, cost: Floats) -> Floats:
        """The cost of each of Storm's choices. In a room there is none once the episode is over."""
        table = self._model.per_state(cost)
        if isinstance(self._base, RoomModel):
            table = table * ~self._model.absorbing
        return self._mixing @ table.ravel()

    def _in_whole_costs(self, path: Node, spec: Spec, costs: dict[str, Floats]) -> Node:
        """Each limit on a cost of its own, in whole units, since Storm takes 0.1 as a double."""
        path, limits = dialect.without_negations(path), []
        for limit in spec.limits:
            paying = replace(spec, cost=limit.cost, counts_steps=limit.cost is None)
            amounts, where = np.unique(self._paid(paying.cost_in(self._model)), return_inverse=True)
            exact = [exactly(amount) for amount in (*amounts.tolist(), limit.amount)]
            if (unit := math.lcm(*(amount.denominator for amount in exact))) > 10**6:
                raise ValueError("the costs are no multiples of one unit")
            *whole, most = (float(amount * unit) for amount in exact)
            if limit.comparison == "<" and not most:
                raise ValueError("no cost is below 0")
            costs[name := f"c{len(costs)}"] = np.array(whole)[where]
            limits.append(Node("limit", (Node("literal", value=most),), (limit.comparison, name)))
        op = "G" if path.op == "G" else "F"
        return Node(op, path.parts[-1:], limits=tuple(limits))


def _has_cost_bound(spec: Spec) -> bool:
    return any(limit.cost is not None for limit in spec.limits)


def _patience(model: Model, wanted: bool | None) -> float:
    """Seconds of computing. Storm iterates without end on some harmless models."""
    usual = 3 + model.transitions / 50_000
    return 20 * usual if wanted else usual


def _is_close(found: StormAnswer, slack: float = 0.0) -> bool:
    return bool(np.isclose(found.lower, found.upper, rtol=_TOLERANCE, atol=slack).all())


def _slack(spec: Spec) -> float:
    """Storm takes a negation from 1, so its error there is absolute."""
    return _TOLERANCE if spec.negated or spec.form == "nested" else 1e-300


def _agrees(found: StormAnswer | None, claim: Claim) -> bool:
    if found is None or not _is_close(found, _slack(claim.spec)):
        return False
    nearest = np.clip(found.lower, claim.lower, claim.upper)
    return bool(np.isclose(found.lower, nearest, rtol=_TOLERANCE, atol=_slack(claim.spec)).all())


def _doubt(found: StormAnswer | None, claim: Claim, why: str) -> str | None:
    """A value of Storm's between bounds of ours that say nothing confirms nothing."""
    text, threshold = claim.spec.text, claim.spec.threshold
    if found is None or not _is_close(found, _slack(claim.spec)):
        return f"Storm's second check of {text} {why}."
    if not _agrees(found, claim):
        nearest = np.clip(found.lower, claim.lower, claim.upper)
        if claim.spec.needs_memory and np.allclose(found.lower, nearest, rtol=1e-4, atol=0):
            return f"Storm's value of {text} is near ours, but it gives no bounds for that form."
        worst = int(np.argmin(np.isclose(found.lower, nearest, rtol=_TOLERANCE, atol=0)))
        raise NoAnswerError(
            f"Storm and the built-in checker disagree on {text} "
            f"({found.lower[worst]:.9g} against {nearest[worst]:.9g})."
        )
    decides = (
        threshold is not None and ((claim.lower > threshold) | (claim.upper < threshold)).all()
    )
    if decides or _is_close(StormAnswer(claim.lower, claim.upper), 1e-300):
        return None
    return f"Storm has a value for {text}, but our bounds are too wide for it to confirm."
