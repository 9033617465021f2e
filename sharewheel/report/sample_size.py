"""The power of a two-sided t test, from SciPy's noncentral t distribution."""

import bisect
import math

from scipy import special

from sharewheel.report.cohorts import Design

MOST_PARTICIPANTS = 10**7


def power_at(size: int, effect: float, alpha: float, design: Design) -> float:
    """The chance of p < `alpha`, with `size` participants in each condition.

    `effect` is the true mean difference over a standard deviation: that of participants'
    differences within (Cohen's dz), and that of each group between (Cohen's d).
    """
    if design == "within":
        df, shift = size - 1, effect * math.sqrt(size)
    else:
        df, shift = 2 * size - 2, effect * math.sqrt(size / 2)
    edge = special.stdtrit(df, alpha / 2)
    return min(1.0, _below(df, shift, edge) + _below(df, -shift, edge))


def _below(df: float, shift: float, t: float) -> float:
    """The noncentral t's lower tail. Far out in either tail SciPy gives NaN."""
    chance = float(special.nctdtr(df, shift, t))
    return float(t > shift) if math.isnan(chance) else chance


def size_for(effect: float, power: float, alpha: float, design: Design) -> int | None:
    """The fewest participants in each condition that give `power`. None if no study has enough."""
    enough = 2
    while not power_at(enough, effect, alpha, design) >= power:
        if enough > MOST_PARTICIPANTS:
            return None
        enough *= 2
    return bisect.bisect_left(
        range(enough),
        power,
        lo=max(2, enough // 2),
        key=lambda n: power_at(n, effect, alpha, design),
    )


def effect_interval(dz: float, participants: int) -> tuple[float, float]:
    """The 95 % interval of an observed dz: the effects under which its t is in neither tail."""
    root = math.sqrt(participants)
    low, high = special.nctdtrinc(participants - 1, [0.975, 0.025], dz * root) / root
    return float(low), float(high)
