"""Humans with goals: driving, learning, scoring, predicting and their file."""

import json
import math
import random
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import sharewheel
from assistants.keep_going import KeepGoing
from driving.drive import Drive
from driving.recorder import save_recording
from learning.likelihood import Likelihood
from learning.selection import runs_of
from learning.weighted import HumanFile, WeightedHuman
from sharewheel.api.people import learn_each
from tests.command import ROOT, SAFE, refusal, run, run_json
from tests.sharewheel.test_fuzzed_files import ROUNDS, SEED, damaged
from world.rooms.exits import exits_of
from world.rooms.room import Action, Room
from world.rooms.rules import State

THREE = Path(__file__).with_name("three-exits.toml")
STORED = ROOT / "tests" / "formats" / "v3" / "human.json"
LINE = Room(name="line", map=["T.S...T"], places={"west": [[0, 0], [0, 0]], "east": [[6, 0]] * 2})


def rounds(human, count, *goals, room=THREE, named=False, seed=1, **options):
    recording = sharewheel.simulate(room, human, count, goals=goals, seed=seed, **options).recording
    if named:
        return recording
    return replace(recording, episodes=tuple(replace(e, goal=None) for e in recording.episodes))


def with_shares(**shares):
    file = HumanFile(name="a", source="simulated", weights={"progress": 1}, goals={"line": shares})
    return WeightedHuman(file)


def pressed(room, *ways):
    drive = Drive(room, "a", "simulated", seed=0)
    for keys in ways:
        for key in keys.split():
            drive.press(Action[key.upper()])
        drive.next_episode()
    return drive.recording()


def test_a_driver_with_a_goal_shuns_the_other_exit():
    odds = sharewheel.load_human("direct:1").for_goal(" East").in_room(LINE)([State((1, 0), ())])
    weights = np.exp([0, 0, -3, 1])  # two bumps, the wrong exit, and the way
    assert odds[:, 0] == pytest.approx(weights / weights.sum())


@pytest.mark.parametrize("driver", ["hasty", "careful", "tired", "direct:1.5"])
def test_every_driver_gets_to_each_exit_of_the_home(driver):
    empty = Room(**sharewheel.load_room("home").model_dump() | {"vacuum": []})
    assert sharewheel.simulate(empty, driver, 20, goals=exits_of(empty), seed=0).goal_rate >= 0.95


@pytest.mark.parametrize("named", [False, True])
def test_rounds_that_all_head_for_the_kitchen_give_a_human_who_does(named):
    fit = sharewheel.learn(rounds("direct:1.5", 200, "kitchen", named=named))
    assert (fit.human.goals, fit.misfits) == ({"kitchen": 1}, ())
    protocol = sharewheel.synthesize(THREE, fit.human, f"P>=0.9 {SAFE}", storm=False).protocol
    helped = sharewheel.simulate(
        THREE, "direct:1.5", 400, goal="kitchen", protocol=protocol, seed=2
    )
    assert helped.crash_rate < 0.15


@pytest.mark.parametrize("driver", ["hasty", "tired"])
def test_someone_who_takes_the_nearest_exit_has_no_goals(driver):
    human = sharewheel.learn(rounds(driver, 100)).human
    assert human.goals == {}


@pytest.mark.parametrize(
    ("count", "goals"), [(100, ()), (20, ("0,4",)), (20, ("10,4",)), (200, ("0,4", "10,4"))]
)
def test_goals_are_told_from_none_where_two_exits_are_equally_near(count, goals):
    recording = rounds("hasty", count, *goals, room=THREE.with_name("two-exits.toml"))
    shares = {goal: 1 / len(goals) for goal in goals}
    assert sharewheel.learn(recording).human.goals == pytest.approx(shares, abs=0.03)


def test_the_cells_of_one_wide_door_are_no_goals():
    wide = Room(map=["......T", "......T", "S......"])
    assert sharewheel.learn(rounds("direct:3", 60, "6,1", "6,2", room=wide)).human.goals == {}


def test_shares_are_found_from_the_keys_and_drawn_from_again():
    recording = rounds("careful", 120, "kitchen", "door", "door", "door")
    fit = sharewheel.learn(recording)
    assert list(fit.human.goals) == ["door", "kitchen"]
    assert fit.human.goals["kitchen"] == pytest.approx(0.25, abs=0.03)
    assert fit.nats_per_key == pytest.approx(sharewheel.score(fit.human, recording).nats_per_key)
    again = sharewheel.simulate(THREE, fit.human, 200, seed=0).recording.episodes
    assert np.mean([e.goal == "kitchen" for e in again]) == pytest.approx(0.25, abs=0.1)


def test_one_strategy_needs_a_goal():
    save_recording(rounds("direct:2", 30, "kitchen", "door", named=True), Path("r"))
    assert "kitchen 50%" in run("learn", "r", "--out", "h.json").stdout
    assert run_json("learn", "r", "--out", "h.json")["goals"] == {"door": 0.5, "kitchen": 0.5}
    assert "--goal" in refusal("verify", THREE, "--human", "h.json", "--spec", f"P=? {SAFE}")
    with pytest.raises(sharewheel.InputError, match="Did you mean 'kitchen'"):
        sharewheel.load_human("h.json").for_goal("kichen").in_room(sharewheel.load_room(THREE))


def test_each_person_has_their_own_goals():
    both = [rounds("direct:2", 15, goal, participant=goal) for goal in ("kitchen", "bath")]
    each = learn_each(both, momentum=False)
    assert {who: human.goals for who, human in each.items()} == {
        "bath": {"bath": 1},
        "kitchen": {"kitchen": 1},
    }
    assert sharewheel.learn(both, participant="kitchen").human.goals == {"kitchen": 1}


def test_an_unnamed_goal_is_scored_as_a_mixture():
    total = 2 + math.e + 1 / math.e
    toward, away = math.e / total, 1 / math.e / total
    score = sharewheel.score(with_shares(west=0.3, east=0.7), pressed(LINE, "right right"))
    assert score.nats_per_key == pytest.approx(-math.log(0.7 * toward**2 + 0.3 * away**2) / 2)


def test_predictions_follow_the_shares_unless_the_goal_is_recorded():
    sure = with_shares(west=0.25, east=0.75).file.model_copy(update={"weights": {"progress": 99}})
    (mixed,) = sharewheel.predict(WeightedHuman(sure), pressed(LINE, "left left"))
    assert mixed.predicted_steps == pytest.approx(0.25 * 2 + 0.75 * 4)
    (told,) = sharewheel.predict("direct:99", rounds("hasty", 3, "east", room=LINE, named=True))
    assert told.predicted_steps == pytest.approx(4)


def test_goals_carry_over_by_name_alone():
    human = with_shares(west=0.25, east=0.75)
    assert human.goals_in(Room(name="b", map=["TS.T"], places={"West": [[0, 0]] * 2})) == {
        "West": 1
    }
    assert human.goals_in(sharewheel.load_room("ward")) == {}


def test_the_gradient_is_exact_with_goals():
    recording = rounds("tired", 6, "kitchen", "bath", named=True)
    runs = [each._replace(goal=each.episode.goal) for each in runs_of([recording])]
    likelihood, every = Likelihood(runs, momentum=False), np.ones(len(runs), dtype=bool)
    at, way = np.random.default_rng(1).normal(size=(2, len(likelihood.names) + 1))
    nats = []
    for point in (at - 1e-4 * way, at + 1e-4 * way, at):
        likelihood.move_to(point)
        nats.append(likelihood.nats(every))
    assert likelihood.gradient(every) @ way == pytest.approx((nats[0] - nats[1]) / 2e-4, abs=1e-3)


def test_a_detour_that_no_feature_explains_is_reported(caplog):
    room = Room(name="yard", map=[*["......"] * 5, "S....T"])
    way = " ".join(["up"] * 5 + ["right"] * 2 + ["down"] * 5 + ["right"] * 3)
    fit = sharewheel.learn(pressed(room, *[way] * 20))
    assert fit.converged and "a mere count of the keys" in fit.misfits[0]
    assert "predicts its own recordings badly" in caplog.text


def test_a_human_who_goes_to_the_wrong_exit_is_reported(monkeypatch):
    monkeypatch.setattr("learning.goals._PRICE", 1e9)  # so that no goal is found
    fit = sharewheel.learn(rounds("direct:1.5", 200, "kitchen"))
    assert fit.converged and not fit.human.goals
    assert any("leaves by door" in sign for sign in fit.misfits)


def test_steps_that_the_chair_took_are_no_keys():
    room = sharewheel.load_room(THREE)
    recording = rounds("direct:2", 20, "kitchen", assistant=KeepGoing(room))
    presses = sum(episode.presses for episode in recording.episodes)
    assert presses < sum(len(episode.steps) for episode in recording.episodes) / 2
    assert sharewheel.score("hasty", recording).keys == presses
    assert sharewheel.learn(recording).keys == presses


def test_stored_humans_open():
    human = sharewheel.load_human(STORED)
    assert (human.file.version, human.goals) == (2, {"kitchen": 0.75, "bedroom": 0.25})
    old = ROOT / "tests" / "formats" / "v1" / "human.json"
    for path in STORED, old:
        sharewheel.save_human(sharewheel.load_human(path), "again.json")
        again, stored = (json.loads(file.read_bytes()) for file in (Path("again.json"), path))
        assert again == again | stored | {"version": 3}
    sharewheel.save_human(human.for_goal("bedroom"), "one.json")
    assert sharewheel.load_human("one.json").goals == {"bedroom": 1}


def test_a_damaged_human_is_refused_or_has_shares():
    rng, home, opened = random.Random(SEED), sharewheel.load_room("home"), 0
    for _ in range(ROUNDS):
        Path("h.json").write_bytes(damaged(STORED.read_bytes(), rng))
        with suppress(sharewheel.InputError):
            shares = sharewheel.load_human("h.json").goals_in(home)
            assert not shares or sum(shares.values()) == pytest.approx(1)
            opened += 1
    assert 0 < opened < ROUNDS
