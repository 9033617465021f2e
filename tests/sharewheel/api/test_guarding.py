"""The guard from the command line and from Python: rooms, floors, errands and any model."""

import numpy as np
import pytest

import sharewheel
from driving.drive import Drive
from sharewheel.api.guarding import trade_off, try_guard
from sharewheel.api.training import find_offers
from synthesis.storm import second_check
from tests.command import CASES, SAFE, refusal, run, run_json
from tests.drivers import hunter, outcomes
from tests.guards import FLOORS, guard_of
from world.rooms.room import Action, Room

PLACES = {"desk": ((0, 3), (2, 4)), "wet": ((4, 0), (5, 1))}


def ward_with_places():
    return Room(**sharewheel.load_room("ward").model_dump() | {"places": PLACES})


def test_from_the_command_to_its_report():
    options = "--objective", "overrides", "--out", "g.npz", "--no-storm"
    found = run_json("guard", "ward", "--safety", 0.7, *options)
    assert (found["status"], found["states"], found["tracked_states"]) == ("satisfied", 680, 680)
    assert abs(found["overrides_per_episode"] - 1.44) < 0.1
    (verdict,) = run_json("verify", "ward", "--protocol", "g.npz", "--no-storm")["specs"]
    assert (verdict["spec"], verdict["holds"], verdict["lower"]) == (
        'P>=0.7 [G !"crash"]',
        True,
        0.7,
    )
    played = run_json(
        "simulate",
        "ward",
        "--human",
        "uniform",
        "--episodes",
        60,
        "--protocol",
        "g.npz",
        "--seed",
        1,
        "--out",
        "runs",
    )
    assert played["matches"] and played["crash_rate"] == pytest.approx(1 - played["success_rate"])
    assert "for any keys" in run("monitor", "runs").stdout
    assert "made for 'ward'" in refusal("verify", "8x8-1", "--protocol", "g.npz")


def test_doubt_and_goals_are_said():
    options = "--doubt", 0.2, "--goal", "Kitchen", "--episodes", 20, "--no-storm"
    said = run("guard", FLOORS / "three-exits.toml", "--safety", 0.9, *options).stdout
    assert "with a chance of 0.2 at each step" in said and "plans for reaching: kitchen." in said


@pytest.mark.parametrize(("room", "safety"), [("8x8-1", 0.9), ("ward", 0.7)])
def test_the_printed_figures_are_good_to_a_tenth(room, safety):
    result = sharewheel.guard(room, safety, storm=False)
    long = try_guard(result.protocol, "direct:1.5", 20_000)
    assert result.overrides_per_episode == pytest.approx(long.overrides, rel=0.1)
    assert result.expected_steps == pytest.approx(long.steps, rel=0.1)
    assert result.overrides_standard_error <= 0.03 * result.overrides_per_episode


def test_long_waits_are_known_before_a_safety_is_chosen():
    offers = find_offers(sharewheel.load_room("ward"), [0.7, 0.9, 0.99], lambda *_: None).levels
    assert [offer.safety for offer in offers] == [0.7, 0.9, 0.97]  # the best is 0.976634
    assert offers[0].long_wait is None and offers[-1].long_wait > 60
    said = run("guard", "ward", "--safety", 0.97, "--episodes", 20, "--no-storm").stdout
    assert "means long waits" in said


def test_a_guard_is_built_on_the_spot():
    arguments = "simulate", "8x8-1", "--human", "direct:0.7", "--episodes", 30, "--safety"
    assert run_json(*arguments, 1)["crash_rate"] == 0
    assert "0.976633" in run("simulate", "ward", *arguments[2:], 0.99, status=1).stderr


def test_other_specifications_are_answered_only_as_far_as_the_promise_goes():
    def verdict(spec):
        (found,) = sharewheel.verify("ward", spec, protocol=guard_of("ward", 0.7), storm=False)
        return found.holds, found.lower, found.upper

    assert verdict('P<=0.3 [F "crash"]') == (True, 0, 0.3)
    assert verdict('P<=0.29 [F "crash"]') == (None, 0, 0.3)
    assert verdict('P=? [G !"crash"]') == (None, 0.7, 1)
    assert verdict(f"P>=0.8 {SAFE}")[0] is None
    for other in ('P>=0.1 [F "crash"]', 'R<=50 [F "done"]', 'P<=0.9 [F "target"]'):
        with pytest.raises(sharewheel.InputError, match="a guard's proof is about"):
            verdict(other)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["ward"], "either a --safety"),
        (["ward", "--safety", 90], "from 0 to 1"),
        (["ward", "--spec", 'R<=9 [F "done"]'], "one bound on a probability"),
        (["ward", "--spec", 'P>=0.5 [F<=16 "target"]'], "cannot make a person hurry"),
        (["ward", "--spec", 'P>=0.5 [F "desk"]'], "no label 'desk'"),
        ([CASES / "example.json", "--safety", 0.9], "--spec"),
        ([CASES / "example.json", "--spec", 'P<=0.2 [F "bad"]', "--doubt", 0.1], "is no room"),
        (["ward", "--safety", 0.9, "--doubt", 1], "doubt of 1"),
        (["ward", "--safety", 0.9, "--objective", "overide"], "Did you mean 'overrides'"),
        (["home", "--safety", 0.9, "--goal", "kichen"], "Did you mean 'kitchen'"),
        (["market-hall", "--safety", 0.9, "--doubt", 0.1], "has people"),
    ],
)
def test_bad_input(arguments, said):
    assert said in refusal("guard", *arguments)


def test_the_time_limit_gives_no_answer():
    found = run_json(
        "guard", "8x8-2", "--safety", 0.9, "--time-limit", 1e-4, "--no-storm", status=3
    )
    assert found["status"] == "unknown"


def test_a_floor_is_guarded_and_verified_without_its_states():
    sharewheel.save_protocol(guard := guard_of("floor", 0.9), "g.npz")
    assert guard.terms.states > 10**21 > 10**5 > guard.terms.tracked_states
    assert run_json("verify", "floor", "--protocol", "g.npz")["specs"][0]["holds"]
    room = sharewheel.load_room("floor")
    assert outcomes(guard, room, hunter, 20, longest=100).count("crash") <= 5


def test_an_errand_stays_possible_for_someone_who_ignores_it():
    room = ward_with_places()
    errand = 'P>=0.8 [F ("desk" & F "target")]'
    # When it is asked for, Storm is waited for, however slow the machine is.
    result = sharewheel.guard(room, spec=errand, episodes=1, storm=second_check.installed())
    assert result.checked_by == ("builtin", "storm") or not second_check.installed()
    run = sharewheel.simulate(room, "direct:3", 150, protocol=result.protocol, seed=1)
    done = [
        e.arrived and any("desk" in room.places_at(s.after.cell) for s in e.steps)
        for e in run.recording.episodes
    ]
    assert np.mean(done) >= 0.8 - 2.5 * (0.16 / 150) ** 0.5
    assert result.protocol.description.memory.statuses[0].to_do == ("desk", "target")
    sharewheel.save_protocol(result.protocol, "g.npz")
    assert sharewheel.verify(room, protocol="g.npz", storm=False)[0].holds


@pytest.mark.parametrize("spec", ['P>=1 [G !"wet"]', 'P<=0 [F "wet"]', 'P>=1 [!"wet" U "target"]'])
def test_a_place_is_avoided(spec):
    room = Room(map=[".....", "S...T"], places={"wet": ((2, 0), (2, 0))})
    guard = sharewheel.guard(room, spec=spec, storm=False, episodes=1).protocol
    run = sharewheel.simulate(room, "uniform", 20, protocol=guard, seed=0)
    assert run.success_rate == 1
    assert all(step.after.cell != (2, 0) for e in run.recording.episodes for step in e.steps)


def test_an_errand_in_a_model_that_is_no_room():
    transitions = np.zeros((2, 4, 4))
    transitions[0, 0, 2] = transitions[0, 1, 0] = 1
    transitions[1, 0, [1, 3]] = 0.9, 0.1
    model = sharewheel.mdp_from_arrays(transitions, {"key": [1], "door": [2]})
    result = sharewheel.guard(model, spec='P>=0.85 [F ("key" & F "door")]', storm=False)
    episode = result.protocol.begin()
    assert result.best == pytest.approx(0.9)
    assert [episode.decide(*asked).command for asked in ((0, 0), (1, 0), (0, 1))] == ["1", "0", "0"]


def test_overrides_fall_as_the_safety_does():
    _, points = trade_off(sharewheel.load_room("ward"), guard_of("ward", 0.9), 100)
    assert points[0][1].overrides < points[-1][1].overrides


def test_the_open_keys_are_those_that_are_kept():
    sitting = Drive(
        sharewheel.load_room("ward"), "p", "simulated", assistant=guard_of("ward", 0.7), seed=1
    )
    rng, closed = np.random.default_rng(0), 0
    for key in rng.choice([0, 3, 3, 4], 300):
        is_open, before = sitting.open_keys[key], sitting.display.allowance
        step = sitting.press(Action(key))
        assert step.overridden != is_open and step.allowance <= before
        closed += not is_open
        if step.outcome:
            sitting.next_episode()
    assert closed
