"""Promises other than against crashes: deadlines, errands and places to avoid."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from assistants.progress import Progress
from driving.recording import Episode
from sharewheel.api.safety_maps import is_arrival
from sharewheel.report.cohorts import Block, Cohort, grouped
from sharewheel.report.promises import Tally
from sharewheel.report.stored_terms import checked_values
from synthesis.logic.automata import automaton_of
from synthesis.logic.spec import Spec, parse_spec
from world.errors import InputError
from world.models.automaton import Automaton
from world.rooms.room import Room


@dataclass(frozen=True)
class _Aim:
    """One block's specification, which its `automaton` watches as that `number`."""

    block: Block
    spec: Spec
    automaton: Automaton
    number: int
    chance: float  # of failing it, at most

    @property
    def wish(self) -> str:
        """The specification less its bound, which may be each participant's own."""
        path = self.spec.text[self.spec.text.index("[") + 1 : -1].strip()
        return f"not ({path})" if "<" in self.spec.comparison else path

    def fails(self, episode: Episode) -> bool:
        """Whether a finished episode went against the wish."""
        progress = Progress(self.automaton, self.block.header.room, episode.steps[0].state)
        for step in episode.steps:
            progress.advance(step.state, step.command, step.after)
        assert progress.status is not None
        verdict = progress.status.verdicts[self.number]
        return (self.spec.negated if verdict is None else verdict) == ("<" in self.spec.comparison)


def other_promises(cohort: Cohort) -> list[tuple[str, Tally]]:
    """For each room, condition and wish, how often it failed in the finished episodes."""
    aims = (one for block in cohort.attempted for one in _aims(block))
    groups = grouped(aims, lambda one: (one.block.room, one.block.condition, one.wish))
    return [(wish, _tally(own)) for (_, _, wish), own in groups.items()]


def _tally(aims: list[_Aim]) -> Tally:
    by_block = {one.block: one for one in aims}
    chances = [one.chance for one in by_block.values()]
    return Tally(list(by_block), chances, lambda block, episode: by_block[block].fails(episode))


def _aims(block: Block) -> Iterator[_Aim]:
    help_, room = block.help, block.header.room
    if help_ is None:
        return
    if help_.promise and help_.promise.event == "specification":
        with suppress(InputError):
            yield _Aim(block, *_alone(help_.specs[0], room), 0, 1 - help_.promise.chance)
    for number, checked in enumerate(checked_values(block.header)):
        with suppress(InputError):  # a room's labels cannot tell it
            if (spec := parse_spec(checked.spec)).kind != "P" or is_arrival(checked.spec):
                continue
            value = checked.blended if checked.worst is None else checked.worst
            chance = value if "<" in spec.comparison else 1 - value
            if help_.memory and spec.needs_memory:
                yield _Aim(block, spec, help_.memory, number, chance)
            else:
                yield _Aim(block, *_alone(checked.spec, room), 0, chance)


@lru_cache(maxsize=64)
def _alone(text: str, room: Room) -> tuple[Spec, Automaton]:
    spec = parse_spec(text)
    return spec, automaton_of([spec], room)
