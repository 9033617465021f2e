"""What the report says of one cohort, before any of it is drawn."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from driving.recording import Recording
from sharewheel.report import aims, answers, comparisons, methods, promises, steering, trends
from sharewheel.report.assistants import assistants_in
from sharewheel.report.cohorts import Block, Cohort, cohorts_of, grouped
from sharewheel.report.comparisons import Comparison, MeasureResult
from sharewheel.report.correction import correct
from sharewheel.report.measures import blocks_compared
from sharewheel.report.reliability import reliabilities
from sharewheel.report.unfinished import never_ended


class Findings:
    """Every analysis of a cohort, under the names by which the page's templates read them."""

    def __init__(self, cohort: Cohort):
        self.cohort = cohort
        self.outcomes = comparisons.outcomes_of(cohort)
        self.unpaired = comparisons.unpaired(cohort)
        self.in_unlike_rooms = comparisons.in_unlike_rooms(cohort)
        self.orders = trends.orders_of(cohort)
        self.order_effects = trends.order_effects(cohort, self.outcomes)
        self.learning_effects = trends.learning_effects(cohort, self.outcomes)
        in_time = [*self.order_effects, *self.learning_effects]
        self.families = correct(self.outcomes, in_time, cohort.primary)
        self.own_tallies = {who: promises.tallies_of(cohort, who) for who in cohort.everyone}
        self.tallies = promises.pooled(cohort)
        self.other_promises = aims.other_promises(cohort)
        self.fits = promises.model_fits(block for who in cohort.everyone for block in who.blocks)
        self.without_help = promises.without_help(cohort.driven)
        self.never_ended = never_ended(cohort)
        self.steering = steering.steering(cohort)
        self.spending = steering.spending(cohort)
        self.assistants = assistants_in(cohort)
        self.scores = reliabilities(cohort)
        self.asked = answers.described(cohort)
        self.methods = methods.methods_of(cohort.study) if cohort.study else None

    @property
    def sections(self) -> list[str]:
        """Those with anything to say, in the page's order."""
        needs = {
            "people": True,
            "comparisons": self.outcomes,
            "trends": self.order_effects or self.learning_effects,
            "promises": self.tallies,
            "steering": self.steering,
            "scores": self.scores,
            "answers": self.asked,
            "rooms": self.cohort.driven,
            "methods": self.cohort.driven,
            "each": any(participant.blocks for participant in self.cohort.everyone),
        }
        return [name for name, content in needs.items() if content]

    @property
    def comparisons(self) -> list[Comparison]:
        return [comparison for outcome in self.outcomes for comparison in outcome.comparisons]

    @property
    def leading(self) -> MeasureResult | None:
        """The measure that the page leads with: the primary one, or else success."""
        wanted = self.cohort.primary or "success"
        return next((one for one in self.outcomes if one.measure.name == wanted), None)

    @property
    def headlines(self) -> list[Comparison]:
        """The leading measure's comparisons, but for those of help that nobody got."""
        idle = {name for name, (got, _) in self.uptake.items() if not got}
        pairs = self.leading.comparisons if self.leading else ()
        return [c for c in pairs if c.effect.estimate and not idle & {c.a, c.b}]

    @cached_property
    def uptake(self) -> dict[str, tuple[int, int]]:
        """For each condition with help: for how many it ever acted, and how many drove with it."""
        offered = grouped((b for b in self.cohort.compared if b.help), lambda b: b.condition)
        return {
            name: (len({b.participant for b in own if b.acted}), len({b.participant for b in own}))
            for name, own in offered.items()
        }

    @property
    def setups(self) -> dict[str, Block]:
        """A block of each condition, from which its help is described: one that promises least."""
        blocks = grouped(self.cohort.attempted, lambda block: block.condition)
        return {
            name: min(blocks[name], key=lambda block: block.header.safety or 0)
            for name in self.cohort.conditions
            if name in blocks
        }

    @cached_property
    def round_trips(self) -> tuple[float, float] | None:
        """Of those who drove in a browser: the median of their own medians, and the greatest."""
        own = grouped(self.cohort.driven, lambda block: block.participant).values()
        trips = [
            np.concatenate([e.columns.numbers("round_trip") for b in blocks for e in b.episodes])
            for blocks in own
        ]
        medians = [float(np.nanmedian(each)) for each in trips if not np.isnan(each).all()]
        return (median(medians), max(medians)) if medians else None

    @property
    def goals(self) -> list[str]:
        """The exits that participants were asked to reach in the compared episodes."""
        return sorted({e.goal for block in self.cohort.compared for e in block.begun if e.goal})

    @property
    def balanced(self) -> bool:
        """Whether there were several orders, and each had as many participants."""
        return len(set(self.orders.values())) == 1 < len(self.orders)

    @cached_property
    def unfit(self) -> list[str]:
        """Those who do not drive as their protocol assumes."""
        return sorted({block.participant for block, fit in self.fits.items() if not fit.matches})

    @cached_property
    def breakdown(self) -> dict[tuple[str, str], list[MeasureResult]]:
        """The means in each room and at each site, if there are several."""
        blocks = blocks_compared(self.cohort)
        site_of = {participant.name: participant.site for participant in self.cohort.counted}
        found = {}
        for kind, groups in (
            ("In", grouped((block for block in blocks if block.episodes), lambda b: b.room)),
            ("At", grouped(blocks, lambda b: site_of[b.participant] or "no named site")),
        ):
            for name in sorted(groups) if len(groups) > 1 else ():
                found[kind, name] = self._means(groups[name], with_questions=kind == "At")
        return found

    def _means(self, blocks: Sequence[Block], with_questions: bool) -> list[MeasureResult]:
        """A question is about a whole block, and so about none of its rooms."""
        measures = (o.measure for o in self.outcomes if with_questions or o.measure.of_episode)
        return [MeasureResult(measure, measure.means(blocks), ()) for measure in measures]


def findings_of(recordings: Sequence[Recording], folders: Iterable[Path] = ()) -> list[Findings]:
    """One for each cohort. `folders` are searched for people who enrolled and left no recording."""
    return [Findings(cohort) for cohort in cohorts_of(recordings, folders)]


def comparison_rows(findings: Sequence[Findings]) -> list[dict[str, Any]]:
    """Every cohort's comparisons, as `--json` gives them."""
    return [row for own in findings for row in comparisons.as_rows(own.cohort, own.outcomes)]
