import re
from pathlib import Path

import pandas as pd

import sharewheel
from sharewheel.report.findings import comparison_rows, findings_of
from tests.command import run
from tests.reports import CORRIDOR, crossing, drive, write_assistant
from tests.studies import QUESTIONS, change_plan, conditions, take_part, write_plan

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
    room = CORRIDOR.model_copy(update={"name": "AnnikasFlat", "about": "Storgatan 3"})
    room = room.model_copy(update={"places": {"annika_bed": ((0, 0), (room.width - 1, 0))}})
    options = {"facts": {"at": 1767225600.5}, "model": "C:\\lab\\hedvig.json", "mode": "soft"}
    options |= {"note": "weak left hand", "gains": {"annika": 2}}
    helper = sharewheel.assistant(f"{Path('mine.py').absolute()}:Mine", room, **options)
    drive("annika", "annika_2", "RR", room=room, assistant=helper)
    crossing()
    tracks = Path("tracks.csv")
    tracks.write_text(tracks.read_text(encoding="utf-8").replace("NA", "gustav"), encoding="utf-8")
    drive("annika", "plain", "WWWRRR", room=sharewheel.load_room("crossing.toml"), seed=1)
    run("export", "r", "--out", "t/m.csv", "--rooms", "t", "--anonymous")
    text = everything_in("t")
    assert not re.search(f"annika|storgatan|hedvig|gustav|fact_at|{Path.cwd().name.lower()}", text)
    assert "weak left" not in text and helper.record.source_digest not in text
    assert all(kept in text for kept in ("soft", "plain", "crossing", "mine.py:mine"))


def test_the_wording_of_a_site_and_an_id_that_was_asked_for_give_nobody_away():
    asked = '[[question]]\nname = "sona"\ntext = "Id?"\nkind = "number"\nmin = {0}\nmax = {0}\n'
    for who, wording in (("48151", "In control?"), ("62342", "Hatten Sie die Kontrolle?")):
        write_plan(conditions(a="none") + QUESTIONS + asked.format(who))
        change_plan("In control?", wording)
        take_part(who)
    assert "'sona' are left out" in run("export", "s", "--out", "t/m.csv", "--anonymous").stderr
    ratings = pd.read_csv("t/m-ratings.csv")
    assert set(ratings.question) == {"age", "control", "hand"}
    both = "Hatten Sie die Kontrolle? / In control?"
    assert set(ratings.query("question == 'control'").text) == {both}
    assert f"{both} [1 = ".lower() in everything_in("t")


def test_a_table_loses_its_round_trips_its_own_facts_and_its_numbers_of_episodes():
    Path("lane.toml").write_text('map = "ST"', encoding="utf-8")
    Path("lab.csv").write_text(
        "participant,room,episode,step,x,y,action,round_trip,fact_clock,reaction\n"
        "first,lane,20260504,0,0,0,right,0.3127,1777887000,0.412\n"
        "second,lane,20260507,0,0,0,right,0.0042,1778146200,0.518736\n",
        encoding="utf-8",
    )
    run("import", "lab.csv", "--rooms", ".", "--out", "r")
    run("export", "r", "--out", "named/m.csv")
    run("export", "r", "--out", "t/m.csv", "--anonymous")
    for telling in ("20260504", "0.3127", "1777887000", "0.518736"):
        assert telling in everything_in("named") and telling not in everything_in("t")
    assert sorted(pd.read_csv("t/m.csv").reaction) == [0.412, 0.519]
