"""A use of the guard's step, for a worker to compile it while the first guard ever is built."""

import numpy as np

from assistants.guard.guard import Guard
from assistants.guard.rounds import Rounds
from assistants.guard.terms import GuardTerms
from world.models.ground import RoomGround
from world.models.nearby import FAILED, MET, OPEN, Aim, Nearby
from world.rooms.room import Room


def take_one_step() -> None:
    """Use each of the step's kernels, under a guard so small that it needs no solver."""
    room = Room(map=["ST"])
    aim = Aim(np.zeros((1, 2), int), np.array([[OPEN, MET]]), np.full((1, 2), FAILED), False)
    names = dict.fromkeys(("model", "fingerprint", "human", "spec"), "")
    figures = {"safety": 1, "best": 1, "states": 2, "tracked_states": 2}
    terms = GuardTerms.model_validate({"source": "simulated", **names, **figures})
    guard = Guard(terms, Nearby(RoomGround(room), aim, None), np.ones(2), np.zeros((1, 2, 2, 2)))
    Rounds(guard.nearby.ground, guard, 1).step([0])
