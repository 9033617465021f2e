"""The assistants that are known by name, options and source, and what each recorded of its steps.

All of it is read from the recordings as text. No assistant's code is loaded.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from assistants.description import AssistantRecord
from assistants.interface import Fact
from driving.steps import listed
from sharewheel.moves_csv.setups import Setup
from sharewheel.report.cohorts import Block, Cohort, grouped

_COMMONEST = 5  # values of a fact that are listed


@dataclass(frozen=True)
class FactSummary:
    """One fact, over the steps that have it. It has `numbers` or else `commonest` values."""

    name: str
    steps: int
    numbers: tuple[float, float, float] | None  # the mean, the least and the greatest
    commonest: Sequence[tuple[str, int]]


@dataclass(frozen=True)
class AssistantUse:
    """One assistant in one condition, over those who count."""

    condition: str
    record: AssistantRecord
    safety: float | None  # of a guard behind it
    participants: int
    facts: Sequence[FactSummary]


def assistants_in(cohort: Cohort) -> list[AssistantUse]:
    """In the order of the conditions."""
    uses = []
    named = (b for b in cohort.attempted if b.header.assistant and not b.header.imported_log)
    for (condition, _), blocks in grouped(named, _condition_and_setup).items():
        header, people = blocks[0].header, len({block.participant for block in blocks})
        assert header.assistant is not None
        uses.append(
            AssistantUse(condition, header.assistant, header.safety, people, _facts(blocks))
        )
    return uses


def _condition_and_setup(block: Block) -> tuple[str, str]:
    return block.condition, Setup.of(block.header).help_in_words


def _facts(blocks: Sequence[Block]) -> list[FactSummary]:
    values: dict[str, list[Fact]] = defaultdict(list)
    for episode in (episode for block in blocks for episode in block.begun):
        for name, facts in episode.columns.facts.items():
            values[name] += (fact for fact in listed(facts) if fact is not None)
    return [_summary(name, values[name]) for name in sorted(values) if values[name]]


def _summary(name: str, values: Sequence[Fact]) -> FactSummary:
    numbers = [float(v) for v in values if not isinstance(v, bool | str) and abs(v) < 1e300]
    if len(numbers) < len(values):
        commonest = Counter(map(str, values)).most_common(_COMMONEST)
        return FactSummary(name, len(values), None, commonest)
    mean = sum(number / len(numbers) for number in numbers)
    return FactSummary(name, len(values), (mean, min(numbers), max(numbers)), ())
