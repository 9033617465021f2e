from dataclasses import replace
from pathlib import Path

import pytest

import sharewheel
from driving.recorder import save_recording
from driving.recording import Episode, Header, Recording
from driving.steps import Step
from sharewheel.api.people import learn_each
from tests.command import refusal, run, run_json
from tests.rooms import HALL
from world.rooms.room import Action, Room
from world.rooms.rules import State


def walked_from(room, *starts):
    """Episodes that go right until the target at x = 3."""
    episodes = []
    for number, start in enumerate(starts, 1):
        steps = [
            Step(State((x, 0), ()), Action.RIGHT, Action.RIGHT, State((x + 1, 0), ()))
            for x in range(start, 3)
        ]
        episodes.append(Episode(number, (*steps[:-1], replace(steps[-1], outcome="target"))))
    return Recording(Header(source="simulated", participant="sim", room=room), tuple(episodes))


def test_predictions_start_where_the_episodes_did():
    """Uniform keys make a fair walk that moves half the time: x/3 arrive, in 2·x·(3 − x) steps."""
    room = Room(map=["XS.T"])
    (found,) = sharewheel.predict("uniform", walked_from(room, 1, 2, 2, 2))
    assert found.predicted_success == pytest.approx((1 + 3 * 2) / 3 / 4)
    assert (found.predicted_steps, found.simulated) == (pytest.approx(4), 0)
    (found,) = sharewheel.predict("direct:100", walked_from(Room(map=["S..T"]), 0, 2))
    assert found.predicted_steps == pytest.approx(2) == found.observed_steps


def test_an_episode_may_begin_where_the_start_cannot_reach():
    (found,) = sharewheel.predict("direct:100", walked_from(Room(map=["#..T.S"]), 1))
    assert (found.predicted_success, found.predicted_steps) == pytest.approx((1, 2))


def sitting(who, condition, episodes):
    recording = sharewheel.simulate(HALL, "hasty", episodes, seed=0, participant=who).recording
    return replace(recording, header=recording.header.model_copy(update={"condition": condition}))


def test_practice_counts_only_when_asked_for_or_alone():
    practice, rest = sitting("a", "practice", 2), [sitting("a", "alone", 4), sitting("a", "b", 8)]
    assert sharewheel.learn(practice).episodes == 2
    assert sharewheel.learn([practice, *rest], conditions=["Practice", "b"]).episodes == 10
    assert sharewheel.learn([practice, *rest], conditions="alone").episodes == 4
    assert sharewheel.score("hasty", [practice, *rest], conditions="b").episodes == 8
    everyone = [practice, *rest, sitting("new", "practice", 3)]
    assert sharewheel.learn(everyone).episodes == 12
    assert sharewheel.learn(everyone, participant="new").episodes == 3
    each = learn_each(everyone, momentum=False)
    assert {who: human.file.episodes for who, human in each.items()} == {"a": 12, "new": 3}
    with pytest.raises(sharewheel.InputError, match="'new' has no keys in those conditions"):
        sharewheel.learn(everyone, participant="new", conditions="alone")


def test_the_command_says_what_it_left_out():
    for condition, episodes in (("practice", 2), ("collection", 5)):
        save_recording(sitting("a", condition, episodes), Path("study"))
    assert "Practice is left out (2 episodes)" in run("learn", "study", "--out", "h.json").stderr
    found = run_json("learn", "study", "--out", "h.json")
    assert (found["episodes"], found["rooms"][0]["episodes"]) == (5, 5)
    both = ("--condition", "practice", "--condition", "collection")
    assert run_json("learn", "study", "--out", "h.json", *both)["episodes"] == 7
    said = refusal("learn", "study", "--out", "h.json", "--condition", "practise")
    assert "Did you mean 'practice'?" in said
