"""Builds a wheel that installs only `sharewheel`, so that no name of a user's can clash with ours.

The other top-level folders are nested in it, and the import statements that name them rewritten.
An editable install leaves them where they are.
"""

import ast
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

NESTED = ("assets", "assistants", "driving", "game", "learning", "synthesis", "world")


def nest_imports(source: str, file: Path) -> str:
    """Every line keeps its number, so a traceback from the wheel fits the repository."""
    lines = source.split("\n")
    for node in ast.walk(ast.parse(source, file)):
        if isinstance(node, ast.ImportFrom) and not node.level:
            modules, old, new = [str(node.module)], r"^(\s*from )", r"\1sharewheel."
        elif isinstance(node, ast.Import):
            modules = [alias.name for alias in node.names]
            old, new = r"^(\s*import )(\w+)(?=\s*(#|$))", r"\1sharewheel.\2 as \2"
        else:
            continue
        if any(module.partition(".")[0] in NESTED for module in modules):
            lines[node.lineno - 1], changed = re.subn(old, new, lines[node.lineno - 1])
            if not changed:
                raise ValueError(f"{file}, line {node.lineno}: write this as `from x.y import z`.")
    return "\n".join(lines)


class Nest(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._stage = tempfile.TemporaryDirectory()
        if version == "editable":
            return
        package = Path(self._stage.name, "sharewheel")
        litter = shutil.ignore_patterns("__pycache__", ".*")
        shutil.copytree(Path(self.root, "sharewheel"), package, ignore=litter)
        for name in NESTED:
            shutil.copytree(Path(self.root, name), package / name, ignore=litter)
        for file in sorted(path for path in package.rglob("*") if path.is_file()):
            if file.suffix == ".py":
                file.write_bytes(nest_imports(file.read_text(encoding="utf-8"), file).encode())
            build_data["force_include"][str(file)] = file.relative_to(package.parent).as_posix()

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._stage.cleanup()
