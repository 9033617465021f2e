"""What is compared, and each participant's mean of it."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean
from typing import NamedTuple

import numpy as np

from driving.measures import MEASURES, chair_name, mean_of
from driving.recording import Answer
from sharewheel.moves_csv.scores import scores_in
from sharewheel.report.cohorts import Block, Cohort, grouped
from world.arrays import Floats
from world.rooms.chair_figures import GRID, POWERED


@dataclass(frozen=True)
class Measure:
    """A number of each finished episode, or else one that a participant's answers give.

    The first kind is one of `MEASURES`, and is taken on the `chairs` named.
    """

    name: str
    title: str
    chairs: tuple[str, ...] = ()
    of_answers: Callable[[Sequence[Answer]], float | None] | None = None
    factor: float = 1.0  # by which it is multiplied to be shown
    decimals: int = 2
    limits: tuple[float, float] | None = None  # as shown
    of_help: bool = False  # it tells what the help did, and so is known beforehand without any

    unit: str = ""  # what follows a difference in a sentence

    @property
    def of_episode(self) -> bool:
        return self.of_answers is None

    @property
    def subject(self) -> str:
        """The title as a sentence begins with it."""
        return self.title.partition(" (")[0] if self.of_episode else f"“{self.name}”"

    def by_episode(self, block: Block) -> Floats:
        """Its value in each of the block's finished episodes, or NaN where there is none."""
        taken = chair_name(block.header) in self.chairs
        return block.measured[self.name] if taken else np.full(len(block.episodes), np.nan)

    def means(self, blocks: Iterable[Block]) -> dict[str, dict[str, float]]:
        """For each condition, each participant's mean, with all rooms pooled."""
        means: dict[str, dict[str, float]] = {}
        groups = grouped(blocks, lambda block: (block.condition, block.participant))
        for (condition, who), own in groups.items():
            if self.of_answers:
                mean = self.of_answers([answer for block in own for answer in block.answers])
            else:
                mean = mean_of(np.concatenate([self.by_episode(block) for block in own]))
            if mean is not None:
                means.setdefault(condition, {})[who] = mean
        return means

    def fine_for(self, values: Iterable[float | None]) -> "Measure":
        """With enough decimals to show two digits of the largest value, however small."""
        largest = self.factor * max((abs(value) for value in values if value), default=1.0)
        needed = 1 - math.floor(math.log10(largest)) if largest > 1e-6 else 0
        return replace(self, decimals=max(self.decimals, needed))

    def shown(self, value: float | None, sign: str = "") -> str:
        """A value as the page writes it. With a `sign` of "+", a positive one has that too."""
        if value is None:
            return "–"
        return f"{self.factor * value:{sign}z,.{self.decimals}f}".replace("-", "−")


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _mean_answer(question: str, scale: int | None, answers: Sequence[Answer]) -> float | None:
    return _mean(a.number for a in answers if (a.question, a.scale) == (question, scale))


def _of_episodes(name: str, driven: set[str]) -> Measure:
    """Steps are not set against ticks, but seconds can be taken on either chair."""
    own = MEASURES[name]
    chairs = own.chairs if own.chairs == (GRID,) and GRID in driven else (GRID, POWERED)
    measure = Measure(name, own.title, chairs, decimals=own.decimals, of_help=own.of_help)
    if own.unit == "%":
        title = f"{own.title} (%{'' if own.of_help else ' of episodes'})"
        return replace(measure, title=title, factor=100, limits=(0, 100), unit=" points")
    if own.unit:
        return replace(measure, title=f"{own.title} ({own.unit})", unit=f" {own.unit}")
    return measure


def blocks_compared(cohort: Cohort) -> list[Block]:
    """The blocks of those who count, with those that hold only answers."""
    return [block for person in cohort.counted for block in person.blocks if block.compared]


def measures_of(cohort: Cohort, also: str | None = None) -> list[Measure]:
    """Those that say something on the chairs driven and have any data, the primary one first.

    Presses are left out where every step was one. `also` names one that is wanted anyway.
    """
    blocks = blocks_compared(cohort)
    driven = {chair_name(block.header) for block in blocks}
    usual = {name for name, measure in MEASURES.items() if driven & set(measure.chairs)}
    if all((block.measured["presses"] == block.measured["steps"]).all() for block in blocks):
        usual.discard("presses")
    wanted = usual | {cohort.primary, also}
    measures = [_of_episodes(name, driven) for name in MEASURES if name in wanted]
    measures += _of_answers([answer for block in blocks for answer in block.answers])
    measures.sort(key=lambda measure: measure.name != cohort.primary)
    return [measure for measure in measures if measure.means(blocks)]


class _Answered(NamedTuple):
    """A score or a question, before it has a name that no other measure has."""

    sort: str
    name: str
    scale: int | None
    title: str
    value: Callable[[Sequence[Answer]], float | None]


def _of_answers(answers: Sequence[Answer]) -> Iterator[Measure]:
    """The scores, and the questions that are numbers. A score stands for its items."""
    alone = (answer for answer in answers if answer.number is not None and not answer.score)
    asked = grouped(alone, lambda answer: (answer.question, answer.scale))
    found = [
        *(
            _Answered("score", s.name, s.scale, f"{s.name} (mean of {len(s.items)} items)", s.value)
            for s in scores_in(answers)
        ),
        *(
            _Answered("question", name, scale, first.text, partial(_mean_answer, name, scale))
            for (name, scale), (first, *_) in asked.items()
        ),
    ]
    names = [(one.sort, one.name) for one in found]
    taken = set(MEASURES)
    for sort, name, scale, title, value in found:
        label = f"{name} (1 to {scale})" if scale and names.count((sort, name)) > 1 else name
        label += f" ({sort})" * (label in taken)
        taken.add(label)
        yield Measure(label, title, of_answers=value, limits=(1, scale) if scale else None)
