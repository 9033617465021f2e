import errno
import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import sharewheel
from sharewheel.report.findings import comparison_rows, findings_of
from tests.command import ROOT, refusal, run
from tests.studies import QUESTIONS, at_page, conditions, take_part, write_plan

ROOMS = '["hall.toml", "porch.toml"]'


def table(name):
    return pd.read_csv(f"tables/moves{name}.csv", dtype={"participant": str})


def test_the_docs_pandas_gives_the_reports_comparisons():
    write_plan(conditions(alone="none", guarded="guard") + QUESTIONS, 'consent = "?"', ROOMS)
    for number, human in enumerate(["hasty", "tired", "direct:1.5"] * 2):
        take_part(f"00{number}", f"labs/{number % 2}", site=f"lab{number % 2}", human=human)
    take_part("000", "labs/1", site="lab1")
    take_part("leaver", "labs/0", leaves=at_page("Part 2 of 2"))
    take_part("no", "labs/0", agrees=False)
    sharewheel.simulate("hall.toml", "uniform", 3, participant="002", out="labs/0")
    path = next(Path("labs/0/002").glob("*hall-alone*"))
    text = path.read_text(encoding="utf-8")
    path.write_text(text[: text.index('{"episode":2,"step":1')], encoding="utf-8")
    take_part("002", "labs/0")
    shutil.copy(path, path.with_stem("conflicted"))

    run("export", "labs", "--out", "tables/moves.csv")
    findings = findings_of(sharewheel.load_recordings("labs"), [Path("labs")])
    reported = {c["measure"]: c for c in comparison_rows(findings)}
    page = (ROOT / "docs" / "tables.md").read_text(encoding="utf-8")
    (code,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    rated = code.replace("-episodes", "-ratings").replace("== 1", "== 1 and question == 'control'")
    recipes = {name: code.replace("success", name) for name in ("success", "steps")}
    for measure, recipe in (recipes | {"control": rated.replace("success", "rating")}).items():
        exec(recipe, found := {})
        low, high = found["t"].confidence_interval()
        mine = {"participants": 7, "difference": found["differences"].mean(), "dz": found["dz"]}
        mine |= {"low": low, "high": high, "p_t": found["t"].pvalue}
        mine["p_wilcoxon"] = found["wilcoxon"].pvalue
        assert reported[measure]["conditions"] == ["alone", "guarded"]
        assert {key: reported[measure][key] for key in mine} == pytest.approx(mine)
    people = table("-participants").set_index("participant")
    assert people["left_out"].dropna().to_dict() == {
        "leaver": "did not finish",
        "no": "declined consent",
    }


def test_the_tables_say_where_and_when_and_the_codebook_explains_every_column():
    write_plan(conditions(alone="none", guarded="guard") + QUESTIONS, 'site = "north"', ROOMS)
    orders = {who: take_part(who)["order"] for who in ("007", "<b>")}
    run("export", "s", "--out", "tables/moves.csv")
    episodes, ratings, codebook = map(table, ("-episodes", "-ratings", "-codebook"))
    blocks = episodes.dropna(subset="block")
    assert set(zip(blocks["participant"], blocks["block"], blocks["condition"], strict=True)) == {
        (who, *place) for who, order in orders.items() for place in enumerate(order, 1)
    }
    assert pd.to_datetime(episodes["started"]).is_unique
    assert set(zip(episodes["site"], episodes["device"], strict=True)) == {("north", "simulated")}
    assert ratings.groupby("kind")["rating"].count().to_dict() == {
        "choice": 0, "number": 2, "scale": 4, "text": 0
    }  # fmt: skip
    assert set(ratings["answer"].dropna()) <= {"'=left", "right", "A simulated answer."}
    explained = codebook.groupby("table")["column"].agg(list)
    for name in ("steps", "episodes", "ratings", "participants"):
        columns = table("" if name == "steps" else f"-{name}").columns
        assert explained[name] == [column.replace("1_", "N_") for column in columns]
    assert "Age? [a whole number from 18 to 99]" in set(codebook["meaning"])


def test_a_study_of_version_1_gets_its_blocks_and_says_that_its_times_are_the_files():
    run("export", ROOT / "tests/formats/v1/study", "--out", "tables/moves.csv")
    episodes = table("-episodes")
    assert episodes.query("condition == 'assisted'")["block"].tolist() == [1]
    assert (set(episodes["own_start"]), episodes["started"].isna().sum()) == ({0}, 0)


@pytest.mark.parametrize("open_in_excel", ["", "-episodes", "-ratings", "-codebook"])
def test_with_a_table_open_all_stay_from_one_export(open_in_excel, monkeypatch):
    write_plan(conditions(alone="none") + QUESTIONS)
    take_part("a")
    run("export", "s", "--out", "tables/moves.csv")
    before, replace = {path: path.read_bytes() for path in Path("tables").iterdir()}, Path.replace
    take_part("b")

    def as_on_windows(draft, target):
        if target.name == f"moves{open_in_excel}.csv":
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    assert "close it" in refusal("export", "s", "--out", "tables/moves.csv")
    assert {path: path.read_bytes() for path in Path("tables").iterdir()} == before


def test_no_table_of_an_earlier_export_stays():
    write_plan(conditions(alone="none") + QUESTIONS)
    take_part("a")
    run("export", "s", "--out", "tables/moves.csv")
    sharewheel.simulate("ward", "hasty", 1, out="r")
    files = json.loads(run("export", "r", "--out", "tables/moves.csv", "--json").stdout)["files"]
    assert (len(files), len(table("-ratings")), len(table("-participants"))) == (5, 0, 0)
