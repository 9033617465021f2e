"""TOML and JSON files, checked against a schema, with errors that name the line."""

import json
import re
import tomllib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from world.errors import InputError, suggest
from world.files.text import MAX_BYTES, decimal_point, read_text, straighten

MAX_NESTING = 32
T = TypeVar("T")
Place = Sequence[str | int]  # of an entry in a file: the keys and the positions that lead to it

_STRING = r'"""[\s\S]*?"""|"(?:[^"\\\n]|\\.)*+"'
_LOOSE = re.compile(rf"{_STRING}|#.*|([=:]\s*)(-?\d+,\d+|True|TRUE|False|FALSE)\b(?!\s*=)")


class FieldError(ValueError):
    """Raised in a schema's validator to blame one entry, and perhaps one line of its text."""

    def __init__(self, message: str, *place: str | int, lines_below: int = 0):
        super().__init__(message)
        self.place = place
        self.lines_below = lines_below


def _typed_number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("this should be a number.")
    return decimal_point(value) if isinstance(value, str) else value


def _typed_word(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


AS_WORD = BeforeValidator(_typed_word)
ONE_OR_MANY = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_typed_number)]
Probability = Annotated[float, Field(ge=0, le=1), BeforeValidator(_typed_number)]
Whole = Annotated[int, BeforeValidator(_typed_number)]


class Schema(BaseModel):
    """A table whose keys may come in any letter case, and must all be known."""

    model_config = ConfigDict(frozen=True, extra="forbid")
    newest_version: ClassVar[int] = 1

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        table = {}
        for written, value in data.items():
            key = str(written).strip().lower()
            if key in table:
                raise FieldError(f"{key!r} is given twice. Keep one.", written)
            table[key] = value
        version = table.get("version") if "version" in keys else None
        if isinstance(version, int) and version > cls.newest_version:
            raise FieldError(
                f"format version {version} is newer than this program reads "
                f"({cls.newest_version}). Upgrade sharewheel.",
                "version",
            )
        for key in table:
            if key not in keys:
                raise FieldError(f"unknown key. {suggest(key, keys)}", key)
        return table

    @classmethod
    def read(cls, path: Path, limit: int = MAX_BYTES) -> Self:
        """The checked content of a TOML or JSON file of at most `limit` bytes."""
        return read_document(path, limit).parse(cls)


@dataclass(frozen=True)
class Document:
    """A parsed file that can still say on which line an entry stands."""

    path: Path | str
    text: str
    data: Any

    def parse(self, schema: type[T]) -> T:
        """The data as a `schema`, or an InputError with the line of its first fault."""
        try:
            return TypeAdapter(schema).validate_python(self.data)
        except ValidationError as error:
            place, message, lines_below = explain(error)
            raise self.error(message, *place, lines_below=lines_below) from None

    def error(self, message: str, *place: str | int, lines_below: int = 0) -> InputError:
        """An error about the entry at `place`, or about a line of its text so far below."""
        line = self._line(place) + lines_below if self.text else None
        return InputError(describe(place, message), self.path, line)

    @contextmanager
    def blaming(self, *place: str | int) -> Iterator[None]:
        """Put an entry's line before a refusal that comes of using it."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error), *place) from None

    def _line(self, place: Place) -> int:
        """Found by searching the text for each key in turn, as the parsers keep no positions."""
        position, pattern = 0, None
        for part in place:
            if isinstance(part, str):
                key = re.escape(part)
                pattern = re.compile(rf"(?<![\w#])({key}[\"' \t]*[=:]|\[\s*{key}\s*\])", re.I)
                found = pattern.search(self.text, position)
                position = found.start() if found else position
            elif pattern and self.text.startswith("[", position):  # the n-th [[table]]
                tables = [found.start() for found in pattern.finditer(self.text, position)]
                position = tables[min(part, len(tables) - 1)] if tables else position
        return self.text.count("\n", 0, position) + 1


def describe(place: Place, message: str) -> str:
    """The message behind its place, as in "vacuum > 2 > start: ...". Positions count from 1."""
    where = " > ".join(str(part + 1) if isinstance(part, int) else part[:60] for part in place)
    return f"{where}: {message}" if where else message


def explain(error: ValidationError) -> tuple[Place, str, int]:
    """The place, plain message and line offset of a validation's first complaint."""
    first = error.errors(include_url=False)[0]
    place = tuple(part for part in first["loc"] if not str(part).endswith("]"))
    cause = first.get("ctx", {}).get("error")
    if isinstance(cause, FieldError):
        return (*place, *cause.place), str(cause), cause.lines_below
    if isinstance(cause, ValueError):
        return place, str(cause), 0
    if first["type"] == "missing":
        return place, "this is missing. Add it.", 0
    wanted = re.sub(r" or instance of \w+|, unable to .*", "", first["msg"])
    wanted = wanted.replace("Input", "this").replace("tuple", "list")
    return place, f"{wanted[0].lower()}{wanted[1:]}, not {first['input']!r:.60}.", 0


def read_document(path: Path, limit: int = MAX_BYTES) -> Document:
    """Read a `.toml` file, or JSON from a file with any other name."""
    text = read_text(path, limit)
    load: Callable[[str], Any] = tomllib.loads if path.suffix.lower() == ".toml" else _load_json
    _refuse_deep_nesting(text, path)
    try:
        try:
            return Document(path, text, load(text))
        except (tomllib.TOMLDecodeError, json.JSONDecodeError):
            return Document(path, text, load(_LOOSE.sub(_tighten, straighten(text))))
    except FieldError as error:
        raise Document(path, text, None).error(str(error), *error.place) from None
    except (ValueError, RecursionError) as error:
        found = re.search(r"line (\d+)", str(error))
        reason = re.sub(r":? \(?(at )?line \d+.*", "", str(error))
        line = int(found[1]) if found else text.count("\n") + 1
        mend = "Check the quotes, commas and brackets there."
        raise InputError(f"this cannot be read ({reason}). {mend}", path, line) from None


def _tighten(found: re.Match[str]) -> str:
    """Mend a decimal comma or a capital in true or false; leave strings and comments alone."""
    return found[1] + decimal_point(found[2]).lower() if found[1] else found[0]


def _load_json(text: str) -> Any:
    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table: dict[str, Any] = {}
        for key, value in pairs:
            if key in table:
                raise FieldError("this is given twice in one table. Keep one.", key)
            table[key] = value
        return table

    return json.loads(text, object_pairs_hook=once_each)


def _refuse_deep_nesting(text: str, path: Path) -> None:
    depth = 0
    for found in re.finditer(rf"{_STRING}|#.*|[][{{}}]", text):
        depth += (found[0] in "[{") - (found[0] in "]}")
        if depth > MAX_NESTING:
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(f"brackets nest deeper than the limit of {MAX_NESTING}.", path, line)
