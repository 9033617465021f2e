"""A list of ids, with the plan and who came when, must not find anyone in anonymous tables."""

import json
import shutil
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest

from sharewheel.study.orders import balanced_orders, drawn_order
from tests.command import ROOT, run
from tests.studies import at_page, conditions, driven, enrol_alike, study_in, take_part, write_plan

IDS = ["5f1a", "60bc", "61d7"]
ROAMED = 'map = "#####T' + "\\n#...#." * 3 + '\\n#...#S"\n[[vacuum]]\nstart = [2, 1]\n'


def roamed_plan(top=""):
    """The chair and the vacuum never meet, so every round shows some of its moves."""
    Path("roamed.toml").write_text(ROAMED, encoding="utf-8")
    write_plan(conditions(a="none", b="none"), top, '"roamed.toml"', (0, 1, 8))


def crowds(folder, *flags):
    """The vacuum's first moves in each round, by participant and condition."""
    run("export", folder, "--out", f"{folder}-tables/m.csv", *flags)
    moves = pd.read_csv(f"{folder}-tables/m.csv", dtype={"participant": str}).query("step < 3")
    return {
        key: [(*one.next_vacuum1_x, *one.next_vacuum1_y) for _, one in block.groupby("episode")]
        for key, block in moves.groupby(["participant", "condition"])
    }


@pytest.mark.parametrize("top", ["", "matched = true", 'matched = true\ndesign = "between"'])
def test_the_plan_and_the_ids_do_not_give_peoples_rounds_again(top):
    roamed_plan(top)
    for who in IDS:
        take_part(who, "s", source="keyboard")
        take_part(who, "again", source="keyboard")
        take_part(who, "pilot")
    published = list(crowds("s", "--anonymous").values())
    for guess in ("again", "pilot"):
        assert not [rounds for rounds in crowds(guess).values() if rounds in published]
    secrets = [json.loads(Path("s", who, "study.json").read_bytes())["secret"] for who in IDS]
    run("export", "s", "--out", "s-tables/named.csv", "--rooms", "s-tables")
    text = "".join(file.read_text(encoding="utf-8") for file in Path("s-tables").iterdir())
    assert not [secret for secret in secrets if secret in text]


@pytest.mark.parametrize("design", ["within", "between"])
def test_matched_conditions_still_meet_the_same_crowds_in_two_labs(design):
    roamed_plan(f'matched = true\ndesign = "{design}"')
    for who, lab in zip(IDS, ("north", "north", "south"), strict=True):
        take_part(who, f"labs/{lab}", site=lab, source="keyboard")
    met = {key: sorted(rounds) for key, rounds in crowds("labs").items()}
    assert len(study_in("labs").finished) == 3
    if design == "within":
        assert all(met[who, "a"] == met[who, "b"] for who in IDS)
    assert len(set(map(tuple, met.values()))) == (3 if design == "within" else 1)


def test_a_person_goes_on_with_their_secret_and_a_pilot_can_be_repeated():
    roamed_plan()
    take_part("p", leaves=at_page("Part 2 of 2"), source="keyboard")
    enrol_alike("p", "s", "unbroken")
    for folder in ("s", "unbroken"):
        take_part("p", folder, source="keyboard")
        take_part("p", f"{folder}-pilot")
    assert driven("s") == driven("unbroken")
    assert driven("s-pilot") == driven("unbroken-pilot")


@pytest.mark.parametrize("orders", [balanced_orders("abc"), balanced_orders("abcd"), [*zip("abc")]])
def test_an_order_says_nothing_of_when_its_person_came(orders):
    places, size = Counter(), len(orders[0])
    for study in range(600):
        given = []
        for place in range(len(orders)):
            given.append(drawn_order(orders, 10 * study + place, given, []))
        places.update(enumerate(given))
        assert sorted(given) == sorted(orders)
        assert all(len(set(block)) == size for block in zip(*given[:size], strict=True))
    even = 600 / len(orders)
    assert len(places) == len(orders) ** 2
    assert all(abs(count - even) < 4 * even**0.5 for count in places.values())


def test_the_first_person_does_not_always_get_the_same_order():
    write_plan(episodes=(0, 1, 1))
    assert len({take_part("p", f"s{n}", source="keyboard")["order"] for n in range(12)}) > 1


def test_those_who_enrolled_with_no_secret_are_counted_in_a_warning():
    shutil.copytree(ROOT / "tests/formats/v2/study", "s")
    assert "release 1.3" not in run("export", "s", "--out", "m.csv", "--anonymous").stderr
    for path in Path("s").rglob("*.json*"):
        path.write_bytes(path.read_bytes().replace(b'"simulated"', b'"keyboard"'))
    assert "1 of these people" in run("export", "s", "--out", "m.csv", "--anonymous").stderr
