import shutil
from pathlib import Path

import pandas as pd
import pytest
import scipy
from scipy import stats

import sharewheel
from tests.command import ROOT, run
from tests.reports import report
from tests.studies import QUESTIONS, at_page, conditions, take_part, write_plan


def test_a_study_at_two_sites_counts_those_who_finished():
    tables = conditions(z="none", a="none", m="none") + QUESTIONS
    write_plan(tables, top='seed = 7\nconsent = "Yes?"', episodes=(1, 1, 4))
    for who, site in (("p1", "north"), ("p2", "north"), ("p1", "south"), ("p3", "south")):
        take_part(who, f"s/{site}", site=site, human="direct:0.7")
    take_part("no", "s/north", agrees=False, site="north")
    take_part("left", "s/north", leaves=at_page("Part 3 of 3"), site="north")
    take_part("gone", "s/north", site="north")
    run("withdraw", "s/north", "--participant", "gone", "--yes")
    rows, page = report("s")

    run("export", "s", "--out", "m.csv")
    episodes = pd.read_csv("m-episodes.csv").query("counted == 1")
    means = episodes.pivot_table("steps", ["site", "participant"], "condition")
    assert list(rows)[:3] == [("success", *pair) for pair in ("za", "zm", "am")]
    tests = [stats.ttest_rel(means[b], means[a]) for a, b in ("za", "zm", "am")]
    steps = [row for key, row in rows.items() if key[0] == "steps"]
    assert [row["p_t"] for row in steps] == pytest.approx([test.pvalue for test in tests])
    of_all = [row for row in rows.values() if row["measure"] != "steps_on_arrival"]
    assert {(row["participants"], row["study"]) for row in of_all} == {(4, "plan")}

    for said in (
        "Of 6 participants who enrolled, 4 count",
        "| declined consent | 1 | no | did not finish | 1 | left",
        "Another 1 withdrew",
        "Sites: north (2), south (2).",
        "The orders are not balanced",
        "We analysed 4 simulated participants from 2 sites",
        "We left out 1 who declined consent and 1 who did not finish.",
        "each drove 4 episodes in each of 3 conditions: “z” (no help), “a” (no help) and “m”",
        f"with seed 7, and analysed with sharewheel {sharewheel.__version__}",
        f"SciPy {scipy.__version__}",
    ):
        assert said in page
    assert " gone" not in page


def test_a_study_of_version_1(caplog):
    shutil.copytree(ROOT / "tests/formats/v1/study", "s")
    Path("s/pilot/._assistant.npz").write_bytes(b"\0\5\26\7")
    rows, page = report("s")
    assert "WARNING" not in caplog.text
    assert rows == {}
    assert "did not finish | 1 | pilot" in page
    assert "No help is given" in page
    assert "Safety against deviation" in page  # only its plan says that this was the objective
