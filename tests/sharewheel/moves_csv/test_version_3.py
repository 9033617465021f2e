"""Assistants, goals, habits and people through the tables, and what released programs rely on."""

import csv
import logging
import random
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import sharewheel
from driving.recording import Answer
from sharewheel.moves_csv.moves_in import import_moves, read_moves
from sharewheel.moves_csv.setups import Setup
from tests.command import ROOT, refusal, run
from tests.reports import CORRIDOR, crossing, drive, write_assistant
from tests.rooms import HALL
from tests.sharewheel.test_fuzzed_files import ROUNDS, SEED, damaged

FORMATS = ROOT / "tests" / "formats"
FACTS = {
    "=1+1": "=cmd|'/c calc'!A0",
    "Big": 1e300,
    "big": -3,
    'a b,\n"c': 'two\nlines, "quoted"',
    "sure": True,
    "code": "007",
    "none": "NA",
    "vacuum1_x": "@é",
}


def rows_of(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def there_and_back():
    run("export", "r", "--out", "m.csv", "--rooms", "rooms")
    run("import", "m.csv", "--rooms", "rooms", "--out", "back")
    (made,), (back,) = map(sharewheel.load_recordings, ("r", "back"))
    assert (back.episodes, back.room) == (made.episodes, made.room)
    assert Setup.of(back.header) == Setup.of(made.header)._replace(objective="")
    return made, back


def test_an_assistants_options_source_and_facts_come_back_and_stay_text():
    write_assistant()
    options = {"facts": FACTS, "-gain": -0.5, "note": "+x"}
    drive("p", None, "RR U", assistant=sharewheel.assistant("mine.py:Mine", CORRIDOR, **options))
    made, back = there_and_back()
    assert back.header.assistant == made.header.assistant
    facts = back.episodes[0].steps[0].facts
    assert {name: repr(facts[name]) for name in FACTS} == {n: repr(v) for n, v in FACTS.items()}
    for table in Path().glob("m*.csv"):
        cells = (cell for row in rows_of(table) for cell in row)
        assert not [cell for cell in cells if re.match(r"\s*[=+@]|\s*-\D", cell)]
    assert pd.read_csv("m.csv")["fact_x"].tolist() == [0, 1, 0]
    episode = pd.read_csv("m-episodes.csv").iloc[0]
    assert (episode["help"], episode["option_-gain"]) == ("mine.py:Mine", -0.5)
    assert episode["source_digest"] == made.header.assistant.source_digest


def test_goals_automatic_steps_doubt_and_a_habit_come_back():
    help_ = {"assistant": "keep-going", "safety": 0.5, "doubt": 0.2, "auto_wait": True}
    sharewheel.simulate(
        HALL, "hasty", 8, goal="3,2", vacuums="pausing:0.5", seed=1, out="r", **help_
    )
    _, back = there_and_back()
    assert (back.header.safety, back.header.description.doubt) == (0.5, 0.2)
    assert any(episode.presses < len(episode.steps) for episode in back.episodes)


def among_people():
    sharewheel.simulate(crossing(), "uniform", 12, seed=1, max_steps=12, out="r")


def test_people_come_back_without_their_tracks():
    among_people()
    Path("tracks.csv").unlink()
    _, back = there_and_back()
    assert {episode.outcome for episode in back.episodes} == {"crash", "target", "unfinished"}
    assert any(episode.steps_in_the_way for episode in back.episodes)
    assert all(episode.moment is not None for episode in back.episodes)
    assert len(back.episodes[0].steps[0].state.people) == 3


def test_people_who_are_missing_are_refused_by_name():
    among_people()
    run("export", "r", "--out", "m.csv", "--rooms", "rooms")
    lines = Path("m-people.csv").read_bytes().splitlines(keepends=True)
    Path("m-people.csv").write_bytes(b"".join(lines[:-1]))
    importing = "import", "m.csv", "--rooms", "rooms", "--out", "back"
    assert "next_people is 3, but m-people.csv has 2" in refusal(*importing)
    pd.read_csv("m.csv").drop(columns=["people", "next_people"]).to_csv("m.csv", index=False)
    Path("m-people.csv").write_bytes(lines[0])
    assert "m-people.csv has no row of this episode" in refusal(*importing)
    Path("m-people.csv").unlink()
    assert "crossing is a room with people, and their positions are missing" in refusal(*importing)
    assert not Path("back").exists()


def test_an_assistant_is_not_lost_with_its_options():
    shutil.copytree(FORMATS / "v3" / "tables", "t")
    path, rooms = Path("t/moves.csv"), Path("t/rooms")
    clean, text = read_moves(path, rooms), path.read_text(encoding="utf-8")
    path.write_text(text.replace('""gain"": 2', "“gain”:\u00a02"), encoding="utf-8")
    assert read_moves(path, rooms) == clean
    path.write_text(text.replace('""gain"": 2', "gain"), encoding="utf-8")
    with pytest.raises(sharewheel.InputError, match=r"line 2: the options of .* cannot be read"):
        read_moves(path, rooms)


def test_a_labs_own_columns_of_the_new_names_are_passed_over(caplog):
    drive("p", None, "RR")
    run("export", "r", "--out", "m.csv", "--rooms", "rooms")
    table = pd.read_csv("m.csv")
    theirs = ("goal", "automatic", "options", "auto_wait", "habit", "tracks", "moment", "doubt")
    table.assign(**dict.fromkeys((*theirs, "people"), "B")).to_csv("lab.csv", index=False)
    assert read_moves(Path("lab.csv"), Path("rooms")) == read_moves(Path("m.csv"), Path("rooms"))
    assert caplog.text.count("imported as empty") == 5


def test_the_released_columns_keep_their_places():
    drive("p", None, "U", Answer("q", "?", 1, scale=7), room=HALL)
    run("export", "r", "--out", "m.csv")
    about, setting = "condition,source", "site,block,help,safety"
    released = {
        "m.csv": ",".join(rows_of(FORMATS / "v2" / "moves.csv")[0]),
        "m-episodes.csv": f"participant,room,episode,{about},outcome,steps,overrides,mean_reaction,"
        f"interruptions,promised_success,started,own_start,{setting},device,success,study,counted",
        "m-ratings.csv": f"participant,room,{about},question,text,rating,scale,answer,kind,when,"
        f"{setting},study,counted",
    }
    for name, columns in released.items():
        assert ",".join(rows_of(name)[0]).startswith(f"{columns},")


def test_the_docs_pandas_keeps_none_and_na_as_text():
    page = (ROOT / "docs" / "tables.md").read_text(encoding="utf-8")
    reading = re.search(r"```python\n(.*?)\nepisodes = ", page, re.DOTALL)[1]
    texts = ["None", "NA", "null", "007", "nan"]
    for text in texts:
        drive(text, text, "RR", Answer("said", "?", text, "text"), Answer("gap", "?", None, "text"))
    drive("5", "1", "RR", Answer("said", "?", "1.50", "text"))
    run("export", "r", "--out", "tables/moves.csv")
    exec(reading, found := {})
    ratings = found["read"]("tables/moves-ratings.csv")
    assert set(ratings["participant"]) == {*texts, "5"}
    assert set(ratings["answer"].dropna()) == {*texts, "1.50"}
    assert ratings["answer"].isna().sum() == len(texts)


def test_the_tables_of_version_3_import():
    folder = FORMATS / "v3" / "tables"
    found = {r.header.condition: r for r in read_moves(folder / "moves.csv", folder / "rooms")}
    own, going, people = found["Mine"], found["keep-going+guard"], found["guarded"]
    assert (own.header.help, own.header.assistant.options) == ("mine.py:Mine", {"gain": 2})
    assert own.episodes[0].steps[1].facts == {"x": 1}
    assert (going.header.safety, going.header.habit) == (0.5, "pausing:0.2")
    assert (going.episodes[0].goal, going.header.description.doubt) == ("3,2", 0.2)
    assert going.episodes[0].presses < len(going.episodes[0].steps)
    assert not people.header.description.promise.proven
    assert len(people.episodes[0].steps[-1].after.people) == 3


@pytest.mark.parametrize("name", ["moves.csv", "moves-people.csv"])
def test_a_damaged_table_is_refused_or_gives_recordings_that_open(name, caplog):
    caplog.set_level(logging.ERROR)
    shutil.copytree(FORMATS / "v3" / "tables", "t")
    path, rng, refused = Path("t", name), random.Random(SEED), 0
    clean = path.read_bytes()
    for _ in range(ROUNDS // 3):
        path.write_bytes(damaged(clean, rng))
        shutil.rmtree("r", ignore_errors=True)
        try:
            recordings, _ = import_moves(Path("t/moves.csv"), Path("t/rooms"), Path("r"))
        except sharewheel.InputError as error:
            assert len(str(error)) < 1000
            refused += 1
        else:
            opened = sharewheel.load_recordings("r")
            assert {e for r in opened for e in r.episodes} == {
                e for r in recordings for e in r.episodes
            }
    assert refused > ROUNDS / 15
