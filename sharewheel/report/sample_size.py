"""The power of a two-sided t test, from SciPy's noncentral t distribution."""

import bisect
import math

from scipy import optimize, stats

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
    critical = stats.t.isf(alpha / 2, df)
    # The far tail is taken as an upper tail too, as SciPy's `cdf` gives NaN far out.
    return min(1.0, float(stats.nct.sf(critical, df, [shift, -shift]).sum()))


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
    root, reach = math.sqrt(participants), 10 + 4 * abs(dz)

    def effect_with(upper_tail: float) -> float:
        def excess(effect: float) -> float:
            return float(stats.nct.sf(dz * root, participants - 1, effect * root)) - upper_tail

        return float(optimize.brentq(excess, dz - reach, dz + reach))

    return effect_with(0.025), effect_with(0.975)
