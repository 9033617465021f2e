"""The guard as a co-driver: crashes, overrides and stranding in every bundled room with vacuums.

Name some rooms or room files to measure just those.
"""

import sys
from collections.abc import Iterator, Sequence

import numpy as np

import sharewheel
from assistants.guard.guard import Guard
from assistants.guard.last_resort import dangers
from assistants.guard.rounds import Rounds
from benchmarks.guard_drivers import shortest_way, vacuums_in
from benchmarks.measuring import HUMAN, print_machine, print_table
from driving.loop import MAX_STEPS
from synthesis.guard.result import GuardResult
from synthesis.guard.trial import Driver, Played, driver_in, play
from world.arrays import Floats, Ints
from world.models.ground import RoomGround
from world.models.nearby import FAILED, OPEN
from world.rooms.exits import exits_of, steps_to_exit
from world.rooms.room import bundled_rooms

EPISODES = 4000
USUAL, OTHERS = 0.9, (0.7, 0.99)  # the safeties of the start screen
_MOST_FOR_OTHERS = 200_000  # tracked states


def drivers(ground: RoomGround) -> dict[str, Driver]:
    """The usual human, and someone who always takes a shortest way: to any exit, and each other."""
    room = ground.room
    _, *others = sorted(exits_of(room), key=lambda name: steps_to_exit(room, name)[ground.start[0]])
    found = {f"`{HUMAN}`": driver_in(ground, sharewheel.load_human(HUMAN))}
    found["shortest way"] = shortest_way(ground, None)
    return found | {f"wants {name}": shortest_way(ground, name) for name in others}


def measure(guard: Guard, driver: Driver) -> tuple[Played, int]:
    """Also, how many crashed in an override although some command could not have crashed then."""
    ground = guard.nearby.ground
    spots, vacuums = np.zeros(EPISODES, int), np.zeros((EPISODES, len(ground.movers), 2), int)

    def noting(rounds: Rounds, some: Ints, last: Ints) -> Floats:
        spots[some], vacuums[some] = rounds.spots[some], vacuums_in(rounds, some)
        return driver(rounds, some, last)

    played = play(guard, noting, EPISODES, MAX_STEPS, np.random.default_rng(1))
    caused = np.flatnonzero((played.verdicts == FAILED) & (played.last_overridden > 0))
    safest = (min(dangers(ground, spots[n], [*map(tuple, vacuums[n])])) for n in caused)
    return played, sum(danger == 0 for danger in safest)


def built(room: str, safety: float) -> GuardResult:
    return sharewheel.guard(room, safety, storm=False, episodes=20)


def usual_rows(result: GuardResult, name: str) -> Iterator[tuple[object, ...]]:
    for who, driver in drivers(result.protocol.nearby.ground).items():
        played, avoidable = measure(result.protocol, driver)
        crashed = played.verdicts == FAILED
        yield (
            name,
            who,
            f"{crashed.mean():.3f}",
            f"{np.mean(crashed * played.last_overridden):.3f} ({avoidable / EPISODES:.3f})",
            f"{played.overrides.mean():.2f} ± {played.overrides.std() / EPISODES**0.5:.2f}",
            f"{np.quantile(played.longest_run, 0.9):.0f}; {played.longest_run.max()}",
            f"{played.steps.mean():.1f}; {played.steps.max():,}",
            np.sum(played.verdicts == OPEN),
        )
        name = ""


def other_cell(result: GuardResult) -> str:
    """The worst of the drivers, at a safety that is offered without a warning."""
    if not result.protocol:
        return "not offered"
    if result.long_waits:
        return f"warned: {result.longest_wait} overrides in a row"
    guard = result.protocol
    runs = [measure(guard, driver)[0] for driver in drivers(guard.nearby.ground).values()]
    crashes = max(np.mean(played.verdicts == FAILED) for played in runs)
    return f"{crashes:.3f}; {sum(np.sum(played.verdicts == OPEN) for played in runs)}"


def main(rooms: Sequence[str]) -> None:
    small: dict[str, str] = {}

    def rows() -> Iterator[tuple[object, ...]]:
        for room in rooms:
            result, name = built(room, USUAL), sharewheel.load_room(room).name
            if result.tracked_states <= _MOST_FOR_OTHERS:
                small[name] = room
            yield from usual_rows(result, name + " (warned)" * result.long_waits)

    titles = "crashes", "in an override (avoidably)", "overrides", "longest run: 90 %; most"
    print_table((f"room, at {USUAL}", "driver", *titles, "steps: mean; most", "never end"), rows())
    print_table(
        ("room", *(f"at {safety}: most crashes; never end" for safety in OTHERS)),
        ((name, *(other_cell(built(room, s)) for s in OTHERS)) for name, room in small.items()),
    )


if __name__ == "__main__":
    print_machine()
    main(
        sys.argv[1:] or [name for name in bundled_rooms() if not sharewheel.load_room(name).people]
    )
