"""The pages that a participant is shown, as data and as HTML."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import jinja2

import assets
from driving.settings import FASTEST_SCAN, FASTEST_STEP, SLOWEST_SCAN, SLOWEST_STEP, Settings
from world.language.scripts import reads_backward
from world.language.words import ENGLISH, Words

FOLDER = assets.FOLDER / "online"
DRIVING = "driving"
# The codes of languages that run from right to left, unless they name another script.
_BACKWARD = re.compile(r"(ar|ckb|dv|fa|he|ps|sd|ug|ur|yi)([-_]\w{2,3})?", re.IGNORECASE)
Form = Mapping[str, str]


@dataclass(frozen=True)
class Page:
    """`kind` names its template, which gets `more`. Only the last page of a visit `ends` it."""

    kind: str
    title: str
    text: str = ""
    more: Mapping[str, Any] = field(default_factory=dict)
    status: int = 200
    ends: bool = False

    @property
    def turn(self) -> str:
        """Comes back with its form, so that one sent twice is not taken for the next page's."""
        return hashlib.sha256(ascii((self.kind, self.title, self.text)).encode()).hexdigest()[:16]


def notice(words: Words, key: str, status: int = 200, **more: Any) -> Page:
    """A page that leads no further. `key` is its title's, and with `_text` its text's."""
    return Page("notice", words(key), words(f"{key}_text"), more, status, ends=True)


def render(page: Page, words: Words, settings: Settings | None = None) -> str:
    """Someone who has no `settings` yet is offered no options, as they could not be kept."""
    usual, sample = words("online.language"), words("common.continue")
    unnamed = usual == ENGLISH("online.language") and sample != ENGLISH("common.continue")
    is_backward = _BACKWARD.fullmatch(usual.strip()) or reads_backward(sample)
    template = _templates().get_template(f"{page.kind}.html")
    return template.render(
        page=page,
        words=words,
        settings=settings,
        language="" if unnamed else usual,
        direction="rtl" if is_backward else "ltr",
        **page.more,
    )


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(FOLDER),
        autoescape=True,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["paces"] = {
        "scan_seconds": (FASTEST_SCAN, SLOWEST_SCAN),
        "step_seconds": (FASTEST_STEP, SLOWEST_STEP),
    }
    return templates
