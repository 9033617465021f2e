"""A guard in plain words."""

from decimal import Decimal
from typing import TYPE_CHECKING, cast

from sharewheel.cli.console import out
from sharewheel.cli.crowd_wording import print_crowd_guard
from sharewheel.cli.wording import HEADLINES, checkers

if TYPE_CHECKING:
    from assistants.guard.guard import Guard
    from sharewheel.api.crowds import CrowdGuardResult
    from synthesis.guard.result import GuardResult


def large(number: int) -> str:
    return f"{number:,}" if number < 10**12 else f"{Decimal(number):.1e}".replace("+", "")


def print_guard(result: "GuardResult", model: str) -> None:
    """What building a guard came to. `model` is the name or the file that the user gave."""
    from assistants.guard.terms import doubt_in_words, rounded_down

    if result.summary().get("among_people"):
        print_crowd_guard(cast("CrowdGuardResult", result))
        return
    if proven := result.summary().get("proven"):
        out.print(f"Satisfied. Proven: {proven}.")
        out.print("Nothing else moves in this room, so the chair cannot crash.")
        return
    tracked = f", {large(result.tracked_states)} tracked" if result.radius else ""
    how = f"{large(result.states)} states{tracked}, {sum(result.seconds.values()):.2f} s"
    out.print(f"{HEADLINES[result.status]} ({how}).")
    if guard := result.protocol:
        out.print(f"For any keys, {_promise(guard)}.")
        if result.doubt:
            out.print(f"That holds {doubt_in_words(result.doubt)}.")
        best = rounded_down(guard.terms.best)
        out.print(f"The best driving reaches a safety of at least {best}.")
        overrides = _estimate(result.overrides_per_episode, result.overrides_standard_error, 2)
        steps = _estimate(result.expected_steps, result.steps_standard_error, 1)
        out.print(
            f"For {guard.terms.human}, in {result.episodes:,} simulated episodes: "
            f"{overrides} overrides and {steps} steps an episode."
        )
        if result.goals:
            out.print(f"It has plans for reaching: {'; '.join(result.goals)}.")
        out.print(f"Checked by: {checkers(result.checked_by, model)}")
    for note in result.notes:
        out.print(note)


def _estimate(mean: float | None, error: float | None, places: int) -> str:
    """With at least so many decimal places, and enough to show the standard error."""
    places = max(places, -Decimal(error).adjusted()) if error else places
    return f"{mean:.{places}f} ± {error:.{places}f}"


def _promise(guard: "Guard") -> str:
    spec, most = guard.terms.spec, f"{1 - guard.terms.safety:.10g}"
    if guard.terms.against_crashes:
        return f"the chance of a crash is at most {most}, and the exit stays within reach"
    if guard.nearby.aim.lasting:
        return f"{spec} holds"
    return f"{spec[spec.index('[') :]} becomes impossible with a chance of at most {most}"
