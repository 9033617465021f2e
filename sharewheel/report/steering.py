"""Who steered: the presses, the help's own steps and its overrides, in each room and condition."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from driving.measures import Measured, mean_of
from sharewheel.moves_csv.rows import crashed_in_override
from sharewheel.report.cohorts import Block, Cohort, grouped
from world.arrays import Mask
from world.chairs.columns import Columns
from world.rooms.room import Action

_WORDS = np.array([action.word for action in Action])


@dataclass(frozen=True)
class Steering:
    """Counts over all the episodes begun with help in one room and condition."""

    room: str
    condition: str
    logged: bool  # by a real chair, which does not say whether it crashed
    steps: int
    presses: int
    late: int  # ticks in which the assistant had not answered, so that the chair braked
    overrides: int
    longest_run: int  # of overrides in a row
    crashes: int
    crashes_in_override: int
    crashes_unpressed: int  # in an automatic step that was no override
    other_contacts: float | None


@dataclass(frozen=True)
class Spending:
    """What a guard did with its allowance, in the same episodes."""

    room: str
    condition: str
    judged: int  # keys; behind an assistant, its commands
    risky: int
    refused: int
    harmless: int  # of those refused
    waits: int
    refused_risk: float | None  # the mean
    first: float  # the mean allowance at an episode's start
    last: float  # and at its end


def steering(cohort: Cohort) -> list[Steering]:
    """One for each room and condition with help."""
    found = []
    for room, condition, blocks in _groups([block for block in cohort.attempted if block.help]):
        begun = Measured(blocks[0].header, [episode for block in blocks for episode in block.begun])
        crashes = [episode for episode in begun.episodes if episode.outcome == "crash"]
        unpressed = [e for e in crashes if e.columns.counts("automatic")[-1]]
        contacts = begun["other_contacts"].sum()
        found.append(
            Steering(
                room,
                condition,
                logged=begun.header.imported_log,
                steps=int(begun.steps.sum()),
                presses=int(begun["presses"].sum()),
                late=int(begun.count("late").sum()),
                overrides=int(begun["overrides"].sum()),
                longest_run=_longest_run(begun.joined(lambda c: np.append(c.overridden, False))),
                crashes=len(crashes),
                crashes_in_override=sum(map(crashed_in_override, crashes)),
                crashes_unpressed=len(unpressed) - sum(map(crashed_in_override, unpressed)),
                other_contacts=None if np.isnan(contacts) else contacts,
            )
        )
    return found


def spending(cohort: Cohort) -> list[Spending]:
    """One for each room and condition whose help keeps an allowance of risk."""
    allowances = {
        block: block.help.allowance
        for block in cohort.attempted
        if block.help and block.help.allowance is not None
    }
    found = []
    for room, condition, blocks in _groups(list(allowances)):
        begun = Measured(blocks[0].header, [episode for block in blocks for episode in block.begun])
        risks, refused = begun.joined(lambda c: c.numbers("risk")), begun.joined(_refused)
        sent = begun.joined(lambda columns: columns.commands)[refused]
        left = begun.each(lambda episode: episode.columns.numbers("allowance").item(-1))
        found.append(
            Spending(
                room,
                condition,
                judged=len(risks),
                risky=int((risks > 0).sum()),
                refused=len(sent),
                harmless=int((risks[refused] == 0).sum()),
                waits=int((sent[:, 0] == 0 if begun.room.chair else sent == Action.WAIT).sum()),
                refused_risk=mean_of(np.nan_to_num(risks[refused])),
                first=fmean(allowances[block] for block in blocks for _ in block.begun),
                last=float(np.nan_to_num(left).mean()),
            )
        )
    return found


def _refused(columns: Columns) -> Mask:
    """Where the guard changed the key, or behind an assistant the command that that proposed."""
    facts, stacked = columns.facts, ("proposed_forward", "proposed_left")
    if columns.commands.ndim == 1 and "proposed" in facts:
        return np.asarray(_WORDS[columns.commands] != facts["proposed"])
    if columns.commands.ndim == 2 and all(name in facts for name in stacked):
        proposed = np.transpose([facts[name] for name in stacked])
        return np.asarray((columns.commands != proposed).any(axis=1))
    return columns.overridden


def _groups(blocks: Sequence[Block]) -> list[tuple[str, str, list[Block]]]:
    groups = grouped(blocks, lambda block: (block.room, block.condition))
    return sorted(((*key, own) for key, own in groups.items()), key=lambda group: group[0])


def _longest_run(marked: Mask) -> int:
    """Of marks in a row. The last step has none."""
    return int(np.diff(np.flatnonzero(~marked), prepend=-1).max()) - 1
