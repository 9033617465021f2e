"""Compiling the guard's step in a worker, while the first guard ever built compiles its sweeps."""

from contextlib import suppress
from functools import cache
from threading import Thread

import numpy as np

from assistants.guard import step
from assistants.guard.guard import Guard
from assistants.guard.rounds import Rounds
from assistants.guard.terms import GuardTerms
from world.errors import SharewheelError
from world.machine import worker
from world.machine.clock import Clock
from world.machine.compiled import CORES, is_yet_to_be_cached
from world.models.ground import RoomGround
from world.models.nearby import FAILED, MET, OPEN, Aim, Nearby
from world.rooms.room import Room


@cache
def begin_compiling() -> Thread | None:
    """Start that, once, if it is needed and there is a second core."""
    if CORES < 2 or not is_yet_to_be_cached(step.arrive):
        return None
    thread = Thread(target=_in_worker, daemon=True)
    thread.start()
    return thread


def finish_compiling(clock: Clock) -> None:
    """Wait until it is done."""
    while (thread := begin_compiling()) and thread.is_alive():
        clock.tick()
        thread.join(0.05)


def _in_worker() -> None:
    with suppress(SharewheelError):  # then the step is compiled where it is first used
        worker.call(take_one_step, clock=Clock())


def take_one_step() -> None:
    """Use each of the step's kernels, under a guard so small that it needs no solver."""
    room = Room(map=["ST"])
    aim = Aim(np.zeros((1, 2), int), np.array([[OPEN, MET]]), np.full((1, 2), FAILED), False)
    names = dict.fromkeys(("model", "fingerprint", "human", "spec"), "")
    figures = {"safety": 1, "best": 1, "states": 2, "tracked_states": 2}
    terms = GuardTerms.model_validate({"source": "simulated", **names, **figures})
    guard = Guard(terms, Nearby(RoomGround(room), aim, None), np.ones(2), np.zeros((1, 2, 2, 2)))
    Rounds(guard.nearby.ground, guard, 1).step([0])
