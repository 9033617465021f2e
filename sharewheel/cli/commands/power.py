"""The `power` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import sharewheel
from sharewheel.cli import options as o
from sharewheel.cli.console import count, out, print_json, print_table
from sharewheel.cli.registry import command

if TYPE_CHECKING:
    from sharewheel.report.power import Power


@command("Studies", "pilot --measure success --power 0.8")
def power(
    recordings: Annotated[
        list[Path] | None, Argument(help="A pilot: files, or folders searched to any depth.")
    ] = None,
    measure: Annotated[
        str | None,
        Option(metavar="NAME", help="A measure, question or score of the report. Else success."),
    ] = None,
    effect: Annotated[
        float | None,
        Option(metavar="D", help="With no pilot: the difference over its standard deviation."),
    ] = None,
    design: Annotated[
        str | None,
        Option(metavar="within|between", help="Everyone in every condition, or a group in each."),
    ] = None,
    wanted: Annotated[
        float, Option("--power", help="The chance of finding the effect, if it is there.")
    ] = 0.8,
    alpha: Annotated[float, Option(help="The level of the two-sided t test.")] = 0.05,
    as_json: o.AsJson = False,
) -> None:
    """Find how many participants a study needs.

    The effect comes from a pilot's recordings, or is stated with --effect: Cohen's dz for a design
    within participants, and Cohen's d between them.
    """
    asked: dict[str, Any] = {"measure": measure, "effect": effect, "design": design}
    found = sharewheel.power(recordings or None, power=wanted, alpha=alpha, **asked)
    if as_json:
        print_json(vars(found))
        return
    out.print(_headline(found))
    if found.measure:
        _print_pairs(found)
    for pair in found.comparisons:
        if pair.unknown:
            out.print(f"No number for {' and '.join(pair.conditions) or 'it'}: {pair.unknown}.")
    for note in found.notes[found.simulated :]:  # the first of a simulated pilot was a warning
        out.print(note)


def _headline(found: "Power") -> str:
    if found.participants is None:
        return "No number of participants can be given that serves every comparison."
    each = max(pair.per_condition or 0 for pair in found.comparisons)
    groups = f"{each:,} in each group" if found.design == "between" else "each in every condition"
    what = "an effect of " + format(found.comparisons[0].effect or 0, "g")
    if found.measure:
        what = f"the {'simulated ' * found.simulated}pilot's effect on {found.measure}"
        what += " in each pair" * (len(found.comparisons) > 1)
    return (
        f"{count(found.participants, 'participant')}, {groups}, give a power of at least "
        f"{found.power:g} for {what}, in a two-sided t test at {found.alpha:g}."
    )


def _print_pairs(found: "Power") -> None:
    pairs, within = found.comparisons, found.design == "within"
    columns: dict[str, list[Any]] = {
        "a": [pair.conditions[0] for pair in pairs],
        "b": [pair.conditions[1] for pair in pairs],
        "in the pilot": [pair.pilot_participants for pair in pairs],
        "b - a": [pair.difference for pair in pairs],
        "dz" if within else "d": [pair.effect for pair in pairs],
    }
    if within:
        ends = (pair.effect_interval for pair in pairs)
        columns["95 % interval"] = [end and f"{end[0]:.2f} to {end[1]:.2f}" for end in ends]
    columns["needed" if within else "needed in each"] = [pair.per_condition for pair in pairs]
    if len(pairs) > 1:
        columns[f"corrected for {len(pairs)} pairs"] = [p.per_condition_corrected for p in pairs]
    print_table(list(columns), zip(*columns.values(), strict=True), digits=3)
