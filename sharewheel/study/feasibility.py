"""Refusing a protocol that nobody could get, before anyone has given keys for it."""

from sharewheel.api.checking import verify
from sharewheel.study.conditions import PlanCondition
from sharewheel.study.goals import goals_of
from sharewheel.study.plan import Materials
from synthesis.dynamic.together import demands_in
from synthesis.logic.spec import STEPS, Spec, parse_spec
from world.errors import InfeasibleError, InputError, NoAnswerError
from world.models.room_model import RoomModel
from world.rooms.room import Room

_CLEAR_MISS = 1e-3  # a bound nearer than this to the best value is left to synthesis
_OTHER_HELP = 'Give each [[condition]] other help, such as "guard" or "none"'


def require_possible(materials: Materials, condition: PlanCondition, room: Room) -> None:
    """Raise if a condition's protocol cannot be made in `room`, whatever keys a person presses."""
    plan, document = materials.plan, materials.document
    assistant, protocol = plan.assistant_of(condition), f"the protocol of {condition.name!r}"
    if room.chair:
        said = f"{protocol} needs a finite model, which the powered chair has not."
        raise document.error(f'{said} Use help = "blend".', *plan.place_of(condition, "chair"))
    if not room.movers.has_model:
        said = f"{room.name} has people, whose states cannot be listed as {protocol} needs."
        raise document.error(f"{said} {_OTHER_HELP}.", "room")
    try:
        model = RoomModel(room, assistant.momentum)
    except InputError:
        said = f"{room.name} has too many states for {protocol}."
        raise document.error(f"{said} {_OTHER_HELP}, or use a smaller room.", "room") from None
    collected, driven = (goals_of(room, plan.rounds_of(c).goals) for c in (None, condition))
    if len(driven) > 1 or collected != driven:
        said = f"{protocol} is made for one way of driving, learned before its block."
        mend = "Give the whole plan one goal or none, or use other help."
        raise document.error(f"{said} {mend}", *plan.place_of(condition, "goals"))
    place = plan.place_of(condition, "specs", "safety")
    with document.blaming(*place):
        specs = [parse_spec(text) for text in assistant.specs]
        for spec in specs:
            spec.require_bound()
        if specs:
            demands_in(model, specs)
    bounds = [(spec, place) for spec in specs]
    if assistant.max_steps is not None:
        cap = parse_spec(STEPS.replace("=?", f"<={assistant.max_steps!r}"))
        bounds.append((cap, plan.place_of(condition, "max_steps")))
    for spec, where in bounds:
        if (best := _best_that_misses(model, spec)) is not None:
            said = f"no help meets {spec.text} in {room.name}, where the best is {best:.4g}."
            raise InfeasibleError(str(document.error(f"{said} Ask for less.", *where)))


def _best_that_misses(model: RoomModel, spec: Spec) -> float | None:
    """The best value of any strategy, if it surely misses the bound."""
    try:
        (verdict,) = verify(model, spec.text, storm=False)
    except NoAnswerError:
        return None
    least, most, bound = verdict.min, verdict.max, spec.threshold
    if verdict.holds is not False or least is None or most is None or bound is None:
        return None
    margin = _CLEAR_MISS * max(1, abs(bound))
    return most if bound > most + margin else least if bound < least - margin else None
