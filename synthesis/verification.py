"""One specification's values, state by state, for a human, a protocol, or all strategies."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from assistants.protocol.arbitration import Arbitration
from synthesis.dynamic.checker import Bounds, bounds_at, meets, under_drift
from synthesis.dynamic.choices import Choice, anything, follow
from synthesis.dynamic.deadline import within_deadline
from synthesis.dynamic.task import Demand, demand_of
from synthesis.logic.product import product_of, unfold
from synthesis.logic.spec import Spec
from synthesis.storm.second_check import Claim, doubts
from world.arrays import Floats, Ints
from world.errors import InputError, NoAnswerError
from world.machine.clock import Clock
from world.models.automaton import Automaton
from world.models.model import Model

_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_MAX_TIES = 20  # initial states whose verdicts are sought one by one


def unassisted(human: Floats) -> Arbitration:
    return Arbitration(np.broadcast_to(1.0, human.shape), human)


@dataclass(frozen=True, eq=False)
class Subject:
    """Who chooses in a model: without `keys`, any strategy.

    With a `memory`, the `rule`, and perhaps the `keys`, have columns for each of its values.
    """

    model: Model
    keys: Floats | None = None
    rule: Arbitration | None = None
    drift: float = 0.0
    memory: Automaton | None = None

    def unfolded(self, specs: Sequence[Spec], starts: Ints) -> tuple[Model, list[Spec], Choice]:
        """The model with all the memory that is needed, and what is chosen in it."""
        model, plain = unfold(self.model, specs, self.memory, starts)
        product, size = product_of(model), self.model.states

        def lifted(table: Floats) -> Floats:
            if product is None or table.shape[1] == size:
                return table if product is None else product.lift(table)
            layers = table.reshape(len(table), -1, size)[:, product.reading.kept]
            return np.ascontiguousarray(layers).reshape(len(table), -1)

        if self.keys is None or self.rule is None:
            is_chain = self.model.enabled.sum(axis=0).max() == 1
            return model, plain, (follow if is_chain else anything)(model.uniform())
        rule = Arbitration(lifted(self.rule.keep), lifted(self.rule.instead))
        return model, plain, under_drift(lifted(self.keys), rule, self.drift)


class Values:
    """A specification's least and highest values in some `starts`, each found when asked for."""

    def __init__(self, subject: Subject, spec: Spec, starts: Ints, clock: Clock):
        self._subject, self.spec, self._starts, self._clock = subject, spec, starts, clock
        self._found: dict[str, list[Bounds]] = {}

    @cached_property
    def _direct(self) -> tuple[Model, Ints, Choice]:
        """With no memory but the protocol's."""
        model, _, choice = self._subject.unfolded([], self._starts)
        return model, self._starts if model.base is model else model.starts, choice

    @cached_property
    def _plain(self) -> tuple[Model, Ints, Choice, Spec]:
        if not self.spec.needs_memory:
            return *self._direct, self.spec
        model, (spec,), choice = self._subject.unfolded([self.spec], self._starts)
        return model, model.starts, choice, spec

    @property
    def is_chain(self) -> bool:
        return self._direct[2].fixed

    def at(self, extreme: str) -> list[Bounds]:
        """`extreme` is "min" or "max"."""
        extreme = "max" if self.is_chain else extreme
        if extreme not in self._found:
            self._found[extreme] = self._solve(1 if extreme == "max" else -1)
        return self._found[extreme]

    def _solve(self, sign: int) -> list[Bounds]:
        if self.spec.horizon is not None and self._subject.memory is None:
            model, starts, choice = self._direct
            return within_deadline(model, self.spec, choice, sign, self._clock, starts)
        model, starts, choice, spec = self._plain
        task = demand_of(replace(spec, comparison="=?", threshold=None), model).task
        found = bounds_at(model, task if sign > 0 else task.negated(), choice, self._clock, starts)
        return [bounds.times(sign) for bounds in found]

    def holds(self, extreme: str) -> list[bool | None]:
        """Whether that value meets the bound. A tie may still be settled exactly."""
        comparison, threshold = self.spec.comparison, self.spec.threshold
        assert threshold is not None
        sign, strict = -1 if "<" in comparison else 1, "=" not in comparison
        verdicts = [b.times(sign).reaches(sign * threshold, strict) for b in self.at(extreme)]
        tied = [number for number, verdict in enumerate(verdicts) if verdict is None]
        is_worst = self.is_chain or (extreme == "min") == (sign > 0)
        with suppress(NoAnswerError, InputError):  # such as a product that will not fit
            if tied[1:] and is_worst and self._always(comparison, tied):
                return [verdict is not False for verdict in verdicts]
            for number in tied[:_MAX_TIES]:
                always = self._always(comparison if is_worst else _OPPOSITE[comparison], [number])
                verdicts[number] = always if is_worst or always is None else not always
        return verdicts

    def _always(self, comparison: str, numbers: list[int]) -> bool | None:
        model, starts, choice, spec = self._plain
        demand = demand_of(replace(spec, comparison=comparison), model)
        return meets(model, demand, choice, self._clock, starts[numbers])

    def storms_doubt(self, extremes: Sequence[str], wanted: bool | None) -> str | None:
        """None if Storm confirms those values, and else why it does not."""
        model, starts, choice = self._direct
        claims = [
            _claim(self.spec, starts, self.at(extreme), "" if self.is_chain else extreme)
            for extreme in extremes[: 1 if self.is_chain else None]
        ]
        return doubts(model, choice.human if self.is_chain else None, claims, wanted, self._clock)


def second_check(
    model: Model,
    executed: Floats,
    checked: Sequence[tuple[Demand, Bounds]],
    wanted: bool | None,
    clock: Clock | None = None,
) -> tuple[bool, str | None]:
    """Have Storm confirm our bounds on a strategy. Return whether it did, and if not, why."""
    if wanted is False:
        return False, None
    claims = [_claim(demand.spec, model.starts[:1], [bounds], "") for demand, bounds in checked]
    doubt = doubts(model, executed, claims, wanted, clock or Clock())
    return doubt is None, doubt


def _claim(spec: Spec, starts: Ints, found: Sequence[Bounds], extreme: str) -> Claim:
    lower, upper = np.array([(bounds.lower, bounds.upper) for bounds in found]).T
    return Claim(spec, starts, lower, upper, extreme)
