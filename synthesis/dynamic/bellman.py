"""Solving one task, with bounds that are proven.

Value iteration can stand almost still far from the answer, so a small change proves nothing.
Instead a *bias* η is added to every backup, and sweeps go on until no value moves by η/2.

- With +η, a backup without the bias would lower every value that is below the ceiling. Values that
  no backup raises are an upper bound: no strategy does better.
- With −η, it would raise every value that is above the floor. So the strategy that is best for
  these values cannot loop for ever, and does at least as well: they are a lower bound.

Both hold in any model, as η/2 is kept above what rounding can do to a backup, in whatever order its
sums are taken. Where the sweeps fail to settle, as in end components, `Direct` takes over.
"""

import math
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from synthesis.dynamic import written_out
from synthesis.dynamic.arithmetic import ROUNDOFF
from synthesis.dynamic.choices import FORBIDDEN, Adversary, Box, Choice
from synthesis.dynamic.direct import Direct
from synthesis.dynamic.gauss_seidel import SMALL, sweeper
from synthesis.dynamic.task import Task
from world.arrays import Floats, Ints
from world.errors import NoAnswerError
from world.machine.clock import Clock
from world.models.mdp import Mdp
from world.models.model import Model
from world.models.room_model import RoomModel

MAX_EXPLICIT = 30_000_000  # a room's transitions, up to which its matrix may be written out
_BIASES = 2e-9, 4e-12, 0.0  # of the largest value; rounding sets a lower limit
_HUGE = 1e90  # a reward or terminal value that the kernels take as infinite
_MAX_SWEEPS = 20_000
_PATIENCE, _PATIENCE_IN_ROOMS = 600, 8000  # the sweeps that cost about as much as a direct solve
_row_errors: WeakKeyDictionary[Model, float] = WeakKeyDictionary()


class Program:
    """One task in one model. Each solve starts from the values of the one before.

    Bounds hold in all states, and are made close in the `watched` ones, or else the initial one.
    """

    def __init__(
        self, model: Model, task: Task, clock: Clock, guess: Floats | None = None,
        watched: Ints | None = None,
    ):  # fmt: skip
        self.model, self.task, self.clock = model, task, clock
        self.watched = np.array([model.initial]) if watched is None else np.asarray(watched)
        self.values = task.terminal.copy()
        if guess is not None:
            np.copyto(self.values, guess, where=~task.stop)
        self._explicit = isinstance(model, Mdp) or written_out.fits(model, MAX_EXPLICIT)
        self._finite = all(max(-a.min(), a.max()) < _HUGE for a in (task.terminal, task.reward))
        self._biases = list(_BIASES)
        self._skips_sweeps = model.states <= SMALL or not self._finite
        self._was_slow = self._decimals_first = self._too_large = False
        self.only_below = False  # whether nothing is wanted but a strategy and what it reaches
        self.near_enough = 0.0  # an `estimate` may stop when it seems this near to its limit
        self._direct: Direct | None = None
        self._choice: Choice | None = None

    @property
    def value(self) -> float:
        return float(self.values[self.watched[0]])

    @property
    def used_sweeps(self) -> bool:
        return self._direct is None

    def sharpen(self, digits: bool = True) -> bool:
        """Go on to a smaller bias, the direct solver, or more `digits`. False if none is left."""
        has_direct = self._explicit and not (self._choice and _is_game(self._choice))
        if self._direct:
            skipped, self._skips_sweeps = self._skips_sweeps, True
            return (digits and self._direct.in_more_digits()) or not skipped
        if len(self._biases) > 1 + has_direct:
            self._biases = self._biases[1:]
            return True
        self._skips_sweeps |= has_direct
        return has_direct

    def estimate(self, choice: Choice, against: float | None = None) -> float:
        """The best value, unproven, and only as precise as a comparison with `against` needs."""
        # In a user's model, values can stand still long before they are right.
        doubtful = isinstance(self.model, Mdp) and not _is_game(choice)
        if doubtful and (against is None or self._was_slow):
            settled = self._sweep(choice, +1) and self._sweep(choice, 0)
        else:
            settled = self._sweep(choice, 0, against)
        if not settled and (direct := self._solve_directly(choice)):
            self.values = direct.values
        return self.value

    def bound(self, choice: Choice, side: int) -> float:
        """A value that some strategy reaches (side -1), or that none exceeds (side +1)."""
        return float(self.bounds(choice, side)[0])

    def bounds(self, choice: Choice, side: int) -> Floats:
        """The same in each watched state."""
        task, watched = self.task, self.watched
        if self._sweep(choice, side):
            return self.values[watched]
        if direct := self._solve_directly(choice):
            self.values = direct.values
            return direct.bound(side)[watched]
        trivial = task.ceiling if side > 0 else -math.inf if choice.price else task.floor
        return np.where(task.stop[watched], task.terminal[watched], trivial)

    def equals(self, choice: Choice, number: float, states: Ints) -> bool:
        """Whether exact arithmetic shows that the best value is this number in all these states."""
        direct = self._solve_directly(choice) if choice is self._choice else None
        return direct is not None and direct.equals(number, states)

    def strategy(self) -> Floats:
        """The strategy behind the last lower bound."""
        choice = self._choice
        assert choice is not None
        if self._direct:
            return self._direct.strategy()
        q = self.task.action_values(self.model, self.values)
        if isinstance(choice, Adversary):
            q = choice.key_values(q)
        if isinstance(self.model, Mdp):
            q[~self.model.enabled] = FORBIDDEN
        strategy = choice.best(q)
        np.copyto(strategy, choice.human, where=self.task.stop)
        return strategy

    def _can_solve_directly(self, choice: Choice) -> bool:
        return self._explicit and not _is_game(choice)

    def _solve_directly(self, choice: Choice) -> Direct | None:
        if self._direct is None and self._can_solve_directly(choice):
            asked = self.model, self.task, choice, self.values, self.watched, self.clock
            self._direct = direct = Direct(*asked)
            # The next choice is likely to need what this one did.
            direct.too_large |= self._too_large
            direct.narrow(self._decimals_first, self.only_below)
            self._too_large, self._decimals_first = direct.too_large, direct.cheap_decimals
            self._was_slow, self._skips_sweeps = True, self._skips_sweeps or direct.cheap_decimals
        return self._direct

    def _sweep(self, choice: Choice, side: int, against: float | None = None) -> bool:
        """Sweep until the values settle. False when they do not, or would take too long."""
        if choice is not self._choice:
            self._choice, self._direct = choice, None
        has_direct = self._can_solve_directly(choice)
        if self._direct or (self._skips_sweeps and has_direct):
            return False
        if not self._finite:
            raise NoAnswerError(f"{self.model.name} is too large to decide that without rounding.")
        rounding = self._rounding(choice) if side else 64 * ROUNDOFF
        for _ in range(3):
            bias = max(self._biases[0], 4 * rounding) * self._scale()
            if not self._settle(choice, side, bias, against):
                return False
            if not side or bias / 2 > rounding * (self._scale() + choice.price):
                return True
            rounding *= 1 + choice.price / self._scale()
        return False

    def _settle(self, choice: Choice, side: int, bias: float, against: float | None) -> bool:
        """Sweep with one bias. Give up early if the rate so far would outlast the patience."""
        model, has_direct = self.model, self._can_solve_directly(choice)
        large = not isinstance(model, Mdp) and model.transitions > MAX_EXPLICIT
        # Looking for traps costs as much as many sweeps, so a chain first gets its chance without.
        task = self._with_traps_settled(choice) if large and not choice.fixed else self.task
        sweep = sweeper(model, task, choice, self.values, side * bias)
        patience = _PATIENCE if isinstance(model, Mdp) else _PATIENCE_IN_ROOMS
        patience = patience if has_direct else _MAX_SWEEPS
        enough, before, marked = bias / (2 if side else 16), math.inf, math.inf
        for count in range(1, patience):
            self.clock.tick()
            change = sweep()
            if change <= enough:
                return True
            if not side and count > 2 and change < before:
                to_come = change * change / (before - change)
                near = self.near_enough if against is None else 0.05 * abs(self.value - against)
                if to_come < near:
                    return True
            before = change
            if count == 50 and choice.fixed and large:
                task = self._with_traps_settled(choice)
                sweep = sweeper(model, task, choice, self.values, side * bias)
            if count % 50 == 0:
                hopeless = count + 50 * _periods(marked, change, enough) > patience
                if hopeless and count > patience / 30:
                    break
                marked = change
        return False

    def _rounding(self, choice: Choice) -> float:
        """A backup's greatest error, relative to the largest value. Sums that miss 1 add to it."""
        model = self.model
        if model not in _row_errors:
            vacuums = len(model.base.vacuum_moves) if isinstance(model.base, RoomModel) else 0
            terms, missed = max(128, 5 * (vacuums + 1)), 0.0  # a room's odds sum to 1
            if isinstance(model, Mdp):
                terms = int(np.diff(model.matrix.indptr).max())
                missed = np.abs(model.expect(np.ones(model.states)) - model.enabled).max()
            _row_errors[model] = 4 * (terms + 4 * model.width**2 + 8) * ROUNDOFF + float(missed)
        mixed = [choice.human]
        mixed += [choice.arbitration.instead] if isinstance(choice, Adversary) else []
        totals = (strategy.sum(axis=0) for strategy in mixed)
        return _row_errors[model] + sum(max(t.max() - 1, 1 - t.min()) for t in totals)

    def _scale(self) -> float:
        """The size of the largest value or reward, to which biases are relative."""
        low, high = self.values.min(), self.values.max()
        if not math.isfinite(high - low):  # left by the direct solver
            np.nan_to_num(self.values, copy=False, posinf=0, neginf=0)
            return self._scale()
        return float(max(-low, high, np.abs(self.task.reward).max())) or 1.0

    def _with_traps_settled(self, choice: Choice) -> Task:
        """The task with its *traps* as stops, for a room that is too large for `Direct`.

        A trap is a set of states that a path never leaves, because it cannot or because never
        stopping is the best outcome. Sweeps with a bias would not settle there.
        """
        task, model = self.task, self.model
        if not isinstance(choice, Box) or choice.price or choice.drift or task.reward.any():
            return task
        if task.state_reward is not None or math.isinf(task.never):
            return task
        if not (choice.fixed or task.never == task.ceiling):
            return task
        if choice.fixed and choice.human.min() > 0:
            return task
        weights, budget = choice.avoidance(model.enabled)
        trap = ~task.stop
        while trap.any():
            self.clock.tick()
            leaves = model.expect(np.where(trap, 0.0, 1.0)) > 0
            stays = np.where(leaves, weights, 0).sum(axis=0) <= budget
            if stays[trap].all():
                break
            trap &= stays
        self.values[trap] = task.never
        return replace(task, stop=task.stop | trap)


def _is_game(choice: Choice) -> bool:
    """Whether both the autonomy and a drifting person choose. Only sweeps can solve that."""
    return isinstance(choice, Box) and choice.drift > 0


def _periods(earlier: float, now: float, enough: float) -> float:
    """How often more a change must shrink as it did from `earlier` to `now`, to be `enough`."""
    if earlier == math.inf:
        return 0.0
    return math.log(enough / now) / math.log(now / earlier) if 0 < now < earlier else math.inf
