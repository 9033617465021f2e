"""Order and learning: how a measure changes from block to block, and from episode to episode."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from sharewheel.report import inference
from sharewheel.report.cohorts import Cohort, grouped
from sharewheel.report.comparisons import MeasureResult
from sharewheel.report.inference import NO_VARIANCE, Effect
from sharewheel.report.measures import Measure

Curves = Mapping[str, Mapping[float, float]]  # for each condition, the mean at each place from 1
_POINTS = 20  # of a curve


@dataclass
class Trend:
    """How one measure changes with the place of a block or of an episode."""

    measure: Measure
    effect: Effect  # of one place later
    curves: Curves
    p_exact: float | None = None  # stands in for the t test's where everyone has the same slope
    p_holm: float | None = None

    @property
    def p(self) -> float | None:
        return self.effect.p if self.p_exact is None else self.p_exact


def orders_of(cohort: Cohort) -> dict[tuple[str, ...], int]:
    """How many of those who count had each order, with the planned ones that nobody had."""
    had = Counter(participant.order for participant in cohort.counted if participant.order[1:])
    return dict.fromkeys(cohort.study.orders if cohort.study and had else (), 0) | dict(had)


def order_effects(cohort: Cohort, outcomes: Sequence[MeasureResult]) -> list[Trend]:
    """The change from one block to the next, if the conditions had a planned order."""
    found = []
    for outcome in outcomes if orders_of(cohort) else ():
        blocks = [
            [
                (name, position, outcome.means[name][person.name])
                for name, position in person.positions.items()
                if person.name in outcome.means.get(name, ())
            ]
            for person in cohort.counted
        ]
        curves = _curves([block for own in blocks for block in own], cohort)
        effect = inference.period_effect(blocks)
        is_perfect = effect.untested == NO_VARIANCE and effect.estimate and effect.estimate.value
        p_exact = inference.perfect_period(blocks) if is_perfect else None
        found.append(Trend(outcome.measure, effect, curves, p_exact))
    return found


def learning_effects(cohort: Cohort, outcomes: Sequence[MeasureResult]) -> list[Trend]:
    """Each participant's least-squares slope over a block's episodes, averaged over blocks.

    Only episodes with the same goal are set against each other, so that a far exit late in a block
    is not taken for a change in the driver.
    """
    found = []
    for measure in (outcome.measure for outcome in outcomes):
        if not measure.of_episode:
            continue
        slopes, points = defaultdict(list), []
        for block in cohort.compared:
            values = enumerate(measure.by_episode(block).tolist(), 1)
            known = {number: value for number, value in values if not math.isnan(value)}
            points += [(block.condition, number, value) for number, value in known.items()]
            by_goal = defaultdict(list)
            for number, value in known.items():
                by_goal[block.episodes[number - 1].goal].append((number, value))
            slope = _common_slope(by_goal.values())
            if slope is not None and (block.help or not measure.of_help):
                slopes[block.participant].append(slope)
        if slopes:
            each = [fmean(own) for own in slopes.values()]
            effect = inference.t_test(each)
            ranks = inference.signed_ranks(each) if effect.untested else None
            found.append(
                Trend(measure, effect, _curves(points, cohort), ranks.p if ranks else None)
            )
    return found


def _common_slope(groups: Iterable[Sequence[tuple[int, float]]]) -> float | None:
    """The least-squares slope of points whose groups may each lie at a level of their own."""
    spread = together = 0.0
    for points in groups:
        middle, level = fmean(place for place, _ in points), points[0][1]
        spread += sum((place - middle) ** 2 for place, _ in points)
        together += sum((place - middle) * (value - level) for place, value in points)
    return together / spread if spread else None


def _curves(points: Sequence[tuple[str, int, float]], cohort: Cohort) -> Curves:
    """Long blocks are cut into stretches of equal length, with one point for each."""
    stretch = math.ceil(max((place for _, place, _ in points), default=1) / _POINTS)
    curves: dict[str, dict[float, float]] = {name: {} for name in cohort.conditions}
    stretches = grouped(points, lambda point: (point[0], (point[1] - 1) // stretch))
    for (condition, _), own in sorted(stretches.items()):
        curves[condition][fmean(point[1] for point in own)] = fmean(point[2] for point in own)
    return curves
