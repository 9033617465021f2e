"""Episodes that never ended. They are in no mean, so where they are many the page must say so."""

from collections.abc import Sequence
from dataclasses import dataclass

from learning.monitor import MANY_UNFINISHED
from sharewheel.report.cohorts import Block, Cohort, grouped


def many_unfinished(blocks: Sequence[Block]) -> bool:
    """Whether so many never ended that the rest cannot speak for them all."""
    begun = sum(len(block.begun) for block in blocks)
    return begun - sum(len(block.episodes) for block in blocks) > MANY_UNFINISHED * begun


@dataclass(frozen=True)
class NeverEnded:
    """The episodes of one condition."""

    condition: str
    begun: int
    unfinished: int
    arrived: int


def never_ended(cohort: Cohort) -> list[NeverEnded]:
    """The compared conditions in which many episodes never ended."""
    found = []
    compared = (block for block in cohort.attempted if block.compared)
    for condition, blocks in grouped(compared, lambda block: block.condition).items():
        if many_unfinished(blocks):
            outcomes = [episode.outcome for block in blocks for episode in block.begun]
            counts = outcomes.count("unfinished"), outcomes.count("target")
            found.append(NeverEnded(condition, len(outcomes), *counts))
    return found
