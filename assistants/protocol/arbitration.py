"""How a pressed key becomes a command. Play, simulation and checking all use this rule."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from world.arrays import Floats

ArbitrationName = Literal["linear", "gentle"]
_ROUNDING = 1e-12  # a key that σ leaves alone is always kept, whatever rounding did to σ


def mixed(human: Floats, autonomy: Floats, confidence: Floats) -> Floats:
    """σ = b·h + (1−b)·a."""
    blended = autonomy * (1 - confidence)
    blended += confidence * human
    return blended


def autonomy_for(human: Floats, blended: Floats, confidence: Floats) -> Floats:
    """The inverse of `mixed`, for σ ≥ b·h. Where b is 1 the autonomy is never asked, and is h."""
    return _normalized(blended - confidence * human, human)


@dataclass(frozen=True, eq=False)
class Arbitration:
    """Key k is kept with probability `keep[k]`; otherwise the command is drawn from `instead`.

    Both are (A, S), or (A,) for one state.
    """

    keep: Floats
    instead: Floats

    @classmethod
    def of(
        cls, name: ArbitrationName, human: Floats, autonomy: Floats, confidence: Floats
    ) -> "Arbitration":
        if name == "linear":
            return cls(np.broadcast_to(confidence, human.shape), autonomy)
        blended = mixed(human, autonomy, confidence)
        np.copyto(blended, human, where=np.abs(blended - human) <= _ROUNDING * human)
        keep = np.divide(blended, human, out=np.ones_like(human), where=blended < human)
        return cls(keep, _normalized(blended - human, blended))

    def executed(self, person: Floats) -> Floats:
        """The distribution of commands when the keys follow `person`."""
        commands = (person * (1 - self.keep)).sum(axis=0) * self.instead
        commands += person * self.keep
        return commands

    def overrides(self, person: Floats) -> Floats:
        """The probability that the command differs from the key, in each state."""
        rows = zip(person, self.keep, self.instead, strict=True)
        return np.sum([key * (1 - keep) * (1 - same) for key, keep, same in rows], axis=0)


def _normalized(weights: Floats, otherwise: Floats) -> Floats:
    """The positive part of `weights`, scaled in place to sum to 1; `otherwise` if it has none."""
    np.maximum(weights, 0, out=weights)
    total = weights.sum(axis=0)
    np.divide(weights, total, out=weights, where=total > 0)
    np.copyto(weights, otherwise, where=total == 0)
    return weights
