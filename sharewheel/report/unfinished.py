"""Episodes that never ended. They are in no mean, so where they are many the page must say so."""

from collections.abc import Sequence
from dataclasses import dataclass

from driving.recording import Episode
from learning.monitor import MANY_UNFINISHED
from sharewheel.report.cohorts import Cohort, grouped


def many_unfinished(begun: Sequence[Episode]) -> bool:
    """Whether so many never ended that the rest cannot speak for them all."""
    return sum(episode.outcome == "unfinished" for episode in begun) > MANY_UNFINISHED * len(begun)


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
        if many_unfinished(begun := [episode for block in blocks for episode in block.begun]):
            outcomes = [episode.outcome for episode in begun]
            counts = outcomes.count("unfinished"), outcomes.count("target")
            found.append(NeverEnded(condition, len(begun), *counts))
    return found
