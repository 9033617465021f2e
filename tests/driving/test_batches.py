"""Episodes that were played in bulk, held against the step-by-step path."""

import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import sharewheel
from driving.batches import can_batch, play_batches
from driving.drive import Course, Drive
from driving.loop import play_episode
from driving.recording_file import load_recording
from driving.simulated_person import simulated_person
from tests.guards import guard_of


def protocol_in(name, momentum):
    recording = sharewheel.simulate(name, "hasty", 30, seed=0).recording
    human = sharewheel.learn(recording, momentum=momentum).human
    return sharewheel.synthesize(name, human, safety=0.8, drift=0, storm=False).protocol


@pytest.mark.parametrize(
    ("name", "make", "course"),
    [
        ("ward", lambda name: None, Course(worlds=[5, 6, 7])),
        ("ward", lambda name: guard_of(name, 0.9), Course(first_episode=4)),
        ("home", lambda name: guard_of(name, 0.9), Course(goals=["kitchen", "bedroom"])),
        ("ward", lambda name: protocol_in(name, False), Course()),
        ("ward", lambda name: protocol_in(name, True), Course()),
    ],
)
def test_they_are_the_very_episodes_of_the_plain_loop(name, make, course):
    room, human, helper = sharewheel.load_room(name), sharewheel.load_human("tired"), make(name)
    quick, plain = (
        Drive(room, "p", "simulated", assistant=helper, seed=3, course=course, folder=folder)
        for folder in (Path("runs"), None)
    )
    with quick:
        assert can_batch(quick)
        for count in (1, 24):
            play_batches(quick, human, count, 0.1, 60)
    for _ in range(25):
        play_episode(plain, simulated_person(human, room, 0.1), 60)
    found, expected = quick.recording(), plain.recording()
    assert found.events == expected.events
    for one, other in zip(found.episodes, expected.episodes, strict=True):
        assert (one.number, one.goal) == (other.number, other.goal)
        assert list(one.steps) == [replace(s, trust=pytest.approx(s.trust)) for s in other.steps]
    assert load_recording(found.path).episodes == found.episodes
    assert pickle.loads(pickle.dumps(found)) == found


def test_goals_go_in_turn_and_slips_hit_other_keys():
    goals = ["kitchen", "bedroom"]
    run = sharewheel.simulate("home", "direct:9", 400, goals=goals, key_errors=0.2, seed=2)
    episodes = run.recording.episodes
    assert [episode.goal for episode in episodes] == goals * 200
    assert all(e.reached_goal(run.recording.room) for e in episodes[:9] if e.arrived)
    assert np.mean([e.steps[0].key.word == "wait" for e in episodes]) == pytest.approx(
        0.05, abs=0.03
    )
