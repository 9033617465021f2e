"""A participant's whole path in a real window, with real key events."""

import json
import sys
from collections import Counter
from pathlib import Path

import pytest

from tests.command import ROOT, run_apart
from tests.desktop import desktop, lines, needs_desktop, until
from tests.studies import EVERY_HELP, QUESTIONS, conditions, study_in, take_part, write_plan

pytestmark = needs_desktop
SHAFT = 'map = "T.\\n..\\n..\\nS."\n[[vacuum]]\nstart = [1, 2]\n'
STUDY = "study", "plan.toml", "--out", "s", "--reduced-motion", "--participant"
KEYS = {
    "Consent": "Down Return Return",
    "Number": "4 2 Return",
    "Scale": "Right Right Return Return",
    "Choice": "Up Up Return Return",
    "Text": "o k Return",
    "Training": "",
}


@pytest.fixture
def desk(monkeypatch):
    monkeypatch.setattr("tests.desktop.SHAREWHEEL", [sys.executable, "-m", "tests.watched_game"])
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    Path("shaft.toml").write_text(SHAFT, encoding="utf-8")
    top = 'blind = true\nconsent = "May we?"\ninstructions = "Drive up."'
    write_plan(EVERY_HELP + QUESTIONS, top, '"shaft.toml"', (1, 3, 1))
    with desktop() as opened:
        yield opened


def frames():
    return [json.loads(line) for line in Path("screens.log").read_text("utf-8").split("\n")[:-1]]


def go_on(desk, game, stop=lambda frame: False):
    """Answer whatever is on screen, until `stop` or the end."""

    def moved(frame):
        now = frames()[-1]
        return game.poll() is not None or now["texts"] != frame["texts"]

    while game.poll() is None and not stop(frame := frames()[-1]):
        driving = frame["screen"] == "Driving" and "up" in frame["usable"]
        for key in ("Up" if driving else KEYS.get(frame["screen"], "Return")).split():
            before = frames()[-1]
            desk.keys(key)
            until(lambda before=before: game.poll() is not None or frames()[-1] != before)
        until(lambda frame=frame: moved(frame))


def test_a_blind_study_killed_and_resumed(desk):
    with desk.game(*STUDY, "Zoë") as game:
        go_on(desk, game, lambda frame: frame["steps"] == 1 and "Your own way" in frame["texts"])
        assert "another window" in run_apart(*STUDY, "Zoë", status=2, env=desk.environment).stderr
    with desk.game(*STUDY, "Zoë") as game:
        go_on(desk, game, lambda frame: frame["screen"] == "Choice")
    before = lines("s")
    with desk.game(*STUDY, "ZOE") as game:
        assert frames()[-1]["screen"] == "SamePerson"
        desk.keys("Up", "Up", "Return", "Return")
        until(lambda: "Welcome back" in frames()[-1]["texts"])
        go_on(desk, game)
        assert (game.wait(60), b"Complete" in game.stdout.read()) == (0, True)

    (person,) = study_in("s").finished
    finished = Counter(r.header.condition for r in person.recordings for _ in r.finished)
    assert finished == {"practice": 1, "collection": 3, "alone": 1, "fitted": 1, "guarded": 1}
    assert [a.value for r in person.recordings for a in r.answers] == [42, *[12, "=left"] * 3, "ok"]
    assert {e.device for r in person.recordings for e in r.episodes} == {"keyboard"}
    assert all(line in lines("s") for line in before)
    shown = " ".join(text for frame in frames() for text in frame["texts"]).lower()
    assert [word for word in ("assistant", "guard", "protocol", "fitted") if word in shown] == []


def test_a_refusal_ends_the_study_with_one_file(desk):
    take_part("other")
    with desk.game(*STUDY, "a") as game:
        desk.keys("F11", "F11", "Down", "Right", "Return", "Return")
        until(lambda: frames()[-1]["screen"] == "Message")
        desk.keys("F11", "F11", "Return")
        assert (game.wait(60), b"declined" in game.stdout.read()) == (0, True)
    assert [path.name for path in Path("s/a").iterdir() if path.name != ".lock"] == ["study.json"]


@pytest.mark.slow
def test_a_study_on_the_powered_chair_is_driven_with_a_held_key(desk):
    Path("lane.toml").write_text('map = "......\\n.S..T.\\n......"', encoding="utf-8")
    write_plan(conditions(guarded="guard"), 'chair = "powered"', '"lane.toml"', (0, 1, 1))
    with desk.game(*STUDY, "p") as game:
        go_on(desk, game, lambda frame: "Time starts when you set off." in frame["texts"])
        desk.do("keydown", "Up")
        until(lambda: any(line.get("outcome") for line in lines("s")))
        desk.do("keyup", "Up")
    (recording,) = study_in("s").finished[0].recordings
    assert (recording.header.help, recording.episodes[0].arrived) == ("guard", True)
