"""Learning a stick from ten rounds, and every built-in help on the powered chair."""

import logging
from collections.abc import Iterator
from time import process_time
from typing import Any

import sharewheel
from benchmarks.measuring import print_table
from benchmarks.own_rule import Tapper
from sharewheel.api.inputs import as_room
from world.rooms.exits import exits_of

ROOMS = "apartment", "market-hall"
DRIVERS = {"`shaky`": "shaky", "`late`": "late", "a rule of their own": Tapper}
TAUGHT_BY, ROUNDS, LONGEST, SAFETY = 10, 100, 3600, 0.95
MEASURES = {
    "contacts": 2, "bumps": 2, "least_clearance": 2, "seconds_near": 1, "seconds": 1,
    "path_length": 1, "jerk": 1, "agreement": 2, "contribution": 2, "fluency": 2,
}  # fmt: skip


def driven(room: str, driver: Any, rounds: int, seed: int, **help: Any) -> Any:
    where = as_room(room, "powered")
    goals = list(exits_of(where))
    return sharewheel.simulate(
        where, driver, rounds, goals=goals, seed=seed, max_steps=LONGEST, **help
    )


def learned(room: str) -> Iterator[tuple[str, ...]]:
    for name, driver in DRIVERS.items():
        recording = driven(room, driver, TAUGHT_BY, 1).recording
        sharewheel.learn(recording)  # so that compiled code is loaded
        began = process_time()
        fit = sharewheel.learn(recording)
        taken = process_time() - began
        true, copy = (driven(room, who, ROUNDS, 2).measures for who in (driver, fit.human))
        yield (
            room, name, f"{taken:.1f}", f"{fit.human.file.delay:.1f}",
            *(f"{true[m]:.{n}f} / {copy[m]:.{n}f}" for m, n in (("seconds", 1), ("bumps", 2))),
            f"{fit.held_out_nats_per_key:.2f}", f"{fit.last_stick_nats_per_key:.2f}",
        )  # fmt: skip


def helped(room: str) -> Iterator[tuple[str, ...]]:
    human = sharewheel.learn(driven(room, "shaky", TAUGHT_BY, 1).recording).human
    guard = sharewheel.guard(room, SAFETY, chair="powered").protocol
    blend = {"assistant": "blend", "options": {"human": human}}
    plain = ("slow-down", "stop", "predictive", "hindsight", "keep-going")
    helps = {"none": {}} | {f"`{name}`": {"assistant": name} for name in plain}
    helps["`blend`"] = blend
    helps["`blend`, at random"] = blend | {"options": {"human": human, "mix": "random"}}
    helps |= {"guard": {"protocol": guard}, "`blend`, guard": blend | {"protocol": guard}}
    for name, help in helps.items():
        run = driven(room, "shaky", ROUNDS, 2, **help)
        figures = ((run.measures[measure], digits) for measure, digits in MEASURES.items())
        cells = ("" if value is None else f"{value:.{digits}f}" for value, digits in figures)
        yield room, name, f"{run.goal_rate:.2f}", f"{run.crash_rate:.2f}", *cells


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    titles = "room", "driver", "CPU s", "delay", "seconds", "bumps", "held out", "last stick"
    print_table(titles, (row for room in ROOMS for row in learned(room)))
    titles = "room", "help", "own exit", "crashes", *(name.replace("_", " ") for name in MEASURES)
    print_table(titles, (row for room in ROOMS for row in helped(room)))
