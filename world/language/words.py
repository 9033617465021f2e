"""Every word that a participant sees. `assets/words` has the English; a file may replace any."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path

import assets
from world.errors import log, suggest
from world.files.documents import Document, read_document
from world.language.fonts import fonts_for, require_font_file, require_fonts

_PLACEHOLDER = re.compile(r"\{\s*(\w+)\s*\}")
_ONE = "_one"  # ends the key of the form for a count of 1
_NAMES = "names"  # the one table whose keys are the researcher's own
_MAX_BYTES = 2**20
_RETIRED = {  # entries of earlier releases, which a file may still hold
    "help": ("allowance", "allowance_left", "allowance_low", "allowance_spent"),
    "how": ("people",),
    "home": ("practise_about", "replays_about"),
    "safety": (
        *("own", "own_about", "earlier", "earlier_about"),
        *("too_much", "impossible", "unproven", "accept"),
    ),
    "training": ("overrides", "before"),
}


def word_list() -> str:
    """The whole list, as a TOML file to translate."""
    files = sorted((assets.FOLDER / "words").glob("*.toml"))
    return "\n".join(file.read_text(encoding="utf-8") for file in files)


@cache
def _english() -> dict[str, dict[str, str]]:
    return tomllib.loads(word_list())


@dataclass(frozen=True, eq=False)
class Words:
    """`words("drive.out", count=3)` is that entry of the list, with its placeholders filled."""

    replaced: Mapping[str, str] = field(default_factory=dict)
    font: Path | None = None  # tried before all others

    @cached_property
    def _texts(self) -> dict[str, str]:
        english = {
            f"{table}.{key}": text
            for table, texts in _english().items()
            for key, text in texts.items()
            if f"{table}.{key.removesuffix(_ONE)}" not in self.replaced
        }
        return english | dict(self.replaced)

    def __call__(self, key: str, /, **values: object) -> str:
        singular = self._texts.get(key + _ONE) if values.get("count") == 1 else None
        return _PLACEHOLDER.sub(lambda found: str(values[found[1]]), singular or self._texts[key])

    def name(self, name: str) -> str:
        """A room's or a place's name, as it is shown."""
        return self.replaced.get(f"{_NAMES}.{name.strip().lower()}", name.replace("_", " "))

    def percent(self, share: float) -> str:
        return self("common.percent", number=round(100 * share))

    def number(self, value: float) -> str:
        return f"{value:.12g}".replace(".", self("common.decimal_point"))

    @cached_property
    def fonts(self) -> tuple[Path, ...]:
        """Those that the list needs, which other text on the same screens should match."""
        return fonts_for(" ".join(self.replaced.values()), self.font)

    def require_fonts(self, *more: str) -> None:
        """Refuse words, or `more` texts, that would show as boxes."""
        require_fonts(" ".join([*self.replaced.values(), *more]), self.font)


ENGLISH = Words()


def load_words(path: Path | None = None, font: Path | None = None) -> Words:
    """The English list, but for the entries that the file at `path` replaces."""
    if font:
        require_font_file(font)
    return Words(_replacements(read_document(path, _MAX_BYTES)) if path else {}, font)


def _replacements(document: Document) -> dict[str, str]:
    if not isinstance(document.data, dict):
        raise document.error("this should hold tables of words, such as [common].")
    english, replaced = _english(), dict[str, str]()
    for heading, texts in document.data.items():
        table = heading.strip().lower()
        if table not in english:
            homes = [name for name in english if table in english[name]]
            mend = f"Put it under [{homes[0]}]." if homes else suggest(table, english)
            raise document.error(f"unknown table. {mend}", heading)
        if not isinstance(texts, dict):
            raise document.error(f"this should be a table. Write [{table}].", heading)
        for written, text in texts.items():
            key = written.strip().lower()
            if key in _RETIRED.get(table, ()):
                continue
            model = "" if table == _NAMES else english[table].get(key.removesuffix(_ONE))
            if model is None or (model and key not in english[table] and "{count}" not in model):
                fault = f"unknown key. {suggest(key, english[table])}"
            elif f"{table}.{key}" in replaced:
                fault = "this is given twice. Keep one."
            else:
                fault = _fault_in(text, model)
            if fault:
                raise document.error(fault, heading, written)
            lost = set(_PLACEHOLDER.findall(english[table].get(key, "")))
            for name in sorted(lost - set(_PLACEHOLDER.findall(text))):
                log.warning("%s", document.error(f"{{{name}}} is left out.", heading, written))
            replaced[f"{table}.{key}"] = text.strip()
    return replaced


def _fault_in(text: object, model: str) -> str:
    if not isinstance(text, str):
        return "this should be text. Put it in quotes."
    if not text.strip():
        return "this is empty. Write the words, or remove the line to keep the English."
    known = _PLACEHOLDER.findall(model)
    listed = " and ".join(f"{{{name}}}" for name in known)
    mend = f"This text may use {listed}, spelled so." if known else "This text has none."
    for name in _PLACEHOLDER.findall(text):
        if name not in known:
            return f"{{{name}}} is no placeholder here. {mend}"
    if re.search(r"[{}]", _PLACEHOLDER.sub("", text)):
        return f"a brace belongs to no placeholder. {mend}"
    return ""
