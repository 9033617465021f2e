"""Gymnasium's steps a second, against a plain FrozenLake and ir-sim in the same run."""

from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import gymnasium
import numpy as np

import sharewheel
from benchmarks.measuring import print_machine, print_table

ROOM, ROOMS_AT_ONCE, SECONDS = "sharewheel:sharewheel/Room-v0", 256, 1.5


PEOPLE_IN_IRSIM = """
world: {height: 20, width: 32, step_time: 0.05}
robot:
  kinematics: {name: diff}
  shape: {name: circle, radius: 0.4}
  state: [1, 1, 0]
obstacle:
  - number: 20
    distribution: {name: random, range_low: [3, 3, -3], range_high: [30, 18, 3]}
    kinematics: {name: omni}
    shape: {name: circle, radius: 0.25}
    behavior: {name: rvo, wander: true, range_low: [1, 1, -3], range_high: [31, 19, 3]}
"""


def random_actions(space: gymnasium.Space, count: int, seed: int = 0) -> list:
    """Any of the four moves, or a stick that is pushed forward and to any side."""
    rng = np.random.default_rng(seed)
    if isinstance(space, gymnasium.spaces.Box):
        return list(rng.uniform((0, -1), (1, 1), (count, 2)).astype(np.float32))
    return rng.integers(4, size=count).tolist()


def irsim_rate() -> float:
    """One robot with no guard, among 20 people who avoid each other."""
    import irsim

    with TemporaryDirectory() as folder:
        (world := Path(folder, "world.yaml")).write_text(PEOPLE_IN_IRSIM, encoding="utf-8")
        env = irsim.make(str(world), display=False, disable_all_plot=True, log_level="ERROR")
    steps, started = 0, process_time()
    while process_time() - started < SECONDS:
        env.step(np.array([[0.3], [0.3]]))
        steps += 1
    return steps / (process_time() - started)


def single_rate(env: gymnasium.Env) -> float:
    """Random keys, with the resets counted in the time."""
    keys = random_actions(env.action_space, 500)
    env.reset(seed=0)
    env.step(keys[0])
    env.reset()
    steps, started = 0, process_time()
    while process_time() - started < SECONDS:
        for key in keys:
            _, _, ended, cut_off, _ = env.step(key)
            if ended or cut_off:
                env.reset()
        steps += len(keys)
    return steps / (process_time() - started)


def vector_rate(envs: gymnasium.vector.VectorEnv) -> float:
    """A step that only resets its room is not counted."""
    batches = np.array(
        [random_actions(envs.single_action_space, envs.num_envs, n) for n in range(200)]
    )
    envs.reset(seed=0)
    envs.step(batches[0])
    steps, started = 0, process_time()
    while process_time() - started < SECONDS:
        for keys in batches:
            steps += np.count_nonzero(envs.step(keys)[4]["_command"])
    return steps / (process_time() - started)


def print_rates(peer: str, peers_rate: float, cases: dict[str, dict]) -> None:
    rates = {f"{peer}, one, no guard": peers_rate}
    for name, asked in cases.items():
        guard = sharewheel.guard(asked["room"], asked.pop("safety"), chair=asked.get("chair"))
        helped = asked | {"protocol": guard.protocol}
        rates[f"{name}, one, guarded"] = single_rate(gymnasium.make(ROOM, **helped))
        rates[f"{name}, {ROOMS_AT_ONCE} at once, guarded"] = vector_rate(
            gymnasium.make_vec(ROOM, ROOMS_AT_ONCE, **helped)
        )
    rows = ((name, f"{rate:,.0f}", f"{rate / peers_rate:.2f}×") for name, rate in rates.items())
    print_table(("environment", "steps a second", f"against {peer}"), rows)


if __name__ == "__main__":
    print_machine()
    safeties = {"ward": 0.7, "living-room": 0.9, "8x8-2": 0.9, "floor": 0.9}
    grids = {room: {"room": room, "safety": safety} for room, safety in safeties.items()}
    print_rates("FrozenLake", single_rate(gymnasium.make("FrozenLake-v1")), grids)
    hall = sharewheel.load_room("market-hall")
    hall = hall.model_copy(update={"people": hall.people.model_copy(update={"simulated": 20})})
    powered = {"room": hall, "safety": 0.95, "chair": "powered"}
    print_rates("ir-sim", irsim_rate(), {"the powered chair among 20 people": powered})
