"""Who is analysed with whom: each study by itself, and the loose recordings apart from them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal, TypeVar

import numpy as np

from assistants.description import Description
from driving.measures import Measured
from driving.recording import NOT_COMPARED, Answer, Episode, Header, Recording
from sharewheel.moves_csv.moves_out import room_names
from sharewheel.moves_csv.setups import EARLIER_RULE, ConditionLabels, Setup
from sharewheel.study.roster import Study, find_studies
from world.arrays import Floats
from world.errors import InputError
from world.rooms.room import Room

# Within: everyone drives every condition. Between: each condition has a group of its own.
Design = Literal["within", "between"]
_T = TypeVar("_T")
_Key = TypeVar("_Key", bound=Hashable)
_LARGEST = 1e100  # answer; its square must not overflow
NO_MAP = "no map"  # the one room of all real drives that came with none
_FINISHED_NONE = "finished no episode"


def grouped(things: Iterable[_T], key: Callable[[_T], _Key]) -> dict[_Key, list[_T]]:
    """The things that share each key, with keys and things in their first order."""
    groups = defaultdict(list)
    for thing in things:
        groups[key(thing)].append(thing)
    return dict(groups)


@dataclass(frozen=True, eq=False)
class Block:
    """One participant's recordings in one room and condition, all with the same help or none."""

    participant: str
    room: str
    condition: str  # as it is compared, which may say more than the header's
    recordings: Sequence[Recording]  # oldest first

    @property
    def header(self) -> Header:
        return self.recordings[0].header

    @cached_property
    def help(self) -> Description | None:
        return self.header.description

    @property
    def compared(self) -> bool:
        """False for practice and the other parts of a study that are no condition."""
        return self.header.condition not in NOT_COMPARED

    @cached_property
    def episodes(self) -> list[Episode]:
        """The finished ones. No other counts, as a success or as a crash."""
        return [episode for recording in self.recordings for episode in recording.finished]

    @cached_property
    def measured(self) -> Measured:
        """Of the finished episodes."""
        return Measured(self.header, self.episodes)

    @cached_property
    def acted(self) -> bool:
        """Whether its help ever changed a key, or took a step by itself."""
        return any(e.overrides or e.presses < len(e.steps) for e in self.begun)

    @property
    def begun(self) -> list[Episode]:
        """All its episodes, finished or not."""
        return [episode for recording in self.recordings for episode in recording.episodes]

    @property
    def answers(self) -> list[Answer]:
        return [answer for recording in self.recordings for answer in recording.answers]


def values_in(blocks: Iterable[Block], measure: str) -> Floats:
    """Of one of `MEASURES`, in each finished episode of the blocks."""
    return np.concatenate([[], *(block.measured[measure] for block in blocks)])


@dataclass(frozen=True, eq=False)
class Participant:
    """One person or simulated driver, with all their blocks."""

    name: str
    site: str
    simulated: bool
    left_out: str | None  # the reason
    blocks: Sequence[Block]
    order: tuple[str, ...] = ()  # of the conditions, if one was planned

    @property
    def positions(self) -> dict[str, int]:
        """The place of each of their conditions in their order, from 1."""
        return {
            block.condition: self.order.index(name) + 1
            for block in self.blocks
            for name in (block.header.condition, block.condition)
            if name in self.order
        }

    @cached_property
    def devices(self) -> list[str]:
        used = {episode.device for block in self.blocks for episode in block.episodes}
        return sorted({device for several in used for device in several.split("+") if device})


@dataclass(frozen=True, eq=False)
class Cohort:
    """Those who may be pooled. Simulated drivers count only where there are no people."""

    name: str
    study: Study | None
    everyone: Sequence[Participant]
    conditions: Sequence[str]  # that are compared

    @cached_property
    def counted(self) -> list[Participant]:
        return [participant for participant in self.everyone if not participant.left_out]

    @cached_property
    def design(self) -> Design:
        """Between if there are several conditions, and nobody who counts drove two."""
        drove = {(block.participant, block.condition) for block in self.compared}
        people, conditions = {who for who, _ in drove}, {name for _, name in drove}
        return "between" if len(drove) == len(people) and len(conditions) > 1 else "within"

    @property
    def primary(self) -> str | None:
        """The name of the measure that was chosen beforehand."""
        return (self.study and self.study.plan.primary) or None

    @property
    def left_out(self) -> list[Participant]:
        return [participant for participant in self.everyone if participant.left_out]

    @property
    def simulated(self) -> bool:
        return all(participant.simulated for participant in self.counted or self.everyone)

    @property
    def imported(self) -> bool:
        return any(r.header.source == "imported" for b in self.driven for r in b.recordings)

    @property
    def sites(self) -> dict[str, list[Participant]]:
        return dict(sorted(grouped(self.counted, lambda participant: participant.site).items()))

    @property
    def devices(self) -> Counter[str]:
        return Counter(device for participant in self.counted for device in participant.devices)

    @cached_property
    def attempted(self) -> list[Block]:
        """The blocks with any step, but for practice, of those who count.

        Those who finished no episode are here too, as help that strands people must not hide them.
        """
        people = (who for who in self.everyone if who.left_out in (None, _FINISHED_NONE))
        blocks = (block for participant in people for block in participant.blocks)
        kept = [b for b in blocks if b.begun and b.header.condition != "practice"]
        return sorted(kept, key=lambda block: _place(block, self.conditions))

    @cached_property
    def driven(self) -> list[Block]:
        """Those of `attempted` that have a finished episode."""
        counted = {participant.name for participant in self.counted}
        return [b for b in self.attempted if b.episodes and b.participant in counted]

    @cached_property
    def compared(self) -> list[Block]:
        """Those of `driven` that belong to a condition."""
        return [block for block in self.driven if block.compared]

    @property
    def split(self) -> list[str]:
        """The conditions' own names that stood for different setups, and are compared apart."""
        renamed = (b for b in self.attempted if b.compared and b.condition != b.header.condition)
        apart = (b for b in renamed if b.condition != b.header.condition + EARLIER_RULE)
        return list(dict.fromkeys(block.header.condition for block in apart))

    @property
    def earlier_rule(self) -> list[str]:
        """The conditions among people whose crashes were judged by cells, as before release 1.3."""
        earlier = (block for block in self.attempted if block.header.crash_rule == "cells")
        return list(dict.fromkeys(block.condition for block in earlier))

    @property
    def headers(self) -> list[Header]:
        """One for each room, chair, rule for a crash and way of people with the chair."""
        headers = (block.header for block in self.driven)
        return list(
            {(h.room, h.crash_rule, h.give_way, h.imported_log): h for h in headers}.values()
        )

    @property
    def rooms(self) -> dict[str, Room]:
        """By their names. One that was driven on both chairs has either."""
        return {block.room: block.header.room for block in self.driven}


def cohorts_of(recordings: Sequence[Recording], folders: Iterable[Path] = ()) -> list[Cohort]:
    """One for each study, and one for the loose recordings if there are any.

    `folders` are searched for people who enrolled and left no recording.
    """
    recordings = [recording for recording in recordings if recording.episodes or recording.answers]
    if not recordings:
        raise InputError("The recordings hold no keys. Play an episode first.")
    for recording in recordings:
        for answer in recording.answers:
            if abs(answer.number or 0) > _LARGEST:
                message = f"the answer to {answer.question!r} is too large to analyse. Correct it."
                raise InputError(message, recording.path)
    studies, rooms = find_studies(recordings, folders), room_names(recordings)
    names = [study.plan.name for study in studies]
    cohorts = [
        _of_study(study, name if names.count(name) == 1 else f"{name} ({number})", rooms)
        for number, (study, name) in enumerate(zip(studies, names, strict=True), 1)
    ]
    taken = {recording.path for study in studies for recording in study.recordings}
    loose = [recording for recording in recordings if recording.path not in taken]
    return cohorts + ([_of_loose(loose, rooms)] if loose else [])


def _of_study(study: Study, name: str, rooms: Mapping[Room, str]) -> Cohort:
    labels = ConditionLabels((r.header for p in study.finished for r in p.recordings), True)
    variants = grouped(labels.in_order(), lambda pair: pair[0])
    conditions = [label for c in study.conditions for _, label in variants.get(c, [(c, c)])]
    everyone = []
    for person in study.people:
        blocks = _blocks(person.name, person.recordings, rooms, labels, conditions)
        simulated = person.source == "simulated"
        everyone.append(
            Participant(person.name, person.site, simulated, person.left_out, blocks, person.order)
        )
    return Cohort(name, study, everyone, conditions)


def _of_loose(recordings: Sequence[Recording], rooms: Mapping[Room, str]) -> Cohort:
    own = grouped(recordings, lambda r: (r.participant, r.header.source == "simulated"))
    real = [recording for recording in recordings if recording.header.source != "simulated"]
    labels = ConditionLabels(recording.header for recording in real or recordings)
    conditions = [label for name, label in labels.in_order() if name not in NOT_COMPARED]
    everyone = []
    for (name, simulated), theirs in sorted(own.items()):
        name += " (simulated)" * (simulated and (name, False) in own)
        blocks, left_out = _blocks(name, theirs, rooms, labels, conditions), None
        if simulated and real:
            left_out = "simulated"
        elif not any(block.episodes for block in blocks):
            left_out = _FINISHED_NONE
        site = next((r.header.site for r in theirs if r.header.site), "")
        everyone.append(Participant(name, site, simulated, left_out, blocks, _order(blocks)))
    return Cohort("Loose recordings", None, everyone, conditions)


def _order(blocks: Sequence[Block]) -> tuple[str, ...]:
    """Recordings that have left their study, as through a table, may still know their place."""
    places = sorted({(b.header.block, b.condition) for b in blocks if b.header.block})
    return tuple(condition for _, condition in places)


def _blocks(
    name: str,
    recordings: Iterable[Recording],
    rooms: Mapping[Room, str],
    labels: ConditionLabels,
    conditions: Sequence[str],
) -> list[Block]:
    def key(recording: Recording) -> tuple[str, str, Hashable]:
        header = recording.header
        alike = header.protocol_digest, Setup.of(header), header.imported_log
        return NO_MAP if header.mapless else rooms[header.room], labels(header), alike

    groups = grouped(sorted(recordings, key=lambda recording: recording.header.started), key)
    blocks = [Block(name, room, label, theirs) for (room, label, *_), theirs in groups.items()]
    return sorted(blocks, key=lambda block: _place(block, conditions))


def _place(block: Block, conditions: Sequence[str]) -> int:
    order = [*NOT_COMPARED[:-1], *conditions]
    return order.index(block.condition) if block.condition in order else len(order)
