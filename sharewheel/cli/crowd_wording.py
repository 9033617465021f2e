"""A guard among people in plain words, with what is proven apart from what is measured."""

from typing import TYPE_CHECKING

from sharewheel.cli.console import out, print_table

if TYPE_CHECKING:
    from sharewheel.api.crowds import CrowdGuardResult

_COLUMNS = (
    *("driver", "crashes", "95% interval", "charged", "other contacts"),
    *("arrive", "steps", "overrides"),
)


def print_crowd_guard(result: "CrowdGuardResult") -> None:
    """A result that has a guard has already given its notes, as warnings."""
    headline = "Satisfied, as measured" if result.status == "satisfied" else "Not confirmed"
    out.print(f"{headline if result.protocol else 'No answer'} ({result.seconds['learn']:.1f} s).")
    if result.protocol is None:
        for note in result.notes:
            out.print(note)
        return
    terms = result.protocol.terms
    out.print(f"Proven: {result.proven}.")
    out.print("The chance of a crash is as low only if the forecast is right, which is not proven.")
    out.print(
        f"Measured: the forecast is learned from {terms.evidence_people:,} people in "
        f"{terms.evidence_seconds / 60:.3g} minutes, and has a margin of {terms.margin:g}. "
        f"In {result.episodes:,} rounds for each driver, on tracks held back from its fit:"
    )
    rows = [
        [
            one.driver,
            f"{one.crashes:.3f}",
            f"{one.crashes_low:.3f} to {one.crashes_high:.3f}",
            f"{one.charged:.3f}",
            f"{one.contacts:.1f}",
            f"{one.arrivals:.3f}",
            *(f"{mean:.1f}" for mean in (one.steps, one.overrides)),
        ]
        for one in terms.held_back
    ]
    print_table(_COLUMNS, rows)
    longest, roaming = terms.held_back[0].longest, terms.held_back[-1].longest
    out.print(
        f"The intervals are by blocks of time. Rounds were cut off after {longest} steps; those "
        f"of the last three, who stay among the people, after {roaming}. The measurement covers "
        "drivers who know the place, as the lurker does, and see what the guard sees."
    )
