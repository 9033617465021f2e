"""The guard's ledger: the rule that keeps its promise, whoever picks the commands.

V is 0 where the specification has failed, at most 1, and some command keeps it from falling in
expectation. A command's risk is L = max(0, V(s) − E[V(s′)]), and the allowance starts at
u = V(s₀) − λ. Only a command with L ≤ u is executed, and E[u′] ≤ u − L is handed on, with u′ ≥ 0.
So V − u starts at λ, never falls in expectation, is at most 1, and is at most 0 in a failure:
P(failure) ≤ 1 − λ.

Under doubt the odds are not known exactly. Then L takes the highest mean of the fall in V that any
of them give, and the highest mean of u′ is held to u − L. Every rounding goes against the guard.
"""

from typing import NamedTuple

import numpy as np

from assistants.guard.successors import Successors, upper_mean
from world.arrays import Floats, Ints
from world.machine.compiled import exact_part


class Ledger(NamedTuple):
    """What the rule needs of a guard."""

    bound: Floats  # V, (S,)
    safety: float  # λ
    rounding: float  # at least the relative error of one mean


@exact_part
def first_allowance(ledger: Ledger, state: int) -> float:
    return max(0.0, ledger.bound[state] - ledger.safety - 2.0**-51)


@exact_part
def risk_of(
    ledger: Ledger,
    tables: Successors,
    row: int,
    positions: Ints,
    state: int,
    successors: Ints,
    chances: Floats,
    scratch: Floats,
) -> float:
    """The risk of a row's command, given its successors. It is exactly 0 where V cannot fall."""
    here, harmless = ledger.bound[state], True
    for n in range(len(successors)):
        fall = here - ledger.bound[np.uintp(successors[n])]
        scratch[n] = fall + ledger.rounding * abs(fall)
        harmless &= fall <= 0
    return (
        0.0
        if harmless
        else max(0.0, upper_mean(tables, row, positions, chances, scratch[: len(successors)]))
    )


@exact_part
def left_after(rounding: float, allowance: float, risk: float) -> float:
    """What is left once a risk is paid. It is negative if the allowance does not cover the risk."""
    return (allowance - risk) * (1 - rounding) if risk <= allowance else -1.0


@exact_part
def handed_on(
    tables: Successors,
    row: int,
    positions: Ints,
    chances: Floats,
    left: float,
    even: float,
    claims: Floats,
    own: int,
) -> float:
    """The allowance of successor number `own`, out of what was `left` after a row's command.

    Every successor gets `even`, and the rest goes in proportion to their `claims`. No claims can
    break the promise, not even a NaN. They are overwritten.
    """
    for n in range(len(claims)):
        claims[n] = min(claims[n], 1e100) if claims[n] > 1e-100 else 1e-100
    claim, even = claims[own], min(even, left) if even > 0 else 0.0
    return min(
        1.0, even + claim * ((left - even) / upper_mean(tables, row, positions, chances, claims))
    )
