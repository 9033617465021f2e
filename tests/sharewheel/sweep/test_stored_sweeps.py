import random
import shutil
from pathlib import Path

import pandas as pd
import pytest

import sharewheel
from sharewheel.sweep import grid, workers
from sharewheel.sweep.plot import write_plot
from sharewheel.sweep.table import SweepTable
from tests.command import ROOT, run_json
from tests.sharewheel.test_fuzzed_files import ROUNDS, SEED, damaged

FORMATS = ROOT / "tests" / "formats"


@pytest.mark.parametrize(
    "table", ["v1/sweep/sweep.csv", "v2/sweep.csv", "v3/sweep/sweep.csv", "v4/sweep.csv"]
)
def test_an_earlier_table_keeps_its_rows_and_gains_others(monkeypatch, table):
    answer = {"status": "infeasible"}
    monkeypatch.setattr(workers, "on_cores", lambda jobs, _: (j.asked() | answer for j in jobs))
    before = pd.read_csv(shutil.copy(FORMATS / table, "sweep.csv"))
    asked = "sweep", "--room", "kitchen", "--safety", 0.999, "--guard", "--out", "sweep.csv"
    assert (run_json(*asked)["ran"], run_json(*asked)["ran"]) == (1, 0)
    after = pd.read_csv("sweep.csv")
    pd.testing.assert_frame_equal(after[before.columns][:-1], before, check_dtype=False)


def test_a_damaged_table_is_refused_or_resumed_and_plotted():
    rooms, path = [sharewheel.load_room("ward")], Path("sweep.csv")
    helps = grid.HelpFlags(["0"], True, ["none"], doubt=0.1).helps(rooms, True)
    jobs = grid.jobs(grid.people([], ["direct:1.5"], False), rooms, [0.8], helps)
    shutil.copy(FORMATS / "v3" / "sweep" / "sweep.csv", path)
    SweepTable(path, jobs).fill((job.asked() | {"status": "infeasible"} for job in jobs), int)
    clean, rng, outcomes = path.read_bytes(), random.Random(SEED), set()
    for _ in range(ROUNDS):
        path.write_bytes(damaged(clean, rng))
        try:
            table = SweepTable(path, jobs)
            outcomes.add(len(table.waiting()))
        except sharewheel.InputError:
            outcomes.add("refused")
    assert outcomes >= {0, 1, "refused"}
    assert write_plot(table).exists()
