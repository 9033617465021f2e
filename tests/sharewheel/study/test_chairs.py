"""Studies on the powered chair."""

from pathlib import Path

import pytest

import sharewheel
from tests.command import refusal, run, run_json
from tests.studies import change_plan, conditions, study_in, write_plan

PILOT = "study", "plan.toml", "--out", "s", "--simulate"
AHEAD = """
class Ahead:
    def begin(self, rng): return self
    def steer(self, state): return (0.5, 0)
"""


@pytest.fixture(autouse=True)
def _files(_away_from_the_desk):
    Path("lane.toml").write_text('map = ".......\\n.S....T\\n......."', encoding="utf-8")
    Path("fast.toml").write_text("top_speed = 2", encoding="utf-8")


def lane_plan(tables, top='chair = "powered"', episodes=(1, 2, 1)):
    write_plan(tables, top, '"lane.toml"', episodes)


def test_each_condition_has_its_chair_and_each_chair_its_practice_and_its_driver():
    tables = conditions(usual="none", fast="none") + 'chair = "fast.toml"\n'
    lane_plan(tables + conditions(keys="none") + 'chair = "grid"\n')
    assert "cannot steer the powered chair" in refusal(*PILOT, "hasty")
    run(*PILOT, "hasty", "--simulate", "steady")
    for person in (finished := study_in("s").finished):
        driven = [
            (r.header.condition, r.room.chair and r.room.chair.top_speed) for r in person.recordings
        ]
        assert driven[:3] == [("practice", 1.2), ("practice", 2), ("practice", None)]
        assert dict(driven[3:]) == {"usual": 1.2, "fast": 2, "keys": None}
    assert len(finished) == 2
    Path("fast.toml").write_text("top_speed = 3", encoding="utf-8")
    assert "began with a different chair" in refusal(*PILOT, "hasty", "--simulate", "steady")


def test_a_users_own_driver_pilots():
    lane_plan(conditions(a="none"))
    Path("mine.py").write_text(AHEAD, encoding="utf-8")
    assert run_json(*PILOT, "mine.py:Ahead")["complete"]
    keys = {s.key for r in sharewheel.load_recordings("s") for e in r.episodes for s in e.steps}
    assert keys == {(0.5, 0)}


@pytest.mark.slow
def test_blend_is_trained_on_the_way_for_each_person_and_they_are_compared_together():
    lane_plan(conditions(alone="none", mixed="blend"))
    run(*PILOT, "shaky", "--participants", 2)
    digests = set()
    for person in study_in("s").finished:
        (learned,) = person.folder.glob("assistant-mixed-*-human.json")
        assert sharewheel.load_human(learned).name == person.name
        (block,) = (r for r in person.recordings if r.header.condition == "mixed")
        assert (block.header.help, block.header.safety) == ("blend", 1)
        digests.add(learned.read_bytes())
    assert len(digests) == 2
    assert {row["conditions"][1] for row in run_json("report", "s")["comparisons"]} == {"mixed"}


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('help = "none"', 'help = "protocol"', 'Use help = "blend"'),
        ('"powered"', '"powerd"', "line 2: chair: 'powerd' is no chair"),
        ('"powered"', '"wide.toml"', "line 2: chair:"),
        ('"powered"', '"powered"\ngive_way = true', "line 3: give_way: Only people give way"),
    ],
)
def test_what_a_chair_cannot_do_is_refused_at_its_line(old, new, said):
    lane_plan(conditions(a="none"))
    Path("lane.toml").write_text('map = "S....T"', encoding="utf-8")
    Path("wide.toml").write_text("length = 2\nwidth = 1.5", encoding="utf-8")
    change_plan(old, new)
    assert said in refusal(*PILOT, "steady")


@pytest.mark.slow
def test_the_bundled_plan_meets_the_same_crowds_under_each_help():
    run("study", "powered", "--out", "s", "--simulate", "shaky")
    (person,) = study_in("s").finished
    blocks = [r for r in person.recordings if r.header.block and r.episodes]
    assert {(r.header.help, r.room.name) for r in blocks} == {
        (kind, room)
        for kind in ("none", "slow-down", "guard")
        for room in ("apartment", "market-hall")
    }
    crowds = {
        frozenset((e.goal, e.steps[0].state.people.positions.tobytes()) for e in r.episodes)
        for r in blocks
        if r.room.name == "market-hall"
    }
    assert [len(rounds) for rounds in crowds] == [3]
