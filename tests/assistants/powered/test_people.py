"""The powered guard among people: its ledger, its file, and the way in for another simulator."""

import math
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest

import sharewheel
from benchmarks.outside_chair import OutsideChair, hostile_sticks, powered_room
from sharewheel import ChairState
from tests.command import ROOT, refusal, run
from tests.driving.test_powered_drivers import assert_bulk_is_the_loop

STORED = ROOT / "tests" / "formats" / "v4" / "powered-guard.npz"


@pytest.fixture(scope="module")
def guard():
    return sharewheel.load_protocol(STORED)


def drive(guard, sticks, people_at, every=1.0):
    """From the hall's west side. `people_at` gives everyone's place at a time."""
    chair, episode = OutsideChair(guard.room.chair, 2.0, 5.5, 0.0), guard.begin()
    states, decisions = [], []
    for tick, stick in enumerate(sticks):
        sightings, ago = divmod(tick * guard.room.chair.tick + 1e-9, every)
        state = ChairState(*chair.state, people=people_at(sightings * every), seen_ago=ago)
        decisions.append(episode.decide(state, stick))
        states.append(chair.step(decisions[-1].command))
    assert episode.covered
    return np.array(states), decisions


def test_a_stored_guard_of_version_1_opens_whole(guard):
    promise = guard.description.promise
    assert (promise.chance, promise.any_keys, promise.proven) == (0.9, True, False)
    assert (guard.room.chair.delay, guard.room.people.simulated) == (0.12, 4)
    sharewheel.save_protocol(guard, "again.npz")
    assert sharewheel.load_protocol("again.npz").digest == guard.digest
    (verdict,) = sharewheel.verify(guard.room.with_chair(None), protocol=STORED)
    assert verdict.undecided and "touches no wall" in " ".join(verdict.notes)


def test_it_is_refused_for_another_chair(guard):
    with pytest.raises(sharewheel.InputError, match="chair"):
        sharewheel.simulate(guard.room, "steady", 1, chair="powered", protocol=guard)


@pytest.mark.parametrize("every", [0.04, 0.4, 1.0])
def test_it_passes_someone_who_stands_in_its_way_and_names_them(guard, every):
    states, decisions = drive(guard, [(1, 0)] * 300, lambda _: {17: (8.0, 5.5)}, every)
    assert np.hypot(*(states[:, :2] - (8.0, 5.5)).T).min() > 0.35 + 0.25 and states[-1, 0] > 9
    assert "person:17" in {one.cause for one in decisions}


@pytest.mark.parametrize("at", [(7.0, 5.6), (8.0, 5.5), (7.5, 5.3)])
def test_a_held_key_goes_round_someone_on_one_side_and_is_given_its_heading_back(guard, at):
    states, decisions = drive(guard, [(1, 0)] * 200, lambda _: {17: at})
    turns = np.array([one.command.left for one in decisions])
    passed = states[:, 0] > at[0] + 2.5
    assert passed.any() and abs(states[passed.argmax(), 2]) < 0.1
    assert states[30 : passed.argmax(), 3].min() > 0.5 and np.abs(turns).max() <= 0.7
    assert [cause for cause, _ in groupby(one.cause for one in decisions)][-2:] == ["aim", None]
    assert len(set(np.sign(states[np.abs(states[:, 2]) > 0.02, 2]))) == 1


def test_it_goes_round_on_the_side_that_has_no_wall(guard):
    chair, episode = OutsideChair(guard.room.chair, 2.0, 1.2, 0.0), guard.begin()
    for _ in range(200):
        state = ChairState(*chair.state, people={1: (7.0, 1.4)}, seen_ago=0.0)
        x, y, *_ = chair.step(episode.decide(state, (1, 0)).command)
        assert x < 6.9 or x > 7.1 or y > 2
    assert x > 8


@pytest.mark.parametrize(
    ("stick", "people"),
    [
        ((0.3, 0), {1: (6.0, 5.5)}),
        ((1, 0), {1: (0.5, 5.5), 2: (6.0, 9.5)}),
    ],
    ids=["a light stick, to drive up to someone", "people behind and far to the side"],
)
def test_it_leaves_the_steering_alone(guard, stick, people):
    states = drive(guard, [stick] * 100, lambda _: people)[0]
    assert (states[:, 1:3] == (5.5, 0)).all() and states[-1, 0] > 3.4


def test_it_minds_nobody_beyond_a_wall(guard):
    rows = [row[:6] + "#" + row[7:] for row in guard.room.map[:-1]] + [guard.room.map[-1]]
    walled = replace(guard, room=powered_room(rows).with_chair(guard.room.chair))
    assert drive(guard, [(1, 0)] * 40, lambda _: {1: (9.5, 5.6)})[0][-1, 2] != 0
    assert not drive(walled, [(1, 0)] * 40, lambda _: {1: (9.5, 5.6)})[0][:, 2].any()


def test_the_ledger_only_falls_and_never_below_zero_whatever_the_stick(guard):
    def milling(time):
        angles = np.arange(12) + time * np.linspace(-0.3, 0.3, 12)
        return {n: (5 + 3 * math.cos(a), 5.5 + 3 * math.sin(a)) for n, a in enumerate(angles)}

    sticks = hostile_sticks(np.random.default_rng(0), 6000)
    decisions = drive(guard, sticks, milling)[1]
    left = np.array([0.1, *(one.allowance for one in decisions)])
    assert (np.diff(left) <= 0).all() and 0 <= left[-1] < 0.09
    for stick, one, spent in zip(sticks, decisions, -np.diff(left), strict=True):
        if one.command == (0, 0):
            assert spent <= 1e-15
        elif one.command == tuple(stick):
            assert spent == pytest.approx(one.risk, abs=1e-15)


def test_it_does_not_set_off_toward_someone_who_touches_it(guard):
    states = drive(guard, [(1, 0)] * 100, lambda _: {"a": (2.85, 5.5)})[0]
    assert states[:, 0].max() == 2.0


def test_rounds_in_bulk_are_those_of_the_loop(guard):
    assert "person" in assert_bulk_is_the_loop(guard.room, guard)


def test_behind_a_reckless_assistant_it_still_keeps_off_the_walls():
    class Reckless:
        def begin(self, rng):
            return self

        def decide(self, state, stick):
            return 1.0, 0.3

    room = powered_room(["S.......T", "........."])
    alone, guarded = (
        sharewheel.simulate(room, "steady", 1, assistant=Reckless(), safety=safety, max_steps=200)
        for safety in (None, 0.9)
    )
    assert alone.measures["bumps"] > 0 == guarded.measures["bumps"]


def test_with_no_movers_it_is_saved_verified_and_monitored_by_the_commands():
    chair = "apartment", "--chair", "powered"
    assert "touches no wall" in run("guard", *chair, "--safety", 0.9, "--out", "g.npz").stdout
    assert "yes" in run("verify", *chair, "--protocol", "g.npz").stdout
    run("simulate", *chair, "--human", "late", "--episodes", 3, "--protocol", "g.npz", "--out", "r")
    assert run("monitor", "r").stdout
    assert "finite model" in refusal("guard", *chair, "--safety", 0.9, "--doubt", 0.1)


def test_a_chair_that_stops_beyond_the_forecasts_reach_is_refused():
    Path("chair.toml").write_text("braking = 0.3", "utf-8")
    with pytest.raises(sharewheel.InputError, match=r"takes 4\.05 s to stop.*Raise its braking"):
        sharewheel.guard("market-hall", 0.9, chair="chair.toml")


@pytest.mark.slow
def test_another_simulator_builds_one_from_files():
    rows = "\n".join(["." * 12] * 4 + ["S" + "." * 10 + "T"] + ["." * 12] * 4)
    people = "[people]\nsimulated = 3\norigin = [-36, -25]"
    Path("hall.toml").write_text(f'map = """\n{rows}\n"""\n{people}', "utf-8")
    Path("chair.toml").write_text("width = 0.7", "utf-8")
    episode = sharewheel.guard("hall.toml", safety=0.95, chair="chair.toml").protocol.begin()
    state = ChairState(-30.6, -20.1, 0, 0.8, 0, people={"17": (-29.4, -20.1)}, seen_ago=0.3)
    forward, _ = episode.decide(state, (1.0, -0.2)).command
    assert forward < 0.8 / 1.2
