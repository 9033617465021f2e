"""The guard among people: on real tracks beside simpler help, on simulated ones, and its speed.

    python -m benchmarks.crowds TRACKS [--only places|simulated|speed]

TRACKS is a folder with atc-10.csv, atc-14.csv, thor3.csv, zara02.txt and students03.txt.
"""

import argparse
import logging
from collections.abc import Callable, Iterator
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
from scipy.stats import binomtest

import sharewheel
from assistants.crowd.exit_grid import grid_to
from assistants.crowd.guard import CrowdGuard
from assistants.crowd.terms import Measurement
from benchmarks import crowd_rivals as rivals
from benchmarks.measuring import HUMAN, in_turn, print_machine, print_table, seconds
from learning.drivers import driver
from learning.forecast.evidence import linked
from learning.forecast.teaching import lessons_of
from learning.forecast.trial import measured
from learning.forecast.trial_drivers import ordinary, roamers
from world.rooms.movers.crowds import crowd_of, evidence_of
from world.rooms.people.frames import Frames
from world.rooms.room import Room

SAFETY, ROUNDS, SIMULATED_ROUNDS, STOP_METRES = 0.95, 1000, 20_000, 3.0
ATC = {"from_": (-35.5, -1.5), "to": (44.5, -21.5)}
TITLES = "help", "driver", "crashes", "95 % interval", "arrive", "steps", "overrides", "in the way"


def imported(tracks: Path, name: str, scratch: Path) -> Room:
    """ATC is taught by another hour, and each other place by the first half of its tracks."""
    if name.startswith("atc"):
        options = ATC | {"evidence": tracks / "atc-10.csv"}
    else:
        options = {"frame_seconds": 0.04} if name.endswith(".txt") else {}
    sharewheel.import_tracks(tracks / name, scratch / f"{Path(name).stem}.toml", **options)
    return sharewheel.load_room(scratch / f"{Path(name).stem}.toml")


def venue_of(guard: CrowdGuard, frames: Frames) -> rivals.Venue:
    return rivals.Venue(grid_to(guard.room), linked(frames, guard.settings), guard.forecast)


def rows_of(guard: CrowdGuard, helps: dict, rounds: int) -> Iterator[tuple[str, ...]]:
    """Every driver under each help, among the driven tracks. Hunters begin where people are."""
    frames = crowd_of(guard.room).driven()
    venue, steps = venue_of(guard, frames), len(frames) - 1
    direct = ordinary(guard.room, driver(HUMAN), venue.grid, steps, rounds)
    hunter = roamers(guard.room, venue.grid, venue.seen, rounds)[1]._replace(longest=direct.longest)
    own = rivals.Hunch(guard.forecast, np.ones(venue.grid.steps.shape))
    drivers = [
        (direct, own),
        (ordinary(guard.room, driver("uniform"), venue.grid, steps, rounds), own),
        (hunter, own),
        (hunter._replace(name="better hunter"), rivals.better_hunch(venue)),
    ]
    for name, tested in helps.items():
        for one, hunch in drivers:
            played = rivals.play(venue, tested, one, hunch)
            yield name, *cells_of(measured(one, played, steps, guard.settings.step))


def cells_of(one: Measurement) -> tuple[str, ...]:
    interval = f"{one.crashes_low:.3f} to {one.crashes_high:.3f}"
    means = (f"{mean:.1f}" for mean in (one.steps, one.overrides, one.steps_in_the_way))
    return one.driver, f"{one.crashes:.3f}", interval, f"{one.arrivals:.3f}", *means


def places(tracks: Path, scratch: Path) -> None:
    for name in ("atc-14.csv", "thor3.csv", "zara02.txt", "students03.txt"):
        room = imported(tracks, name, scratch)
        guard, evidence = sharewheel.guard(room, SAFETY).protocol, evidence_of(room)
        taught = venue_of(guard, evidence)
        direct = ordinary(room, driver(HUMAN), taught.grid, len(evidence) - 1, ROUNDS)
        radius = rivals.conformal_radius(taught, direct, SAFETY)
        terms, way = guard.terms, taught.grid.steps[room.start]
        print(
            f"\n{name}: {way} steps by the shortest way, {terms.evidence_seconds:.0f} s of "
            f"evidence, margin {terms.margin:g}, supported safety {terms.supported_safety:.3f}"
        )
        helps = {
            "none": rivals.Contender(rivals.NO_HELP, 0.0),
            f"stop within {STOP_METRES:g} m": rivals.Contender(rivals.STOP, STOP_METRES),
            f"radius {radius:.2f} m": rivals.Contender(rivals.RADIUS, radius),
            "guard": rivals.Contender(rivals.GUARD, terms.allowance),
        }
        print_table(TITLES, rows_of(guard, helps, ROUNDS))


def simulated() -> None:
    """The ordinary driver also goes through `simulate`, where each round has people of its own."""
    guard = sharewheel.guard("market-hall", SAFETY).protocol
    print(f"\nmarket-hall, simulated people, {SIMULATED_ROUNDS:,} rounds")
    helps = {"guard": rivals.Contender(rivals.GUARD, guard.terms.allowance)}
    print_table(TITLES, rows_of(guard, helps, SIMULATED_ROUNDS))
    crashes = arrivals = 0
    for seed in range(SIMULATED_ROUNDS // 500):
        run = sharewheel.simulate(guard.room, HUMAN, 500, protocol=guard, seed=seed)
        crashes += round(500 * run.crash_rate)
        arrivals += round(500 * run.success_rate)
    low, high = binomtest(crashes, SIMULATED_ROUNDS).proportion_ci()
    print(f"\nThrough simulate: {crashes} crashes ({low:.4f} to {high:.4f}), {arrivals:,} arrive")


def decision_work(guard: CrowdGuard, side: int, standing: float) -> Callable[[], None]:
    """An episode of 50 decisions among 100 people on 20 m by 20 m, in a hall of `side` metres."""
    rows = ["." * side] * (side - 1)
    room = Room(map=[*rows, "S" + "." * (side - 2) + "T"], people={"simulated": 1})
    there = CrowdGuard(guard.terms.model_copy(update={"fingerprint": room.fingerprint}), room)
    rng = np.random.default_rng(0)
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


def speed(tracks: Path, scratch: Path) -> None:
    room = imported(tracks, "atc-14.csv", scratch)
    began, guard = perf_counter(), sharewheel.guard(room, SAFETY).protocol
    first = perf_counter() - began

    def learn() -> None:
        lessons_of.cache_clear()
        sharewheel.guard(room, SAFETY)

    rows = [("learning from atc-10.csv, first in this process", f"{first:.1f} s")]
    rows.append(("and again, margin included", f"{seconds(learn, 3):.1f} s"))
    for standing in (0.0, 0.3, 1.0):
        small, large = in_turn([decision_work(guard, side, standing) for side in (40, 127)], 3)
        what = f"a decision among 100 people, of whom {standing:.0%} stand"
        rows.append((what, f"{small * 20:.3f} ms; ×{large / small:.2f} on ten times the floor"))
    print_table(("what", "time"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tracks", type=Path)
    parser.add_argument("--only", choices=("places", "simulated", "speed"))
    arguments = parser.parse_args()
    logging.getLogger("sharewheel").setLevel(logging.ERROR)
    print_machine()
    with TemporaryDirectory() as scratch:
        if arguments.only in (None, "places"):
            places(arguments.tracks, Path(scratch))
        if arguments.only in (None, "simulated"):
            simulated()
        if arguments.only in (None, "speed"):
            speed(arguments.tracks, Path(scratch))


if __name__ == "__main__":
    main()
