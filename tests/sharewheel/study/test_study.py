from pathlib import Path

import pytest

import sharewheel
from sharewheel.study.plan import load_plan
from synthesis.logic.spec import parse_spec
from tests.command import SAFE, refusal, run, run_json
from tests.reports import report

PLAN = """room = "hall.toml"
seed = 4
[episodes]
practice = 1
collection = 12
block = 5
[assistant]
specs = 'P>=0.85 [!"crash" U "target"]'
[[question]]
name = "control"
text = "In <i>control</i>?"
"""


@pytest.fixture(autouse=True)
def _plan(_away_from_the_desk):
    Path("lab").mkdir()
    Path("lab/hall.toml").write_text(
        'map = "...T\\n....\\nS..."\n[[vacuum]]\nstart = [2, 1]', encoding="utf-8"
    )
    Path("lab/plan.toml").write_text(PLAN, encoding="utf-8")


def pilot(participant, out="s", runner=run_json, **options):
    asked = "--participant", participant, "--simulate", "direct:1.5", "--out", out
    return runner("study", "lab/plan.toml", *asked, **options)


def change_plan(old, new):
    Path("lab/plan.toml").write_text(PLAN.replace(old, new), encoding="utf-8")


def played(folder):
    recordings = sharewheel.load_recordings(folder)
    return {(r.header.condition, e.number): e for r in recordings for e in r.episodes}


def test_orders_are_counterbalanced_and_kept():
    firsts = [pilot(name)["order"][0] for name in ("a", "b", "c", "b")]
    assert firsts == ["unassisted", "assisted", "unassisted", "assisted"]
    assert {r.header.source for r in sharewheel.load_recordings("s")} == {"simulated"}


def test_a_study_is_seeded_and_resumes_where_it_stopped():
    assert pilot("a", "whole")["complete"]
    pilot("a", "cut")
    (block,) = Path("cut/a").glob("*-assisted-*")
    text = block.read_text(encoding="utf-8")
    block.write_text(text[: text.index('{"episode":3')] + '{"epis', encoding="utf-8")
    assert pilot("a", "cut")["complete"]
    cut, whole = played("cut"), played("whole")
    assert cut.keys() == whole.keys()
    assert all(cut[part, n] == whole[part, n] for part, n in cut if part != "assisted" or n < 3)
    files = sorted(Path("cut/a").glob("*.jsonl"))
    pilot("a", "cut")
    assert sorted(Path("cut/a").glob("*.jsonl")) == files


def test_a_plan_may_not_change_under_a_participant():
    pilot("a")
    change_plan("block = 5", "block = 6")
    assert "different `episodes`" in pilot("a", runner=refusal)


def test_an_impossible_specification_can_be_mended_with_nothing_lost():
    change_plan("[assistant]", "[assistant]\nblend = 0.99")
    assert "no further than" in pilot("a", runner=run, status=1).stderr
    collected = played("s")
    change_plan("", "")
    assert pilot("a")["complete"]
    assert collected.items() <= played("s").items()


def test_the_researcher_is_told_when_someone_gets_no_help():
    assert "no help" not in pilot("b", "helped", runner=run).stderr
    change_plan("0.85", "0.1")
    assert "a already meets the plan's bound" in pilot("a", runner=run).stderr
    assert "No help is given" in report("s")[1]


def test_the_chosen_bound_allows_for_crashes_that_no_help_avoids():
    door = 'map = "##.##\\nS...T"\n[[vacuum]]\nstart = [2, 0]\nzone = [[1, 0], [3, 1]]'
    Path("lab/hall.toml").write_text(door, encoding="utf-8")
    Path("lab/plan.toml").write_text('room = "hall.toml"', encoding="utf-8")
    assert pilot("a")["complete"]
    (promise,) = sharewheel.load_protocol("s/a/assistant.npz").terms.specs
    assert sharewheel.verify("lab/hall.toml", f"P=? {SAFE}")[0].max == pytest.approx(0.75)
    bound = parse_spec(promise.spec).threshold
    assert bound == pytest.approx(0.75 * 0.75 + 0.25 * promise.human, abs=0.01)
    assert bound <= promise.worst < 0.75


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("block =", "blocks =", "line 6: episodes > blocks: unknown key. Did you mean 'block'?"),
        ('"target"', '"exit"', "line 8: assistant > specs: hall has no label 'exit'"),
        ("hall.toml", "hal.toml", "line 1: room:"),
        ("[assistant]", '[assistant]\nblend = "lots"', "line 8: assistant > blend"),
    ],
)
def test_a_wrong_plan_is_refused_before_anyone_drives(old, new, said):
    change_plan(old, new)
    assert f"plan.toml, {said}" in pilot("a", runner=refusal)
    assert not Path("s").exists()


def test_the_papers_plan():
    materials = load_plan("paper")
    plan, (room,) = materials.plan, materials.rooms
    assert (sharewheel.load_model(room).states, plan.assistant.method) == (2304, "repair")
