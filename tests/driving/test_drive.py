"""Goals, waiting with one press, habits and people, as a drive takes and records them."""

from pathlib import Path

import pytest

import sharewheel
from driving.drive import Course, Drive
from tests.command import run_json
from world.rooms.room import Action, Room

FORK = Room(map=["T.S..T"], places={"kitchen": [[5, 0], [5, 0]]})
# The vacuum goes up and down across the only way.
CROSSING = Room(
    map=["##.##", "##.##", "S...T", "##.##"],
    wait=True,
    vacuum=[{"start": [2, 1], "zone": [[2, 0], [2, 3]]}],
)


def same_when_read(run):
    (read,) = sharewheel.load_recordings(run.recording.path)
    return read.episodes == run.recording.episodes and read.header == run.recording.header


def test_the_episodes_share_the_goals_evenly():
    run = sharewheel.simulate(FORK, "direct:50", 6, goals=["Kitchen", "0,0"], out="r")
    assert [e.goal for e in run.recording.episodes] == ["kitchen", "0,0"] * 3
    assert (run.goal_rate, run.mean_steps) == (1, 2.5) and same_when_read(run)
    assert sharewheel.simulate(FORK, "direct:50", 2).goal_rate is None


def test_wrong_keys_come_at_their_rate():
    run = sharewheel.simulate(
        Room(map=["S" + "." * 30 + "T"]), "direct:50", 30, key_errors=0.2, seed=1
    )
    keys = [step.key for episode in run.recording.episodes for step in episode.steps]
    assert 1 - keys.count(Action.RIGHT) / len(keys) == pytest.approx(0.2, abs=0.035)


def test_a_wait_costs_one_press():
    guard = sharewheel.guard(CROSSING, 1.0, storm=False, episodes=1).protocol
    pressed, held = (
        sharewheel.simulate(
            CROSSING, "direct:50", 20, protocol=guard, auto_wait=auto, seed=1, out="r"
        )
        for auto in (False, True)
    )
    assert pressed.presses_per_episode == pressed.mean_steps
    assert held.success_rate == 1 and held.presses_per_episode < held.mean_steps - 2
    assert same_when_read(held)
    for episode in held.recording.episodes:
        for before, step in zip(episode.steps, episode.steps[1:], strict=False):
            assert step.automatic == (before.overridden and before.after.cell == before.state.cell)


def test_any_key_takes_over_from_a_wait():
    guard = sharewheel.guard(CROSSING, 1.0, storm=False, episodes=1).protocol
    drive = Drive(CROSSING, "a", "keyboard", assistant=guard, course=Course(auto_wait=True), seed=0)
    while drive.next_key is None:
        drive.press(Action.RIGHT)
    assert drive.held_key == Action.RIGHT
    assert not drive.press(Action.WAIT).automatic and drive.next_key is None


def test_the_chair_does_not_wait_for_a_hazard_to_go():
    room = Room(map=["T.SX"], wait=True)
    guard = sharewheel.guard(room, 1.0, storm=False, episodes=1, objective="overrides").protocol
    drive = Drive(room, "a", "keyboard", assistant=guard, course=Course(auto_wait=True))
    assert drive.press(Action.RIGHT).command == Action.WAIT and drive.next_key is None


def test_a_protocol_never_repeats_a_key_by_itself():
    protocol = sharewheel.synthesize("ward", "hasty", safety=0.7, storm=False).protocol
    run = sharewheel.simulate("ward", "hasty", 20, protocol=protocol, auto_wait=True, seed=1)
    assert run.overrides_per_episode and run.presses_per_episode == run.mean_steps


def test_a_habit_is_recorded_and_read():
    run = sharewheel.simulate("8x8-1", "hasty", 3, vacuums="pausing:1", out="r")
    assert len({step.after.vacuums for e in run.recording.episodes for step in e.steps}) == 1
    assert run.recording.header.habit == "pausing:1" and same_when_read(run)


def test_a_recording_among_people_needs_no_tracks():
    rows = (f"{t},{t // 4},2.5,{t % 4 - 1.5}" for t in range(200))
    Path("tracks.csv").write_text("\n".join(["time,id,x,y", *rows]), encoding="utf-8")
    room = 'map = "S...T"\n[people]\ntracks = "tracks.csv"'
    Path("hall.toml").write_text(room, encoding="utf-8")
    run = sharewheel.simulate("hall.toml", "tired", 40, seed=1, out="r")
    found = run_json("simulate", "hall.toml", "--human", "tired", "--episodes", 40, "--seed", 1)
    assert 0 < found["crash_rate"] == run.crash_rate < 1
    assert found["steps_in_the_way"] == run.steps_in_the_way > 0
    Path("tracks.csv").unlink()
    assert same_when_read(run)
    crashes = [e.steps[-1] for e in run.recording.episodes if e.outcome == "crash"]
    assert all(step.after.cell == (2, 0) and step.met in step.state.people for step in crashes)
