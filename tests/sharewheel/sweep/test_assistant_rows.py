from pathlib import Path

import pandas as pd
import pytest

import sharewheel
from sharewheel.sweep import workers
from tests.command import refusal, run, run_json
from tests.studies import HALL

CLASS = """class Pushy:
    def __init__(self, room, way="up"):
        self.way = way

    def begin(self, rng):
        self.rng = rng
        return self

    def decide(self, state, key):
        return self.way if self.rng.random() < 0.3 else key
"""
SWEEP = "sweep", "--room", "hall.toml", "--out", "s.csv"
OWN = *SWEEP, "--assistant", "mine.py:Pushy", "--episodes", 20


@pytest.fixture(autouse=True)
def _files(_away_from_the_desk):
    Path("mine.py").write_text(CLASS, encoding="utf-8")
    Path("hall.toml").write_text("slip = 0.1\n" + HALL.replace("...T", "T..T"), encoding="utf-8")


@pytest.fixture
def in_this_process(monkeypatch):
    monkeypatch.setattr(workers, "on_cores", lambda jobs, _: (j.asked() | j.run() for j in jobs))


@pytest.mark.slow
def test_a_worker_loads_the_class_and_tries_each_value_of_an_option():
    asked = *OWN, "--assistant", "none", "--option", "way=up", "--option", "way=left", "--jobs", 1
    assert run_json(*asked)["statuses"] == {"simulated": 3}
    table = pd.read_csv("s.csv")
    assert list(table.options.fillna("")) == ['{"way": "up"}', '{"way": "left"}', ""]
    assert list(table.overrides_per_episode > 0) == [True, True, False]
    assert run_json(*asked)["ran"] == 0


def test_a_row_is_what_simulate_gives(in_this_process):
    flags = "--doubt", 0.1, "--vacuums", "drawn:0.1", "--key-errors", 0.2, "--seed", 3
    found = run_json(*OWN, "--safety", "0.8,1", "--goal", "0,2", "--goal", "3,2", *flags)
    assert found["statuses"] == {"simulated": 1, "infeasible": 1}
    row = pd.read_csv("s.csv").iloc[0]
    options = {"doubt": 0.1, "vacuums": "drawn:0.1", "key_errors": 0.2, "seed": 3}
    options |= {"assistant": "mine.py:Pushy", "safety": 0.8, "goals": ["0,2", "3,2"]}
    alone = sharewheel.simulate("hall.toml", "direct:1.5", 20, **options)
    for name in ("crash_rate", "goal_rate", "presses_per_episode", "overrides_per_episode"):
        assert row[name] == pytest.approx(getattr(alone, name))
    assert (row.objective, row.doubt, row.goals) == ("ceiling", 0.1, "0,2 3,2")


def test_a_class_that_fails_is_named_and_a_changed_one_gets_new_rows(in_this_process):
    Path("mine.py").write_text(CLASS.replace("else key", "else 1 / 0"), encoding="utf-8")
    assert "mine.py, line 10: " in run(*OWN, status=3).stdout
    for source in (CLASS, CLASS.replace("0.3", "0.6")):
        Path("mine.py").write_text(source, encoding="utf-8")
        assert run_json(*OWN)["ran"] == 1
    table = pd.read_csv("s.csv")
    assert list(table.status) == ["failed", "simulated", "simulated"]
    assert table.source_digest.nunique() == 3


def test_each_goal_gets_a_protocol_of_its_own(in_this_process):
    run(
        *SWEEP,
        "--human",
        "hasty",
        "--threshold",
        0.5,
        "--goal",
        "0,2",
        "--goal",
        "3,2",
        "--no-storm",
    )
    for row in pd.read_csv("s.csv").set_index("goals").loc[["0,2", "3,2"]].itertuples():
        human = sharewheel.load_human("hasty").for_goal(row.Index)
        (alone,) = sharewheel.verify(
            "hall.toml", 'P=? [!"crash" U "target"]', human=human, storm=False
        )
        assert row.human == pytest.approx(alone.value, abs=1e-5)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (("--guard",), "need a --threshold"),
        (("--assistant", "hindsigt"), "Did you mean 'hindsight'"),
        (("--assistant", "mine.py:Pushy", "--option", "wya=up"), "mine.py, line 2"),
        (("--assistant", "none", "--option", "way=up"), "--option is for an --assistant"),
        (("--assistant", "none", "--doubt", 0.1), "--doubt is for guards"),
        (("--assistant", "none", "--goal", "attic"), "no exit 'attic'"),
        (("--assistant", "none", "--vacuums", "lazy:0.1"), "lazy"),
        (("--guard", "--safety", 0.9, "--key-errors", 0.1), "--key-errors is for simulated rows"),
    ],
)
def test_wrong_flags_are_refused_before_any_job(flags, said):
    assert said in refusal(*SWEEP, *flags)
    assert not Path("s.csv").exists()


def test_an_own_driver_on_the_powered_chair_is_run_again_when_its_file_changes(in_this_process):
    driver = "class Ahead:\n def begin(self, rng): pass\n def steer(self, state): return 1, 0\n"
    Path("ahead.py").write_text(driver, encoding="utf-8")
    asked = "sweep", "--room", "apartment", "--chair", "powered", "--out", "s.csv"
    assert "A protocol" in refusal(*asked, "--human", "steady", "--threshold", 0.9)
    asked += "--human", "ahead.py:Ahead", "--human", "steady", "--assistant", "none"
    asked += "--episodes", 2, "--max-steps", 600
    assert run_json(*asked)["statuses"] == {"simulated": 2}
    table = pd.read_csv("s.csv")
    assert (list(table.success_rate), list(table.bumps > 0)) == ([0, 1], [True, False])
    assert (table.seconds_per_episode[0], table.chair[0]) == (30, "powered")
    Path("ahead.py").write_text(driver.replace("1, 0", "0, 0"), encoding="utf-8")
    assert run_json(*asked)["ran"] == 1
