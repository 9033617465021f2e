"""Holm's correction. Which tests it is over decides how often the page shows a false effect.

All the tests of a cohort that the page calls corrected are one family: both tests of every pair on
every measure, and the order and learning effects. So where nothing differs, the chance that any
corrected p is under 0.05 is at most 0.05.

A primary measure was chosen before the data, and is a family by itself, with one test a pair.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sharewheel.report import inference
from sharewheel.report.comparisons import Comparison, MeasureResult
from sharewheel.report.trends import Trend


class Families(NamedTuple):
    """How many tests each correction was over."""

    primary: int
    others: int


def correct(
    outcomes: Sequence[MeasureResult], trends: Sequence[Trend], primary: str | None
) -> Families:
    """Fill in the corrected p of each comparison and trend."""
    chosen = [c for o in outcomes if o.measure.name == primary for c in o.comparisons]
    others = [c for o in outcomes if o.measure.name != primary for c in o.comparisons]
    without_t = [c for c in chosen if c.effect.p is None]
    return Families(_together(chosen, without_t, []), _together(others, others, trends))


def _together(
    by_t: Sequence[Comparison], by_ranks: Sequence[Comparison], trends: Sequence[Trend]
) -> int:
    family = [c.effect.p for c in by_t] + [c.ranks.p if c.ranks else None for c in by_ranks]
    family += [trend.p for trend in trends]
    corrected = iter(inference.holm(family))
    for comparison in by_t:
        comparison.p_t_holm = next(corrected)
    for comparison in by_ranks:
        comparison.p_wilcoxon_holm = next(corrected)
    for trend in trends:
        trend.p_holm = next(corrected)
    return sum(p is not None for p in family)
