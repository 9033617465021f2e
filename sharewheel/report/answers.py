"""The answers that are described and not compared: choices, free text, and the start and end."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median

from driving.recording import Answer
from sharewheel.report.cohorts import Cohort, grouped
from sharewheel.report.comparisons import Summary, summary


@dataclass(frozen=True)
class GivenAnswer:
    """An answer, with who gave it and after what."""

    participant: str
    condition: str  # or "start" or "end"
    answer: Answer


@dataclass(frozen=True)
class Asked:
    """One question, and the replies of those who count."""

    replies: Sequence[GivenAnswer]
    choices: Sequence[str]  # as the plan offers them

    @property
    def question(self) -> Answer:
        return self.replies[0].answer

    @property
    def given(self) -> list[GivenAnswer]:
        """The replies that did not skip it."""
        return [reply for reply in self.replies if reply.answer.value not in (None, "")]

    @property
    def counts(self) -> dict[str, Mapping[str, int]]:
        """For each choice, how often it was made in each condition."""
        made = grouped(self.given, lambda reply: str(reply.answer.value))
        return {
            choice: Counter(reply.condition for reply in made.get(choice, ()))
            for choice in dict.fromkeys([*self.choices, *made])
        }

    @property
    def conditions(self) -> list[str]:
        return list(dict.fromkeys(reply.condition for reply in self.replies))

    @property
    def numbers(self) -> tuple[Summary, float, float, float] | None:
        """With the median, the least and the greatest."""
        values = [r.answer.number for r in self.replies if r.answer.number is not None]
        return (summary(values), median(values), min(values), max(values)) if values else None


def described(cohort: Cohort) -> list[Asked]:
    """Each such question, in the order first met. A score's items are shown with their score."""
    replies = [
        GivenAnswer(participant.name, block.condition, answer)
        for participant in cohort.counted
        for block in participant.blocks
        for answer in block.answers
        if answer.kind in ("choice", "text") or not (block.compared or answer.score)
    ]
    offered = {q.name: q.choices for q in cohort.study.plan.question} if cohort.study else {}
    asked = grouped(replies, lambda r: (r.answer.question, r.answer.kind, r.answer.when))
    return [Asked(own, offered.get(name, ())) for (name, _, _), own in asked.items()]
