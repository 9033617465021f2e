"""Results in plain words."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from typer import Exit

from sharewheel.cli.console import count, out, print_json, print_table

if TYPE_CHECKING:
    from synthesis.guard.result import GuardResult
    from synthesis.result import Result
    from synthesis.verdicts import Verdict

HEADLINES = {
    "satisfied": "Satisfied",
    "already_satisfied": "Already satisfied, so no help is given",
    "infeasible": "Infeasible",
    "unknown": "No answer",
}


def conclude(
    result: "Result | GuardResult",
    tell: Callable[[], None],
    what: str,
    path: Path | None,
    as_json: bool,
) -> NoReturn:
    """End a command that has built a protocol or a guard, and has saved it if there is a `path`."""
    if as_json:
        print_json(result.summary())
    else:
        tell()
        if result.protocol:
            hint = f"Add --out {what.upper()}.npz to save the {what}."
            out.print(f"Saved in {path}" if path else hint)
    raise Exit({"infeasible": 1, "unknown": 3}.get(result.status, 0))


def checkers(checked_by: Sequence[str], model: object) -> str:
    """Who checked. Both checks take a file's states from one reading, and this says so."""
    is_read = str(model).lower().endswith((".pm", ".nm", ".prism", ".jani", ".drn"))
    scope = " (the solving; both take the model from one reading of its file)"
    return ", ".join(checked_by) + scope * (is_read and "storm" in checked_by)


def print_result(result: "Result", model: object = None) -> None:
    how = f"method {result.method}, {count(result.states, 'state')}"
    out.print(f"{HEADLINES[result.status]} ({how}, {sum(result.seconds.values()):.2f} s).")
    names = ("human", "autonomy", "blended", "worst", "best")
    _print_columns(result.specs, {name: name for name in names} | {"worst": "worst in the drift"})
    if protocol := result.protocol:
        lowest, fewest = result.deviation_lower_bound, result.overrides_lower_bound
        proven = " (optimal)" if result.optimal else ""
        deviation = "" if fewest is not None else proven or f" (at least {lowest:.6f} is needed)"
        overrides = "" if fewest is None else proven
        overrides = overrides or (f" (at least {fewest:.4f} are needed)" if fewest else "")
        rule = f"{protocol.terms.arbitration} arbitration"
        if result.drift:
            out.print(f"Room for error: a drift of {result.drift:g} from the human's keys")
        out.print(f"Deviation: {result.deviation:.6f}{deviation}")
        out.print(f"Confidence in the human: at least {result.confidence:.4g}")
        if result.expected_steps is not None:
            out.print(f"Expected steps: {_decimals(result.expected_steps, 2)}")
        if result.overrides_per_episode is not None:
            each = _decimals(result.overrides_per_episode, 4)
            out.print(f"Overrides an episode: {each}{overrides}, under {rule}")
        out.print(f"Checked by: {checkers(result.checked_by, model)}")
    for note in result.notes:
        out.print(note)


def print_verdicts(verdicts: Sequence["Verdict"], drifting: bool, model: object = None) -> None:
    checked = [verdict for verdict in verdicts if not verdict.error]
    ranged = any(verdict.lower is None or verdict.min != verdict.max for verdict in checked)
    titles = {"value": "worst value" if drifting else "value"}
    titles |= {"min": "min", "max": "max"} if ranged else {}
    if all(v.value is None and v.lower is not None and not v.notes for v in checked):  # a guard's
        titles = {"lower": "for any keys, at least", "upper": "at most"}
    _print_columns(checked, titles | {"holds": "always holds" if ranged else "holds"})
    by: dict[tuple[str, ...], list[str]] = {}
    for verdict in checked:
        by.setdefault(verdict.checked_by, []).append(verdict.name or verdict.spec)
    for checked_by, names in by.items():
        which = f" ({'; '.join(names)})" if len(by) > 1 else ""
        if checked_by:
            out.print(f"Checked by: {checkers(checked_by, model)}{which}")
    for note in dict.fromkeys(note for verdict in checked for note in verdict.notes):
        out.print(note)
    for verdict in checked:
        if verdict.undecided and verdict.value is not None:
            out.print(f"{verdict.spec} is too close to its bound to be decided.")


def _print_columns(specs: Sequence[Any], titles: dict[str, str]) -> None:
    used = [name for name in titles if any(getattr(spec, name) is not None for spec in specs)]
    heads = ["specification", *map(titles.__getitem__, used)]
    rows = [[spec.spec, *(_figure(spec, name) for name in used)] for spec in specs]
    if any(getattr(spec, "name", None) for spec in specs):
        heads = ["name", *heads]
        rows = [[spec.name, *row] for spec, row in zip(specs, rows, strict=True)]
    if used:
        print_table(heads, rows)


def _decimals(number: float, places: int) -> str:
    return f"{number:.{places}f}" if number < 10 ** (6 - places) else f"{number:.6g}"


def _figure(spec: Any, name: str) -> Any:
    """Six digits, which is what the bounds prove, or a whole number that they pin down."""
    number = getattr(spec, name)
    if not isinstance(number, float):
        return number
    lower, upper = (getattr(spec, end, None) or 0.0 for end in ("lower", "upper"))
    if 1e6 <= lower <= number <= upper < 1e15 and round(lower) == round(upper):
        return f"{number:.0f}"
    if 0.001 <= number < 1:
        return f"{number:.6f}"
    return f"{number:.6g}"
