"""A plan's primary measure must be one that its report will be able to test."""

from driving.measures import MEASURES, chair_name
from driving.recording import Header
from sharewheel.study.conditions import PlanCondition
from sharewheel.study.plan import Materials
from world.errors import suggest
from world.rooms.chair_figures import GRID


def require_primary(materials: Materials) -> None:
    """It cannot be changed once someone has begun, so it is checked before."""
    plan = materials.plan
    asked = [q for q in plan.question if q.when == "block" and q.kind in ("scale", "number")]
    known = [name for name in MEASURES if _can_be_compared(name, materials)]
    known += dict.fromkeys(question.score or question.name for question in asked)
    if not plan.primary or plan.primary in known:
        return
    said = "this is no measure, and no score or numeric question after a block."
    mend = suggest(plan.primary, known)
    if plan.primary in MEASURES:
        said = "this is no measure that these conditions can be compared on."
        mend = f"Use one of {', '.join(known)}."
    for question in asked:
        if question.name == plan.primary:
            said, mend = "this question is only an item of a score.", f"Use {question.score!r}."
    raise materials.document.error(f"{said} {mend}", "primary")


def _can_be_compared(name: str, materials: Materials) -> bool:
    """It must say something on a chair that is driven, and have a value in two conditions."""
    measure, plan = MEASURES[name], materials.plan

    def headers(condition: PlanCondition) -> list[Header]:
        rooms = materials.rooms_of(condition.name)
        return [Header(source="simulated", participant="any", room=room) for room in rooms]

    def has_it(condition: PlanCondition) -> bool:
        if measure.of_help and condition.help == "none":
            return False
        if name == "reached_goal" and not plan.rounds_of(condition).goals:
            return False
        return any(
            measure.applies(header) and (measure.chairs != (GRID,) or chair_name(header) == GRID)
            for header in headers(condition)
        )

    driven = {chair_name(header) for c in plan.conditions for header in headers(c)}
    says_something = not measure.chairs or not driven.isdisjoint(measure.chairs)
    return says_something and sum(map(has_it, plan.conditions)) >= min(2, len(plan.conditions))
