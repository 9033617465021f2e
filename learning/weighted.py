"""A human given by feature weights, which carry over to any room, and the file that holds one."""

from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field, field_validator

from assistants.human import Human, KeyOdds, NearOdds
from assistants.protocol.protocol import Source
from learning.drift import drift_for
from learning.features import LIKE_A_VACUUM, NAMES, OF_MOMENTUM
from learning.sight import StateBatch, poses_of
from learning.soft_values import SoftPlanner, odds
from world.arrays import Floats
from world.errors import InputError, log, suggest
from world.files.documents import Number, Probability, Schema, Whole
from world.files.storage import write_text
from world.models.model import Model
from world.models.room_model import RoomModel
from world.rooms.exits import exits_of, goal_named
from world.rooms.room import Room

MAX_FORESIGHT = 0.99

_Weight = Annotated[Number, Field(ge=-1e6, le=1e6)]
_Spread = Annotated[Number, Field(ge=0, le=1e6)]


class HumanFile(Schema):
    """A learned human, as it is stored.

    `errors` and `spread` also have an entry for the foresight, as the logit of its share.
    One with no `keys` was written by hand, and does not count as learned.
    """

    newest_version: ClassVar[int] = 3

    format: Literal["sharewheel-human"] = "sharewheel-human"
    version: Annotated[Whole, Field(ge=1)] = 3
    name: str
    source: Source
    weights: dict[str, _Weight]
    foresight: Annotated[Number, Field(ge=0, le=MAX_FORESIGHT)] = 0.0  # the discount γ
    errors: dict[str, _Spread] = Field(default_factory=dict)  # standard errors
    spread: dict[str, _Spread] = Field(default_factory=dict)  # between people, in a pooled fit
    participants: tuple[str, ...] = ()
    rooms: tuple[str, ...] = ()
    episodes: Whole = 0
    keys: Whole = 0
    misfit: _Spread | None = None  # nats a key by which a count in each cell beats it; version 3
    # By a room's name, each exit's share of the episodes. An empty table means the nearest exit.
    goals: dict[str, dict[str, Probability]] = Field(default_factory=dict)
    goal: Annotated[str, Field(min_length=1)] | None = None  # in every room; it outranks `goals`

    @field_validator("weights", "errors", "spread")
    @classmethod
    def _known_features(cls, table: dict[str, float]) -> dict[str, float]:
        table = {name.strip().lower(): value for name, value in table.items()}
        for name in table:
            if name not in (*NAMES, "foresight"):
                raise ValueError(f"{name!r} is no feature. {suggest(name, NAMES)}")
        return table


class LearnedHuman(Human):
    """A human of either chair that is given by weights, and can be saved."""

    file: Any  # the `Schema` that is stored
    weights: dict[str, float]


class WeightedHuman(LearnedHuman):
    """A learned person or a simulated driver.

    A feature with no weight counts for nothing, except that a human who has none for people
    minds them as much as it minds vacuums.

    Attributes
    ----------
    file : all that `save_human` stores, with the standard errors
    weights : each feature's weight, by its name
    foresight : the discount with which it plans, from 0 to 0.99
    """

    file: HumanFile
    local = True

    def __init__(self, file: HumanFile):
        self.file, self.name, self.source, self.goal = file, file.name, file.source, file.goal
        self.weights, self.foresight = dict(file.weights), file.foresight
        self.learned = file.keys > 0
        self.momentum = any(name in file.weights for name in OF_MOMENTUM)

    @property
    def goals(self) -> dict[str, float]:
        return {self.goal: 1.0} if self.goal else _shares(self.file.goals.values())

    def goals_in(self, room: Room) -> dict[str, float]:
        """In a room that it was not learned in, it heads for any exits that have a goal's name."""
        if self.goal:
            return {goal_named(room, self.goal): 1.0}
        if not self.file.goals:
            return {}
        learned, exits = self.file.goals.get(room.name, self.goals), exits_of(room)
        spelled = {name.lower(): name for name in exits}
        return _shares(
            {spelled[name.lower()]: share}
            for name, share in learned.items()
            if name.lower() in spelled
        )

    def for_goal(self, name: str) -> "WeightedHuman":
        if not str(name).strip():
            raise InputError("The goal is empty. Name an exit, by its place or as x,y.")
        return WeightedHuman(self.file.model_copy(update={"goal": str(name), "version": 2}))

    def strategy(self, model: Model) -> Floats:
        room_model = self._of_a_room(model)
        return room_model.lift(self._planner(room_model.room).strategy())

    def drift_in(self, model: Model) -> float:
        if not self.learned:
            return 0.0
        progress = self._planner(self._of_a_room(model).room).mean_progress()
        return drift_for(self.file.episodes, self.file.misfit, progress)

    def _of_a_room(self, model: Model) -> RoomModel:
        if not isinstance(model, RoomModel):
            raise InputError(
                f"The human {self.name!r} drives in rooms, and {model.name} is none. "
                "Use `uniform` or a strategy table."
            )
        return model

    def in_room(self, room: Room) -> KeyOdds:
        planner = self._planner(room)
        if not (planner.minds_vacuums or planner.minds_people):
            floor, table = planner.sight.rules.floor, odds(planner.empty_q)
            return lambda states: table[:, poses_of(floor, self.momentum, states)]
        return lambda states: odds(planner.q(StateBatch.of(planner.sight, self.momentum, states)))

    def near(self, room: Room) -> NearOdds:
        planner = self._planner(room)
        return lambda *tables: odds(planner.q(StateBatch.listed(planner.sight, *tables)))

    def _planner(self, room: Room) -> SoftPlanner:
        goals = self.goals_in(room)
        if len(goals) > 1:
            listed = ", ".join(f"{name} ({share:.0%})" for name, share in goals.items())
            raise InputError(
                f"The human {self.name!r} has several goals in {room.name}, and this needs one "
                f"strategy. Name one with --goal: {listed}."
            )
        if not goals and self.file.goals.get(room.name, self.goals) and len(exits_of(room)) > 1:
            log.warning(
                "No exit of %s is named as a goal of %r (%s), so it takes the nearest.",
                room.name, self.name, ", ".join(self.goals),
            )  # fmt: skip
        planner = SoftPlanner(room, self.momentum, next(iter(goals), None))
        borrowed = {name: self.weights.get(like, 0.0) for name, like in LIKE_A_VACUUM.items()}
        weights = self.weights if self.weights.keys() & borrowed.keys() else self.weights | borrowed
        planner.plan(np.array([weights.get(name, 0.0) for name in NAMES]), self.foresight)
        return planner


def _shares(tables: Iterable[Mapping[str, float]]) -> dict[str, float]:
    """The sum of some tables, scaled to 1 and largest first, without the entries that are 0."""
    sums = Counter[str]()
    for table in tables:
        sums.update(table)
    total = sums.total()
    return {name: share / total for name, share in sums.most_common() if share > 0}


def save_human(human: LearnedHuman, path: Path | str) -> None:
    """Write a learned human to a file, whole or not at all. `load_human` reads it.

    Parameters
    ----------
    human : as `learn` gives it, in `Fit.human`
    path : a `.json` file, which is replaced if it exists

    Examples
    --------
    >>> rounds = sharewheel.simulate("ward", "hasty", 10, seed=1).recording
    >>> sharewheel.save_human(sharewheel.learn(rounds).human, "human.json")
    >>> sharewheel.load_human("human.json").name
    'hasty'
    """
    newest = human.file.model_copy(update={"version": human.file.newest_version})
    write_text(Path(path), newest.model_dump_json(indent=2) + "\n")
