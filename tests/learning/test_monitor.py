from dataclasses import replace

import pytest

import sharewheel
from tests.adversary import worst_person
from tests.command import SAFE, run, run_json
from tests.rooms import HALL

SPEC = f"P>=0.8 {SAFE}"


def flagged(human, protocol, seeds, episodes=15, rate=0.01):
    runs = (
        sharewheel.simulate(HALL, human, episodes, protocol=protocol, seed=s) for s in range(seeds)
    )
    return sum(not sharewheel.monitor(r.recording, false_alarm_rate=rate)[0].matches for r in runs)


@pytest.fixture(scope="module")
def protocol():
    return sharewheel.synthesize(HALL, "direct:1.5", SPEC, storm=False).protocol


def test_false_alarms_stay_under_their_rate(protocol):
    assert flagged("direct:1.5", protocol, seeds=100, rate=0.1) <= 10


@pytest.mark.parametrize("other", ["direct:0.5", "careful", "uniform"])
def test_another_person_is_noticed(protocol, other):
    assert flagged(other, protocol, seeds=5, episodes=40) == 5


def test_the_worst_person_within_the_drift_is_not_flagged():
    robust = sharewheel.synthesize(HALL, "direct:1.5", SPEC, drift=0.1, storm=False).protocol
    worst = worst_person(HALL, robust)
    assert flagged(worst, robust, seeds=3, episodes=300) == 0


def test_crashes_beyond_the_promise_are_noticed(protocol):
    boastful = replace(protocol, terms=protocol.terms.model_copy(update={"success": 0.99}))
    played = sharewheel.simulate(HALL, "direct:1.5", 100, protocol=boastful, seed=1)
    assert "crash more often" in sharewheel.monitor(played.recording)[0].sign


def test_the_command_says_so_plainly(protocol):
    for human in ("direct:1.5", "uniform"):
        sharewheel.simulate(HALL, human, 20, protocol=protocol, seed=1, out=human[:3])
    assert run_json("monitor", "dir")["matches"]
    assert "Learn them again" in run("monitor", "uni", status=1).stdout


def test_runs_that_never_ended_are_not_said_to_agree():
    guard = sharewheel.guard(HALL, 0.9, storm=False, episodes=1).protocol
    cut_off = sharewheel.simulate(HALL, "direct:1.5", 20, protocol=guard, seed=0, max_steps=6)
    (match,) = sharewheel.monitor(cut_off.recording)
    assert 0 < match.unfinished == cut_off.unfinished < 20
    assert (match.matches, match.agrees) == (True, None)
    assert "never ended" in match.message
    assert "agree" not in match.message


def test_automatic_steps_are_no_keys_and_help_without_a_promise_is_not_watched():
    options = {"assistant": "keep-going", "seed": 0}
    alone = sharewheel.simulate(HALL, "direct:1.5", 5, **options).recording
    guarded = sharewheel.simulate(HALL, "direct:1.5", 5, safety=0.9, **options).recording
    assert sharewheel.monitor(alone) == []
    (match,) = sharewheel.monitor(guarded)
    steps = sum(len(episode.steps) for episode in guarded.episodes)
    assert match.guarded
    assert match.keys == sum(episode.presses for episode in guarded.episodes) < steps


@pytest.mark.parametrize(("doubt", "covered"), [(0, False), (0.3, True)])
def test_a_habit_beyond_the_doubt_gets_no_promise(doubt, covered):
    asked = "--human", "direct:1.5", "--episodes", 30, "--vacuums", "drawn:0.3", "--out", "runs"
    said = run("simulate", "living-room", "--safety", 0.9, "--doubt", doubt, *asked).stdout
    assert said.startswith("The promise does not cover") != covered
    assert ("at most 0.1" in said) == ("holds for any keys" in said) == covered
    (match,) = sharewheel.monitor("runs")
    assert (match.promised_success == 0.9) == (match.agrees is True) == covered
