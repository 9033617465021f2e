"""Finding a user's class from `FILE.py:Class` or `module:Class`. This runs their code.

So only a flag, an argument or a plan may lead here, and never a recording or other stored data.
"""

import hashlib
import inspect
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from assistants.interface import source_digest
from assistants.users_code import failure
from world.errors import InputError, suggest
from world.files.text import read_bytes


class OwnClass(NamedTuple):
    """A user's class, or any function that makes an assistant as a class does."""

    make: Any
    name: str  # without folders, which say nothing on another machine
    source_digest: str | None

    @classmethod
    def of(cls, make: Any) -> "OwnClass":
        """One that is already loaded."""
        module = sys.modules.get(getattr(make, "__module__", ""))
        file = getattr(module, "__file__", None)
        home = Path(file).name if file else getattr(module, "__name__", "")
        name = getattr(make, "__name__", type(make).__name__)
        return cls(make, f"{home}:{name}", source_digest(make))


def load_class(name: str, role: str = "assistant") -> OwnClass:
    """The class that `FILE.py:Class` or `module:Class` names."""
    home, _, attribute = (part.strip() for part in name.rpartition(":"))
    if home.lower().endswith(".py"):
        path = Path(home).expanduser()
        name, source = f"{path.name}:{attribute}", read_bytes(path)
        digest: str | None = hashlib.sha256(source).hexdigest()
        module = _run_file(f"the {role} {name}", path.resolve(), source)
    else:
        module, digest = _import(f"the {role} {name}", home), None
    if not callable(make := getattr(module, attribute, None)):
        defined = inspect.getmembers(module, inspect.isclass)
        classes = [found for found, one in defined if one.__module__ == module.__name__]
        raise InputError(f"there is no class {attribute!r}. {suggest(attribute, classes)}", home)
    return OwnClass(make, name, digest or source_digest(make))


def from_anywhere(name: str) -> str:
    """The name of a class, such that a worker in another folder finds its file too."""
    home, _, attribute = (part.strip() for part in name.rpartition(":"))
    is_file = home.lower().endswith(".py")
    return f"{Path(home).expanduser().absolute()}:{attribute}" if is_file else name


def _run_file(who: str, path: Path, source: bytes) -> ModuleType:
    """The very bytes that were digested are run, once for each version of the file."""
    module_name = f"_assistant_{hashlib.sha256(bytes(path) + source).hexdigest()[:16]}"
    if module_name in sys.modules:
        return sys.modules[module_name]
    _look_also_in(path.parent)
    module = sys.modules[module_name] = ModuleType(module_name)
    module.__file__ = str(path)
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[module_name]
        raise failure(who, error, path) from error
    return module


def _import(who: str, home: str) -> ModuleType:
    if not all(part.isidentifier() for part in home.split(".")):
        raise InputError(f"{home!r} is no .py file or module. Write it as in mine.py:Cautious.")
    _look_also_in(Path.cwd())
    try:
        return import_module(home)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{home}.".startswith(f"{error.name}."):
            mend = "Install it, or name its file, as in mine.py:Cautious."
            raise InputError(f"There is no module {home!r}. {mend}") from None
        raise failure(who, error, None) from error


def _look_also_in(folder: Path) -> None:
    """Last, so that a user's files can import each other but take the place of no other module."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
