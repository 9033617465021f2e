"""The help that a sweep can only measure: any assistant, alone or with a guard behind it."""

import json
import math
from dataclasses import dataclass, field
from pathlib import Path
from statistics import stdev
from time import perf_counter
from typing import Any, NamedTuple

from assistants.description import AssistantRecord
from assistants.human import Human
from assistants.loading import from_anywhere
from sharewheel.api.assistants import assistant_for
from sharewheel.api.help_choice import HelpChoice
from sharewheel.api.simulation import Simulation, simulate
from sharewheel.sweep.built_help import SweptGuard
from sharewheel.sweep.jobs import SweptHelp
from sharewheel.sweep.rows import MEASURED, SIMULATED_FIGURES, Row
from world.errors import InputError
from world.files.digests import file_digest
from world.rooms.room import Room

NO_ASSISTANT = "none"  # the keys as they are, to compare the others with


class Trials(NamedTuple):
    """How a row is simulated. These are keyword arguments of `simulate`."""

    episodes: int = 500
    seed: int = 0  # the same for every row, so that they meet the same luck
    max_steps: int = 1000
    goals: tuple[str, ...] = ()
    key_errors: float = 0.0
    vacuums: str | None = None
    tracks: Path | None = None
    give_way: bool | None = None


@dataclass(frozen=True)
class SweptAssistant(SweptHelp):
    """An assistant with its options. With a threshold, a guard of that safety stands behind it.

    The guard is the one that `simulate --safety` builds: it knows neither the person nor the goals.
    """

    name: str  # as a worker can load it
    record: AssistantRecord  # of it, when the sweep began
    options: dict[str, Any] = field(default_factory=dict)
    trials: Trials = field(default_factory=Trials)
    guard: SweptGuard | None = None
    is_powered: bool = False

    blend = "assistant"

    @classmethod
    def named(
        cls,
        name: str,
        options: dict[str, Any],
        room: Room,
        trials: Trials,
        guard: SweptGuard | None,
    ) -> "SweptAssistant":
        """Make it once in `room`, so that a wrong name or option is refused before any job."""
        rest = trials, guard, room.chair is not None
        if name.strip().lower() == NO_ASSISTANT:
            return cls(NO_ASSISTANT, AssistantRecord(name=NO_ASSISTANT), {}, *rest)
        return cls(from_anywhere(name), assistant_for(name, room, options).record, options, *rest)

    @property
    def label(self) -> str:
        options = [f"{name}={value}" for name, value in self.options.items()]
        return " ".join([self.record.short_name, *options]) + " + guard" * bool(self.guard)

    @property
    def measures(self) -> tuple[str, ...]:
        to_goal = ("goal_rate",) * bool(self.trials.goals)
        if self.is_powered:
            return "crash_rate", *to_goal, "other_contacts", "overrides_per_episode"
        return "crash_rate", *to_goal, "overrides_per_episode", "presses_per_episode"

    def asked(self) -> Row:
        record, trials = self.record, self.trials
        options = json.dumps(record.options, sort_keys=True, ensure_ascii=False)
        return {
            **(self.guard.asked() if self.guard else {}),
            **{name: value for name, value in trials._asdict().items() if name != "give_way"},
            "blend": self.blend,
            "assistant": record.name,
            "options": options if record.options else None,
            "source_digest": record.source_digest,
            "goals": " ".join(trials.goals),
            "tracks": trials.tracks and trials.tracks.name,
        }

    def settings(self) -> dict[str, Any]:
        files = {"tracks": self.trials.tracks}
        if self.record.name == "blend":  # whose record leaves the file out
            files["human"] = self.options.get("human")
        digests = {name: at and file_digest(Path(at)) for name, at in files.items()}
        return self.asked() | digests | {"give_way": self.trials.give_way is not False}

    def answer(self, room: Room, human: Human, threshold: float | None) -> Row:
        began, cells, guard = perf_counter(), dict[str, Any](method="simulation"), None
        if self.guard:
            built = self.guard.build(room, threshold)
            cells |= {"best": built.best, "note": " ".join(built.notes)}
            if (guard := built.protocol) is None:
                return cells | {"status": built.status}
        name = None if self.name == NO_ASSISTANT else self.name
        own = {"human": human} if self.record.name == "blend" and human.learned else {}
        made = HelpChoice(assistant=name, options=own | self.options).made_for(room)
        if made and made.record.source_digest != self.record.source_digest:
            raise InputError(f"The source of {self.record.name} has changed since the sweep began.")
        run = simulate(room, human, assistant=made, protocol=guard, **self.trials._asdict())
        seconds = round(perf_counter() - began, 4)
        return cells | _figures(run) | {"status": "simulated", "seconds": seconds}


def _figures(run: Simulation) -> Row:
    episodes, header, measures = run.recording.episodes, run.recording.header, run.measures
    return {
        **{name: getattr(run, name) for name in SIMULATED_FIGURES},
        **{column: measures[name] for column, name in MEASURED.items()},
        "give_way": header.give_way,
        "crash_rule": None if header.room.movers.has_model else header.crash_rule,
        "overrides_per_episode": run.overrides_per_episode,
        "overrides_standard_error": _standard_error([e.overrides for e in episodes]),
        "expected_steps": run.mean_steps,
        "steps_standard_error": _standard_error([len(e.steps) for e in episodes]),
    }


def _standard_error(values: list[int]) -> float | None:
    return stdev(values) / math.sqrt(len(values)) if len(values) > 1 else None
