"""Whether the protocol of a learned human keeps its promise to the person, and at what cost.

The argument is the number of times that each person is learned afresh, by default 2.
"""

import logging
import sys
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

import sharewheel
from assistants.protocol.protocol import Protocol
from benchmarks.by_storm import storm_seconds
from benchmarks.measuring import print_table
from benchmarks.route_driver import RouteDriver
from world.machine.draws import draw_each
from world.models.room_model import RoomModel
from world.rooms.room import Room

ROOMS, ROUNDS, SAFETY = ("living-room", "kitchen", "ward", "library"), (5, 20, 100), 0.9
TRIED, LONGEST, UNDER_GUARD = 5000, 500, 100


def drivers(room: Room, seed: int) -> Iterator[tuple[str, Any, Any]]:
    """Their kind, who is recorded, and who then drives."""
    for name in ("hasty", "careful", "tired"):
        yield "described", name, name
    for number, (fancy, late, gap) in enumerate(((0.2, 1, 1), (1.0, 2, 1), (2.0, 1, 2))):
        own = RouteDriver(room, 10 * seed + number, fancy, late, gap)
        yield "own route", own, own
    own = RouteDriver(room, 10 * seed + 3, 0.5, 1, 1)
    yield "another route", own, replace(own, seed=own.seed + 1)


def tried(model: RoomModel, driver: Any, protocol: Protocol) -> tuple[float, float]:
    """The share that arrives and the overrides of a round, by a simulation of this file's own."""
    rules, shape, rng = model.rules, model.space.shape, np.random.default_rng(0)
    keep, instead = (rule := protocol.arbitration()).keep, rule.instead
    is_named = isinstance(driver, str)
    keys_or_route = sharewheel.load_human(driver).strategy(model) if is_named else driver.route()
    seen: deque = deque(maxlen=1 if is_named else driver.late + 1)
    states, arrived, overrides = np.full(TRIED, model.initial), 0, 0

    def drawn(odds: np.ndarray) -> np.ndarray:
        return draw_each(odds, rng.random(odds.shape[1]))

    for _ in range(LONGEST):
        memory, cells, *vacuums = np.unravel_index(states, shape)
        seen.append(np.stack([z.cells[at] for z, at in zip(rules.zones, vacuums, strict=True)], 1))
        odds = keys_or_route[:, states] if is_named else driver.odds(keys_or_route, cells, seen[0])
        keys = drawn(odds)
        is_kept = rng.random(len(states)) < keep[keys, states]
        commands = np.where(is_kept, keys, drawn(instead[:, states]))
        cells = rules.floor.moves[drawn(rules.heading[commands].T), cells]
        landed = np.ravel_multi_index((memory, cells, *vacuums), shape)
        moved = (
            zone.moves[rng.choice(len(chances), len(at), p=chances), at]
            for zone, chances, at in zip(rules.zones, rules.odds, vacuums, strict=True)
        )
        after = np.ravel_multi_index((memory, cells, *moved), shape)
        states = np.where(model.absorbing[landed], landed, after)
        arrived += model.labels["target"][states].sum()
        overrides += (commands != keys).sum()
        going = ~model.absorbing[states]
        states, seen = states[going], deque((one[going] for one in seen), seen.maxlen)
        if not len(states):
            break
    return arrived / TRIED, overrides / TRIED


def fits(name: str, seed: int) -> Iterator[tuple[tuple[str, ...], list[float]]]:
    """For each fit, the groups that it is in, and its figures."""
    room = sharewheel.load_room(name)
    model, guard = RoomModel(room), sharewheel.guard(room, SAFETY, storm=False).protocol
    for kind, recorded, driving in drivers(room, seed):
        asked = {"protocol": guard, "seed": seed, "max_steps": LONGEST}
        guards = sharewheel.simulate(room, driving, UNDER_GUARD, **asked).overrides_per_episode
        for rounds in ROUNDS:
            run = sharewheel.simulate(room, recorded, rounds, seed=seed + rounds, max_steps=LONGEST)
            human = sharewheel.learn(run.recording).human
            result = sharewheel.synthesize(room, human, safety=SAFETY, storm=False)
            figures = [*tried(model, driving, result.protocol), result.drift, guards]
            yield (kind, f"{rounds} rounds", name, "all"), figures


def rows(seeds: int) -> Iterator[tuple[str, ...]]:
    groups = defaultdict(list)
    for name, seed in product(ROOMS, range(seeds)):
        for names, figures in fits(name, seed):
            for place, group in enumerate(names):
                groups[place, group].append(figures)
    for (_, group), own in sorted(groups.items(), key=lambda item: item[0][0]):
        arrives, overrides, drift, guards = np.array(own).T
        yield (
            group, str(len(own)), f"{drift.mean():.2f}", f"{(arrives >= SAFETY).mean():.1%}",
            f"{arrives.min():.3f}", f"{overrides.mean():.2f}", f"{guards.mean():.2f}",
        )  # fmt: skip


def solve_against_storm() -> tuple[str, ...]:
    human = sharewheel.learn(sharewheel.simulate("8x8-2", "hasty", 20, seed=1).recording).human
    sharewheel.synthesize("8x8-2", human, safety=SAFETY, storm=False)  # so that all is compiled
    solve = sharewheel.synthesize("8x8-2", human, safety=SAFETY, storm=False).seconds["solve"]
    storms = storm_seconds("8x8-2")
    return f"{solve:.2f} s", f"{storms:.2f} s", f"{solve / storms:.2f}×"


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    titles = "fits of", "fits", "drift", "kept", "least arrival", "overrides", "the guard's"
    print_table(titles, rows(int((sys.argv[1:] or [2])[0])))
    print_table(("solve of 8x8-2", "Storm's check", "ratio"), [solve_against_storm()])
