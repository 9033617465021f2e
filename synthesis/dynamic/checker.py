"""The built-in checker: a specification's value between proven bounds, and whether it holds."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from assistants.protocol.arbitration import Arbitration
from synthesis.dynamic.bellman import Program
from synthesis.dynamic.choices import Adversary, Choice, follow
from synthesis.dynamic.task import Demand, Task
from world.arrays import Floats, Ints
from world.errors import NoAnswerError
from world.machine.clock import Clock
from world.models.model import Model

PRECISION = 1e-6  # relative, of a value that may be given without its bounds


@dataclass(frozen=True)
class Bounds:
    """Proven bounds on a value, and the best guess between them."""

    lower: float
    value: float
    upper: float
    slow: bool = False  # whether the direct solver was used, and not sweeps

    @property
    def tight(self) -> bool:
        """Whether `value` is proven to PRECISION. If not, only the bounds may be shown."""
        least = min(abs(self.lower), abs(self.upper))
        return self.lower == self.upper or self.upper - self.lower <= PRECISION * least < math.inf

    def times(self, sign: int) -> "Bounds":
        if sign > 0:
            return self
        return Bounds(0.0 - self.upper, 0.0 - self.value, 0.0 - self.lower, self.slow)

    def reaches(self, bound: float, strict: bool) -> bool | None:
        """Whether the value is at least the bound, or above it. None if the bounds cannot tell."""
        if self.lower > bound or (self.lower == bound and not strict):
            return True
        return False if self.upper < bound or (self.upper == bound and strict) else None


def _enclose(program: Program, choice: Choice, known: Sequence[Bounds] = ()) -> list[Bounds]:
    """The best value that `choice` allows in each watched state, within what is `known`."""
    lowers, uppers = program.bounds(choice, -1), program.bounds(choice, +1)
    found, slow = [], not program.used_sweeps
    if slow:
        lowers = np.maximum(lowers, program.bounds(choice, -1))
    if known:
        lowers = np.maximum(lowers, [bounds.lower for bounds in known])
        uppers = np.minimum(uppers, [bounds.upper for bounds in known])
    values = program.values[program.watched]
    for lower, value, upper in np.column_stack([lowers, values, uppers]).tolist():
        bounds = Bounds(lower, min(max(value, lower), upper), upper, slow)
        if slow:
            low, high = sorted((bounds.value * (1 - 1e-14), bounds.value * (1 + 1e-14)))
            bounds = replace(bounds, value=_plainest(max(low, lower), min(high, upper)))
        elif upper - lower < 1e-3 * max(1, abs(upper)) < math.inf:
            bounds = replace(bounds, value=_plainest(lower, upper))
        found.append(bounds)
    return found


def _plainest(lower: float, upper: float) -> float:
    """The middle of close bounds, in as few digits as stay between them: 48, not 48.00000002."""
    middle = lower / 2 + upper / 2
    roundings = (0.0, *(float(f"{middle:.{digits}e}") for digits in range(6)))
    return next((number for number in roundings if lower <= number <= upper), middle)


def _tightened(
    program: Program, choice: Choice, found: list[Bounds], within: float = 0.0
) -> list[Bounds]:
    """Solve ever more precisely, until the bounds are tight or lie `within` so much."""
    while not all(b.tight or b.upper - b.lower <= within for b in found) and program.sharpen():
        found = _enclose(program, choice, found)
    return found


def bounds_at(
    model: Model, task: Task, choice: Choice, clock: Clock, states: Ints | None, within: float = 0.0
) -> list[Bounds]:
    """The best value in each of these states: tight if possible, or with a gap `within` so much."""
    program = Program(model, task, clock, watched=states)
    return _tightened(program, choice, _enclose(program, choice), within)


def measure(model: Model, task: Task, choice: Choice, clock: Clock, within: float = 0.0) -> Bounds:
    """The same in the initial state."""
    return bounds_at(model, task, choice, clock, None, within)[0]


def decide(
    program: Program, choice: Choice, bound: float, strict: bool, sign: int = 1
) -> tuple[list[Bounds], bool | None]:
    """The best values, and whether `sign` times each of them reaches a bound.

    A bound that stays between the closest bounds is left open, unless it is exactly the value.
    """
    found: list[Bounds] = []
    while True:
        found = _enclose(program, choice, found)
        verdicts = [bounds.times(sign).reaches(bound, strict) for bounds in found]
        if False in verdicts or None not in verdicts:
            return found, False not in verdicts
        if not program.sharpen():
            break
    tied = program.watched[[verdict is None for verdict in verdicts]]
    return found, not strict if program.equals(choice, sign * bound, tied) else None


def check(model: Model, demand: Demand, choice: Choice, clock: Clock) -> tuple[Bounds, bool | None]:
    """The specification's worst value under `choice`, and whether even that meets it."""
    sign = 1 if choice.fixed else -1
    program = Program(model, demand.task if sign > 0 else demand.task.negated(), clock)
    holds = None
    if demand.spec.threshold is None or demand.test is not demand.task:
        found = _enclose(program, choice)
    else:
        found, holds = decide(program, choice, demand.threshold, demand.strict, sign)
    worst = _tightened(program, choice, found)[0].times(sign)
    if demand.test is not demand.task:
        holds = worst.reaches(demand.threshold, demand.strict)
        with suppress(NoAnswerError):
            holds = meets(model, demand, choice, clock) if holds is None else holds
    return worst.times(demand.sign), holds


def meets(
    model: Model, demand: Demand, choice: Choice, clock: Clock, states: Ints | None = None
) -> bool | None:
    """The verdict of `check` alone, which can take less work."""
    sign = 1 if choice.fixed else -1
    program = Program(
        model, demand.test if sign > 0 else demand.test.negated(), clock, watched=states
    )
    return decide(program, choice, demand.bound, demand.strict, sign)[1]


def under_drift(human: Floats, arbitration: Arbitration, drift: float) -> Choice:
    """What is executed for everyone within `drift` of a human."""
    return Adversary(human, arbitration, drift) if drift else follow(arbitration.executed(human))
