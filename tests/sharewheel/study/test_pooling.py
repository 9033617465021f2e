"""Folders as they come back from labs: copied, joined, and with people who have withdrawn."""

import json
import shutil
from pathlib import Path

import pytest

import sharewheel
from sharewheel.study.participation import taking_part
from sharewheel.study.plan import load_plan
from tests.command import refusal, run, run_json
from tests.studies import QUESTIONS, at_page, conditions, driven, study_in, take_part, write_plan

TWO = conditions(unassisted="none", assisted="protocol")


def as_version_1(folder):
    """Take out all that tells people apart, which version 1 did not have."""
    for path in Path(folder).rglob("*.json*"):
        if path.name == "study.json":
            stored = json.loads(path.read_text(encoding="utf-8"))
            path.write_text(json.dumps(stored | {"enrolled": ""}), encoding="utf-8")
        elif path.suffix == ".jsonl":
            header, rest = path.read_text(encoding="utf-8").split("\n", 1)
            kept = {k: v for k, v in json.loads(header).items() if k not in ("enrolled", "block")}
            path.write_text(f"{json.dumps(kept)}\n{rest}", encoding="utf-8")


@pytest.mark.parametrize("share", [1, 0.7, 0.5])
@pytest.mark.parametrize("name", ["{} (conflicted copy).jsonl", "0.jsonl", "../{}.jsonl"])
def test_a_copy_whole_or_shorter_counts_once(share, name, caplog):
    write_plan(episodes=(0, 1, 5))
    take_part("p01")
    whole, (path,) = driven("s"), Path("s/p01").glob("*-b-*")
    data = path.read_bytes()
    (path.parent / name.format(path.stem)).write_bytes(data[: round(share * len(data))])
    recordings = sharewheel.load_recordings("s")
    assert sum(len(recording.episodes) for recording in recordings) == 15
    assert driven("s") == whole
    assert "is a copy of" in caplog.text
    assert [person.name for person in study_in("s").finished] == ["p01"]


def test_a_copy_does_not_end_a_block_early():
    write_plan(episodes=(0, 1, 2))
    take_part("p01")
    (path,) = Path("s/p01").glob("*-b-*")
    text = path.read_text(encoding="utf-8")
    for file in (path, path.with_stem("copy")):
        file.write_text(text[: text.index('{"episode":2')], encoding="utf-8")
    assert [call[0] for call in take_part("p01")["calls"]].count("drive") == 1


def test_the_same_simulation_twice_is_no_copy():
    for _ in range(2):
        sharewheel.simulate("ward", "hasty", 1, seed=1, out="r")
    assert len(sharewheel.load_recordings("r")) == 2


@pytest.mark.parametrize("old", [False, True])
def test_an_earlier_backup_of_the_folder_is_the_same_person(old):
    write_plan(TWO)
    take_part("p01", leaves=at_page("Part 2 of 2"))
    shutil.copytree("s", "b")
    take_part("p01")
    for folder in "sb" * old:
        as_version_1(folder)
    assert driven("b", "s") == driven("s")
    assert [(p.name, p.left_out) for p in study_in("b", "s").people] == [("p01", None)]


@pytest.mark.parametrize(
    ("sites", "old", "poured", "names"),
    [
        (("north", "south"), False, False, ["p01 (north)", "p01 (south)"]),
        (("north", "south"), False, True, ["p01 (north)", "p01 (south)"]),
        ((None, None), False, False, ["p01 (lab1)", "p01 (lab2)"]),
        ((None, None), False, True, ["p01 (1)", "p01 (2)"]),
        ((None, None), True, False, ["p01 (lab1)", "p01 (lab2)"]),
        ((None, None), True, True, ["p01 (1)", "p01 (2)"]),
    ],
)
def test_two_labs_p01_are_two_people(sites, old, poured, names):
    write_plan(TWO)
    for lab, site in zip(("lab1/s", "lab2/s"), sites, strict=True):
        take_part("p01", lab, site=site, source="simulated" if old else "keyboard")
        if old:
            as_version_1(lab)
    if poured:
        for path in Path("lab2/s/p01").iterdir():
            path.replace(Path("lab1/s/p01", "2" * (path.suffix == ".jsonl") + path.name))
    folders = ["lab1"] if poured else ["lab1", "lab2"]
    assert [person.name for person in study_in(*folders).finished] == names
    assert "2 people have the id 'p01'" in run("export", *folders, "--out", "m.csv").stderr
    assert run_json("import", "m.csv", "--rooms", ".", "--out", "back")["participants"] == 2


def test_an_id_in_two_folders_outside_a_study_stays_one_person_with_a_warning(caplog):
    for folder in "ab":
        sharewheel.simulate("ward", "hasty", 1, participant="p01", out=folder)
    assert {r.participant for r in sharewheel.load_recordings(["a", "b"])} == {"p01"}
    assert "taken as one person" in caplog.text


def test_a_pilot_among_people_is_left_out():
    write_plan(episodes=(0, 1, 1))
    for who in ("pilot", "real"):
        take_part(who)
    for path in Path("s/real").glob("*.json*"):
        path.write_bytes(path.read_bytes().replace(b'"simulated"', b'"keyboard"'))
    assert [person.left_out for person in study_in("s").people] == ["simulated", None]


def test_a_damaged_enrolment_costs_only_its_own_place(caplog):
    write_plan(episodes=(0, 1, 1))
    for who in "ab":
        take_part(who)
    Path("s/a/study.json").write_text("{", encoding="utf-8")
    assert [person.name for person in study_in("s").people] == ["b"]
    assert "no part of a study" in caplog.text


def files_in(folder):
    return {p: p.read_bytes() for p in Path(folder).rglob("*") if p.is_file() and p.name != ".lock"}


def test_withdrawing_says_what_goes_and_takes_only_that():
    write_plan(TWO + QUESTIONS)
    orders = [take_part(who)["order"] for who in ("Zoë", "zoe")]
    (home,) = Path("s").glob("zoe--*")
    shutil.copytree(home, "s/copy")
    shutil.copy(next(home.glob("*.jsonl")), "s/stray.jsonl")
    before, withdraw = files_in("s"), ("withdraw", "s", "--participant", "Zoë")
    listed = run(*withdraw, status=2)
    assert ("--yes" in listed.stderr, files_in("s")) == (True, before)

    deleted = {Path(name) for name in run_json(*withdraw, "--yes")["deleted"]}
    assert all(str(path) in listed.stdout for path in deleted)
    after = files_in("s")
    assert b"Zo" not in after.pop(Path("s/withdrawals.txt"))
    assert after == {path: data for path, data in before.items() if path.parent.name == "zoe"}
    assert (deleted, home.exists()) == (before.keys() - after.keys(), False)
    assert (study_in("s").withdrawn, take_part("next")["order"]) == (1, orders[0])


def test_withdrawing_is_refused_when_in_doubt():
    write_plan(episodes=(0, 1, 1))
    for lab in ("labs/a", "labs/b"):
        take_part("p01", lab)
    before = files_in("labs")

    def refused(folder, who):
        return refusal("withdraw", folder, "--participant", who, "--yes", "--json")

    assert "Name one folder" in refused("labs", "p01")
    assert "Did you mean 'p01'" in refused("labs/a", "P01")
    with taking_part(load_plan("plan.toml"), "p01", "simulated", Path("labs/a")):
        said = run("withdraw", "labs/a", "--participant", "p01", "--yes", status=2).stderr
    assert "Close its window" in said
    assert files_in("labs") == before
    take_part("p02", "labs/a")
    shutil.copy("labs/a/p02/study.json", "labs/a")
    assert "above other people's folders" in refused("labs", "p02")


def test_withdrawing_takes_what_a_killed_export_left():
    write_plan(episodes=(0, 1, 1))
    for who in "ab":
        take_part(who)
    Path("s/tables").mkdir()
    drafts = [
        Path(folder, ".0badc0de-7-0123456789abcdef.part") for folder in ("s", "s/tables", "s/b")
    ]
    for file in (*drafts, Path("s/.notes.part")):
        file.write_text("a,up", encoding="utf-8")
    deleted = run_json("withdraw", "s", "--participant", "a", "--yes")["deleted"]
    assert set(drafts) <= set(map(Path, deleted))
    assert list(Path("s").rglob("*.part")) == [Path("s/.notes.part")]


@pytest.mark.slow
def test_withdrawing_takes_all_that_was_made_from_their_data(caplog):
    write_plan(conditions(a="none") + QUESTIONS, episodes=(0, 1, 3))
    for who in ("p1", "p10"):
        take_part(who)
    run("export", "s/p10", "--out", "s/other/moves.csv")
    run("learn", "s/p10", "--out", "s/other/human.json")
    Path("s/paid.csv").write_text("participant,pounds\np1,5\np10,5\n", encoding="utf-8")
    kept = {file for file in files_in("s") if "p1" not in file.parts} - {Path("s/roll.json")}
    run("report", "s", "--out", "s/report")
    run("export", "s", "--anonymous", "--out", "s/public/m.csv")
    run("learn", "s", "--out", "s/made/pooled.json")
    run("export", "s/p1", "--out", "s/tables/moves.csv", "--rooms", "rooms")
    run("import", "s/tables/moves.csv", "--rooms", "rooms", "--out", "s/imported")
    run("replay", min(Path("s/p1").glob("*-a-*")), "--gif", "s/made/best.gif")
    made_for = "hall.toml", "--human", "s/made/pooled.json", "--safety", 0.9
    run("synthesize", *made_for, "--out", "s/made/protocol.npz")
    before = files_in("s")

    done = run("withdraw", "s", "--participant", "p1", "--yes")
    after = files_in("s").keys() - {Path("s/withdrawals.txt")}
    assert after == kept | {Path("s/tables/moves-codebook.csv"), Path("s/public/m-codebook.csv")}
    assert all(str(file) in done.stdout for file in before.keys() - after)
    assert "paid.csv names them" in done.stderr + caplog.text
