"""What `verify` says of a stored guard."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from assistants.guard.guard import Guard
from assistants.guard.terms import doubt_in_words
from sharewheel.api.inputs import ModelLike, build_model, room_in
from synthesis.guard import whole_model
from synthesis.guard.aims import aim_of, is_no_crash, safety_of
from synthesis.guard.check import proven_bound
from synthesis.logic.spec import Spec, parse_spec
from synthesis.verdicts import Verdict
from world.errors import InputError, NoAnswerError
from world.machine.clock import Clock
from world.models.ground import ground_of
from world.models.model import Constants, Model
from world.rooms.room import Room


def verify_guard(
    source: Room | Model, saved: Guard, specs: Sequence[str], storm: bool | None, clock: Clock
) -> list[Verdict]:
    """Check a guard's own promise, for any keys, from its bound and the model as it is now."""
    spec, nearby = parse_spec(saved.terms.spec), saved.nearby
    saved.require_model(source.name, source.fingerprint)
    ground = ground_of(source, saved.terms.doubt, clock)
    aim = aim_of(spec, ground, None if isinstance(source, Room) else source)
    safety, best = saved.terms.safety, None
    if (
        ground.digest == nearby.ground.digest
        and aim.same_as(nearby.aim)
        and safety >= safety_of(spec)
    ):
        best = proven_bound(saved, source if isinstance(source, Room) else source.explicit(), clock)
    if best is None or best < safety:
        raise NoAnswerError(
            "This guard does not pass the check, and so proves nothing. Build it again."
        )
    confirmed = whole_model.storm_doubts(source, spec, best, storm, clock) is None
    checked_by = ("builtin", "storm") if confirmed else ("builtin",)
    asked = [parse_spec(text) for text in specs] or [spec]
    notes = (f"It holds {doubt_in_words(saved.terms.doubt)}.",) if saved.terms.doubt else ()
    return [replace(_about(saved, o, source), checked_by=checked_by, notes=notes) for o in asked]


def _about(saved: Guard, spec: Spec, source: Room | Model) -> Verdict:
    """What a guard's promise says of a specification. It only ever bounds the chance of failing.

    Nobody can be made to arrive, so a goal is reported as what is promised: that it stays possible.
    """
    ground, own, safety = saved.nearby.ground, saved.nearby.aim, saved.terms.safety
    model, covered = None if isinstance(source, Room) else source, None
    for sense in (">=", "<=") if spec.kind == "P" else ():
        if spec.threshold is None or sense[0] in spec.comparison:
            aim = aim_of(replace(spec, comparison=sense), ground, model)
            if aim.same_as(own) or (saved.terms.against_crashes and is_no_crash(aim, ground)):
                covered = sense, aim.lasting
    if covered is None:
        raise InputError(
            f"Specification {spec.text}: a guard's proof is about {saved.terms.spec} alone. "
            "Leave out --spec, or measure it with `simulate`."
        )
    holds = None if spec.threshold is None or safety < safety_of(spec) else True
    lower, upper = (safety, 1.0) if covered[0] == ">=" else (0.0, float(1 - Fraction(str(safety))))
    text = spec.text
    if not covered[1]:
        asked = text[: text.index("[")].strip()
        text = f'{asked} [G !"crash"]' if saved.terms.against_crashes else f"{text} stays possible"
    undecided = holds is None and spec.threshold is not None
    return Verdict(text, holds, lower=lower, upper=upper, undecided=undecided)


def room_or_model(model: ModelLike, constants: Constants, clock: Clock) -> Room | Model:
    """A room is never built whole here, as a floor could not be."""
    if not constants and (room := room_in(model)):
        return room
    built = build_model(model, constants, False, clock)
    built.require_one_start()
    return built
