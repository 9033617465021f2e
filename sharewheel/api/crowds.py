"""The guard among people, as `guard` builds it and `verify` reads it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

from assistants.crowd.guard import CrowdGuard
from assistants.crowd.taught import Taught
from assistants.crowd.terms import NO_CRASH, CrowdTerms, Measurement
from assistants.forecast.forecast import LONGEST_PLAN
from assistants.human import Human, with_one_goal
from assistants.interface import Assistant
from assistants.powered.guard import PoweredGuard
from assistants.powered.terms import NO_WALL, PoweredTerms
from learning.forecast.teaching import Evidence, teach, too_thin
from sharewheel.api.inputs import HumanLike, load_human, require_share
from synthesis.guard.result import GuardResult
from synthesis.verdicts import Verdict
from world.errors import InputError, NoAnswerError, log
from world.machine.clock import Clock, TimeLimitError
from world.rooms.movers.kinds import movers_of
from world.rooms.room import Room

_ORDINARY, _ORDINARY_WITH_STICK = "direct:1.5", "steady"
_AN_HOUR = 3600  # seconds: the least evidence that is simulated
_SECONDS_TIMES_ALLOWANCE = 150  # a smaller allowance calls for more
_MOST_SIGHTINGS = 1_000_000


@dataclass(frozen=True)
class CrowdGuardResult(GuardResult):
    """What building a guard among people came to. Nothing in it is proven of the people.

    The status is "satisfied" if driving on held-back evidence confirms the safety, and else
    "unknown". Where the evidence falls only somewhat short, there is still a `protocol` to try.

    Attributes
    ----------
    proven : what holds whatever the people do
    margin : by which the forecast's risks are multiplied
    held_back : each driver's crashes, with their interval, other contacts, arrivals and so on
    supported_safety : 1 less the highest crash rate that those intervals reach
    evidence_seconds, evidence_people : how much there was to learn from
    """

    protocol: CrowdGuard | PoweredGuard | None = None  # type: ignore[assignment]
    among_people: bool = True
    proven: str | None = None
    margin: float | None = None
    held_back: tuple[Measurement, ...] = ()
    supported_safety: float | None = None
    evidence_seconds: float | None = None
    evidence_people: int | None = None

    def summary(self) -> dict[str, Any]:
        return super().summary() | {"held_back": [one.model_dump() for one in self.held_back]}


def guard_among_people(
    room: Room,
    safety: float,
    *,
    human: HumanLike | None = None,
    episodes: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> CrowdGuardResult:
    """Learn a guard from a room's evidence. It never reads the tracks that are driven among.

    Parameters
    ----------
    room : one with people. If it has a powered chair, vacuums will do, as small people
    safety : the least chance of no crash
    human : the ordinary driver of the held-back trials, by default `direct:1.5` or `steady`
    episodes : rounds for each driver in those trials, if more are wanted than the safety needs
    time_limit : in seconds, after which the answer is "unknown"
    progress : is told what is being done
    """
    began, clock, safety = (
        perf_counter(),
        Clock(time_limit, progress),
        require_share("safety", safety),
    )
    usual = _ORDINARY_WITH_STICK if room.chair else _ORDINARY
    person = with_one_goal(load_human(usual if human is None else human), room)
    result = CrowdGuardResult("unknown", NO_CRASH.format(safety), safety)
    try:
        clock.tick("Gathering the evidence")
        build = _teach_powered if room.chair else _teach_grid
        result = _result_with(room, build(room, safety, person, episodes, clock), result)
    except (NoAnswerError, TimeLimitError) as error:
        result = replace(result, notes=(str(error),))
    if result.protocol:
        for note in result.notes:
            log.warning(note)
    return replace(result, seconds={"learn": perf_counter() - began})


def _teach_grid(
    room: Room, safety: float, human: Human, rounds: int | None, clock: Clock
) -> Taught:
    from learning.forecast.grid_trial import GridTrial  # each chair's is slow to load

    trial = GridTrial(room, human, movers_of(room).evidence_step)  # first, as it compiles ahead
    return teach(room, _sighted_evidence(room, safety), trial, safety, rounds, clock)


def _teach_powered(
    room: Room, safety: float, human: Human, rounds: int | None, clock: Clock
) -> Taught:
    from learning.forecast.powered_trial import PoweredTrial

    assert room.chair is not None
    if room.chair.stopping_seconds > LONGEST_PLAN:
        why = room.chair.too_slow_to_stop(LONGEST_PLAN, f"among {room.movers.word} a chair must")
        raise InputError(f"No forecast reaches so far ahead: {why}")
    sighted, trial = _sighted_evidence(room, safety), PoweredTrial(room, movers_of(room), human)
    return teach(room, sighted, trial, safety, rounds, clock)


def _sighted_evidence(room: Room, safety: float) -> Evidence:
    """Recorded evidence is given whole. Of movers that are simulated, enough is made."""
    movers, count = movers_of(room), len(room.vacuum) or (room.people and room.people.simulated)
    seconds = max(_AN_HOUR, _SECONDS_TIMES_ALLOWANCE / max(1 - safety, 1e-9))
    steps = min(seconds / room.scale.step, _MOST_SIGHTINGS / (count or 1))
    return Evidence(movers.sighted_evidence(int(steps)), movers.evidence_step)


def _result_with(room: Room, taught: Taught, result: CrowdGuardResult) -> CrowdGuardResult:
    (terms, places), ordinary = taught, taught.terms.held_back[0]
    guard: CrowdGuard | PoweredGuard = CrowdGuard(terms, room, places)
    if room.chair:
        named = terms.model_dump(include={"model", "fingerprint", "safety"})
        guard = PoweredGuard(PoweredTerms(**named, crowd=terms), room, places)
    return replace(
        result,
        status="satisfied" if terms.confirmed else "unknown",
        protocol=guard,
        episodes=ordinary.rounds,
        overrides_per_episode=ordinary.overrides,
        expected_steps=ordinary.steps,
        longest_wait=round(ordinary.longest_wait * terms.time_unit[0]),
        notes=_warnings(terms),
        proven=_proven(terms),
        margin=terms.margin,
        held_back=terms.held_back,
        supported_safety=terms.supported_safety,
        evidence_seconds=terms.evidence_seconds,
        evidence_people=terms.evidence_people,
    )


def _proven(terms: CrowdTerms) -> str:
    most = f"add up to at most {1 - terms.safety:.10g}"
    if terms.tick:
        return f"{NO_WALL}, and the forecast risks of an episode's commands {most}"
    return f"for any keys, the forecast risks of an episode's moves {most}"


def _warnings(terms: CrowdTerms) -> tuple[str, ...]:
    thin = too_thin(terms.safety, terms.supported_safety, terms.evidence_seconds)
    return tuple(filter(None, (None if terms.confirmed else thin, terms.wait_warning)))


def verify_among_people(room: Room, guard: Assistant, specs: Sequence[str] = ()) -> list[Verdict]:
    """What can be said of a guard among people. It is always undecided, as people prove nothing."""
    if not isinstance(guard, CrowdGuard) or specs:
        raise InputError(
            f"{room.name} has people, who follow no model, so no specification can be checked "
            "there. Build a guard with `guard --safety`, and measure it with `simulate`."
        )
    guard.require_model(room.name, room.fingerprint)
    return [verdict_among_people(guard.terms)]


def verdict_among_people(terms: CrowdTerms) -> Verdict:
    rates = "; ".join(
        f"{one.driver} {one.crashes:.3f} ({one.crashes_low:.3f} to {one.crashes_high:.3f})"
        + ("" if one.contacts is None else f", with {one.contacts:.1f} other contacts a round")
        for one in terms.held_back
    )
    notes = (
        f"Proven: {_proven(terms)}.",
        f"Not proven: that the forecast is right. Crashes measured on held-back tracks: {rates}.",
        *([terms.outdated] if terms.outdated else _warnings(terms)),
    )
    return Verdict(NO_CRASH.format(terms.safety), checked_by=(), undecided=True, notes=notes)
