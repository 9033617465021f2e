"""The powered chair's guard, as `guard` builds it and `verify` reads it."""

from collections.abc import Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Any

from assistants.powered.guard import PoweredGuard, has_movers
from assistants.powered.terms import NO_WALL, PoweredTerms
from sharewheel.api.crowds import guard_among_people, verdict_among_people
from synthesis.guard.result import GuardResult
from synthesis.verdicts import Verdict
from world.chairs.start import start_of
from world.rooms.room import Room


@dataclass(frozen=True)
class WallGuardResult(GuardResult):
    """The guard of a powered chair in a room where nothing else moves. All of it is proven."""

    protocol: PoweredGuard | None = None  # type: ignore[assignment]
    proven: str = NO_WALL


def guard_powered(room: Room, safety: float, **trial: Any) -> GuardResult:
    """Build the guard of a room's powered chair. One that cannot fit is refused."""
    began = perf_counter()
    start_of(room)
    if has_movers(room):
        return guard_among_people(room, safety, **trial)
    terms = PoweredTerms(model=room.name, fingerprint=room.fingerprint, safety=safety)
    return WallGuardResult(
        "satisfied",
        terms.describe().specs[0],
        safety,
        best=1.0,
        protocol=PoweredGuard(terms, room),
        checked_by=("builtin",),
        seconds={"ways": perf_counter() - began},
    )


def verify_powered(room: Room, guard: PoweredGuard, specs: Sequence[str]) -> list[Verdict]:
    """Its file holds no proof, as each plan is proven when it is made. So the room must be its own.

    A room that names no chair is taken with the guard's.
    """
    room = room.with_chair(room.chair or guard.room.chair)
    if specs:
        room.require_grid("A --spec")
    (spec,) = guard.for_room(room).description.specs
    if guard.terms.crowd:
        return [verdict_among_people(guard.terms.crowd)]
    return [Verdict(spec, True, lower=1.0, upper=1.0, notes=(f"Proven: {NO_WALL}.",))]
