"""How `--help` reads: commands by who needs them, plain placeholders, and an example each."""

import inspect
from pathlib import Path
from typing import Any, get_args, get_type_hints

from typer.core import TyperCommand, TyperGroup

from sharewheel.cli.registry import COMMANDS, Group

_PLACEHOLDERS = {int: "N", float: "NUMBER", Path: "FILE"}


class _Page:
    """Typer would name a parameter that has no `metavar` by its Python type."""

    params: list[Any]
    callback: Any

    def placeholder(self, parameter: Any) -> str:
        if parameter.metavar:
            return str(parameter.metavar)
        kinds = _leaves(get_type_hints(self.callback.__wrapped__).get(parameter.name))
        if parameter.param_type_name == "option" and kinds[0] in _PLACEHOLDERS:
            return _PLACEHOLDERS[kinds[0]]
        return str(parameter.opts[0]).strip("-").upper()

    def format_options(self, context: Any, formatter: Any) -> None:
        rows: dict[str, list[tuple[str, str]]] = {"argument": [], "option": []}
        for parameter in self.params:
            parameter.metavar = self.placeholder(parameter)
        for parameter in context.command.get_params(context):
            if record := parameter.get_help_record(context):
                kind = parameter.param_type_name
                rows[kind].append(record if kind == "option" else (parameter.metavar, record[1]))
        for kind, own in rows.items():
            if own:
                with formatter.section(f"{kind.title()}s"):
                    formatter.write_dl(own)


class CommandPage(_Page, TyperCommand):
    def collect_usage_pieces(self, context: Any) -> list[str]:
        pieces = ["[OPTIONS]"]
        for argument in self.params:
            if argument.param_type_name == "argument":
                piece = self.placeholder(argument).rstrip(".") + "..." * (argument.nargs == -1)
                pieces.append(piece if argument.required else f"[{piece}]")
        return pieces

    def format_epilog(self, context: Any, formatter: Any) -> None:
        """The example stays on one line, so that it can be copied."""
        with formatter.section("Example"):
            formatter.write(f"  sharewheel {self.name} {self.epilog or ''}".rstrip() + "\n")


class FrontPage(_Page, TyperGroup):
    def format_options(self, context: Any, formatter: Any) -> None:
        width = max(len(command.name) for command in COMMANDS)
        for group in get_args(Group):
            with formatter.section(group):
                formatter.write_dl(
                    [(c.name.ljust(width), summary(c.run)) for c in COMMANDS if c.group == group]
                )
        super().format_options(context, formatter)


def summary(run: Any) -> str:
    return " ".join(str(inspect.getdoc(run)).partition("\n\n")[0].split())


def _leaves(hint: Any) -> list[Any]:
    """The plain types in a hint such as `list[Path] | None`."""
    return [leaf for part in get_args(hint) for leaf in _leaves(part)] or [hint]
