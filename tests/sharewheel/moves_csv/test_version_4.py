"""The powered chair, the rule for a crash and the new measures, through the tables."""

import logging
import random
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sharewheel
from driving.drive import Drive
from sharewheel.moves_csv.moves_in import import_moves, read_moves
from tests.command import ROOT, refusal, run
from tests.reports import crossing, drive
from tests.sharewheel.test_fuzzed_files import ROUNDS, SEED, damaged
from world.rooms.chair_figures import ChairFigures
from world.rooms.room import Room

TABLES = ROOT / "tests/formats/v4/tables"
OPEN = Room(name="open", map=["." * 9, "S.......T", "." * 9])


def there_and_back():
    run("export", "r", "--out", "m.csv", "--rooms", "rooms")
    run("import", "m.csv", "--rooms", "rooms", "--out", "back")
    made, back = (
        {r.header.condition: r for r in sharewheel.load_recordings(folder)}
        for folder in ("r", "back")
    )
    for name, recording in made.items():
        assert (back[name].episodes, back[name].room) == (recording.episodes, recording.room)
        assert back[name].header.give_way == recording.header.give_way
    return pd.read_csv("m.csv"), pd.read_csv("m-episodes.csv").set_index("condition")


def test_both_chairs_share_the_tables_and_come_back():
    drive("k", "keys", "R" * 8, room=OPEN)
    room = OPEN.with_chair(ChairFigures(top_speed=1.0, acceleration=20, tick=0.1))
    with Drive(room, "p", "keyboard", folder=Path("r")) as sitting:
        for tick in range(20):
            sitting.press((0.5, 0), device="gamepad", round_trip=0.01 * tick**2)
    steps, episodes = there_and_back()
    assert set(steps["room"]) == {"open"}
    ticks = steps.query("chair == 'powered'")
    assert ticks["time"].tolist() == pytest.approx(np.arange(20) / 10)
    assert ticks["x"].tolist() == pytest.approx(ticks["x"].iloc[0] + 0.5 * ticks["time"])
    assert set(ticks["asked_speed"]) == set(ticks["command_speed"]) == {0.5}
    names = ["seconds", "path_length", "jerk", "agreement", "contribution", "fluency", "round_trip"]
    assert episodes.loc["unassisted", names].tolist() == pytest.approx([2, 1, 0, 1, 0, 1, 0.905])
    assert episodes.loc["keys", names].fillna(-1).tolist() == [8, 8, -1, -1, -1, -1, -1]
    explained = pd.read_csv("m-codebook.csv").groupby("table")["column"].agg(set)
    assert (explained["steps"], explained["episodes"]) == ({*steps}, {*episodes, "condition"})


@pytest.mark.parametrize("room", ["market-hall", "ward"])
def test_a_powered_chair_comes_back_with_those_whom_it_met(room):
    sharewheel.simulate(room, "shaky", 6, chair="powered", give_way=False, seed=2, out="r")
    steps, episodes = there_and_back()
    assert steps["other_contacts"].sum() == episodes["other_contacts"].sum()
    assert episodes["contacts"].sum() == steps["other_contacts"].sum() + steps["met"].count() > 0
    least = steps.groupby("episode")["clearance"].min()
    assert episodes["least_clearance"].tolist() == pytest.approx(least.tolist())
    lines = Path("m-people.csv").read_bytes().splitlines(keepends=True)
    Path("m-people.csv").write_bytes(b"".join(lines[:-1]))
    assert "Take both files from one export" in refusal("import", "m.csv", "--out", "again")


def test_the_two_rules_for_a_crash_are_never_pooled():
    old = read_moves(
        ROOT / "tests/formats/v3/tables/moves.csv", ROOT / "tests/formats/v3/tables/rooms"
    )
    (header,) = [r.header for r in old if r.header.crash_rule == "cells"]
    shutil.copytree(ROOT / "tests/formats/v3/tables", "t")
    run("import", "t/moves.csv", "--rooms", "t/rooms", "--out", "r")
    drive("new", "guarded", "WWWRRR", room=crossing(), seed=1, source=header.source)
    run("export", "r", "--out", "m.csv")
    rows = pd.read_csv("m-episodes.csv").dropna(subset="crash_rule").groupby("crash_rule").first()
    assert rows["compared_as"].str.endswith("(earlier rule for a crash)").tolist() == [False, True]
    assert rows["other_contacts"].isna().tolist() == [False, True]


def test_the_tables_of_version_4_import():
    grid, powered = read_moves(TABLES / "moves.csv", TABLES / "rooms")
    assert (grid.room.chair, grid.header.crash_rule) == (None, "bodies")
    assert (powered.room.chair, powered.header.give_way) == (ChairFigures(tick=0.25), True)
    ticks = pd.read_csv(TABLES / "moves.csv").query("chair == 'powered'")
    steps = [step for episode in powered.episodes for step in episode.steps]
    assert [step.state.x for step in steps] == pytest.approx(ticks["x"].tolist())
    assert [len(step.state.people) for step in steps] == ticks["people"].tolist()


@pytest.mark.parametrize("name", ["moves.csv", "moves-people.csv"])
def test_damaged_ticks_are_refused_or_give_recordings_that_open(name, caplog):
    caplog.set_level(logging.ERROR)
    shutil.copytree(TABLES, "t")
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
            assert len(sharewheel.load_recordings("r")) == len(recordings)
    assert refused > ROUNDS / 15
