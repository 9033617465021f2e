"""The powered chair among people: no help, the two fixed rules at their best, and the guard.

    python -m benchmarks.powered_crowds TRACKS [--rounds N] [--only PLACE | halls]

TRACKS is a folder with atc-10.csv, atc-14.csv, thor3.csv, zara02.txt and students03.txt.
"""

import argparse
import logging
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import sharewheel
from assistants.powered.guard import PoweredGuard
from assistants.powered.tuning import USUAL_TUNING, Tuning
from benchmarks.halls import HALLS, hall_room
from benchmarks.measuring import print_machine, print_table
from benchmarks.places import PLACES, SAFETY, crash_cell, hunters_among_driven, place_room
from learning.drivers import driver
from learning.forecast.powered_trial import PoweredTrial
from learning.forecast.trial import Driver
from sharewheel.api.inputs import as_room
from world.rooms.movers.kinds import movers_of
from world.rooms.room import Room

LONGEST, HUNT = 400.0, 240.0  # seconds
SETTINGS = {
    "slow-down": [{"padding": metres} for metres in (0.1, 0.4, 0.7, 1.0)],
    "stop": [{"distance": metres} for metres in (0.3, 0.6, 0.9, 1.3)],
}
TITLES = (
    *("place", "give way", "help", "driver", "crashes (95 % interval)"),
    *("other contacts", "arrive", "seconds", "changed"),
)


class LongHunts(PoweredTrial):
    """The hunters get the guard just as it is shipped, and minutes to wear it down."""

    def longest(self, driver: Driver) -> int:
        return round(HUNT / self._figures.tick)

    def tuning_for(self, driver: Driver) -> Tuning:
        return USUAL_TUNING


def played(room: Room, human: str, rounds: int, **options: Any) -> sharewheel.Simulation:
    assert room.chair is not None
    longest = round(LONGEST / room.chair.tick)
    return sharewheel.simulate(room, human, rounds, seed=1, max_steps=longest, **options)


def cells_of(run: sharewheel.Simulation) -> tuple[str, ...]:
    """The seconds are those of the rounds that arrive."""
    means, seconds = run.measures, run.measures["seconds_on_arrival"]
    arrive = f"{run.success_rate:.3f}", "" if seconds is None else f"{seconds:.0f}"
    return crash_cell(run), f"{means['other_contacts']:.1f}", *arrive, f"{means['changed']:.0%}"


def best_setting(room: Room, rule: str, rounds: int, give_way: bool) -> dict[str, float]:
    """The one with which most arrive, and then the quickest. It is picked on the very tracks that
    are reported, which favours the rule.
    """

    def merit(options: dict[str, float]) -> tuple[float, float]:
        run = played(room, "steady", rounds, assistant=rule, options=options, give_way=give_way)
        return run.success_rate, -run.mean_steps

    return max(SETTINGS[rule], key=merit)


def rows_of(room: Room, rounds: int, with_rules: bool) -> Iterator[tuple[str, ...]]:
    guard = sharewheel.guard(room, SAFETY).protocol
    assert isinstance(guard, PoweredGuard) and guard.taught
    for give_way in (False, True) if with_rules else (False,):
        helps: dict[str, dict[str, Any]] = {"none": {}}
        for rule in SETTINGS if with_rules else ():
            options = best_setting(room, rule, rounds // 3, give_way)
            helps[f"{rule}, {max(options.values()):g} m"] = {"assistant": rule, "options": options}
        helps[f"guard, margin {guard.taught.terms.margin:g}"] = {"protocol": guard}
        for name, help_ in helps.items():
            run = played(room, "steady", rounds, give_way=give_way, **help_)
            yield room.name, "yes" if give_way else "no", name, "steady", *cells_of(run)
    for human in ("shaky", "late") if with_rules else ():
        run = played(room, human, rounds // 2, give_way=False, protocol=guard)
        yield room.name, "no", "guard", human, *cells_of(run)
    hunts = LongHunts(room, movers_of(room), driver("steady"))
    for one in hunters_among_driven(room, guard.taught, hunts, rounds):
        crashes = f"{one.crashes:.3f} ({one.crashes_low:.3f} to {one.crashes_high:.3f})"
        yield room.name, "no", "guard", one.driver, crashes, f"{one.contacts:.1f}", "", "", ""


def all_rows(arguments: argparse.Namespace, scratch: Path) -> Iterator[tuple[str, ...]]:
    for name in PLACES:
        if arguments.only in (None, name):
            room = as_room(place_room(arguments.tracks, name, scratch), "powered")
            yield from rows_of(room, arguments.rounds, with_rules=True)
    for name in HALLS if arguments.only in (None, "halls") else ():
        room = as_room(hall_room(name, scratch), "powered")
        yield from rows_of(room, arguments.rounds, with_rules=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tracks", type=Path)
    parser.add_argument("--rounds", type=int, default=200)
    parser.add_argument("--only", choices=(*PLACES, "halls"))
    arguments = parser.parse_args()
    logging.getLogger("sharewheel").setLevel(logging.ERROR)
    print_machine()
    with TemporaryDirectory() as scratch:
        print_table(TITLES, all_rows(arguments, Path(scratch)))


if __name__ == "__main__":
    main()
