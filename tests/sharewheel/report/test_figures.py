import io
import re
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.transforms import Bbox
from PIL import Image

import sharewheel
from sharewheel.report import room_figures
from sharewheel.report.cohorts import Block
from sharewheel.report.floor_plans import Sheet
from sharewheel.report.style import save, short, styled, wrapped
from tests.command import run
from tests.reports import drive, report
from world.language.fonts import usual_font
from world.rooms.room import Room


def test_the_page_stands_alone_and_leaves_no_figure_of_someone_who_is_gone():
    for who in ("<b>$x^$", "gone"):
        drive(who, "<i>", "RR")
    run("report", "r", "--out", "o #1/a&b.html")
    page = Path("o #1/a&b.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;$x^$" in page
    assert not re.search(r'<b>|<bdi><i>|<script|(src|href)="http', page)
    links = [Path("o #1", unquote(link)) for link in re.findall(r'href="(a[^"]+)"', page)]
    assert len(links) == 2 * page.count('src="data:image/png') == 10
    assert {link.read_bytes()[:4] for link in links} == {b"\x89PNG", b"%PDF"}
    assert set(re.findall(r'href="#([^"]+)"', page)) == set(re.findall(r' id="([^"]+)"', page))

    folder = links[0].parent
    (folder / "mine.png").touch()
    run("report", *Path("r").glob("b-*"), "--out", "o #1/a&b.html")
    left = {path.stem for path in folder.iterdir()}
    assert left == {"comparisons", "success", "corridor.paths", "mine"}


def test_the_figures_do_not_grow_with_the_participants():
    def figures(*options):
        report("r", *options)
        return Path("out/report.html").read_text(encoding="utf-8").count("<img")

    for number in range(14):
        drive(f"p{number}", "a", "RR")
    assert (figures(), figures("--all-figures")) == (3 + 12, 3 + 14)


def _ink(text, font=None):
    with styled([text], font):
        figure = Figure((2, 0.5))
        figure.set_layout_engine("none")
        figure.text(0.05, 0.3, text, size=20)
        pixels = np.asarray(Image.open(io.BytesIO(save(figure, Path("text")))).convert("L"))
    columns = np.flatnonzero((pixels < 128).any(axis=0))
    return pixels[:, columns[0] : columns[-1] + 1] < 128


def test_arabic_is_joined_and_runs_from_the_right():
    ink = _ink("اسس")  # a tall letter that stands apart, and then two low ones that join
    top = np.flatnonzero(ink.any(axis=1))[0]
    assert np.flatnonzero(ink[top]).min() > 0.9 * ink.shape[1]
    assert np.count_nonzero(np.diff(ink.any(axis=0).astype(int)) < 0) == 1


def test_the_very_font_that_a_plan_names_is_used():
    bold = usual_font().with_stem("DejaVuSans-Bold")
    assert _ink("Hall", bold).sum() > 1.5 * _ink("Hall").sum()


def test_a_damaged_font_is_said_and_passed_over(caplog):
    Path("font.ttf").write_bytes(b"half a font")
    assert np.array_equal(_ink("Hall", Path("font.ttf")), _ink("Hall"))
    assert "font.ttf: this cannot be read as a font" in caplog.text


def test_a_letter_that_no_font_has_is_said(caplog):
    with styled(["\U00030000"]):
        assert "No font on this computer has Han" in caplog.text


def test_labels_are_cut_by_their_width():
    assert short("王" * 20) == "王" * 11 + " …"
    assert wrapped("one two three four five", 9, most=2) == "one two\nthree fo…"
    assert wrapped("مرحبا GPS", 5).split("\n") == ["\u200fمرحبا", "\u200fGPS"]


@pytest.mark.parametrize(("width", "height"), [(2, 1), (8, 8), (100, 51), (3, 200), (512, 2)])
def test_a_plan_of_any_shape_stays_on_its_sheet_and_readable(width, height):
    rows = ["." * width] * (height - 1) + ["S" + "." * (width - 2) + "T"]
    with styled():
        sheet = Sheet(
            Room(map=rows, places={"front_desk": [[0, 0], [1, 0]]}), dict.fromkeys("abc", ""), True
        )
    boxes = [Bbox.from_bounds(*panel.box) for panel in sheet.panels]
    assert all(sheet.figure.bbox_inches.count_contains(box.corners()) == 4 for box in boxes)
    assert not any(boxes[n].overlaps(boxes[n - 1]) for n in range(3))
    assert sheet.cell >= min(0.1, 9 / max(width, height))
    assert [text.get_text() for text in sheet.figure.findobj(Text)].count("front desk") == 3


def test_every_crash_is_drawn_where_it_happened():
    recording = sharewheel.simulate("ward", "direct:1.5", 150, seed=1).recording
    with styled():
        figure = room_figures.paths({"a": [Block("p", "ward", "a", [recording])]})
    crashes = [list(e.steps[-1].after.cell) for e in recording.episodes if e.outcome == "crash"]
    assert figure.findobj(Line2D)[-1].get_xydata().round().tolist() == crashes
    assert figure.findobj(Text)[0].get_text() == f"a\n{len(crashes)} of 150 crash"
