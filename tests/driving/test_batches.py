"""Episodes that were played in bulk, held against the step-by-step path."""

import pickle

import numpy as np
import pytest

import sharewheel
from driving.recording_file import load_recording
from tests.guards import guard_of


@pytest.mark.parametrize("name", ["ward", "home"])
def test_a_guards_episode_gives_the_same_answers_and_facts_step_by_step(name):
    guard = guard_of(name, 0.9)
    run = sharewheel.simulate(name, "tired", 40, protocol=guard, seed=1, out="runs")
    assert run.overrides_per_episode > 0.5
    for episode in run.recording.episodes:
        alone = guard.begin()
        for step in episode.steps:
            command, *figures = alone.decide(step.state, step.key.word)
            assert (command, alone.facts().own) == (step.command.word, step.facts)
            assert figures == pytest.approx([step.risk, step.allowance], abs=1e-15)
    assert load_recording(run.recording.path).episodes == run.recording.episodes
    assert pickle.loads(pickle.dumps(episode.columns)).facts == episode.columns.facts


@pytest.mark.parametrize("momentum", [False, True])
def test_a_protocols_episodes_have_the_figures_that_were_solved_for(momentum):
    recording = sharewheel.simulate("ward", "hasty", 30, seed=0).recording
    human = sharewheel.learn(recording, momentum=momentum).human
    protocol = sharewheel.synthesize("ward", human, safety=0.8, drift=0, storm=False).protocol
    run = sharewheel.simulate("ward", human, 6000, protocol=protocol, seed=1)
    assert run.success_rate == pytest.approx(protocol.terms.success, abs=0.02)
    assert run.overrides_per_episode == pytest.approx(protocol.terms.overrides, rel=0.1)
    alone = protocol.begin()
    for step in run.recording.episodes[0].steps:
        alone.decide(step.state, step.key.word)
        assert alone.facts()[:3] == (step.confidence, pytest.approx(step.trust), step.expected)


def test_goals_go_in_turn_and_slips_hit_other_keys():
    goals = ["kitchen", "bedroom"]
    run = sharewheel.simulate("home", "direct:9", 400, goals=goals, key_errors=0.2, seed=2)
    episodes = run.recording.episodes
    assert [episode.goal for episode in episodes] == goals * 200
    assert all(e.reached_goal(run.recording.room) for e in episodes[:9] if e.arrived)
    assert np.mean([e.steps[0].key.word == "wait" for e in episodes]) == pytest.approx(
        0.05, abs=0.03
    )
