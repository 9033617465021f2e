"""The grid's guard among people: in halls that a driver knows, on real tracks, and its speed.

    python -m benchmarks.crowds TRACKS [--only halls|places|speed]

TRACKS is a folder with atc-10.csv, atc-14.csv, thor3.csv, zara02.txt and students03.txt.
"""

import argparse
import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import sharewheel
from assistants.crowd.guard import CrowdGuard
from benchmarks.halls import HALLS, Local, hall_room
from benchmarks.measuring import HUMAN, in_turn, print_machine, print_table, seconds
from benchmarks.places import PLACES, SAFETY, crash_cell, hunters_among_driven, place_room
from learning.drivers import driver
from learning.forecast.grid_trial import GridTrial
from world.rooms.movers.crowds import crowd_of
from world.rooms.room import Room

ROUNDS, LOCAL_ROUNDS, LONGEST = 400, 100, 600
TITLES = "place", "help", "driver", "crashes", "other contacts", "arrive", "steps", "overrides"


def cells_of(room: Room, human: Any, rounds: int, **help_: Any) -> tuple[str, ...]:
    run = sharewheel.simulate(room, human, rounds, seed=1, max_steps=LONGEST, **help_)
    means = (f"{mean:.1f}" for mean in (run.mean_steps, run.overrides_per_episode))
    contacts = f"{run.measures['other_contacts']:.1f}"
    return crash_cell(run), contacts, f"{run.success_rate:.3f}", *means


def rows_of(room: Room, drivers: dict[str, tuple[Any, int]]) -> Iterator[tuple[str, ...]]:
    guard = sharewheel.guard(room, SAFETY).protocol
    terms = guard.terms
    print(f"{room.name}: margin {terms.margin:g}, and confirms {terms.supported_safety:.3f}")
    for name, help_ in {"none": {}, "guard": {"protocol": guard}}.items():
        for who, (human, rounds) in drivers.items():
            yield room.name, name, who, *cells_of(room, human, rounds, **help_)
    trial = GridTrial(room, driver(HUMAN), crowd_of(room).sighting_step)
    for one in hunters_among_driven(room, guard.taught, trial, ROUNDS):
        crashes = f"{one.crashes:.3f} ({one.crashes_low:.3f} to {one.crashes_high:.3f})"
        yield room.name, "guard", one.driver, crashes, f"{one.contacts:.1f}", "", "", ""


def halls(scratch: Path) -> Iterator[tuple[str, ...]]:
    for name, hall in HALLS.items():
        room = hall_room(name, scratch)
        local = Local(room, hall.spot, 2.8)
        yield from rows_of(room, {HUMAN: (HUMAN, ROUNDS), "local": (local, LOCAL_ROUNDS)})


def places(tracks: Path, scratch: Path) -> Iterator[tuple[str, ...]]:
    for room in (*(place_room(tracks, name, scratch) for name in PLACES), "market-hall"):
        yield from rows_of(sharewheel.load_room(room), {HUMAN: (HUMAN, ROUNDS)})


def decision_work(guard: CrowdGuard, side: int, standing: float) -> Callable[[], None]:
    """An episode of 50 decisions among 100 people on 20 m by 20 m, in a hall of `side` metres."""
    rows = ["." * side] * (side - 1)
    room = Room(map=[*rows, "S" + "." * (side - 2) + "T"], people={"simulated": 1})
    terms = guard.terms.model_copy(update={"fingerprint": room.fingerprint})
    there, rng = CrowdGuard(terms, room, guard.places), np.random.default_rng(0)
    velocities = rng.normal(0, 0.7, (100, 2)) * (rng.random((100, 1)) >= standing)
    begins = rng.uniform(0, 20, (100, 2))
    moments = [(begins + step * velocities) % 20 for step in range(50)]
    steps = [{str(n): tuple(at) for n, at in enumerate(moment.tolist())} for moment in moments]

    def work() -> None:
        episode = there.begin()
        for people, key in zip(steps, cycle(("right", "down", "left", "up"))):
            episode.decide("10,10", key, people=people)

    work()
    return work


def speed(tracks: Path, scratch: Path) -> Iterator[tuple[str, str]]:
    file = place_room(tracks, PLACES[0], scratch)
    for chair in ("grid", "powered"):
        asked = "guard", file, "--safety", str(SAFETY), "--chair", chair
        own = os.environ | {"NUMBA_CACHE_DIR": str(scratch / f"compiled-{chair}")}
        command = [sys.executable, "-m", "sharewheel", *asked]
        build = partial(subprocess.run, command, env=own, check=True, capture_output=True)
        cold, warm = seconds(build, 1), seconds(build, 2)
        times = f"{warm:.1f} s; {cold:.1f} s with nothing compiled, ×{cold / warm:.1f}"
        yield f"`guard` from ATC's hour, {chair}", times
    guard = sharewheel.guard(file, SAFETY).protocol
    for standing in (0.0, 0.3, 1.0):
        small, large = in_turn([decision_work(guard, side, standing) for side in (40, 127)], 3)
        what = f"a decision on the grid among 100 people, of whom {standing:.0%} stand"
        yield what, f"{small * 20:.3f} ms; ×{large / small:.2f} on ten times the floor"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tracks", type=Path)
    parser.add_argument("--only", choices=("halls", "places", "speed"))
    arguments = parser.parse_args()
    logging.getLogger("sharewheel").setLevel(logging.ERROR)
    print_machine()
    with TemporaryDirectory() as scratch:
        if arguments.only in (None, "halls"):
            print_table(TITLES, list(halls(Path(scratch))))
        if arguments.only in (None, "places"):
            print_table(TITLES, list(places(arguments.tracks, Path(scratch))))
        if arguments.only in (None, "speed"):
            print_table(("what", "time"), speed(arguments.tracks, Path(scratch)))


if __name__ == "__main__":
    main()
