"""Scores: several questions that measure one thing, such as workload or trust.

A score is the mean of its items, and Cronbach's alpha says how well the items agree. The tables
and the report both take them from here.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, variance

from driving.recording import Answer, When

_FEWEST_FOR_ALPHA = 3  # participants


def points(answer: Answer) -> float | None:
    """What an item adds to its score. A reversed one counts from the other end of its scale."""
    if answer.number is None or not (answer.reversed and answer.scale):
        return answer.number
    return answer.scale + 1 - answer.number


@dataclass(frozen=True)
class CompositeScore:
    """A score's name and one example of the answers to each of its items."""

    name: str
    items: tuple[Answer, ...]

    @property
    def scale(self) -> int | None:
        """The highest point of its items' scale. None if they are numbers."""
        return self.items[0].scale

    @property
    def when(self) -> When:
        return self.items[0].when

    def has(self, answer: Answer) -> bool:
        """Whether the answer is to one of its items."""
        return (answer.score, answer.scale, answer.when) == (self.name, self.scale, self.when)

    def item_points(self, answers: Iterable[Answer]) -> list[float] | None:
        """Each item's points among one participant's answers in one condition.

        None if an item was skipped, as the others' mean would then be of a different score.
        An item that was answered several times has its mean.
        """
        given: dict[str, list[float]] = {item.question: [] for item in self.items}
        for answer in answers:
            if (
                self.has(answer)
                and answer.question in given
                and (value := points(answer)) is not None
            ):
                given[answer.question].append(value)
        return [fmean(values) for values in given.values()] if all(given.values()) else None

    def value(self, answers: Iterable[Answer]) -> float | None:
        """The mean of `item_points`."""
        found = self.item_points(answers)
        return None if found is None else fmean(found)


def scores_in(answers: Iterable[Answer]) -> list[CompositeScore]:
    """The scores that the answers name. One name on two scales, or at two times, is two scores."""
    items: dict[tuple, dict[str, Answer]] = defaultdict(dict)
    for answer in answers:
        if answer.score and answer.kind in ("scale", "number"):
            items[answer.score, answer.scale, answer.when].setdefault(answer.question, answer)
    return [CompositeScore(name, tuple(own.values())) for (name, *_), own in items.items()]


def cronbach_alpha(rows: Sequence[Sequence[float]]) -> float | None:
    """From a row of item points for each participant.

    With k items it is k / (k − 1) · (1 − the sum of the items' variances / the variance of their
    sum). None with one item, under three participants, or one sum for everyone.
    """
    if len(rows) < _FEWEST_FOR_ALPHA or (count := len(rows[0])) < 2:
        return None
    if (of_sums := variance([sum(row) for row in rows])) < 1e-18:
        return None
    of_items = sum(variance(item) for item in zip(*rows, strict=True))
    return count / (count - 1) * (1 - of_items / of_sums)
