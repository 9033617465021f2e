"""What a specification with time or order still asks of the driver, in play and in replays."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from assistants.progress import Progress
from driving.recording import Header
from driving.steps import Step
from world.rooms.rules import State, rules_of

EXIT = "target"


@dataclass(frozen=True)
class Errand:
    """What is still asked at one moment. With no such specification, it is empty."""

    steps_left: int | None = None
    to_do: tuple[str, ...] = ()  # places, or EXIT; the next comes first
    avoid: tuple[str, ...] = ()  # places
    missed: bool = False
    late: bool = False  # missed, and the steps are up


class Errands:
    """Follows one episode from `start`. `after[n]` is the errand after n steps."""

    def __init__(self, header: Header, start: State, steps: Sequence[Step] = ()):
        described = header.description
        self._room = rules_of(header.room).room
        self._progress = Progress(described.memory if described else None, self._room, start)
        self._specs = described.specs if described else ()
        self._always_avoid = described.avoid if described else ()  # needs no memory
        self.after: list[Errand] = []
        self._note(None)
        for step in steps:
            self.advance(step)

    def advance(self, step: Step) -> None:
        self._progress.advance(step.state, step.command, step.after)
        self._note(step.outcome)

    def _note(self, outcome: str | None) -> None:
        if (status := self._progress.status) is None or outcome == "crash":
            kept_out = (name for name in self._always_avoid if name in self._room.places)
            self.after.append(Errand(avoid=() if outcome else tuple(kept_out)))
            return
        failed = (
            verdict == (bound[1] == "<")
            for spec, verdict in zip(self._specs, status.verdicts, strict=False)
            if (bound := re.match(r"\s*P\w*\s*([<>])", spec, re.IGNORECASE))
        )
        places = self._room.places
        to_do = tuple(name for name in status.to_do if name in places or name == EXIT)
        if any(failed) or (outcome and to_do):
            before = self.after[-1] if self.after else Errand()
            just_now = before.steps_left is not None and before.steps_left <= 1
            self.after.append(Errand(missed=True, late=before.late or just_now))
        elif outcome:
            self.after.append(Errand())
        else:
            avoid = tuple(name for name in status.avoid if name in places)
            self.after.append(Errand(status.steps_left, to_do, avoid))
