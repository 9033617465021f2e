"""One episode of the powered chair, tick by tick."""

import math
from typing import Any

import numpy as np

from world.chairs.chair import Move, Ride
from world.chairs.columns import AGE_DECIMALS
from world.chairs.fleet import OUTCOMES, STATUS, Fleet
from world.chairs.stick import ChairState, Stick
from world.rooms.movers.interface import Movers
from world.rooms.room import Room
from world.rooms.seen_people import People


class PoweredRide(Ride):
    """A fleet of one. Its last state has everyone where they truly are, to show how it ended."""

    def __init__(self, room: Room, movers: Movers, rng: np.random.Generator, give_way: bool):
        self._movers, self._fleet = movers, Fleet(room, movers, 1, give_way)
        self._command = np.zeros((1, 2))
        self._fleet.restart(0, rng)
        self.moment = self._fleet.clocks["frame"].item() if room.movers.is_recorded else None
        self.state = self._seen(movers.sighting(self._fleet.traffic(0)))

    def step(self, command: Stick, rng: np.random.Generator) -> Move:
        fleet, people = self._fleet, self.state.people
        self._command[0] = command
        fleet.tick(self._command)
        status: dict[str, Any] = dict(zip(STATUS.names or (), fleet.status.item(), strict=True))
        if status["sighted"]:
            people = self._movers.sighting(fleet.traffic(0))
        self.state = self._seen(people)
        if outcome := OUTCOMES[status["outcome"]]:
            met = people.ids[status["met"]] if status["met"] >= 0 else None
            self.state = self.state._replace(people=self.people_now(), seen_ago=0.0, met=met)
        clearance = status["clearance"] if math.isfinite(status["clearance"]) else None
        contact = status["contacts"], status["in_the_way"], clearance
        return Move(self.state, outcome, status["bumped"], *contact)

    def people_now(self) -> People:
        return self._movers.positions(self._fleet.traffic(0))

    def people_soon(self) -> People:
        paths, frame = self._fleet.traffic(0).paths, self._fleet.clocks["frame"].item()
        rows = paths.onward[slice(*paths.starts[frame : frame + 2])]
        rows = rows[rows >= 0]
        return People(
            list(map(self._movers.name, paths.person[rows].tolist())), paths.position[rows]
        )

    def _seen(self, people: People) -> ChairState:
        x, y, heading, speed, turn = self._fleet.motions[0].tolist()
        seen_ago = round(self._fleet.clocks["seen_ago"].item(), AGE_DECIMALS)
        return ChairState(x, y, heading, speed, turn, people, seen_ago)
