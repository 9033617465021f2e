"""What may be chosen in each state: by the autonomy (`Box`), or by a person (`Adversary`)."""

from dataclasses import dataclass, replace

import numpy as np

from assistants.protocol.arbitration import Arbitration
from synthesis.dynamic import kernels
from synthesis.dynamic.arithmetic import FRACTIONS, Arithmetic
from world.arrays import Floats, Ints, Mask

FORBIDDEN = -1e100  # the value of an action that must not be chosen
_UNUSED = np.empty((0, 0))
_COMPILED_FROM = 20_000  # states, below which NumPy finds a best strategy before Numba would
# Rounding in a best strategy is as if its δ or ρ were off by less than this, relative.
_WIDER = 1 + 2.0**-48


@dataclass(frozen=True, eq=False)
class Box:
    """The strategies σ that the autonomy may make of a human h: max(b·h, h−δ) ≤ σ ≤ h+δ.

    b is the `confidence`. Each unit of probability that σ moves from one action to another costs
    `price`, which is how overrides are charged for.

    With `drift`, each backup also loses what a person within that distance of h can spoil under
    linear arbitration. That loss does not depend on σ, so the best σ is found in the same way.
    """

    human: Floats
    confidence: Floats
    delta: float
    price: float = 0.0
    drift: float = 0.0

    @property
    def fixed(self) -> bool:
        """Whether there is nothing to choose, so that the model is a Markov chain."""
        return self.delta == 0 and not self.drift

    @property
    def reach(self) -> float:
        """δ, or 2 if δ is no limit: at exactly 1, rounding could leave 1e-16 on a fatal action."""
        return 2 if self.delta >= 1 else self.delta

    @property
    def spare(self) -> Floats:
        """How much each action may give up."""
        return np.minimum(self.reach, (1 - self.confidence) * self.human)

    @property
    def lowest(self) -> Floats:
        """The least probability that each action keeps."""
        return np.maximum(self.confidence * self.human, self.human - self.reach)

    def widened(self) -> "Box":
        """A box that holds all of this one in spite of rounding, for proofs that none will do."""
        return replace(self, delta=self.delta * _WIDER) if 0 < self.delta < 1 else self

    def among(self, states: Ints, numbers: Arithmetic, side: int) -> "Box":
        """The same choice for some states only, in other numbers. Either `side` gets the same."""
        confidence, number = numbers.of(self.confidence[states]), numbers.number
        human = numbers.of(self.human[:, states])
        human = human / human.sum(axis=0) if numbers is FRACTIONS else human
        return Box(human, confidence, number(self.delta), number(self.price))

    def for_kernel(self) -> kernels.BackupRule:
        mode = kernels.FOLLOW if self.fixed else kernels.PRICED if self.price else kernels.PICK
        return kernels.BackupRule(
            kernels.DRIFTING if self.drift else mode, self.human, self.confidence, _UNUSED, _UNUSED,
            delta=float(self.reach), price=float(self.price), drift=float(self.drift),
        )  # fmt: skip

    def best(self, q: Floats) -> Floats:
        """The best strategy for the action values q."""
        if self.delta == 0:
            return self.human.copy()
        if q.shape[1] < _COMPILED_FROM:
            return self._transfer(q)[0]
        rule = self.for_kernel()
        return kernels.best_in_box(q, rule.human, rule.confidence, rule.delta, rule.price)

    def best_of(self, q: Floats, allowed: Mask) -> tuple[Floats, Floats]:
        """The best strategy among the `allowed` actions, and the probability that it moves.

        The caller has made sure, by `avoidance`, that the other actions can be given up.
        """
        q = _ranked(q, allowed, 1 + 2 * self.price)
        if self.delta < 1 or self.price or self.confidence.any():
            strategy, mass = self._transfer(q)
            return strategy * allowed, mass
        strategy, best = 0 * self.human, (q.argmax(axis=0), np.arange(q.shape[1]))
        strategy[best] += 1
        return strategy, 1 - self.human[best]

    def _transfer(self, q: Floats) -> tuple[Floats, Floats]:
        """Move mass from the worst actions to the best, while that pays."""
        spare, reach, number = self.spare, self.reach, np.arange(len(q))[:, None]
        offered = wanted = 0 * spare
        for other, (value, down) in enumerate(zip(q, spare, strict=True)):
            gain = q - value
            ahead = (gain < 0) | ((gain == 0) & (other < number))
            behind = ~ahead & (other != number)
            offered = offered + (down * (gain > self.price) - reach * ahead)
            wanted = wanted + (reach * (-gain > self.price) - down * behind)
        take, give = np.clip(offered, 0, reach), np.clip(wanted, 0, spare)
        kept = np.where((give < spare) | (give == 0), self.human - give, self.lowest)
        return kept + take, give.sum(axis=0)

    def without_charge(self) -> "Box":
        """The choices that cost nothing."""
        return replace(self, delta=0.0, price=0.0) if self.price else self

    def avoidance(self, enabled: Mask) -> tuple[Floats, Floats]:
        """A set of actions can be avoided when its weights, (A, S), fit into the budget, (S,)."""
        weights = np.where(self.lowest > 0, np.inf, self.human + self.reach)
        return weights, enabled.sum(axis=0) * float(self.reach)

    def confined(self, allowed: Mask) -> Floats:
        """A strategy that uses every `allowed` action that it can, and none of the others."""
        spare = self.spare
        room = (spare + self.reach) * allowed
        share = spare.sum(axis=0) / np.maximum(room.sum(axis=0), 1e-300)
        return self.lowest * allowed + room * share


def follow(strategy: Floats) -> Box:
    """No choice at all: the Markov chain of one strategy."""
    return Box(strategy, np.ones(strategy.shape[1]), 0.0)


def anything(uniform: Floats) -> Box:
    """All strategies."""
    return Box(uniform, np.zeros(uniform.shape[1]), 1.0)


def moved(strategy: Floats, human: Floats) -> Floats:
    """½‖σ−h‖₁ in each state: the probability of an override under `gentle`."""
    return 0.5 * np.abs(strategy - human).sum(axis=0)


@dataclass(frozen=True, eq=False)
class Adversary:
    """Every person within total variation `drift` of the human, under one arbitration rule.

    They choose keys, not commands. The methods mean what those of `Box` do.
    """

    human: Floats
    arbitration: Arbitration
    drift: float
    wider: float = _WIDER  # so that rounding leaves nobody out

    fixed = False
    price = 0.0

    @property
    def reach(self) -> float:
        return 2 if self.drift >= 1 else self.drift * self.wider

    def among(self, states: Ints, numbers: Arithmetic, side: int) -> "Adversary":
        """The same choice for some states only, in other numbers, for a bound on one `side`.

        A key's probability less the drift can be as small as their rounding, and then rounding
        decides whether the key can be avoided. So floats take a slightly wider drift for an upper
        bound, and a narrower one for a lower bound. Longer numbers take both as written.
        """
        human = self.human[:, states]
        if numbers.floats:
            return replace(self, human=numbers.of(human), wider=_WIDER**side)
        human, drift = numbers.of_written(human), numbers.of_written(np.array([self.drift]))[0]
        return Adversary(human / human.sum(axis=0), self.arbitration, drift, 1)

    def for_kernel(self) -> kernels.BackupRule:
        keep, instead = np.array(self.arbitration.keep, order="C"), self.arbitration.instead
        return kernels.BackupRule(
            kernels.ADVERSARY, self.human, np.empty(0), keep, instead,
            delta=0.0, price=0.0, drift=float(self.reach),
        )  # fmt: skip

    def key_values(self, q: Floats) -> Floats:
        """Each key's value, given each command's."""
        keep, instead = self.arbitration.keep, self.arbitration.instead
        return keep * q + (1 - keep) * (instead * q).sum(axis=0)

    def best(self, q: Floats) -> Floats:
        """The best key probabilities for the keys' values q."""
        order = np.argsort(q, axis=0, kind="stable")
        mass = np.take_along_axis(self.human * (q < q.max(axis=0)), order, axis=0)
        given = np.empty_like(mass)
        worse = np.cumsum(np.concatenate([0 * mass[:1], mass[:-1]]), axis=0)
        np.put_along_axis(given, order, np.clip(self.reach - worse, 0, mass), axis=0)
        keys = self.human - given
        keys[order[-1], np.arange(keys.shape[1])] += given.sum(axis=0)
        return keys

    def best_of(self, q: Floats, allowed: Mask) -> tuple[Floats, Floats]:
        return self.best(_ranked(q, allowed, 1)) * allowed, 0 * self.human[0]

    def without_charge(self) -> "Adversary":
        return self

    def avoidance(self, enabled: Mask) -> tuple[Floats, Floats]:
        return self.human, np.full(enabled.shape[1], float(self.reach))

    def confined(self, allowed: Mask) -> Floats:
        kept, removed = self.human * allowed, (self.human * ~allowed).sum(axis=0)
        left = np.clip(self.reach - removed, 0, 1)
        spread = (removed + left * kept.sum(axis=0)) / np.maximum(allowed.sum(axis=0), 1)
        return kept * (1 - left) + allowed * spread


def _ranked(q: Floats, allowed: Mask, gap: float) -> Floats:
    """The values of the allowed actions, with the others at least `gap` below all of them."""
    return np.where(allowed, q, -2 * np.abs(q * allowed).max(axis=0) - 2 * gap)


Choice = Box | Adversary
