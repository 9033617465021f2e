"""The help that a sweep builds and that proves its own figures: protocols and guards."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from assistants.human import Human
from sharewheel.api.guarding import GuardResult, guard
from sharewheel.api.solving import synthesize
from sharewheel.sweep.jobs import SweptHelp
from sharewheel.sweep.rows import GUARD_FIGURES, PROTOCOL_FIGURES, Row
from world.rooms.room import Room

GUARD = "guard"  # a guard's `blend`
USUAL_OBJECTIVE, FEWEST_OVERRIDES = "ceiling", "overrides"  # of a guard


@dataclass(frozen=True)
class SweptProtocol(SweptHelp):
    """A protocol whose threshold is the person's least chance of arriving.

    What is left open is settled for each person, as `synthesize` settles it.
    """

    blend: str = ""
    objective: str | None = None
    drift: float | None = None
    paper: bool = False
    goals: tuple[str, ...] = ()
    storm: bool | None = None
    time_limit: float | None = None

    @property
    def label(self) -> str:
        return ", to ".join([f"protocol, blend {self.blend}", *self.goals])

    @property
    def measures(self) -> tuple[str, ...]:
        return ("deviation",) * (self.objective == "deviation") + super().measures

    def variants(self, human: Human, room: Room) -> Sequence[SweptHelp]:
        """A protocol is for one strategy, so each goal gets its own."""
        own, is_papers = self, self.paper or not human.learned
        if is_papers:
            own = replace(self, objective=self.objective or "deviation", drift=self.drift or 0.0)
        is_by_risk = is_papers or self.objective == "deviation"
        own = replace(own, blend=self.blend or ("risk" if is_by_risk else "0"))
        goals = self.goals or human.goals_in(room)
        return [replace(own, goals=(goal,)) for goal in goals] or [own]

    def asked(self) -> Row:
        cells = {"blend": self.blend, "objective": self.objective or FEWEST_OVERRIDES}
        drift = {} if self.drift is None else {"drift": self.drift}
        return cells | drift | {"goals": " ".join(self.goals)}

    def settings(self) -> dict[str, Any]:
        return self.asked() | {"objective": self.objective}

    def answer(self, room: Room, human: Human, threshold: float | None) -> Row:
        options: dict[str, Any] = {"objective": self.objective, "drift": self.drift}
        result = synthesize(
            room,
            human.for_goal(self.goals[0]) if self.goals else human,
            safety=threshold,
            blend=self.blend,
            storm=self.storm,
            time_limit=self.time_limit,
            **options,
        )
        summary = result.summary()
        found = summary | summary["specs"][0] | {"seconds": round(sum(result.seconds.values()), 4)}
        figures = {name: found[name] for name in ("status", "method", "drift", *PROTOCOL_FIGURES)}
        return figures | {"note": " ".join(result.notes)}


@dataclass(frozen=True)
class SweptGuard(SweptHelp):
    """A guard whose threshold is its safety. It is planned for the person, and tried with them."""

    objective: str = USUAL_OBJECTIVE
    doubt: float = 0.0
    goals: tuple[str, ...] = ()
    storm: bool | None = None
    time_limit: float | None = None

    blend = GUARD

    @property
    def label(self) -> str:
        fewest = ", fewest overrides" * (self.objective == FEWEST_OVERRIDES)
        return GUARD + fewest + f", doubt {self.doubt:g}" * bool(self.doubt)

    def asked(self) -> Row:
        cells = {"blend": GUARD, "objective": self.objective}
        return cells | {"doubt": self.doubt, "goals": " ".join(self.goals)}

    def build(self, room: Room, safety: float | None, **options: Any) -> GuardResult:
        """The guard with these settings. `options` are further ones of `sharewheel.guard`."""
        options |= {"objective": self.objective, "doubt": self.doubt, "goal": self.goals}
        return guard(room, safety, storm=self.storm, time_limit=self.time_limit, **options)

    def answer(self, room: Room, human: Human, threshold: float | None) -> Row:
        result = self.build(room, threshold, human=human)
        names = "status", "overrides_per_episode", "expected_steps", *GUARD_FIGURES
        figures = {name: getattr(result, name) for name in names}
        return figures | {
            "method": GUARD,
            "episodes": result.episodes or None,
            "seconds": round(sum(result.seconds.values()), 4),
            "note": " ".join(result.notes),
        }
