"""How all figures look and are saved."""

import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib
import numpy as np
from fontTools import subset
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, fontManager
from PIL import Image
from rich.console import Console
from rich.text import Text

from world.errors import InputError, log
from world.files.storage import atomic_file
from world.language.fonts import fonts_for, require_font_file, require_fonts, usual_font
from world.language.scripts import reads_backward

BLUE, ORANGE, GREY, INK = "#1c70cc", "#d9730d", "#8793a3", "#1c2636"
RED, GREEN, PURPLE = "#b3261e", "#0e8a57", "#6a3fb5"
COLOURS = "#66738a", BLUE, GREEN, PURPLE, "#b8860b", "#c2437e", "#12909c"
MARKERS = "osD^vP"
PALE = "#e6eaf0"
WIDTH, DPI = 11.0, 150  # inches, of a figure that fills the page
TITLE_SIZE, LINE = 10.5, 0.17  # in points, and the inches from one line of text to the next
_PLAIN_LETTERS = "".join(map(chr, range(32, 127))) + "−’…³"
_STYLE = {
    "text.parse_math": False,  # a $ in an id stays a $
    "font.size": 9.5,
    "axes.titlesize": TITLE_SIZE,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "grid.color": PALE,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "figure.dpi": DPI,  # so that text is measured as it is drawn
    "figure.constrained_layout.w_pad": 0.08,
    "figure.constrained_layout.hspace": 0.06,
    "figure.constrained_layout.wspace": 0.05,
}


@contextmanager
def styled(texts: Iterable[str] = (), font: Path | None = None) -> Iterator[None]:
    """Draw in `font`, and in whatever others the users' `texts` need. Matplotlib shapes them."""
    letters = "".join(sorted(set().union(*texts)))
    try:
        if font:
            require_font_file(font)
    except InputError as error:
        log.warning("The figures use other fonts. %s", error)
        font = None
    try:
        require_fonts(letters, font)
    except InputError as error:
        log.warning("The figures show boxes in place of some letters. %s", error)
    fonts = fonts_for(letters, font)
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        if font is None and set(letters) <= set(_PLAIN_LETTERS):
            fonts = (_plain_font(Path(folder)), *fonts)
        with matplotlib.rc_context(_STYLE | {"font.family": [*map(_family, fonts)]}):  # type: ignore[arg-type]
            yield


def _plain_font(folder: Path) -> Path:
    """The usual font with few letters. Cutting the whole one down took most of each PDF's time."""
    options = subset.Options(layout_features=[], hinting=False, notdef_outline=True)
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]
    cutter = subset.Subsetter(options)
    cutter.populate(text=_PLAIN_LETTERS)
    with subset.load_font(usual_font(), options) as font:
        cutter.subset(font)
        font.save(folder / "plain.ttf")
    return folder / "plain.ttf"


@cache
def _family(font: Path) -> str:
    """A family of this one file, as its own family's name may also be that of a system font."""
    name = f"font {len(fontManager.ttflist)}"
    fontManager.ttflist.append(FontEntry(str(font.resolve()), name=name, size="scalable"))
    return name


def save(figure: Figure, stem: Path, kinds: Iterable[str] = ("pdf", "png")) -> bytes:
    """Write a file of each kind, and return the last."""
    for kind in kinds:
        data = io.BytesIO()
        if kind == "png":  # with no alpha and little compression, it takes half the time
            (canvas := FigureCanvasAgg(figure)).draw()
            picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
            picture.save(data, kind, dpi=(DPI, DPI), compress_level=1)
        else:
            figure.savefig(data, format=kind)
        with atomic_file(stem.with_name(f"{stem.name}.{kind}")) as file:
            file.write(data.getvalue())
    return data.getvalue()


def short(text: str, width: int = 24) -> str:
    """A Chinese letter counts twice, and an accent or a vowel sign stays with its letter."""
    line = Text(" ".join(text.split()))
    line.truncate(width, overflow="ellipsis")
    return line.plain


def wrapped(text: str, width: int, most: int = 3) -> str:
    """Each line runs the way that the whole text does, whatever word it begins with."""
    lines = [line.plain.strip() for line in Text(" ".join(text.split())).wrap(Console(), width)]
    lines = [*lines[: most - 1], short(" ".join(lines[most - 1 :]), width)]
    mark = "\N{RIGHT-TO-LEFT MARK}" if reads_backward(text) else "\N{LEFT-TO-RIGHT MARK}"
    return "\n".join(line if text.isascii() else mark + line for line in lines if line)
