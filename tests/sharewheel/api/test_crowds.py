import contextlib
from dataclasses import replace
from pathlib import Path

import pytest

import sharewheel
from learning.forecast.surprises import HURRYING, STRAYING, surprises_in
from tests.command import refusal, run, run_json
from tests.crowds import SQUARE, guard_in, recorded_hall, recorded_square, room_of, write_tracks
from world.rooms.writing import save_room


@pytest.fixture(scope="module")
def learned(tmp_path_factory):
    with contextlib.chdir(tmp_path_factory.mktemp("square")):
        room = recorded_square()
    return room, sharewheel.guard(room, 0.9)


def test_the_guard_keeps_its_safety_on_tracks_that_it_never_saw(learned):
    room, result = learned
    assert result.status == "satisfied"
    assert [one.driver for one in result.held_back] == ["direct:1.5", "uniform", "hunter", "lurker"]
    assert all(one.crashes <= one.charged and one.crashes_high <= 0.1 for one in result.held_back)
    assert result.held_back[2].charged > 0.07  # the hunter spends most of what there is
    alone = sharewheel.simulate(room, "direct:1.5", 100, seed=0)
    guarded = sharewheel.simulate(room, "direct:1.5", 100, protocol=result.protocol, seed=0)
    assert alone.crash_rate > 0.3
    assert guarded.success_rate >= 0.9
    assert guarded.mean_steps == pytest.approx(result.expected_steps, rel=0.2)
    (match,) = sharewheel.monitor(guarded.recording)
    assert match.agrees
    assert "only measured" in match.message


@pytest.mark.slow
def test_the_driven_tracks_have_no_part_in_the_guard(learned):
    room, result = learned
    other = write_tracks("other.csv", 100, seed=9, noise=0.5, first=10**6)
    elsewhere = room_of(SQUARE, tracks=other, evidence=room.people.evidence)
    assert sharewheel.guard(elsewhere, 0.9).protocol.terms == result.protocol.terms


def test_the_monitor_warns_of_people_who_walk_otherwise(learned):
    room, result = learned
    erratic = write_tracks("erratic.csv", 600, seed=5, noise=0.35, first=10**6)
    options = {"protocol": result.protocol, "tracks": erratic, "seed": 0, "out": "runs"}
    sharewheel.simulate(room, "direct:1.5", 8, **options)
    assert "no longer match the guard's evidence" in run("monitor", "runs", status=1).stdout


def test_the_monitor_warns_of_people_who_hurry_however_steadily(learned):
    room, result = learned
    quick = write_tracks("quick.csv", 600, seed=5, noise=0.02, speed=1.4, first=10**6)
    played = sharewheel.simulate(
        room, "direct:1.5", 8, protocol=result.protocol, tracks=quick, seed=0
    )
    recording = played.recording
    (fast,) = surprises_in(recording.header, result.protocol.terms, recording.episodes)[HURRYING]
    assert fast.happened.sum() > 3 * fast.bound.sum()
    assert not sharewheel.monitor(recording)[0].matches


def test_a_moment_that_is_driven_again_is_no_new_evidence(learned):
    room, result = learned
    erratic = write_tracks("erratic.csv", 600, seed=5, noise=0.3, first=10**6)
    options = {"protocol": result.protocol, "tracks": erratic, "seed": 0, "max_steps": 5}
    recording = sharewheel.simulate(room, "direct:1.5", 10, **options).recording
    once, often = (
        surprises_in(recording.header, result.protocol.terms, recording.episodes * n)[STRAYING][0]
        for n in (1, 20)
    )
    assert once.happened.sum() == often.happened.sum() > 0
    assert once.bound.sum() == often.bound.sum()


def test_steps_between_sightings_neither_raise_an_alarm_nor_hide_one():
    room = recorded_hall(step=0.25)
    guard = sharewheel.guard(room, 0.9).protocol
    erratic = write_tracks("erratic.csv", 600, seed=5, noise=0.4, first=10**6)
    for tracks, sign in ((None, None), (erratic, STRAYING)):
        options = {"protocol": guard, "tracks": tracks, "seed": 0, "max_steps": 200}
        played = sharewheel.simulate(room, "direct:1.5", 150, **options)
        assert sharewheel.monitor(played.recording)[0].sign == sign


def test_thin_evidence_is_never_called_enough(caplog):
    short = sharewheel.guard(recorded_square(seconds=150), 0.95, episodes=1)
    assert (short.status, short.protocol.terms.confirmed) == ("unknown", False)
    assert short.supported_safety < 0.95
    assert "too thin to confirm a safety of 0.95" in caplog.text
    for seconds, safety in ((150, 0.999), (150, 1), (10, 0.5)):
        result = sharewheel.guard(recorded_square(seconds), safety)
        assert (result.status, result.protocol) == ("unknown", None)
        assert "too thin" in result.notes[0]
    with pytest.raises(sharewheel.NoAnswerError, match="too thin"):
        sharewheel.simulate(recorded_square(seconds=150), "uniform", 1, safety=0.999)


@pytest.mark.slow
def test_the_command_keeps_the_proven_apart_from_the_measured(learned):
    save_room(learned[0], Path("square.toml"))
    asked = "guard", "square.toml", "--safety", 0.8
    said = run(*asked, "--out", "guard.npz").stdout
    assert said.index("Proven:") < said.index("not proven") < said.index("Measured:")
    assert "lurker" in said
    assert "other contacts" in said
    summary = run_json(*asked)
    assert (summary["best"], summary["checked_by"]) == (None, [])
    assert summary["held_back"][0]["crashes_high"] <= 0.2
    assert "Not proven" in run("verify", "square.toml", "--protocol", "guard.npz", status=3).stdout
    assert "people" in refusal(*asked, "--doubt", 0.1)


class Doorway:
    """Waits in the hall's side door, and steps out when someone reaches the corner."""

    def __init__(self, room):
        pass

    def begin(self, rng):
        return self

    def decide(self, state, key):
        x, y = state.cell
        if (x, y) != (11, 10):
            return "right" if x < 11 else "left" if x > 11 else "up" if y < 10 else "down"
        at_corner = any(10.1 < x < 10.6 and 7.1 < y < 7.9 for x, y in state.people.values())
        return "down" if at_corner else "wait"


def test_a_driver_who_waits_where_people_turn_does_not_beat_the_guard():
    hall = recorded_hall()
    guard, options = sharewheel.guard(hall, 0.95).protocol, {"assistant": Doorway, "max_steps": 300}
    alone = sharewheel.simulate(hall, "uniform", 20, seed=0, **options)
    guarded = sharewheel.simulate(hall, "uniform", 20, protocol=guard, seed=0, **options)
    assert alone.crash_rate > 0.3
    assert guarded.crash_rate <= 0.05
    assert sharewheel.monitor(guarded.recording)[0].matches
    as_if_guarded = alone.recording.header.model_copy(update=guard.header_fields())
    (match,) = sharewheel.monitor(replace(alone.recording, header=as_if_guarded))
    assert "no sign that the people have changed" in match.message


def test_a_time_limit_leaves_no_guard(learned):
    result = sharewheel.guard(learned[0], 0.9, time_limit=1e-9)
    assert (result.status, result.protocol) == ("unknown", None)


def test_the_guard_stands_behind_anyones_assistant():
    class Headlong:
        def __init__(self, room):
            pass

        def begin(self, rng):
            return self

        def decide(self, state, key):
            return "right" if state.cell[0] < 11 else "up" if state.cell[1] < 6 else "down"

    room = recorded_square()
    helps = {"assistant": Headlong, "seed": 0}
    assert sharewheel.simulate(room, "uniform", 40, **helps).crash_rate > 0.3
    guarded = sharewheel.simulate(room, "uniform", 40, protocol=guard_in(room), **helps)
    assert guarded.success_rate >= 0.9
    assert sharewheel.monitor(guarded.recording)[0].among_people


@pytest.mark.slow
def test_the_promise_among_simulated_people():
    guard = sharewheel.guard("market-hall", 0.95).protocol
    assert guard.terms.confirmed
    for human, episodes in (("direct:1.5", 200), ("uniform", 20)):
        played = sharewheel.simulate(guard.room, human, episodes, protocol=guard, seed=0)
        assert played.crash_rate <= 0.05
        assert not played.unfinished
        assert sharewheel.monitor(played.recording)[0].agrees


@pytest.mark.slow
@pytest.mark.parametrize("among", ["people", "vacuums"])
def test_the_powered_chair_gets_the_same_trial_and_is_monitored(among):
    room = recorded_hall(900) if among == "people" else "living-room"
    result = sharewheel.guard(room, 0.9, chair="powered")
    assert result.status == "satisfied"
    assert [one.driver for one in result.held_back] == ["steady", "uniform", "hunter", "lurker"]
    assert result.held_back[2].charged > 0.02  # the hunter does get near
    options = {"chair": "powered", "protocol": result.protocol, "seed": 0, "max_steps": 6000}
    played = sharewheel.simulate(room, "shaky", 40, **options)
    assert played.success_rate >= 0.9
    (match,) = sharewheel.monitor(played.recording)
    assert match.matches and match.among_people


@pytest.mark.slow
def test_the_monitor_warns_a_powered_chair_too_of_people_who_walk_otherwise(learned):
    erratic = write_tracks("erratic.csv", 600, seed=5, noise=0.4, first=10**6)
    options = {"chair": "powered", "safety": 0.9, "tracks": erratic, "seed": 0}
    played = sharewheel.simulate(learned[0], "steady", 20, **options)
    assert sharewheel.monitor(played.recording)[0].sign == STRAYING
