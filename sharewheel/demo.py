"""Three simulated drivers: alone, under a protocol made for one of them, and under the guard."""

import itertools
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from assistants.guard.guard import Guard
from assistants.interface import Assistant
from assistants.stored import load_protocol, save_protocol
from learning.hoeffding import episodes_needed
from learning.weighted import save_human
from sharewheel.api.simulation import Simulation, simulate
from synthesis.result import Result
from world.errors import NoAnswerError
from world.machine import worker
from world.machine.clock import Clock
from world.rooms.room import Room, load_room

ROOM, SAFETY = "living-room", 0.95
LEARNED = "hasty"
EPISODES = {LEARNED: episodes_needed(), "direct:0.5": 100, "uniform": 25}  # the last wanders long

Runs = dict[str, Simulation]  # by driver


@dataclass(frozen=True)
class Demo:
    room: Room
    guard: Guard
    result: Result  # of the protocol's synthesis
    runs: dict[str, Runs]  # alone, protocol and guard
    files: dict[str, Path]


def run_demo(out: Path, progress: Callable[[str], None]) -> Demo:
    """A second run into the same folder gets a new folder for its recordings.

    The guard's half runs in a process apart, so that the two halves compile side by side.
    It is sent only paths: a room or a guard that is in use changes while it is being pickled.
    """
    room, clock = load_room(ROOM), Clock()
    names = ("recordings" if n == 1 else f"recordings-{n}" for n in itertools.count(1))
    folder = next(out / name for name in names if not (out / name).exists())
    files = {"recordings": folder, "guard": out / "guard.npz", "gif": out / "assisted.gif"}
    files |= {"human": out / "human.json", "protocol": out / "protocol.npz"}

    with ThreadPoolExecutor(1) as pool:
        call = partial(worker.call, clock=clock)
        building = pool.submit(call, _guard, files)
        filming = pool.submit(lambda: building.result() and call(_filmed, files))
        try:
            result, runs = _the_papers_way(room, files, progress)
            from sharewheel.report.page import write_report

            progress("Simulating them with the guard, and drawing the GIF")
            guard = building.result()
            others = _drive(room, guard, 3, files, [who for who in EPISODES if who != LEARNED])
            runs["guard"] = filming.result() | others
        finally:
            clock.stopped = True
    assert result.protocol is not None
    recordings = [run.recording for by_driver in runs.values() for run in by_driver.values()]
    files["report"] = write_report(recordings, [result.protocol, guard], out, progress, "few")
    return Demo(room, guard, result, runs, files)


def _the_papers_way(
    room: Room, files: dict[str, Path], progress: Callable[[str], None]
) -> tuple[Result, dict[str, Runs]]:
    from sharewheel.api.people import learn
    from sharewheel.api.solving import synthesize

    progress("Simulating three drivers")
    alone = _drive(room, None, 1, files)
    progress(f"Learning the {LEARNED} one")
    human = learn(alone[LEARNED].recording).human
    save_human(human, files["human"])
    result = synthesize(room, human, safety=SAFETY, progress=progress)
    if result.protocol is None:
        notes = " ".join(result.notes)
        raise NoAnswerError(f"The demo's synthesis ended as {result.status}. {notes}")
    save_protocol(result.protocol, files["protocol"])
    progress("Simulating them with that protocol")
    return result, {"alone": alone, "protocol": _drive(room, result.protocol, 2, files)}


def _guard(files: dict[str, Path]) -> Guard:
    from sharewheel.api.guarding import require_guard

    guard = require_guard(ROOM, SAFETY, storm=False, episodes=50)
    save_protocol(guard, files["guard"])
    return guard


def _filmed(files: dict[str, Path]) -> Runs:
    from driving.viewing.playback import Playback
    from game.gif import write_gif

    runs = _drive(load_room(ROOM), load_protocol(files["guard"]), 3, files, [LEARNED])
    recording = runs[LEARNED].recording
    telling = (n for n, e in enumerate(recording.episodes) if e.arrived and e.overrides > 1)
    write_gif(Playback(recording, next(telling, 0)), files["gif"], only_this=True)
    return runs


def _drive(
    room: Room,
    helper: Assistant | None,
    seed: int,
    files: dict[str, Path],
    drivers: Iterable[str] = EPISODES,
) -> Runs:
    return {
        who: simulate(room, who, EPISODES[who], protocol=helper, seed=seed, out=files["recordings"])
        for who in drivers
    }
