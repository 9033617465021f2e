"""The folder of figures beside the page."""

import base64
import html
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from matplotlib.figure import Figure

from sharewheel.report.style import ORANGE, save
from world.files.storage import require_writable, writing

_PIXELS = 96  # an inch, on a page


@dataclass(frozen=True)
class Picture:
    """A saved figure as the page embeds it. Its size is in the page's pixels."""

    png: str  # base64
    link: str  # to the files, less the suffix
    kinds: Sequence[str]
    width: int
    height: int


class Gallery:
    """Saves figures beside `page` as PNG and, with `pdf`, as PDF. It tells `progress` of each."""

    def __init__(self, page: Path, progress: Callable[[str], None], pdf: bool):
        self._kinds = ("pdf", "png") if pdf else ("png",)
        self._folder, self._progress = page.with_name(f"{page.stem}-figures"), progress
        self._names: set[str] = set()
        require_writable(self._folder)
        with writing(page):
            old = page.read_text("utf-8", "replace") if page.exists() else ""
        links = (unquote(html.unescape(link)) for link in re.findall(r'href="([^"]*)"', old))
        self._earlier = set(links)

    def keep(self, figure: Figure, name: str, simulated: bool = False) -> Picture:
        """Save a figure as PNG and PDF. A name that is taken gets a number."""
        if simulated:  # in the figure itself, as it will be copied without the page
            figure.text(
                0.998, 0.004, "simulated data", ha="right", size=7.5, color=ORANGE, va="bottom"
            )
        free, number = name, 1
        while free in self._names:
            number += 1
            free = f"{name}-{number}"
        self._names.add(free)
        self._progress(f"Drawing figure {len(self._names)}: {free}")
        png = base64.b64encode(save(figure, self._folder / free, self._kinds)).decode()
        width, height = (round(_PIXELS * inches) for inches in figure.get_size_inches())
        figure.clear()  # its parts refer to each other, and would wait for the collector
        return Picture(png, quote(f"{self._folder.name}/{free}"), self._kinds, width, height)

    def tidy(self) -> None:
        """Remove the earlier page's other figures, such as those of someone who has withdrawn."""
        with writing(self._folder):
            for path in list(self._folder.iterdir()):
                linked = f"{self._folder.name}/{path.name}" in self._earlier
                if linked and not (path.stem in self._names and path.suffix[1:] in self._kinds):
                    path.unlink()
