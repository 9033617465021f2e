"""A guard among people in plain words, with what is proven apart from what is measured."""

from typing import TYPE_CHECKING

from sharewheel.cli.console import out, print_table

if TYPE_CHECKING:
    from assistants.crowd.terms import Measurement
    from sharewheel.api.crowds import CrowdGuardResult

_COLUMNS = "driver", "crashes", "95% interval", "charged", "other contacts", "arrive"


def print_crowd_guard(result: "CrowdGuardResult") -> None:
    """A result that has a guard has already given its notes, as warnings."""
    headline = "Satisfied, as measured" if result.status == "satisfied" else "Not confirmed"
    out.print(f"{headline if result.protocol else 'No answer'} ({result.seconds['learn']:.1f} s).")
    if result.protocol is None or result.protocol.taught is None:
        for note in result.notes:
            out.print(note)
        return
    terms, movers = result.protocol.taught.terms, result.protocol.room.movers.word
    out.print(f"Proven: {result.proven}.")
    out.print("The chance of a crash is as low only if the forecast is right, which is not proven.")
    out.print(
        f"Measured: the forecast is learned from {terms.evidence_seconds / 60:.3g} minutes of "
        f"{movers} ({terms.evidence_people:,} in all), and has a margin of {terms.margin:g}. "
        f"In {result.episodes:,} rounds for each driver, on tracks held back from its fit:"
    )
    each, unit = terms.time_unit
    columns = *_COLUMNS, unit, "changed" if terms.tick else "overrides"
    print_table(columns, [_row(one, terms.tick) for one in terms.held_back])
    longest, roaming = (each * terms.held_back[row].longest for row in (0, -1))
    out.print(
        f"The intervals are by blocks of time. Rounds were cut off after {longest:.0f} {unit}; "
        f"those of the last three, who stay among the {movers}, after {roaming:.0f}. This covers "
        "drivers who know the place, as the lurker does, and see no more than the guard."
    )


def _row(one: "Measurement", tick: float | None) -> list[str]:
    return [
        one.driver,
        f"{one.crashes:.3f}",
        f"{one.crashes_low:.3f} to {one.crashes_high:.3f}",
        f"{one.charged:.3f}",
        f"{one.contacts:.1f}",
        f"{one.arrivals:.3f}",
        f"{one.steps * (tick or 1):.1f}",
        f"{one.overrides / one.steps:.0%}" if tick else f"{one.overrides:.1f}",
    ]
