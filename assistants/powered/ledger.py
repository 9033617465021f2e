"""The powered chair's ledger among people and vacuums. All that is proven of them is here.

Let R be someone's chance of being run into on a plan, by the forecast. A command's *risk* is R of
its plan less R of braking now, where that is positive, summed over everyone. So a danger is paid
for once, and braking is free. The allowance starts at 1 − λ. Only a command that it covers is
executed, and its risk is subtracted. So an episode's risks add up to at most 1 − λ, for any stick.

If R is true, then R of the plan that is held falls in expectation, but for the rises that were
paid. So P(crash) ≤ E[Σ risks] ≤ 1 − λ. That R is true is not proven. It is measured.
"""

from typing import Any

import numpy as np

from assistants.powered.tuning import Tuning
from world.arrays import Floats
from world.machine.compiled import exact_part
from world.rooms.chair_figures import Dynamics

# All that the guard keeps of one round, beside the walkers and the commands on their way.
ACCOUNT = np.dtype(
    [
        ("allowance", "f8"),
        ("first_allowance", "f8"),
        ("held_up", "f8"),  # seconds for which people have slowed the chair of late
        ("side", "f8"),  # to which it has steered of late: 1 is left, and -1 right
        ("last_speed", "f8"),  # m/s, at which the last command was to find the chair
        ("last_turn", "f8"),  # rad/s, a tick ago
        ("people", "i8"),  # in the latest sighting
        ("seen_ago", "f8"),  # s
        ("stalest", "f8"),  # the most that this has been
        ("sightings", "i8"),  # so far
        ("detour_for", "i8"),  # the cause of the detour that it is on, if any
        *((name, "f8") for name in ("aim", "detour_angle")),  # rad. See `detours.py`
        ("turning_back", "f8"),  # s for which that detour has only been a turn back to the aim
        ("choice_age", "f8"),  # s since detours were last weighed
        *((name, "f8") for name in ("chosen_forward", "chosen_left")),  # the stick then
        ("chosen_sightings", "i8"),
        ("risk", "f8"),  # of the last stick
        ("cause", "i8"),  # for which the last stick was changed
    ]
)
Account = Any  # one such record, in a kernel

_YOUNGEST = 0.4  # s that a plan adds to the age of any sighting
_ROUNDING = 1 - 2.0**-50  # so that no rounding adds to the allowance


@exact_part
def risk_over_braking(planned: Floats, braking: Floats, count: int) -> tuple[float, float]:
    """A command's risk, and the whole R of its plan, from each nearby person's R."""
    risk = whole = 0.0
    for person in range(count):
        risk += max(0.0, planned[person] - braking[person])
        whole += planned[person]
    return risk, whole


@exact_part
def may_spend(
    account: Account,
    tuning: Tuning,
    chair: Dynamics,
    speed: float,
    in_lane: float,
    seconds_to_exit: float,
) -> float:
    """What this tick may take of the allowance, so that some is left for the rest of the way.

    It is more at speed, as risk should buy progress; after a long wait; and in someone's lane. It
    is more as a sighting ages, since risk then grows, and the chair would else lurch at each one.
    It is less as the allowance goes, so that a dense crowd does not use it up.
    """
    urge = tuning.pace * (tuning.at_a_stand + speed / chair.top_speed)
    urge *= 1 + tuning.impatience * account.held_up + tuning.out_of_lane * in_lane
    age = (account.seen_ago + _YOUNGEST) / (account.stalest / 2 + _YOUNGEST)
    left = account.allowance / max(account.first_allowance, 1e-300)
    urge *= age**tuning.staleness * left**tuning.thrift
    share = urge * chair.tick / (seconds_to_exit + tuning.reserve_seconds)
    return account.allowance * min(min(share, tuning.most_at_once), 1.0)


@exact_part
def pay(account: Account, risk: float) -> None:
    if risk > 0:
        account.allowance = (account.allowance - risk) * _ROUNDING
