"""Every question as one kind of problem: the most total reward until a stop."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from synthesis.dynamic.graph import distances
from synthesis.logic.expressions import StateSet
from synthesis.logic.spec import Spec
from world.arrays import Floats, Mask
from world.errors import InputError
from world.models.model import Model
from world.models.room_model import RoomModel


@dataclass(frozen=True, eq=False)
class Task:
    """A path collects rewards until it stops, and then its terminal value. More is better.

    A path that never stops collects `never` instead of a terminal value. No strategy's value lies
    outside `floor` to `ceiling` in any state.
    """

    stop: Mask  # (S,)
    terminal: Floats  # (S,), 0 where the path goes on
    reward: Floats  # (A, S / block)
    never: float
    floor: float
    ceiling: float
    state_reward: Floats | None = None  # (S,)

    def action_values(self, model: Model, values: Floats) -> Floats:
        """Q = reward + expected next value, (A, S)."""
        q = model.expect(values)
        q.reshape(model.width, -1, model.block)[...] += self.reward[..., None]
        if self.state_reward is not None:
            q += self.state_reward
        return q

    def negated(self) -> "Task":
        """The task whose best value is minus this one's worst."""
        extra = None if self.state_reward is None else -self.state_reward
        limits = -self.never, -self.ceiling, -self.floor
        return Task(self.stop, -self.terminal, -self.reward, *limits, extra)


def weighted(tasks: Sequence[Task], weights: Floats) -> Task:
    """A positively weighted sum of tasks that stop in the same states. -inf outweighs +inf."""

    def total(name: str) -> Floats:
        with np.errstate(invalid="ignore"):
            value = sum(w * getattr(task, name) for w, task in zip(weights, tasks, strict=True))
        return np.where(np.isnan(value), -np.inf, value)

    limits = float(total("never")), float(total("floor")), float(total("ceiling"))
    return Task(tasks[0].stop, total("terminal"), total("reward"), *limits)


def tally(model: Model, stop: Mask, per_step: Floats | None = None) -> Task:
    """Minus the expected number of steps until `stop`, or minus the total of `per_step`."""
    reward = np.full((model.width, model.states // model.block), -1.0 if per_step is None else 0.0)
    extra = None if per_step is None else -per_step
    floor = -math.inf if per_step is None or per_step.any() else 0.0
    return Task(stop, np.zeros(model.states), reward, 0.0, floor, 0.0, extra)


@dataclass(frozen=True, eq=False)
class Demand:
    """A specification in one model, as a least value that a task has to reach.

    More is always better in a task, so for `<=` the `sign` is -1, and the specification's own value
    is `sign` times that of `task`. It holds when `test` is worth `bound` or, if `strict`, more.

    Usually `test` is `task`. But rounding cannot tell a probability of exactly 0 or 1, or a cost of
    0, from one just beside it. For those bounds `test` is the task `on_the_graph`.
    """

    spec: Spec
    hold: Mask  # with `goal`, the states of `hold U goal`
    goal: Mask
    cost: Floats | None  # of an R, and None for a P
    sign: int
    task: Task
    test: Task
    bound: float
    strict: bool

    @property
    def scale(self) -> float:
        """The size of one unit of margin, so that costs and probabilities can be compared."""
        return 1.0 if self.cost is None else abs(self.bound) or 1.0

    @property
    def threshold(self) -> float:
        """The bound in the terms of `task`."""
        return self.bound if self.test is self.task else self.sign * (self.spec.threshold or 0.0)

    def tightened(self, margin: float) -> "Demand":
        """With a bound that is so much harder to meet. One at the edge stays as it is."""
        return replace(self, bound=self.bound + margin) if self.test is self.task else self


def demand_of(spec: Spec, model: Model) -> Demand:
    """A path stops where the specification is settled, or can no longer change."""
    if spec.needs_memory and not isinstance(spec.goal, StateSet):
        raise ValueError(f"{spec.text} needs its product: unfold it first")
    hold, goal = spec.hold.states(model), spec.goal.states(model)
    stop = goal | ~hold | model.absorbing | ~model.reachable
    in_room = isinstance(model.base, RoomModel)
    if not in_room:  # there, only the end of an episode or a memory settles anything
        stop |= distances(model.explicit(), model.uniform() * ~stop, goal) < 0
    missed = stop & ~goal & model.reachable
    if spec.kind == "P":
        cost = None
        no_reward = np.zeros((model.width, model.states // model.block))
        terminal = (stop & ~goal if spec.negated else goal).astype(np.float64)
        task = Task(stop, terminal, no_reward, float(spec.negated), 0.0, 1.0)
    else:
        if in_room and missed.any():
            raise InputError(
                f"Specification {spec.text}: an episode in {model.name} can end without that "
                'goal, which makes the expected cost infinite. Use [F "done"].'
            )
        cost = spec.cost_in(model)
        task = Task(stop, np.where(missed, np.inf, 0.0), cost, math.inf, 0.0, math.inf)
    sign = -1 if "<" in spec.comparison else 1
    task = task if sign > 0 else task.negated()
    bound, strict = sign * (spec.threshold or 0.0), spec.comparison in ("<", ">")
    test = task
    if spec.threshold is not None and bound == (task.floor if strict else task.ceiling):
        test, bound = on_the_graph(task, model, strict), 1.0 if strict else -1.0
    return Demand(spec, hold, goal, cost, sign, task, test, bound, strict)


def on_the_graph(task: Task, model: Model, strict: bool) -> Task:
    """A task that tells, with no rounding, whether this one is at the edge of its range.

    If `strict`, it is worth +inf where the task is above its floor. If not, it is worth -inf where
    the task is below its ceiling. Elsewhere it is worth 0. Any chance of an infinite reward makes
    the value infinite, so only what is possible matters, and not how likely it is.
    """
    edge, infinite = (task.floor, math.inf) if strict else (task.ceiling, -math.inf)
    terminal = np.where(task.stop & model.reachable & (task.terminal != edge), infinite, 0.0)
    reward = np.where(task.reward != 0, infinite, 0.0)
    never = infinite if task.never != edge else 0.0
    return Task(task.stop, terminal, reward, never, min(infinite, 0.0), max(infinite, 0.0))
