"""What was promised of some blocks, against what happened in them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean
from typing import Literal

from assistants.description import Assurance
from driving.measures import MEASURES, mean_of
from driving.recording import Episode
from learning.monitor import FALSE_ALARM_RATE, Match, monitor
from sharewheel.report import inference
from sharewheel.report.cohorts import Block, Cohort, Participant, grouped, values_in
from sharewheel.report.inference import Estimate
from sharewheel.report.rates import failure_rate, share_tracks
from sharewheel.report.stored_terms import unaided_success
from sharewheel.report.unfinished import many_unfinished

Judgement = Literal[
    "not covered",  # the vacuums did what the promise does not allow for
    "not met",
    "not met for some",
    "unfinished",  # too many episodes never ended to say that it was met
    "over",  # but that may be chance
    "within",
]


def _crashes(_: Block, episode: Episode) -> bool:
    return episode.outcome == "crash"


@dataclass(frozen=True, eq=False)
class Tally:
    """Blocks of one room and condition, each with the chance of a crash that was promised for it.

    A guard promises that chance for any keys. A protocol promises it to its human, as part of a
    chance of arriving. Without help it is only predicted, by the participant's learned human.
    """

    blocks: Sequence[Block]
    chances: Sequence[float | None]
    fails: Callable[[Block, Episode], bool] = _crashes  # or misses a specification

    @property
    def first(self) -> Block:
        return self.blocks[0]

    @property
    def promise(self) -> Assurance | None:
        """The first block's, which is of the same sort as the others'."""
        return self.first.help.promise if self.first.help else None

    @cached_property
    def episodes(self) -> list[Episode]:
        """The finished ones."""
        return [episode for block in self.blocks for episode in block.episodes]

    @cached_property
    def begun(self) -> list[Episode]:
        return [episode for block in self.blocks for episode in block.begun]

    @property
    def unfinished(self) -> int:
        return len(self.begun) - len(self.episodes)

    @property
    def many_unfinished(self) -> bool:
        return many_unfinished(self.blocks)

    @cached_property
    def failed(self) -> list[Episode]:
        return [e for block in self.blocks for e in block.episodes if self.fails(block, e)]

    @property
    def failures(self) -> int:
        return len(self.failed)

    @property
    def share_failed(self) -> float | None:
        return self.failures / len(self.episodes) if self.episodes else None

    @cached_property
    def rate(self) -> Estimate | None:
        """Of failures among the finished episodes. A real chair's log does not tell them."""
        if self.first.header.imported_log or not self.episodes:
            return None
        return failure_rate(self.first.header, self.episodes, self.failed)

    @property
    def promised(self) -> float | None:
        return self._weighted(self.chances)

    @cached_property
    def p(self) -> float | None:
        """How likely so many failures or more are if the promise holds.

        An unfinished episode counts here as no failure, so that giving up cannot break a promise.
        None among recorded people, where the episodes are not independent.
        """
        if (promised := self.promised) is None or not self.first.help or self.shares_tracks:
            return None
        return inference.excess(self.failures, len(self.begun), promised)

    @property
    def shares_tracks(self) -> bool:
        return share_tracks(self.first.header)

    @property
    def over(self) -> bool:
        """Whether the observed rate is above the promise by more than a solver's margin."""
        return bool(
            self.rate and self.promised is not None and self.rate.value > self.promised + 1e-4
        )

    def broken(self, tests: int = 1) -> bool:
        """Whether chance cannot explain the failures, in one of so many tests.

        Among recorded people only all together are tested, by whether the interval is too high.
        """
        if self.shares_tracks and self.promised is not None and tests == 1:
            low = failure_rate(self.first.header, self.begun, self.failed).low
            return low is not None and low > self.promised
        return self.p is not None and self.p < FALSE_ALARM_RATE / tests

    @property
    def broken_for(self) -> list[str]:
        """Pooling can hide one participant among others who crash less."""
        return [own.first.participant for own in self.each if own.broken(len(self.blocks))]

    @property
    def covered(self) -> bool:
        """False if the vacuums had a habit in more of their steps than the help's doubt."""
        return not any(block.header.uncovered for block in self.blocks)

    @property
    def judgement(self) -> Judgement | None:
        """The episodes against the promise, or None if there is none."""
        if self.promised is None or not self.first.help:
            return None
        if not self.covered:
            return "not covered"
        if self.broken() or self.broken_for:
            return "not met" if self.broken() else "not met for some"
        if self.many_unfinished:
            return "unfinished"
        return "over" if self.over else "within"

    @property
    def powered(self) -> bool:
        return self.first.header.room.chair is not None

    def mean(self, measure: str) -> float | None:
        """Of one of `MEASURES`, over the finished episodes."""
        return mean_of(values_in(self.blocks, measure))

    @property
    def expected_overrides(self) -> float | None:
        """On the grid."""
        on_grid = not self.powered
        return self._weighted(
            [b.help.overrides if b.help and on_grid else None for b in self.blocks]
        )

    @cached_property
    def each(self) -> list["Tally"]:
        """One for each block."""
        pairs = zip(self.blocks, self.chances, strict=True)
        return [Tally([block], [chance], self.fails) for block, chance in pairs]

    def _weighted(self, values: Sequence[float | None]) -> float | None:
        """The mean of a value for each block, by its episodes. None if some block has none."""
        known = [value for value in values if value is not None and math.isfinite(value)]
        if len(known) < len(values):
            return None
        return fmean(known, [len(block.begun) for block in self.blocks])


def any_have(tallies: Iterable[Tally], measure: str) -> bool:
    """Whether one of `MEASURES` makes sense for any of them, and so needs a column."""
    return any(MEASURES[measure].applies(tally.first.header) for tally in tallies)


def tallies_of(cohort: Cohort, participant: Participant) -> list[Tally]:
    """One for each of their blocks that has any keys."""
    predicted = {
        block.room: 1 - success
        for block in participant.blocks
        if block.help and (cohort.study or block.help.human == participant.name)
        if (success := unaided_success(block.header)) is not None
    }

    def chance(block: Block) -> float | None:
        if block.help is None:
            as_learned = block.condition != "practice" and not block.header.habit
            return predicted.get(block.room) if as_learned else None
        promise = block.help.promise
        return 1 - promise.chance if promise and promise.event != "specification" else None

    return [Tally([block], [chance(block)]) for block in participant.blocks if block.begun]


def pooled(cohort: Cohort) -> list[Tally]:
    """One for each room and condition, over those who count. Real chairs' logs have none."""
    chances = {t.first: t.chances[0] for who in cohort.everyone for t in tallies_of(cohort, who)}
    judged = (block for block in cohort.attempted if not block.header.imported_log)
    groups = grouped(judged, lambda block: (block.room, block.condition))
    tallies = [Tally(blocks, [chances[block] for block in blocks]) for blocks in groups.values()]
    return sorted(tallies, key=lambda tally: tally.first.room)


def model_fits(blocks: Iterable[Block]) -> dict[Block, Match]:
    """Whether the keys still match the human, wherever the help's promise rests on one."""
    assuming = (b for b in blocks if b.help and b.help.promise and not b.help.holds_for_any_keys)
    return {block: match for block in assuming for match in monitor(block.recordings)}


def without_help(blocks: Iterable[Block]) -> list[str]:
    """Those whose help keeps every key, as they met its specifications alone."""
    return sorted({block.participant for block in blocks if block.help and not block.help.helps})
