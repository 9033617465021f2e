import logging
import random
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from driving.recording_file import load_recordings
from sharewheel.moves_csv.moves_in import read_moves
from sharewheel.study.conditions import PlanCondition
from sharewheel.study.enrolment import Enrolment
from sharewheel.study.plan import load_plan
from sharewheel.study.preparation import prepare
from sharewheel.study.tables import export_tables
from tests.command import ROOT, refusal, run, run_json
from tests.sharewheel.test_fuzzed_files import ROUNDS, SEED, damaged
from tests.studies import (
    EVERY_HELP,
    QUESTIONS,
    change_plan,
    conditions,
    study_in,
    take_part,
    write_plan,
)
from world.errors import SharewheelError
from world.language.fonts import usual_font

V2 = ROOT / "tests" / "formats" / "v2"
STUDY = "study", "plan.toml", "--participant", "a", "--out", "s"
ITEM = '\n[[question]]\nname = "b"\ntext = "B?"\nscore = "s"\n'
FLOOR = 'map = "S' + "." * 38 + "T" + ("\\n" + "." * 40) * 2 + '"\nwait = true\n'
FLOOR += "".join(
    f"[[vacuum]]\nstart = [{x}, 0]\nzone = [[{x}, 0], [{x + 1}, 2]]\n" for x in range(2, 38, 3)
)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"alone"', '"Guarded"', "line 15: condition > 3 > name: this name is taken"),
        ('"alone"', '"practice"', "line 8: condition > 1 > name: this name has another meaning"),
        ('"alone"', '"assisted"', "line 8: condition > 1 > name: this name has another meaning"),
        ('"none"', '"none"\nsafety = 0.9', "line 10: condition > 1 > safety: this means nothing"),
        ('"guard"\nsafety = 0.9', '"guard"', "line 16: condition > 3 > help: a guard needs a"),
        ('"guard"', '"guard"\nblend = 0', "line 17: condition > 3 > blend: this means nothing"),
        ('"guard"', '"gaurd"', "line 16: condition > 3 > help: there is no such help. Did you"),
        ("safety = 0.9", "safety = 90", "line 13: condition > 2 > safety: this should be less"),
        ("safety = 0.9", "specs = 'P>=0.9 [F \"x\"]'", "line 13: condition > 2 > specs: hall has"),
        ('"guard"', '"mine.py"', "line 16: condition > 3 > help: there is no such help"),
        (
            '"guard"',
            '"guard"\noptions = {}',
            "line 17: condition > 3 > options: this means nothing",
        ),
        ('"guard"', '"guard"\nobjective = "deviation"', "line 17: condition > 3 > objective: this"),
        ('"none"', '"shield"\ndoubt = 0.1', "line 10: condition > 1 > doubt: this is for a guard"),
        ('"none"', '"shield"\noptions.a = nan', "line 10: condition > 1 > options > a: use text"),
        (
            '"none"',
            '"shield"\noptions.rsk = 0',
            "line 9: condition > 1 > help: shield has no option",
        ),
        ('"none"', '"none"\nvacuums = "drwan:0.3"', "line 10: condition > 1 > vacuums: "),
        ('"none"', '"none"\ntracks = "t.csv"', "line 10: condition > 1 > tracks: "),
        ("scale = 21", "reversed = true", "line 30: question > 2 > reversed: only an item of a"),
        ("scale = 21", 'score = "grip"', "line 30: question > 2 > score: a score needs two"),
        ("scale = 21", 'score = "age"', "line 30: question > 2 > score: a question has this name"),
        ("max = 99", 'score = "grip"', 'line 25: question > 1 > score: this needs kind = "scale"'),
        ("scale = 21", f'score = "s"{ITEM}scale = 5', "line 34: question > 3 > score: all items"),
        (
            "scale = 21",
            f'score = "s"{ITEM}when = "end"',
            "line 34: question > 3 > score: all items",
        ),
        ("scale = 21", "scale = 22", "line 30: question > 2 > scale"),
        ('kind = "choice"\n', "", 'line 34: question > 3 > choices: this needs kind = "choice"'),
        ('"=left", ', "", "line 35: question > 3 > choices: list two or more"),
        ("max = 99", "max = 9", "line 25: question > 1 > max: no answer lies between"),
        ('"hall.toml"', "[]", "line 1: room: name a room or a list"),
        ('"hall.toml"', '["hall.toml", "hall.toml"]', "line 1: room: one room is given twice"),
        ('"hall.toml"', '"floor.toml"', "line 1: room: floor has too many states for the protocol"),
        ("\n\n", '\nfont = "hall.toml"\n', "line 2: font: "),
        ("\n\n", '\nwords = "lost.toml"\n', "line 2: words: "),
    ],
)
def test_a_wrong_design_is_refused_before_anyone_starts(old, new, said):
    write_plan(EVERY_HELP + QUESTIONS)
    Path("floor.toml").write_text(FLOOR, encoding="utf-8")
    change_plan(old, new)
    assert f"plan.toml, {said}" in refusal(*STUDY, "--simulate", "hasty")
    assert not Path("s").exists()


@pytest.mark.parametrize("kind", ["guard", "protocol"])
def test_a_safety_that_the_room_does_not_allow_is_refused_before_anyone_starts(kind):
    write_plan(conditions(helped=kind), room='"ward"')
    change_plan("0.9", "0.99")
    said = run(*STUDY, "--simulate", "hasty", status=1).stderr
    assert "line 10: condition > 1 > safety" in said
    assert "0.976" in said
    assert not Path("s").exists()


def test_a_cap_on_steps_that_nobody_can_keep_is_refused_before_anyone_starts():
    write_plan(conditions(helped="protocol") + "max_steps = 1")
    assert "condition > 1 > max_steps: no help" in run(*STUDY, status=1).stderr


def test_a_guard_on_a_whole_floor():
    write_plan(conditions(alone="none", guarded="guard"), room='"floor.toml"', episodes=(0, 1, 1))
    Path("floor.toml").write_text(FLOOR, encoding="utf-8")
    assert run_json(*STUDY, "--simulate", "hasty")["complete"]
    (terms,) = [r.header.guard for r in load_recordings("s") if r.header.guard]
    assert terms.tracked_states < 10**6 < 10**11 < terms.states


def test_a_missing_font_stops_a_participant_and_warns_a_pilot(monkeypatch):
    monkeypatch.setattr("world.language.fonts.installed", tuple)
    write_plan(conditions(alone="none") + QUESTIONS.replace("right", "ขวา"))
    assert "Noto Sans Thai" in refusal(*STUDY)
    assert not Path("s").exists()
    assert "could not start on this computer" in run(*STUDY, "--simulate", "hasty").stderr


def test_a_blind_plan_that_gives_the_help_away_gets_a_warning():
    write_plan(top='blind = true\ninstructions = "Your Assistant helps."')
    assert "The study is blind, but" in run(*STUDY, "--simulate", "hasty").stderr


def test_the_plans_font_travels_with_the_study():
    Path("Ours.TTF").write_bytes(usual_font().read_bytes())
    write_plan(top='font = "Ours.TTF"')
    take_part("a")
    assert study_in("s").font.read_bytes() == usual_font().read_bytes()


def test_the_word_list_is_written_once_and_read_back():
    run("words", "--out", "mine.toml")
    text = Path("mine.toml").read_text(encoding="utf-8")
    Path("mine.toml").write_text(text.replace('"Practice"', '"Übung"'), encoding="utf-8")
    assert "may hold a translation" in refusal("words", "--out", "mine.toml")
    write_plan(top='words = "mine.toml"')
    assert load_plan("plan.toml").words("study.practice") == "Übung"


def read_plan_of_version_3(path):
    """With the checks of its goals and habits, but with no help built."""
    materials = load_plan(path)
    plain = [
        PlanCondition(name=c.name, help="none", **materials.plan.rounds_of(c).model_dump())
        for c in materials.plan.conditions
    ]
    plan = materials.plan.model_copy(update={"condition": tuple(plain)})
    prepare(replace(materials, plan=plan), Path("s"), str)


def read_answers(path):
    export_tables(load_recordings(path), [], Path("out.csv"), None)


@pytest.mark.parametrize(
    ("pattern", "read"),
    [
        ("plan.toml", load_plan),
        ("moves.csv", lambda path: read_moves(path, Path("study-rooms"))),
        ("study/*/study.json", Enrolment.read),
        ("study/*/*-start-*", read_answers),
        ("v3/plan.toml", read_plan_of_version_3),
        ("v3/study/*/study.json", Enrolment.read),
        ("v4/plan.toml", load_plan),
        ("v4/study/pilot001/study.json", Enrolment.read),
    ],
)
def test_only_our_own_error_comes_out_of_damaged_files(pattern, read, caplog):
    caplog.set_level(logging.ERROR)
    shutil.copytree(V2, ".", dirs_exist_ok=True)
    shutil.copytree(V2.with_name("v3") / "study", "v3")
    shutil.copytree(V2.with_name("v4") / "study", "v4")
    (path,), rng, refused = Path().glob(pattern), random.Random(SEED), 0
    clean = path.read_bytes()
    read(path)
    for _ in range(ROUNDS):
        path.write_bytes(damaged(clean, rng))
        try:
            read(path)
        except SharewheelError as error:
            assert len(str(error)) < 1000
            refused += 1
    assert refused > ROUNDS / 4
