"""The jobs of a sweep, from what was asked for."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from assistants.human import Human
from driving.drive import Course, Drive
from driving.loop import MAX_STEPS
from sharewheel.api.inputs import load_driver, load_recordings, require_share
from sharewheel.api.people import learn_each
from sharewheel.sweep.built_help import (
    FEWEST_OVERRIDES,
    USUAL_OBJECTIVE,
    SweptGuard,
    SweptProtocol,
)
from sharewheel.sweep.jobs import SweepJob, SweptHelp
from sharewheel.sweep.simulated_help import NO_ASSISTANT, SweptAssistant, Trials
from world.chairs.kinds import chair_of
from world.errors import InputError, require_word
from world.machine.clock import Clock
from world.rooms.room import Room

_OBJECTIVES = "deviation", USUAL_OBJECTIVE, FEWEST_OVERRIDES


def people(
    recordings: Sequence[Path], humans: Sequence[str], momentum: bool
) -> list[tuple[str, Human]]:
    """Each of the `humans`, and each participant in the `recordings`, who is learned now."""
    found = [(name, load_driver(name)) for name in humans]
    if recordings:
        found += learn_each(load_recordings(recordings), momentum).items()
    if not found:
        raise InputError("There is nobody to sweep. Name recordings, or a --human.")
    return found


def thresholds(lists: Sequence[str]) -> list[float]:
    """The numbers in texts such as "0.8,0.9"."""
    return [_share("threshold", word) for word in _words("threshold", lists)] if lists else []


@dataclass(frozen=True)
class HelpFlags:
    """The flags of `sweep` that choose the help."""

    blends: Sequence[str] = ()
    guard: bool = False
    assistants: Sequence[str] = ()
    options: Mapping[str, Sequence[Any]] | None = None  # all the values to try of each
    objective: str | None = None
    drift: float | None = None
    paper: bool = False
    doubt: float = 0.0
    goals: Sequence[str] = ()
    trials: Mapping[str, Any] | None = None  # the fields of `Trials` that are given
    storm: bool | None = None
    time_limit: float | None = None

    def helps(self, rooms: Sequence[Room], has_thresholds: bool) -> list[SweptHelp]:
        """Guards, protocols and assistants. Protocols are made if asked for, or if nothing is."""
        has_protocols = bool(self.blends or self.paper) or not (self.guard or self.assistants)
        for room in rooms if has_protocols else ():
            room.require_grid("A protocol, which a sweep makes without --guard or --assistant,")
        self._require_sense(has_protocols, has_thresholds)
        goals = tuple(dict.fromkeys(chair_of(r).goal(goal) for r in rooms for goal in self.goals))
        of_guard = FEWEST_OVERRIDES if self.objective == FEWEST_OVERRIDES else USUAL_OBJECTIVE
        guard = SweptGuard(of_guard, self.doubt, goals, self.storm, self.time_limit)
        helps: list[SweptHelp] = [guard] * self.guard
        of_protocol = None if self.objective == USUAL_OBJECTIVE else self.objective
        settings = of_protocol, self.drift, self.paper, goals, self.storm, self.time_limit
        for word in _words("blend", self.blends) if self.blends else [""] * has_protocols:
            blend = word if word in ("", "risk", "max") else f"{_share('blend', word):g}"
            helps.append(SweptProtocol(blend, *settings))
        behind = replace(guard, goals=(), storm=bool(self.storm)) if has_thresholds else None
        return helps + self._assistants(rooms, goals, behind)

    def _require_sense(self, protocols: bool, has_thresholds: bool) -> None:
        require_word("objective", self.objective or USUAL_OBJECTIVE, _OBJECTIVES)
        Clock(self.time_limit)  # it refuses a bad limit now, and not in every job
        if not has_thresholds and (protocols or self.guard):
            raise InputError("Protocols and guards need a --threshold, such as 0.8,0.9.")
        if require_share("drift", self.drift or 0.0) and not protocols:
            raise InputError("A guard holds for any keys. Leave out --drift, or add a --blend.")
        guards = self.guard or (self.assistants and has_thresholds)
        if require_share("doubt", self.doubt) and not guards:
            raise InputError("--doubt is for guards. Add --guard, or --assistant and --safety.")
        if self.options and not any(name != NO_ASSISTANT for name in self.assistants):
            raise InputError("--option is for an --assistant. Name one.")
        for name in self.trials if self.trials and not self.assistants else ():
            mend = f"Add an --assistant, which may be `{NO_ASSISTANT}`."
            raise InputError(f"--{name.replace('_', '-')} is for simulated rows. {mend}")

    def _assistants(
        self, rooms: Sequence[Room], goals: tuple[str, ...], guard: SweptGuard | None
    ) -> list[SweptHelp]:
        """Each with every combination of the options' values."""
        given = {"max_steps": MAX_STEPS} if rooms[0].chair else {}  # a tick is far less than a step
        trials, tried = Trials(goals=goals, **{**given, **(self.trials or {})}), self.options or {}
        require_share("share of key errors", trials.key_errors)
        for room in rooms if self.assistants else ():  # a wrong habit or file is refused now
            course = Course(tracks=trials.tracks, habit=trials.vacuums, give_way=trials.give_way)
            Drive(room, "sweep", "simulated", course=course)
        named = partial(SweptAssistant.named, room=rooms[0], trials=trials, guard=guard)
        combinations = itertools.product(self.assistants, *tried.values())
        return [named(name, dict(zip(tried, own, strict=True))) for name, *own in combinations]


def jobs(
    people: Sequence[tuple[str, Human]],
    rooms: Sequence[Room],
    thresholds: Sequence[float],
    helps: Sequence[SweptHelp],
) -> list[SweepJob]:
    """One for each combination."""
    levels: Sequence[float | None] = thresholds or [None]
    return [
        SweepJob(name, human, room, level, variant)
        for (name, human), room, level, swept in itertools.product(people, rooms, levels, helps)
        for variant in swept.variants(human, room)
    ]


def _words(name: str, lists: Sequence[str]) -> list[str]:
    words = [word for text in lists for word in re.split(r"[,;\s]+", text.lower()) if word]
    if not words:
        raise InputError(f"--{name} is empty. Give a number from 0 to 1, or several: 0.8,0.9.")
    return words


def _share(name: str, word: str) -> float:
    try:
        return require_share(name, float(word))
    except ValueError:
        mend = "Use one from 0 to 1, like 0.9."
        raise InputError(f"The {name} {word!r} is no number. {mend}") from None
