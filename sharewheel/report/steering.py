"""Who steered: the presses, the help's own steps and its overrides, in each room and condition."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from driving.recording import Episode
from sharewheel.moves_csv.rows import crashed_in_override
from sharewheel.report.cohorts import Block, Cohort, grouped
from world.rooms.room import Action


@dataclass(frozen=True)
class Steering:
    """Counts over all the episodes begun with help in one room and condition."""

    room: str
    condition: str
    steps: int
    presses: int
    overrides: int
    longest_run: int  # of overrides in a row
    crashes: int
    crashes_in_override: int
    crashes_unpressed: int  # in an automatic step that was no override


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
        episodes = [episode for block in blocks for episode in block.begun]
        crashes = [episode.steps[-1] for episode in episodes if episode.outcome == "crash"]
        found.append(
            Steering(
                room,
                condition,
                steps=sum(len(episode.steps) for episode in episodes),
                presses=sum(episode.presses for episode in episodes),
                overrides=sum(episode.overrides for episode in episodes),
                longest_run=max(map(_longest_run, episodes)),
                crashes=len(crashes),
                crashes_in_override=sum(map(crashed_in_override, episodes)),
                crashes_unpressed=sum(step.automatic and not step.overridden for step in crashes),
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
        episodes = [episode for block in blocks for episode in block.begun]
        stacked = blocks[0].header.assistant is not None
        steps = [step for episode in episodes for step in episode.steps]
        refused = [
            step
            for step in steps
            if step.command.word != (step.facts.get("proposed") if stacked else step.key.word)
        ]
        found.append(
            Spending(
                room,
                condition,
                judged=len(steps),
                risky=sum(bool(step.risk) for step in steps),
                refused=len(refused),
                harmless=sum(step.risk == 0 for step in refused),
                waits=sum(step.command == Action.WAIT for step in refused),
                refused_risk=fmean(step.risk or 0.0 for step in refused) if refused else None,
                first=fmean(allowances[block] for block in blocks for _ in block.begun),
                last=fmean(episode.steps[-1].allowance or 0.0 for episode in episodes),
            )
        )
    return found


def _groups(blocks: Sequence[Block]) -> list[tuple[str, str, list[Block]]]:
    groups = grouped(blocks, lambda block: (block.room, block.condition))
    return sorted(((*key, own) for key, own in groups.items()), key=lambda group: group[0])


def _longest_run(episode: Episode) -> int:
    runs = itertools.groupby(step.overridden for step in episode.steps)
    return max((len(list(run)) for overridden, run in runs if overridden), default=0)
