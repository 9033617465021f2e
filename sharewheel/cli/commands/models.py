"""The commands about models: synthesize, verify and export-model."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import sharewheel
from sharewheel.cli import options as o
from sharewheel.cli.console import err, out, print_json, progress
from sharewheel.cli.registry import command
from sharewheel.cli.wording import conclude, print_result, print_verdicts
from world.files.storage import require_name, write_text

_SPEC_HELP = 'Such as \'P>=0.7 [!"crash" U "target"]\'. Repeatable.'
_Goal = Annotated[
    list[str] | None, Option("--goal", metavar="EXIT", help="The exit that the human heads for.")
]
_GridOnly = Annotated[
    str | None, Option("--chair", hidden=True, help="Refused: this needs the grid's finite model.")
]


@command("Help with a guarantee", "ward --human hasty --safety 0.7 --out help.npz")
def synthesize(
    model: o.ModelName,
    human: o.HumanName,
    safety: Annotated[
        float | None,
        Option(metavar="CHANCE", help="In a room, the least chance of arriving, such as 0.9."),
    ] = None,
    spec: Annotated[list[str] | None, Option("--spec", metavar="SPEC", help=_SPEC_HELP)] = None,
    path: Annotated[
        Path | None, Option("--out", metavar="PROTOCOL.npz", help="Where to save the protocol.")
    ] = None,
    blend: Annotated[
        str | None,
        Option(
            metavar="risk|max|NUMBER|FILE",
            help="The confidence in the human: by default risk, or 0 for a learned one.",
        ),
    ] = None,
    method: Annotated[str, Option(metavar="auto|exact|lp|nlp|repair", help="The solver.")] = "auto",
    objective: Annotated[
        str | None,
        Option(
            metavar="deviation|overrides",
            help="What to keep least. By default the deviation, but a learned human's overrides "
            "are few and only for danger.",
        ),
    ] = None,
    arbitration: Annotated[
        str | None,
        Option(metavar="linear|gentle", help="Linear by default, and gentle for overrides."),
    ] = None,
    drift: o.Drift = None,
    paper: o.Paper = False,
    max_deviation: Annotated[float, Option(help="A cap on the deviation.")] = 1.0,
    max_steps: Annotated[
        float | None, Option(help="A cap on the expected steps in a room.")
    ] = None,
    repair_bound: Annotated[
        float | None, Option(help="The bound δ_r of `repair`; by default it grows as needed.")
    ] = None,
    const: o.Constants = None,
    goal: _Goal = None,
    chair: _GridOnly = None,
    strategies: Annotated[
        Path | None, Option(metavar="FILE.json", help="Also write the strategies as tables.")
    ] = None,
    storm: o.Storm = None,
    time_limit: o.TimeLimit = None,
    as_json: o.AsJson = False,
) -> None:
    """Find the least help that keeps a promise to one person.

    It meets the specifications while departing least from the human. For a learned human it
    leaves room for the model's error, more of it when the rounds are few or the fit is poor.
    """
    _start_storm(storm)
    from assistants.strategy_tables import protocol_tables

    for file, suffix in ((path, ".npz"), (strategies, ".json")):
        if file:
            require_name(file, suffix)
    words: dict = {"method": method, "objective": objective, "arbitration": arbitration}
    words = {name: word and word.strip().lower() for name, word in words.items()}
    with progress("Building the model") as show:
        result = sharewheel.synthesize(
            model, human, spec, safety=safety, blend=blend, **words, drift=drift, paper=paper,
            max_deviation=max_deviation, max_steps=max_steps, repair_bound=repair_bound,
            constants=const, storm=storm, time_limit=time_limit, progress=show, goal=goal,
            chair=chair,
        )  # fmt: skip
        if result.protocol and path:
            show("Saving the protocol")
            sharewheel.save_protocol(result.protocol, path)
        if result.protocol and strategies:
            built = sharewheel.load_model(model, const, result.protocol.terms.momentum)
            write_text(strategies, json.dumps(protocol_tables(built, result.protocol), indent=1))
    conclude(result, partial(print_result, result, model), "protocol", path, as_json)


@command("Help with a guarantee", "ward --protocol help.npz")
def verify(
    model: o.ModelName,
    spec: Annotated[
        list[str] | None,
        Option("--spec", metavar="SPEC", help=f"{_SPEC_HELP} By default, the protocol's own."),
    ] = None,
    props: Annotated[
        Path | None, Option("--props", help="A PRISM property file. JANI models carry their own.")
    ] = None,
    properties: Annotated[
        list[str] | None,
        Option("--property", metavar="NAME", help="Check only this one of them. Repeatable."),
    ] = None,
    human: o.AnyHuman = None,
    protocol: o.ProtocolFile = None,
    drift: o.Drift = None,
    const: o.Constants = None,
    goal: _Goal = None,
    chair: o.ChairName = None,
    storm: o.Storm = None,
    time_limit: o.TimeLimit = None,
    as_json: o.AsJson = False,
) -> None:
    """Check specifications, or a file of properties.

    They are checked for a human, for a protocol, or with neither, for all strategies.
    """
    _start_storm(storm)

    with progress("Checking") as show:
        verdicts = sharewheel.verify(
            model, spec, human=human, protocol=protocol, drift=drift, constants=const, storm=storm,
            time_limit=time_limit, progress=show, props=props, properties=properties, goal=goal,
            chair=chair,
        )  # fmt: skip
    if as_json:
        known = ({k: v for k, v in vars(one).items() if v is not None} for one in verdicts)
        print_json({"specs": [{"name": None, "holds": None} | fields for fields in known]})
    else:
        print_verdicts(verdicts, bool(drift), model)
    for error in (errors := [verdict.error for verdict in verdicts if verdict.error]):
        err.print(f"Error: {error}")
    if any(verdict.holds is False for verdict in verdicts):
        raise Exit(1)
    if errors:
        raise Exit(2)
    raise Exit(3 if any(verdict.undecided for verdict in verdicts) else 0)


@command("Help with a guarantee", "ward --out ward.prism")
def export_model(
    model: o.ModelName,
    path: Annotated[
        Path, Option("--out", metavar="FILE", help="A .prism or .nm file; for a chain, .drn.")
    ],
    protocol: Annotated[Path | None, Option(help="A protocol from `synthesize`.")] = None,
    human: o.AnyHuman = None,
    const: o.Constants = None,
    goal: _Goal = None,
    chair: _GridOnly = None,
) -> None:
    """Write a model for PRISM or Storm.

    A room is written in the PRISM language, and a protocol's or human's chain as DRN.
    """
    sharewheel.export_model(
        model, path, human=human, protocol=protocol, constants=const, goal=goal, chair=chair
    )
    out.print(f"Wrote {path}")


def _start_storm(wanted: bool | None) -> None:
    """Before the solvers are imported, so that the two load side by side."""
    if wanted is not False:
        from synthesis.storm.checking import prepare

        prepare()
