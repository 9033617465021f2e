import re
from pathlib import Path

import pandas as pd

import sharewheel
from sharewheel.report.findings import comparison_rows, findings_of
from tests.command import run
from tests.reports import CORRIDOR, crossing, drive, write_assistant
from tests.studies import QUESTIONS, conditions, take_part, write_plan

NAMES = ["annika", "bertil", "cecilia", "dagmar", "erland", "frida", "gustav", "hedvig"]


def everything_in(folder):
    files = [file for file in Path(folder).rglob("*") if file.is_file()]
    return "\n".join(f"{file}\n{file.read_text(encoding='utf-8')}" for file in files).lower()


def test_a_study_keeps_its_results_and_names_nobody():
    write_plan(conditions(a="none", b="none") + QUESTIONS, 'consent = "Yes?"')
    for name in NAMES:
        take_part(name, site="uppsala")
    take_part("ingrid", agrees=False, site="uppsala")
    orders = []
    for folder in ("one", "two"):
        run("export", "s", "--out", f"{folder}/m.csv", "--rooms", folder, "--anonymous")
        orders.append(pd.read_csv(f"{folder}/m.csv")["participant"].unique().tolist())
    telling = "|".join([*NAMES, "ingrid", "uppsala", "a simulated answer", r"\d{4}-\d\d-\d\d"])
    assert not re.search(telling, everything_in("one"))
    assert not set(orders[0]) & set(orders[1])
    for table in ("", "-episodes", "-ratings", "-participants"):
        assert pd.read_csv(f"one/m{table}.csv")["participant"].is_monotonic_increasing

    run("import", "one/m.csv", "--rooms", "one", "--out", "back")
    before, after = (
        [row["difference"] for row in comparison_rows(findings_of(loaded))[:2]]
        for loaded in map(sharewheel.load_recordings, ("s", "back"))
    )
    assert before == after
    assert pd.read_csv("one/m-ratings.csv")["kind"].value_counts()["choice"] == 2 * len(NAMES)


def test_names_of_rooms_files_conditions_and_bystanders_give_nobody_away():
    write_assistant()
    room = CORRIDOR.model_copy(update={"name": "Annika's flat", "about": "Storgatan 3"})
    options = {"facts": {"at": 1767225600.5}, "model": "C:\\lab\\hedvig.json", "mode": "soft"}
    helper = sharewheel.assistant(f"{Path('mine.py').absolute()}:Mine", room, **options)
    drive("annika", "annika_2", "RR", room=room, assistant=helper)
    crossing()
    tracks = Path("tracks.csv")
    tracks.write_text(tracks.read_text(encoding="utf-8").replace("NA", "gustav"), encoding="utf-8")
    drive("annika", "plain", "WWWRRR", room=sharewheel.load_room("crossing.toml"), seed=1)
    run("export", "r", "--out", "t/m.csv", "--rooms", "t", "--anonymous")
    text = everything_in("t")
    assert not re.search(f"annika|storgatan|hedvig|gustav|fact_at|{Path.cwd().name.lower()}", text)
    assert all(kept in text for kept in ("soft", "plain", "crossing", "mine.py:mine"))
