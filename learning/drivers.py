"""Simulated drivers, for trying things out without a participant."""

import numpy as np

from assistants.human import Human, KeyOdds, NearOdds
from assistants.steering import Seated, SteeringHuman
from learning.weighted import HumanFile, WeightedHuman
from world.arrays import Floats
from world.errors import InputError, suggest
from world.files.text import number_or_nan
from world.models.model import Model
from world.rooms.room import Room

_NAMED = {
    "hasty": {"progress": 2.0, "heading": 0.8, "wait": -2.0, "crash": -1.0, "hazard": -1.5},
    "careful": {
        "progress": 1.8,
        "bump": -2.0,
        "crash": -5.0,
        "near_hazard": -0.4,
        "near_vacuum": -2.5,
        "vacuum_close": -0.5,
    },
    "tired": {"progress": 1.0, "wait": 0.5, "crash": -1.5, "hazard": -1.0, "near_vacuum": -0.3},
}
_FOLLOWERS = ("steady", "shaky", "late")  # of the powered chair
DRIVERS = ("uniform", *_NAMED, "direct:BETA", *_FOLLOWERS)


class _Uniform(Human):
    name, source, local = "uniform", "simulated", True

    def strategy(self, model: Model) -> Floats:
        return model.uniform()

    def in_room(self, room: Room) -> KeyOdds:
        width = len(room.actions)
        return lambda states: np.full((width, len(states)), 1 / width)

    def near(self, room: Room) -> NearOdds:
        width = len(room.actions)
        return lambda poses, *_: np.full((width, len(poses)), 1 / width)


class _Follower(SteeringHuman):
    source = "simulated"

    def __init__(self, name: str):
        self.name = name

    def seated(self, room: Room) -> Seated:
        from driving.powered.drivers import WayFollower  # compiled code is slow to load

        if not room.chair:
            raise InputError(f"{self.name} steers the powered chair. Add --chair powered.")
        return WayFollower(room, self.name)


def driver(name: str) -> Human:
    """`uniform`, a named driver, or `direct:BETA`, who is blind to all that can cause a crash.

    Each takes the nearest exit, unless `for_goal` names one.
    """
    name = name.strip().lower()
    kind, _, beta = name.partition(":")
    if name == "uniform":
        return _Uniform()
    if name in _FOLLOWERS:
        return _Follower(name)
    if name not in _NAMED and kind.strip() != "direct":
        raise InputError(f"{name!r} is no .json file or simulated driver. {suggest(name, DRIVERS)}")
    weights = _NAMED.get(name) or {"progress": _beta(beta)}
    return WeightedHuman(HumanFile(name=name, source="simulated", weights=weights))


def _beta(text: str) -> float:
    beta = number_or_nan(text)
    if not 0 <= beta <= 1e6:
        raise InputError(f"direct:{text} needs a number from 0 to a million, as in direct:1.5.")
    return beta
