"""What is compared, and each participant's mean of it."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean
from typing import NamedTuple

from driving.recording import Answer, Episode
from sharewheel.moves_csv.scores import scores_in
from sharewheel.report.cohorts import Block, Cohort, grouped
from world.rooms.room import Room


@dataclass(frozen=True)
class Measure:
    """A number of each finished episode, or else one that a participant's answers give.

    Either function gives None where there is no value, such as the steps on arrival of a crash.
    """

    name: str
    title: str
    of_episode: Callable[[Episode, Room], float | None] | None = None
    of_answers: Callable[[Sequence[Answer]], float | None] | None = None
    factor: float = 1.0  # by which it is multiplied to be shown
    decimals: int = 2
    limits: tuple[float, float] | None = None  # as shown
    of_help: bool = False  # it tells what the help did, and so is known beforehand without any

    @property
    def subject(self) -> str:
        """The title as a sentence begins with it."""
        return self.title.partition(" (")[0] if self.of_episode else f"“{self.name}”"

    @property
    def unit(self) -> str:
        """What follows a difference in a sentence."""
        return " points" * (self.factor == 100)

    def by_episode(self, block: Block) -> list[float | None]:
        """Its value in each of the block's finished episodes. Empty for a measure of answers."""
        of, room = self.of_episode, block.header.room
        return [of(episode, room) for episode in block.episodes] if of else []

    def means(self, blocks: Iterable[Block]) -> dict[str, dict[str, float]]:
        """For each condition, each participant's mean, with all rooms pooled."""
        means: dict[str, dict[str, float]] = {}
        groups = grouped(blocks, lambda block: (block.condition, block.participant))
        for (condition, who), own in groups.items():
            if self.of_answers:
                mean = self.of_answers([answer for block in own for answer in block.answers])
            else:
                mean = _mean(value for block in own for value in self.by_episode(block))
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


_share = partial(Measure, factor=100, decimals=1, limits=(0, 100))
_count = partial(Measure, decimals=1)
_OF_EPISODES = (
    _share("success", "Success (% of episodes)", lambda episode, _: episode.arrived),
    _share("reached_goal", "Reached the goal (% of episodes)", Episode.reached_goal),
    _count("steps", "Steps an episode", lambda episode, _: len(episode.steps)),
    _count(
        "steps_on_arrival",
        "Steps an episode that arrives",
        lambda episode, _: len(episode.steps) if episode.arrived else None,
    ),
    _count("presses", "Presses an episode", lambda episode, _: episode.presses),
    Measure(
        "overrides", "Overrides an episode", lambda episode, _: episode.overrides, of_help=True
    ),
    Measure(
        "steps_in_the_way",
        "Steps in someone’s way, an episode",
        lambda episode, room: episode.steps_in_the_way if room.people else None,
    ),
    Measure(
        "reaction",
        "Reaction time (s)",
        lambda episode, _: _mean(step.reaction for step in episode.steps),
        decimals=3,
    ),
)


def blocks_compared(cohort: Cohort) -> list[Block]:
    """The blocks of those who count, with those that hold only answers."""
    return [block for person in cohort.counted for block in person.blocks if block.compared]


def measures_of(cohort: Cohort) -> list[Measure]:
    """Those of which there is any data, the primary one first.

    Presses are left out where every step was one.
    """
    blocks = blocks_compared(cohort)
    all_pressed = all(e.presses == len(e.steps) for block in blocks for e in block.episodes)
    measures = [m for m in _OF_EPISODES if not (m.name == "presses" and all_pressed)]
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
    taken = {measure.name for measure in _OF_EPISODES}
    for sort, name, scale, title, value in found:
        label = f"{name} (1 to {scale})" if scale and names.count((sort, name)) > 1 else name
        label += f" ({sort})" * (label in taken)
        taken.add(label)
        yield Measure(label, title, of_answers=value, limits=(1, scale) if scale else None)
