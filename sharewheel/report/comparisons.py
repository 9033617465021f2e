"""Each condition against the others, on participants' means: paired, or between two groups."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, stdev, variance
from typing import Any

from sharewheel.moves_csv.setups import EARLIER_RULE
from sharewheel.report import inference
from sharewheel.report.cohorts import Cohort, Design, grouped
from sharewheel.report.inference import Effect, Estimate, Ranks
from sharewheel.report.measures import Measure, blocks_compared, measures_of

Means = Mapping[str, Mapping[str, float]]  # condition, then participant
# Without help every key is kept. Testing that would only make the other tests stricter.
FOREGONE = "foregone, as only help changes a key"


@dataclass
class Comparison:
    """b − a, over those who have both, or between those who have either.

    Where everyone differs by the same amount there is no t test, and the ranks alone are tested.
    """

    a: str
    b: str
    design: Design
    effect: Effect
    ranks: Ranks | None = None  # None if nothing was tested
    size: float | None = None  # Cohen's dz within, and Cohen's d between
    p_t_holm: float | None = None
    p_wilcoxon_holm: float | None = None

    @property
    def untested(self) -> str | None:
        """Why there is no test of either kind."""
        return None if self.ranks else self.effect.untested

    @property
    def foregone(self) -> bool:
        return self.untested == FOREGONE

    @property
    def differing(self) -> int | None:
        """How many participants' difference is not 0, if paired differences were tested."""
        if not self.ranks or self.design == "between":
            return None
        return self.effect.participants - self.ranks.zeros

    @property
    def rests_on_few(self) -> bool:
        """Whether the t test gives p < 0.05 from zeros and too few others for Wilcoxon's to."""
        if not (self.ranks and self.ranks.zeros and self.differing):
            return False
        return self.differing < inference.FEWEST_TO_DIFFER and (self.effect.p or 1) < 0.05


@dataclass(frozen=True)
class Summary:
    """Of participants' means in one condition."""

    participants: int
    mean: Estimate
    sd: float | None


@dataclass(frozen=True)
class MeasureResult:
    """All that is found about one measure."""

    measure: Measure
    means: Means
    comparisons: Sequence[Comparison]

    @cached_property
    def summaries(self) -> dict[str, Summary]:
        return {name: summary(list(own.values())) for name, own in self.means.items()}


def summary(values: Sequence[float]) -> Summary:
    """Of one value for each participant."""
    return Summary(len(values), inference.mean(values), stdev(values) if values[1:] else None)


def means_of(cohort: Cohort, measure: Measure) -> Means:
    """Each participant's mean in each condition that has any, in the conditions' order."""
    found = measure.means(blocks_compared(cohort))
    return {name: found[name] for name in cohort.conditions if name in found}


def outcomes_of(cohort: Cohort) -> list[MeasureResult]:
    """Each measure's means and comparisons, whose p values `correction.py` then corrects."""
    helped = {block.condition for block in cohort.compared if block.help and block.help.helps}
    outcomes = []
    for measure in measures_of(cohort):
        means, pairs = means_of(cohort, measure), []
        for a, b in itertools.combinations(means, 2):
            pair = compare(means, a, b, cohort.design)
            if a.endswith(EARLIER_RULE) != b.endswith(EARLIER_RULE):
                pair = _described(pair, "their rules for a crash differ")
            elif measure.of_help and not helped >= {a, b}:
                pair = _described(pair, FOREGONE)
            pairs.append(pair)
        outcomes.append(MeasureResult(measure, means, pairs))
    return outcomes


def compare(means: Means, a: str, b: str, design: Design) -> Comparison:
    """Both tests of b against a, as far as the values allow."""
    if design == "within":
        differences = [means[b][who] - value for who, value in means[a].items() if who in means[b]]
        effect, ranks = inference.t_test(differences), inference.signed_ranks(differences)
        groups = [differences]
    else:
        groups = [list(means[a].values()), list(means[b].values())]
        effect, ranks = inference.welch_test(*groups), inference.rank_sums(*groups)
    if effect.untested or effect.estimate is None:
        return Comparison(a, b, design, effect, ranks)
    pooled = fmean(map(variance, groups), [len(group) - 1 for group in groups])
    return Comparison(a, b, design, effect, ranks, effect.estimate.value / math.sqrt(pooled))


def _described(pair: Comparison, why: str) -> Comparison:
    """With its difference, and with no test."""
    described = pair.effect.estimate and Estimate(pair.effect.estimate.value)
    return Comparison(pair.a, pair.b, pair.design, Effect(pair.effect.participants, described, why))


def unpaired(cohort: Cohort) -> dict[str, list[str]]:
    """For each condition, those who count and yet finished no episode of it."""
    if cohort.design == "between":
        return {}
    drove = {(block.condition, block.participant) for block in cohort.compared}
    missing = {
        name: [person.name for person in cohort.counted if (name, person.name) not in drove]
        for name in cohort.conditions
    }
    return {name: who for name, who in missing.items() if who and len(missing) > 1}


def in_unlike_rooms(cohort: Cohort) -> list[str]:
    """Those whose conditions were not all in the same rooms, which a difference then reflects."""
    paired = cohort.design == "within"
    groups = grouped(cohort.compared, lambda block: block.participant if paired else None)
    unlike = (
        own
        for own in groups.values()
        if len({(block.room, block.condition) for block in own})
        < len({block.room for block in own}) * len({block.condition for block in own})
    )
    return sorted({block.participant for own in unlike for block in own})


def as_rows(cohort: Cohort, outcomes: Sequence[MeasureResult]) -> list[dict[str, Any]]:
    """The comparisons as `--json` gives them. What was not tested is None."""
    return [
        {
            "measure": outcome.measure.name,
            "conditions": [c.a, c.b],
            "participants": c.effect.participants,
            **dict(
                zip(("difference", "low", "high"), c.effect.estimate or [None] * 3, strict=True)
            ),
            "p_t": c.effect.p,
            "p_wilcoxon": c.ranks.p if c.ranks else None,
            "dz": c.size if c.design == "within" else None,
            "d": c.size if c.design == "between" else None,
            "p_t_holm": c.p_t_holm,
            "p_wilcoxon_holm": c.p_wilcoxon_holm,
            "t": c.effect.t,
            "untested": c.untested,
            "differing": c.differing,
            "design": c.design,
            "primary": outcome.measure.name == cohort.primary,
            "study": cohort.name if cohort.study else None,
            "simulated": cohort.simulated,
        }
        for outcome in outcomes
        for c in outcome.comparisons
    ]
