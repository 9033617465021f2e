"""Conditions whose help is an assistant: a built-in one, or a researcher's own class."""

import hashlib
import shutil
from pathlib import Path

import pytest

import sharewheel
from tests.command import ROOT, refusal, run, run_json
from tests.reports import report
from tests.studies import change_plan, conditions, study_in, take_part, write_plan

PILOT = "study", "plan.toml", "--simulate", "hasty", "--out", "s", "--participant"
STUBBORN = """from pathlib import Path
Path("imported").touch()

class Stubborn:
    def __init__(self, room, way="up", first=1):
        self.way, self.first, self.rounds = way, first, 0

    def begin(self, rng):
        self.steps, self.rounds = 0, self.rounds + 1
        return self

    def decide(self, state, key):
        self.steps += 1
        return self.way if self.steps <= self.first else key
"""
OWN = '[[condition]]\nname = "own"\nhelp = "mine.py:Stubborn"\n'


def write_class(source=STUBBORN):
    Path("mine.py").write_text(source, encoding="utf-8")


def blocks(folder="s"):
    return {r.header.condition: r for r in sharewheel.load_recordings(folder) if r.header.block}


def test_a_class_beside_the_plan_drives_with_its_options_alone_and_under_the_guard(monkeypatch):
    write_class()
    guarded = OWN.replace('"own"', '"both"') + "safety = 0.9\n"
    write_plan(OWN + 'options = { way = "left", first = 2 }\n' + guarded, episodes=(0, 1, 3))
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert run_json("study", "../plan.toml", *PILOT[2:], "a")["complete"]
    own, both = blocks()["own"], blocks()["both"]
    assert {step.command.word for e in own.episodes for step in e.steps[:2]} == {"left"}
    assert {e.steps[0].facts["proposed"] for e in both.episodes} == {"up"}
    assert (own.header.safety, both.header.safety) == (None, 0.9)
    assert own.header.assistant.model_dump() == {
        "name": "mine.py:Stubborn",
        "options": {"way": "left", "first": 2},
        "source_digest": hashlib.sha256(Path("../mine.py").read_bytes()).hexdigest(),
    }


def test_each_block_gets_an_assistant_that_has_seen_nothing():
    write_class(STUBBORN.replace("self.steps <= self.first", "self.rounds == self.steps == 1"))
    write_plan(OWN + 'options = { way = "down" }', episodes=(0, 1, 1))
    run(*PILOT[:-1], "--participants", 2)
    firsts = [r.episodes[0].steps[0].command.word for r in sharewheel.load_recordings("s")]
    assert firsts == ["down", "down"]


def test_reading_a_study_runs_none_of_its_code():
    write_class()
    write_plan(conditions(alone="none") + OWN, episodes=(0, 1, 1))
    for who in "ab":
        take_part(who)
    write_class(STUBBORN + "# a version that has not been run\n")
    for copy in ("s", "s/a"):
        shutil.copy("mine.py", copy)
    Path("imported").unlink()
    assert "Stubborn" in report("s")[1]
    run("export", "s", "--out", "m.csv")
    write_plan(conditions(alone="none"))
    take_part("c")
    run("withdraw", "s", "--participant", "a", "--yes")
    assert not Path("imported").exists()


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("class Stubborn:", "class Stubborn", "mine.py, line 4: "),
        ("class Stubborn:", "class Other:", "there is no class 'Stubborn'"),
        ("room, way=", "way=", "mine.py, line "),
        ("        return self\n", "", "mine.py, line 8: "),
        ("else key", "else 1 / 0", "mine.py, line 14: "),
        ("else key", "else {'down': 'back'}.get(key, key)", "answered 'back'"),
    ],
)
def test_a_faulty_class_is_found_before_anyone_starts(old, new, said):
    write_class(STUBBORN.replace(old, new))
    write_plan(OWN)
    refused = refusal("study", "plan.toml", "--participant", "a", "--out", "s")
    assert "plan.toml, line 9: condition > 1 > help: " in refused
    assert said in refused
    assert not Path("s").exists()


def test_a_class_that_raises_in_mid_round_costs_no_data_and_can_be_mended():
    trap = "        assert (self.rounds, self.steps) != (8, 2)\n        return self.way"
    write_class(STUBBORN.replace("        return self.way", trap))
    write_plan(OWN + 'options = { way = "down", first = 2 }', episodes=(0, 1, 9))
    assert "mine.py, line 14: " in refusal(*PILOT, "a")
    (cut,) = sharewheel.load_recordings("s")
    assert (len(cut.finished), len(cut.episodes[-1].steps)) == (7, 1)
    kept = cut.path.read_bytes()

    write_class()
    for who in "ab":
        assert "The source of mine.py:Stubborn has changed since a drove" in run(*PILOT, who).stderr
    assert cut.path.read_bytes() == kept
    first, _ = study_in("s").finished
    assert [len(r.finished) for r in first.recordings] == [7, 2]
    assert len({r.header.assistant.source_digest for r in first.recordings}) == 2


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("first = 1", "first = 2"),
        ("safety = 0.9", "safety = 0.8"),
        ("safety = 0.9", "safety = 0.9\nauto_wait = true"),
        ("safety = 0.9", "safety = 0.9\ndoubt = 0.1"),
        ("safety = 0.9", 'safety = 0.9\nvacuums = "drawn:0.3"'),
    ],
)
def test_other_settings_are_another_study(old, new):
    write_class()
    write_plan(OWN + "safety = 0.9\noptions = { first = 1 }", episodes=(0, 1, 1))
    assert not run(*PILOT, "a").stderr
    change_plan(old, new)
    assert "began with a different `condition`" in refusal(*PILOT, "a")
    run(*PILOT, "b")
    with pytest.raises(ValueError, match="too many"):
        study_in("s")


def test_a_conditions_keys_reach_its_rounds():
    keys = 'doubt = 0.1\nauto_wait = true\nvacuums = "pausing:0.5"\nstep_seconds = 0.8\n'
    write_plan(conditions(plain="guard", wary="guard") + keys, "step_seconds = 0.5")
    calls = take_part("a")["calls"]
    found = {
        name: (r.header.description.doubt, r.header.auto_wait, r.header.habit)
        for name, r in blocks().items()
    }
    assert found == {"plain": (0, False, None), "wary": (0.1, True, "pausing:0.5")}
    sittings = {c[1].header.condition: c[2] for c in calls if c[0] == "drive"}
    assert {name: (s.step_seconds, s.in_study) for name, s in sittings.items()} == {
        "practice": (0.5, True),
        "plain": (0.5, True),
        "wary": (0.8, True),
    }
    assert [c[1].goes_on for c in calls if c[0] == "instruct"] == [False, True]


@pytest.mark.parametrize("lost", [False, True])
def test_a_study_begun_by_release_1_1_keeps_its_guard_for_later_participants(lost):
    shutil.copytree(ROOT / "tests" / "formats" / "v2" / "guarded-study", ".", dirs_exist_ok=True)
    Path("study").rename("s")
    (saved,) = Path("s").glob("guard-*")
    if lost:
        saved.unlink()
    run(*PILOT, "second")
    assert list(Path("s").glob("guard-*")) == [saved]
    first, second = (person.recordings[0] for person in study_in("s").finished)
    assert second.header.description.objective == "overrides"
    if not lost:
        assert second.header.protocol_digest == first.header.protocol_digest

    take_part("third", "new")
    assert blocks("new")["guarded"].header.description.objective == "ceiling"
    with pytest.raises(ValueError, match="too many"):
        study_in("s", "new")


def test_a_file_that_holds_another_guard_is_refused():
    write_plan(conditions(new="guard", old="guard") + 'objective = "overrides"', episodes=(0, 1, 1))
    take_part("a")
    shutil.copy(*Path("s").glob("guard-*"))
    assert "not the plan's guard" in refusal(*PILOT, "b")


@pytest.mark.slow
def test_the_researcher_is_told_of_long_waits():
    write_plan(conditions(careful="guard"), room='"ward"', episodes=(0, 1, 1))
    change_plan("0.9", "0.975")
    said = run(*PILOT, "a").stderr
    assert "Condition 'careful': In ward, a safety of 0.975 means long waits" in said
    assert "auto_wait = true" in said
