"""The powered chair through a drive, its recording, and users' own classes."""

import json
import math
import os
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import sharewheel
from driving.drive import Course, Drive
from driving.loop import play_episode
from driving.recorder import save_recording
from driving.recording_file import load_recording
from driving.session import warm_up
from driving.simulated_person import simulated_person
from sharewheel.api.help_choice import HelpChoice
from sharewheel.api.inputs import as_room
from tests.command import ROOT, refusal, run_json
from world.errors import InputError
from world.rooms.room import Room

LANE = as_room(Room(name="lane", map=[".........", "S.......T", "........."]), "powered")
HALL = as_room("market-hall", "powered")


class Ahead:
    def begin(self, rng):
        pass

    def steer(self, state):
        return (1, 0) if isinstance(state, sharewheel.ChairState) else "right"


class Half:
    def __init__(self, room):
        self.top = room.chair.top_speed

    def begin(self, rng):
        return self

    def decide(self, state, stick):
        return np.array(stick) / 2


def test_a_held_stick_covers_the_way_that_the_figures_give():
    (episode,) = sharewheel.simulate(LANE, Ahead, 1).recording.episodes
    speeds = np.minimum(0.8 * 0.05 * np.arange(1, 1000), 1.2)
    way = 8.5 - 0.7 - episode.steps[0].state.x
    ticks = 1 + np.searchsorted(np.cumsum(speeds) * 0.05, way)
    assert (episode.outcome, len(episode.steps)) == ("target", ticks)
    assert (episode.steps[-1].time, episode.exit_taken(LANE)) == (
        pytest.approx(ticks * 0.05),
        "8,1",
    )


@pytest.mark.parametrize("room", [HALL, as_room("ward", "powered")], ids=["people", "vacuums"])
def test_rounds_in_bulk_are_those_of_the_loop_and_both_read_back(room):
    bulk = sharewheel.simulate(room, "shaky", 3, seed=4, out="r").recording
    with Drive(room, "shaky", "simulated", seed=4, folder=Path("r")) as drive:
        for _ in range(3):
            play_episode(drive, simulated_person(sharewheel.load_human("shaky"), room))
    looped = drive.recording()
    for other in (bulk, load_recording(bulk.path), load_recording(looped.path)):
        for one, same in zip(looped.episodes, other.episodes, strict=True):
            assert (one.outcome, one.moment) == (same.outcome, same.moment)
            for step, twin in zip(one.steps, same.steps, strict=True):
                seen, also = step.after.people, twin.after.people
                assert seen.ids == also.ids
                assert np.abs(seen.positions - also.positions).max(initial=0) <= 0.0005 + 1e-12
                assert step.after._replace(people=0) == twin.after._replace(people=0)
                assert replace(step, state=0, after=0) == replace(twin, state=0, after=0)


def test_a_replay_has_people_where_they_were_between_sightings():
    with Drive(HALL, "a", "simulated", seed=1, folder=Path("r")) as drive:
        truth = [(drive.press((0, 0)).time, drive.people_now) for _ in range(60)]
    sightings = load_recording(drive.path).episodes[0].columns.sightings
    errors = [
        math.dist(place, sightings.at(time)[person])
        for time, people in truth
        for person, place in people.items()
    ]
    assert np.quantile(errors, 0.9) < 0.002


def test_a_killed_drive_keeps_each_tick_that_it_showed():
    program = """
from pathlib import Path
from driving.drive import Course, Drive
from sharewheel.api.inputs import as_room
drive = Drive(as_room("market-hall", "powered"), "a", "keyboard", folder=Path("r"))
while True:
    drive.press((0, 0.5))
    print(len(drive.steps), flush=True)
"""
    how = {"env": os.environ | {"PYTHONPATH": str(ROOT)}, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], **how) as process:
        shown = [process.stdout.readline() for _ in range(300)]
        process.kill()
        shown = int((b"".join(shown) + process.stdout.read()).split()[-1])
    ((episode,),) = (recording.episodes for recording in sharewheel.load_recordings("r"))
    assert len(episode.steps) - shown in (0, 1)


def test_only_an_imported_drive_may_move_beyond_the_chairs_figures():
    made = sharewheel.simulate(LANE, "steady", 1).recording
    made.episodes[0].columns.states[5:, 0] += 1
    with pytest.raises(InputError, match="line 6: this chair cannot move so"):
        load_recording(save_recording(made, Path("r")))
    real = replace(made, header=made.header.model_copy(update={"source": "imported"}))
    assert load_recording(save_recording(real, Path("r"))).episodes[0].arrived


@pytest.mark.parametrize(
    "stick", [(math.nan, 0), (0, math.inf), "up", "10", None, (1,), (1, 0, 0), ("1", "0"), {1, 0}]
)
def test_a_stick_that_is_no_two_numbers_is_refused_and_takes_no_tick(stick):
    drive = Drive(LANE, "a", "simulated")
    with pytest.raises(InputError, match="A stick is two numbers"):
        drive.press(stick)
    assert (len(drive.steps), drive.press((3, -2)).key) == (0, (1, -1))


def test_an_own_assistant_and_an_own_driver_by_their_names():
    Path("mine.py").write_text("from tests.driving.test_powered_drive import Ahead, Half", "utf-8")
    Path("lane.txt").write_text("\n".join(LANE.map), "utf-8")
    asked = "simulate", "lane.txt", "--human", "mine.py:Ahead", "--episodes", 1
    assert run_json(*asked)["mean_steps"] == 8
    found = run_json(*asked, "--chair", "powered", "--assistant", "mine.py:Half", "--out", "r")
    last = json.loads(Path(found["recording"]).read_bytes().splitlines()[-1])
    assert (last["key"], last["command"], last["after"][3]) == ([1, 0], [0.5, 0], 0.6)
    assert "finite model" in refusal(
        "synthesize", "ward", "--human", "mine.py:Ahead", "--safety", 0.5
    )


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("return (float('nan'), 0)", r"line 3: the driver mine.py:Mine answered \(nan, 0\)"),
        ("return 1 / 0", "line 4: the driver mine.py:Mine raised ZeroDivisionError"),
    ],
)
def test_a_drivers_fault_is_named_with_its_line(body, said):
    Path("mine.py").write_text(
        f"class Mine:\n def begin(self, rng): return self\n def steer(self, state):\n  {body}",
        "utf-8",
    )
    with pytest.raises(InputError, match=said):
        sharewheel.simulate(LANE, "mine.py:Mine", 1)


class Stalling:
    """Drives flat out whatever the stick, and does not answer while `free` is clear."""

    def __init__(self):
        self.free, self.fails = threading.Event(), False

    def begin(self, rng):
        return self

    def decide(self, state, stick):
        self.free.wait()
        return 1 / (not self.fails), 0


def test_a_late_assistant_brakes_the_chair_and_is_recorded_as_late():
    slow = Stalling()
    helper = HelpChoice(assistant=slow).made_for(LANE)
    with Drive(LANE, "a", "keyboard", assistant=helper, folder=Path("r")) as drive:
        slow.free.set()
        while drive.state.speed < 1:
            drive.press((1, 0))
        slow.free.clear()
        stalled = [drive.press((1, 0)) for _ in range(20)][1:]
        assert all(step.late and step.command == (0, 0) for step in stalled)
        assert drive.state.speed == 0
        slow.free.set()
        assert any(not drive.press((1, 0)).late for _ in range(10_000))
    stored = load_recording(drive.path).episodes[0]
    assert stored.columns.counts("late").sum() >= len(stalled)


def test_an_error_that_comes_late_is_still_raised():
    slow = Stalling()
    drive = Drive(LANE, "a", "keyboard", assistant=HelpChoice(assistant=slow).made_for(LANE))
    assert drive.press((1, 0)).late
    slow.fails = True
    slow.free.set()
    with pytest.raises(InputError, match="ZeroDivisionError"):
        for _ in range(100_000):
            drive.press((1, 0))


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--human steady", "Add --chair powered"),
        ("--human hasty --chair powered", "cannot steer the powered chair"),
        ("--human hasty --give-way", "only to the powered chair"),
        ("--human late --chair powered --assistant shield", "shield is for the grid"),
        ("--human late --chair powered --key-errors 0.1", "no keys to miss"),
        ("--human late --chair powerd", "'powered'"),
        ("--human mine.py", "Name the class"),
    ],
)
def test_what_does_not_suit_the_chair_is_refused_by_its_cause(flags, said):
    assert said in refusal("simulate", "ward", "--episodes", 1, *flags.split())


@pytest.mark.parametrize(
    "command", ["synthesize ward --human hasty --safety 0.7", "export-model ward --out ward.prism"]
)
def test_what_needs_a_finite_model_is_refused_by_name(command):
    said = refusal(*command.split(), "--chair", "powered")
    assert f"{command.split()[0]} needs a finite model" in said


def test_the_guard_goes_on_guarding_behind_a_late_assistant_that_no_warm_up_calls():
    slow, room = Stalling(), as_room("apartment", "powered")
    helper = HelpChoice(assistant=slow, safety=0.9).made_for(room)
    drive = Drive(room, "a", "keyboard", assistant=helper)
    warm_up(drive)  # which would never return if it asked the assistant
    for tick in range(300):
        slow.free.set() if tick % 100 < 80 else slow.free.clear()
        drive.press((0, 1))
    slow.free.set()
    assert any(step.late for step in drive.steps)
    assert any(step.facts.get("cause") == "wall" for step in drive.steps)
    assert not any(step.bumped for step in drive.steps)


def test_a_goal_behind_a_gap_that_is_too_narrow_is_refused():
    rows = ["T...........#..", *["." * 12 + "#.."] * 3, ".........S....T", *["." * 12 + "#.."] * 4]
    room = as_room(Room(map=rows, cell=0.3), "powered")
    assert Drive(room, "a", "keyboard", course=Course(["0,8"])).goal == "0,8"
    with pytest.raises(InputError, match="14,4"):
        Drive(room, "a", "keyboard", course=Course(["14,4"]))
