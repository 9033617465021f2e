"""Participants share a study's guards and crowds, each from a thread of their own."""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import sharewheel
from driving.drive import Drive
from driving.loop import play_episode
from driving.simulated_person import simulated_person
from sharewheel.study.plan import load_plan
from sharewheel.study.preparation import prepare
from tests.studies import write_plan


@pytest.mark.slow
@pytest.mark.parametrize(
    ("room", "chair", "keys"),
    [
        ("home", "grid", 'help = "keep-going"\nsafety = 0.9'),
        ("market-hall", "grid", 'help = "guard"\nsafety = 0.8'),
        ("apartment", "powered", 'help = "blend"\nsafety = 0.9'),
        ("market-hall", "powered", 'help = "slow-down"'),
        ("market-hall", "powered", 'help = "guard"\nsafety = 0.95'),
    ],
)
def test_driving_at_the_same_time_changes_no_step(room, chair, keys):
    write_plan(f'[[condition]]\nname = "a"\n{keys}', f'chair = "{chair}"', f'"{room}"')
    study = prepare(load_plan("plan.toml"), Path("s"), str)
    (condition,), (place,) = study.materials.plan.conditions, study.materials.rooms
    human = sharewheel.load_human("hasty" if chair == "grid" else "shaky")

    def steps_of(seed):
        drive = Drive(
            place, "p", "keyboard", assistant=study.assistant(condition, place), seed=seed
        )
        driver = simulated_person(human, place)
        for _ in range(3):
            play_episode(drive, driver, 200)
        episodes = drive.recording().episodes
        return [(s.key, s.command, s.after.row, s.allowance) for e in episodes for s in e.steps]

    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(6) as threads:
            together = list(threads.map(steps_of, range(6)))
    finally:
        sys.setswitchinterval(usual)
    assert together == [steps_of(seed) for seed in range(6)]
