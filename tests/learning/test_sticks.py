"""Learning a stick, and simulating and blending whoever was learned."""

import math
import random
from contextlib import suppress
from pathlib import Path

import pytest

import sharewheel
from benchmarks.own_rule import Tapper
from driving.luck import Party, generator
from learning.stick.human import StickFile, StickHuman
from tests.command import ROOT, refusal, run_json
from tests.sharewheel.test_fuzzed_files import ROUNDS, SEED, damaged

HALL = {"room": "market-hall", "chair": "powered", "goal": "station"}


@pytest.fixture(scope="module")
def late():
    recording = sharewheel.simulate(human="late", episodes=5, seed=1, **HALL).recording
    return recording, sharewheel.learn(recording)


def test_a_late_driver_is_found_late_and_foretold_better_than_by_the_last_stick(late):
    fit = late[1]
    assert (fit.human.file.delay, fit.human.goals, fit.misfits) == (0.5, {"station": 1.0}, ())
    assert fit.held_out_nats_per_key < 0.8 * fit.last_stick_nats_per_key


def test_their_copy_takes_about_as_long(late):
    true, copy = (
        sharewheel.simulate(human=who, episodes=20, seed=2, **HALL).measures["seconds_on_arrival"]
        for who in ("late", late[1].human)
    )
    assert copy == pytest.approx(true, rel=0.2)


@pytest.mark.parametrize("driver", ["shaky", "late", Tapper])
def test_at_narrow_doors_a_copy_is_about_as_quick_and_bumps_about_as_often(driver):
    def driven(who, rounds, seed):
        goals = ["bathroom", "kitchen", "bedroom"]
        return sharewheel.simulate(
            "apartment", who, rounds, chair="powered", goals=goals, seed=seed, max_steps=2000
        )

    human = sharewheel.learn(driven(driver, 20, 1).recording).human
    true, copy = (driven(who, 60, 2).measures for who in (driver, human))
    assert copy["seconds"] == pytest.approx(true["seconds"], rel=0.2)
    assert copy["bumps"] == pytest.approx(true["bumps"], rel=0.5, abs=0.3)


def test_with_no_weights_each_of_the_63_positions_is_as_likely(late):
    blank = StickFile(name="x", source="simulated", weights={}, gain=1, stands_from=1, speed=1)
    assert sharewheel.score(StickHuman(blank), late[0]).nats_per_key == pytest.approx(math.log(63))


def test_a_copy_steers_tick_by_tick_as_it_does_in_bulk(late):
    human = late[1].human
    run = sharewheel.simulate(human=human, episodes=1, seed=3, max_steps=200, **HALL)
    steps = run.recording.episodes[0].steps
    hand = human.seated(run.recording.room).begin(generator(3, Party.DRIVER, 1), "station")
    assert [hand.steer(step.state) for step in steps] == [step.key for step in steps]


def test_the_commands_learn_score_and_blend_and_keep_the_chairs_apart():
    powered = "apartment", "--chair", "powered", "--episodes", 3, "--seed", 1, "--max-steps", 600
    run_json("simulate", *powered, "--human", "shaky", "--out", "stick")
    learned = run_json("learn", "stick", "--out", "me.json")
    assert run_json("score", "me.json", "stick")["nats_per_key"] == pytest.approx(
        learned["nats_per_key"]
    )
    blend = "--assistant", "blend", "--option", "human=me.json"
    assert run_json("simulate", *powered, "--human", "me.json", *blend)["overrides_per_episode"]
    sharewheel.simulate("ward", "hasty", 2, seed=1, out="keys")
    assert "powered chair" in refusal("score", "hasty", "stick")
    assert "finite model" in refusal("score", "me.json", "keys")
    assert "drives only one" in refusal("learn", "stick", "keys", "--out", "both.json")
    assert "--chair powered" in refusal("simulate", "ward", "--human", "me.json", "--episodes", 1)


def test_one_tick_is_enough_to_learn_from():
    run = sharewheel.simulate(human="late", episodes=1, seed=1, max_steps=1, **HALL)
    fit = sharewheel.learn(run.recording)
    assert (fit.keys, fit.held_out_nats_per_key) == (1, None)


def test_a_damaged_stick_is_refused_or_drives():
    clean, rng = (
        (ROOT / "tests" / "formats" / "v4" / "stick.json").read_bytes(),
        random.Random(SEED),
    )
    for _ in range(ROUNDS):
        Path("h.json").write_bytes(damaged(clean, rng))
        with suppress(sharewheel.InputError):
            run = sharewheel.simulate("apartment", "h.json", 1, chair="powered", max_steps=5)
            assert run.mean_steps == 5


def test_stored_humans_open_whole():
    folder = ROOT / "tests" / "formats" / "v4"
    keys, stick = (sharewheel.load_human(folder / name) for name in ("human.json", "stick.json"))
    assert (keys.file.version, keys.learned, keys.file.misfit >= 0) == (3, True, True)
    assert (stick.file.version, stick.file.delay) == (1, 0.5)
    assert sharewheel.simulate("apartment", stick, 1, chair="powered", max_steps=9).mean_steps == 9
