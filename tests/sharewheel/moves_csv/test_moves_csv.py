import csv
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import sharewheel
from driving.drive import Drive, Label
from sharewheel.moves_csv.moves_in import read_moves
from tests.command import ROOT, SAFE, refusal, run, run_json
from tests.rooms import BUSY
from world.rooms.room import Action, Room

CLEAN = """participant,room,episode,step,x,y,action,reaction
Zoë,yard,1,0,0,0,right,0.5
Zoë,yard,1,1,1,0,up,1.25
007,yard,1,0,0,0,left,0.75
"""


def turned(text):
    return "\n".join(",".join(line.split(",")[::-1]) for line in text.splitlines())


AS_SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "windows": lambda text: (
        text.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("cp1252")
    ),
    "title and empty rows": lambda text: (
        "Moves, May\n,,,\n" + text.replace("\n", "\n\n")
    ).encode(),
    "case and spaces": lambda text: (
        text.replace(",", " , ").replace("up", "UP").replace("room", "Room").encode()
    ),
    "R's missing values": lambda text: (
        text.replace("\n", ",NA" * 5 + "\n")
        .replace(",NA" * 5, ",confidence,command,next_x,condition,source", 1)
        .encode()
    ),
    "columns turned": lambda text: turned(text).encode(),
    "whole numbers with exponents": lambda text: text.replace("d,1,", "d,1e+00,").encode(),
    "whole numbers as decimals": lambda text: text.replace(",0,0,", ",0.0,0.0,").encode(),
}


@pytest.fixture(autouse=True)
def _yard(_away_from_the_desk):
    Path("rooms").mkdir()
    Path("rooms/yard.txt").write_text(".T\nS.", encoding="utf-8")
    Path("clean.csv").write_text(CLEAN, encoding="utf-8")


@pytest.mark.parametrize("save", AS_SAVED.values(), ids=AS_SAVED)
def test_moves_as_people_save_them(save):
    Path("mine.csv").write_bytes(save(CLEAN))
    read = read_moves(Path("mine.csv"), Path("rooms"))
    assert read == read_moves(Path("clean.csv"), Path("rooms"))
    assert [(r.participant, r.episodes[0].outcome) for r in read] == [
        ("Zoë", "target"),
        ("007", "unfinished"),
    ]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("1,0,up", "0,1,up", "line 2: right cannot lead from [0, 0] to [0, 1]"),
        ("left", "lfet", "line 4: action is 'lfet'. Did you mean 'left'?"),
        ("left", "wait", "line 4: yard does not allow waiting"),
        ("1,1,1,0", "1,2,1,0", "line 3: step 2 follows a missing step"),
        ("007,yard", "007,../yard", "line 4: there is no room '../yard'"),
        ("007,yard", "007,8x8-1", "line 4: 8x8-1 has vacuums"),
        (",action", ",key", "line 1: there is no column 'action'"),
        ("1.25", '"1,250"', "line 3: reaction: 1,250 can be read two ways"),
    ],
)
def test_a_wrong_row_is_refused_and_nothing_is_written(old, new, said):
    Path("mine.csv").write_text(CLEAN.replace(old, new), encoding="utf-8")
    assert f"mine.csv, {said}" in refusal("import", "mine.csv", "--rooms", "rooms", "--out", "r")
    assert not Path("r").exists()


def test_importing_twice_adds_nothing():
    for present in (0, 2):
        found = run_json("import", "clean.csv", "--rooms", "rooms", "--out", "r")
        assert (found["keys"], found["already_present"]) == (3, present)
    assert len(sharewheel.load_recordings("r")) == 2


def test_export_and_import_are_inverse_and_ids_stay_text():
    protocol = sharewheel.synthesize(BUSY, "hasty", f"P>=0.8 {SAFE}", storm=False).protocol
    for name in ("=1+1", "'=1", "007", 'a,"b'):
        for helper in (None, protocol):
            sharewheel.simulate(BUSY, "hasty", 4, protocol=helper, participant=name, out="r")
    run("export", "r", "--out", "m.csv", "--rooms", "exported")
    run("import", "m.csv", "--rooms", "exported", "--out", "back")

    def content(folder):
        return {
            (r.participant, r.header.condition, r.header.source, r.room.fingerprint): [
                [replace(step, trust=None, expected=None) for step in e.steps] for e in r.episodes
            ]
            for r in sharewheel.load_recordings(folder)
        }

    assert content("back") == content("r")
    with Path("m.csv").open(encoding="utf-8-sig", newline="") as file:
        assert not any(cell[:1] in ("=", "+", "@") for row in csv.reader(file) for cell in row)
    steps, episodes = (
        pd.read_csv(name, dtype={"participant": str}) for name in ("m.csv", "m-episodes.csv")
    )
    assert steps.groupby(["participant", "episode"]).size().tolist() == (
        episodes.sort_values(["participant", "episode"])["steps"].tolist()
    )
    assert steps["override"].sum() == episodes["overrides"].sum() > 0


def read_columns(**columns):
    rows = [line.split(",")[:7] for line in CLEAN.splitlines()]
    for name, cells in columns.items():
        rows = [[*row, cell] for row, cell in zip(rows, [name, *cells], strict=True)]
    Path("mine.csv").write_text("\n".join(map(";".join, rows)), encoding="utf-8")
    return read_moves(Path("mine.csv"), Path("rooms"))


@pytest.mark.parametrize(
    "columns",
    [
        {"reaction": ["1,125", "2,000", "0,512"]},
        {"reaction": ["1,125", "2,5", ""]},
        {"reaction": ["1,125", "2", "3"], "confidence": ["1,000", "0,5", "1"]},
    ],
)
def test_other_cells_settle_that_a_comma_is_decimal(columns):
    assert read_columns(**columns)[0].episodes[0].steps[0].reaction == 1.125


@pytest.mark.parametrize("others", [["2,250", "3"], ["0.5", "3"], ["0.5", "0,5"]])
def test_a_comma_that_nothing_settles_is_refused(others):
    with pytest.raises(sharewheel.InputError, match="1,125 can be read two ways"):
        read_columns(reaction=["1,125", *others])


def test_a_labs_own_columns_of_our_names_are_passed_over(caplog):
    own = dict.fromkeys(("block", "help", "risk", "allowance", "started"), ("B", "B", "B"))
    assert read_columns(**own) == read_columns()
    assert caplog.text.count("imported as empty") == 5


def test_one_id_at_two_sites_is_two_people():
    moves = [f"p01,yard,1,0,0,0,up,{site}" for site in ("north", "south")]
    header = CLEAN.split("\n")[0].replace("reaction", "site")
    Path("mine.csv").write_text("\n".join([header, *moves]), encoding="utf-8")
    assert run_json("import", "mine.csv", "--rooms", "rooms", "--out", "r")["participants"] == 2
    names = {recording.participant for recording in sharewheel.load_recordings("r")}
    assert names == {"p01 (north)", "p01 (south)"}


def there_and_back():
    run("export", "r", "--out", "m.csv", "--rooms", "exported")
    run("import", "m.csv", "--rooms", "exported", "--out", "back")
    (made,), (back,) = map(sharewheel.load_recordings, ("r", "back"))
    assert (back.episodes, back.room) == (made.episodes, made.room)
    return made, back


def test_a_guarded_run_comes_back_with_its_risks_devices_times_and_places():
    room = sharewheel.load_room(ROOT / "tests/formats/v2/room.toml")
    guard = sharewheel.guard(room, 0.5).protocol
    about = {"folder": Path("r"), "label": Label("mine", "north", 2), "seed": 1}
    with Drive(room, "a", "keyboard", assistant=guard, **about) as drive:
        for device in ("switch", "gamepad") * 20:
            if drive.press(Action.RIGHT, 0.25, device).outcome:
                drive.next_episode()
    made, back = there_and_back()
    header = back.header
    assert (header.help, header.safety, header.site, header.block) == ("guard", 0.5, "north", 2)
    assert [e.started for e in back.episodes] == [e.started for e in made.episodes]
    assert None not in {
        value for e in back.episodes for s in e.steps for value in (s.risk, s.allowance)
    }
    assert (back.episodes[0].device, bool(back.room.places)) == ("gamepad+switch", True)


def test_only_a_guard_against_crashes_has_a_safety():
    room = sharewheel.load_room(ROOT / "tests/formats/v2/room.toml")
    spec = f'P<=0.99 [F "{next(iter(room.places))}"]'
    sharewheel.simulate(
        room, "hasty", 1, protocol=sharewheel.guard(room, spec=spec).protocol, out="r"
    )
    header = there_and_back()[1].header
    assert (header.help, header.safety) == ("guard", None)


def test_a_floor_with_hundreds_of_vacuums_comes_back():
    vacuums = [{"start": (x, y), "zone": ((x, y), (x, y + 1))} for x in range(300) for y in (1, 3)]
    room = Room(name="floor", map=["." * 300] * 4 + ["S...T" + "." * 295], vacuum=vacuums)
    sharewheel.simulate(room, "direct:5", 2, seed=1, out="r")
    assert len(there_and_back()[1].episodes[0].steps[-1].after.vacuums) == 600


def test_a_table_of_version_2_imports():
    formats = ROOT / "tests/formats/v2"
    recordings = read_moves(formats / "moves.csv", formats / "study-rooms")
    assert {(r.header.site, r.header.help) for r in recordings} >= {("north", "guard")}
