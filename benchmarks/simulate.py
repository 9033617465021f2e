"""The steps a second of a guarded `simulate`, against a plain FrozenLake in the same run."""

from time import process_time

import gymnasium

import sharewheel
from benchmarks.environments import single_rate
from benchmarks.measuring import print_machine, print_table

EPISODES = 5000


def simulated_rate(room: str, safety: float) -> float:
    guard = sharewheel.guard(room, safety, storm=False).protocol
    sharewheel.simulate(room, "direct:1.5", 10, protocol=guard)
    started = process_time()
    run = sharewheel.simulate(room, "direct:1.5", EPISODES, protocol=guard, seed=0)
    return run.mean_steps * EPISODES / (process_time() - started)


if __name__ == "__main__":
    print_machine()
    rates = {"FrozenLake, no guard": (lake := single_rate(gymnasium.make("FrozenLake-v1")))}
    for room, safety in (("ward", 0.7), ("living-room", 0.9), ("8x8-2", 0.9), ("floor", 0.9)):
        rates[room] = simulated_rate(room, safety)
    rows = ((name, f"{rate:,.0f}", f"{rate / lake:.2f}×") for name, rate in rates.items())
    print_table(("room", "steps a second", "against FrozenLake"), rows)
