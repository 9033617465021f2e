from pathlib import Path

import pytest

import assets
import sharewheel
from tests.command import CASES, SAFE, refusal, run_json
from world.errors import InputError
from world.rooms.room import bundled_rooms, load_room

WARD = (assets.FOLDER / "rooms" / "ward.toml").read_text(encoding="utf-8")
AS_SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16, big-endian": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "curly quotes": lambda text: text.replace('"', "”").encode("cp1252"),
    "empty rows": lambda text: text.replace("\n", "  \n\n").encode(),
    "capitals": lambda text: text.upper().encode(),
}


@pytest.mark.parametrize("save", AS_SAVED.values(), ids=AS_SAVED)
def test_rooms_and_mdps_as_people_save_them(save):
    Path("mine.toml").write_bytes(save(WARD.replace("0.1\n", "0,1\n")))
    assert load_room("mine.toml").fingerprint == load_room("ward").fingerprint
    Path("mine.json").write_bytes(save((CASES / "example.json").read_text(encoding="utf-8")))
    assert sharewheel.verify("mine.json", 'P=? [F "bad"]', human="uniform")[0].value == 0.25


def test_a_plain_map_from_a_spreadsheet():
    Path("mine.txt").write_text("s;.;#\n.;x;t\n.;.;.\n", encoding="utf-8")
    assert load_room("mine.txt").map == ("S.#", ".XT", "...")


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("slip =", "slipp =", "line 9: slipp: unknown key. Did you mean 'slip'?"),
        (".#.X.#..", ".#.X.#.", "line 5: map: this row has 7 cells"),
        ("...#...T", "...#..#T\n.......#", "no way from S to a T"),
        ("left = 0.3", "left = 0.4", "line 15: vacuum > 1 > moves: the odds sum to 1.1"),
        ("[4, 1]", "[3, 2]", "line 13: vacuum > 1 > start: [3, 2] is taken by X"),
        ("slip =", "version = 5\nslip =", "line 9: version: format version 5 is newer"),
        ("0.1\n", "[" * 40 + "]" * 40 + "\n", "line 9: brackets nest deeper"),
    ],
)
def test_a_wrong_room_is_refused_with_its_line(old, new, said):
    Path("mine.toml").write_text(WARD.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(InputError, match=r"^mine\.toml") as refused:
        load_room("mine.toml")
    assert said in str(refused.value)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"s1": 0.6', '"s1": 0.7', "line 4: states > s0 > a: the odds sum to 1.1"),
        ('"s2": 0.6', '"s9": 0.6', "line 5: states > s1 > c: there is no state 's9'"),
        ('"labels"', '"lables"', "line 8: lables: unknown key. Did you mean 'labels'?"),
        ('"d": 3', '"d": -3', "line 9: costs > time > s1 > d"),
    ],
)
def test_a_wrong_mdp_is_refused_with_its_line(old, new, said):
    text = (CASES / "example.json").read_text(encoding="utf-8")
    Path("mine.json").write_text(text.replace(old, new, 1), encoding="utf-8")
    assert said in refusal("verify", "mine.json", "--spec", 'P=? [F "bad"]')


def test_a_room_too_large_to_solve_can_still_be_driven():
    vacuums = "".join(f"[[vacuum]]\nstart = [{x}, 5]\n" for x in range(6))
    rows = "\n".join(["." * 19 + "T", *["." * 20] * 18, "S" + "." * 19])
    Path("vast.toml").write_text(f'map = """\n{rows}\n"""\n{vacuums}', encoding="utf-8")
    said = refusal("synthesize", "vast.toml", "--human", "hasty", "--spec", f"P>=0.9 {SAFE}")
    assert f"{400**7:,} states" in said
    assert run_json("simulate", "vast.toml", "--human", "hasty", "--episodes", 2)["episodes"] == 2


@pytest.mark.parametrize("name", ["living-room", "kitchen", "library", "clinic"])
def test_help_matters_in_each_furnished_room(name):
    assert name in bundled_rooms()
    result = sharewheel.synthesize(name, "hasty", f"P>=0.9 {SAFE}", blend=0, storm=False)
    assert result.status == "satisfied"
    assert result.specs[0].human < 0.7
