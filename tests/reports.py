"""Recordings whose every figure is known beforehand, and reading a report's page."""

import html
import re
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from driving.drive import Course, Drive, Label
from driving.recording import Answer
from sharewheel.report.gallery import Gallery, Picture
from tests.command import run_json
from world.rooms.room import Action, Room, load_room

CORRIDOR = Room(name="corridor", map=["X..", "S.T"])
_KEYS = {key.name[0]: key for key in Action}


def drive(who, condition, episodes, *answers, source="keyboard", room=CORRIDOR, **options):
    """Each episode is its keys' initials: RR arrives, U crashes, and L or D bumps into a wall."""
    reaction = options.pop("reaction", None)
    label = Label(condition, **{key: options.pop(key) for key in Label._fields if key in options})
    course = Course(**{key: options.pop(key) for key in Course._fields if key in options})
    with Drive(
        room, who, source, folder=Path("r"), course=course, label=label, **options
    ) as sitting:
        for keys in episodes.split():
            for key in keys:
                sitting.press(_KEYS[key], reaction)
            sitting.next_episode()
        for answer in answers:
            sitting.answer(answer)


def write_assistant(ending=""):
    """`mine.py:Mine` keeps every key, and records its column and whatever `facts` it is given."""
    source = """
from types import SimpleNamespace

class Mine:
    def __init__(self, room, facts=(), **options):
        self.recorded = dict(facts)
    def begin(self, rng):
        return self
    def decide(self, state, key):
        return SimpleNamespace(command=key, facts=self.recorded | {"x": state.cell[0]})
"""
    Path("mine.py").write_text(source + ending, encoding="utf-8")


def crossing():
    """A corridor of four cells, whose first cell one of three people crosses every four seconds."""
    rows = [
        f"{second},{who},-{0.5 + 0.125 * number},{y}"
        for second in range(200)
        for number, who in enumerate(("NA", "=b", "007"))
        for y in [(-1.5, -0.5, 0.5, -0.5)[second % 4] - 3 * number]
    ]
    Path("tracks.csv").write_text("\n".join(["time,id,x,y", *rows]), encoding="utf-8")
    people = '[people]\norigin = [-1.0, 0.0]\ntracks = "tracks.csv"\n'
    Path("crossing.toml").write_text(f'map = "S..T"\n{people}', encoding="utf-8")
    return load_room("crossing.toml")


def rated(value, name="control"):
    return Answer(name, "In control?", value, scale=7)


@contextmanager
def hasty_figures():
    """The figures are made from few simulated episodes, and not saved, which is slow."""
    with (
        patch("sharewheel.report.gallery.save", return_value=b""),
        patch("sharewheel.report.help_given._EPISODES", 5),
    ):
        yield


def report(*arguments):
    """The comparisons and the page's words."""
    with hasty_figures():
        found = run_json("report", *arguments, "--out", "out")
    rows = {(row["measure"], *row["conditions"]): row for row in found["comparisons"]}
    return rows, words_of(Path(found["report"]))


def report_text(*arguments):
    """As `report`, and much quicker, as no figure of the recordings is drawn."""
    with (
        patch("sharewheel.report.cohort_figures.study_figures"),
        patch("sharewheel.report.cohort_figures.room_figures"),
        patch("sharewheel.report.help_given.rebuilt", return_value=None),
        patch.object(Gallery, "keep", return_value=Picture("", "", (), 1, 1)),
    ):
        return report(*arguments)


def words_of(page):
    text = re.sub(r"<style>.*?</style>", "", page.read_text(encoding="utf-8"), flags=re.S)
    text = re.sub(r"<[^>]*>", "", re.sub(r"<t[dh]\b", " | <", text))
    return " ".join(html.unescape(text).split())
