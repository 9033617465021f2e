"""A learned person at the stick, who can be simulated, and the file that holds one."""

import math
from typing import Annotated, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field, ValidationInfo, field_validator

from assistants.protocol.protocol import Source
from assistants.steering import SteeringHuman
from assistants.stick.luck import Luck
from assistants.stick.watch import FleetWatch, LiveWatch, Outlook
from learning.stick import features
from learning.stick.features import (
    BEAT,
    BUMP,
    NAMES,
    OF_EYE,
    OF_HAND,
    POSITIONS,
    SIGN,
    STOPPED,
    Gaze,
    Manner,
    feel,
    glance_at,
    remember,
    see,
    stick_at,
)
from learning.weighted import LearnedHuman
from world.arrays import Floats, Ints, Mask
from world.chairs.fleet import Fleet
from world.chairs.stick import ChairState, Stick
from world.chairs.terrain import Terrain, figures_in, terrain_of
from world.chairs.ways import Way, way_to
from world.errors import InputError, suggest
from world.files.documents import Number, Probability, Schema, Whole
from world.machine.compiled import exact_kernel, exact_part, with_fixed_types
from world.machine.draws import drawn
from world.rooms.chair_figures import Dynamics
from world.rooms.exits import exits_of
from world.rooms.room import Room

LONGEST_DELAY = 1.0  # s
_PATIENCE, _DRIVES_OFF = 25, 10  # beats
_BACKWARD, _NEVER = 2.0, 20.0  # what a way out is worth
_Weight = Annotated[Number, Field(ge=-1e6, le=1e6)]
_Figure = Annotated[Number, Field(ge=0, le=100)]
_PLAIN = Manner()


class StickFile(Schema):
    """A person who was learned on the powered chair, as they are stored."""

    newest_version: ClassVar[int] = 1

    format: Literal["sharewheel-stick"] = "sharewheel-stick"
    version: Annotated[Whole, Field(ge=1)] = 1
    name: str
    source: Source
    weights: dict[str, _Weight]
    delay: Annotated[Number, Field(ge=0, le=LONGEST_DELAY)] = 0.0  # s from seeing to steering
    aim: Annotated[Number, Field(gt=0, le=5)] = _PLAIN.gaze.aim  # from here on, the `Manner`
    foresees_turn: bool = True
    foresees_bends: bool = True
    gain: _Figure
    stands_from: Annotated[Number, Field(ge=0.5, le=100)]
    speed: _Figure
    reach: Annotated[Number, Field(gt=0, le=1)] = _PLAIN.reach
    pushes: tuple[Annotated[Number, Field(ge=-1, le=1)], ...] = _PLAIN.pushes
    carries: tuple[_Weight, ...] = _PLAIN.carries
    grip: _Figure = 0.0  # against straying, when they are simulated
    wobble: Annotated[Number, Field(ge=0, le=2)] = 0.0  # of the stick, aside from what they mean
    errors: dict[str, _Weight] = Field(default_factory=dict)  # standard errors
    participants: tuple[str, ...] = ()
    rooms: tuple[str, ...] = ()
    episodes: Whole = 0
    keys: Whole = 0  # choices of a position
    goals: dict[str, dict[str, Probability]] = Field(default_factory=dict)  # by room, then exit
    goal: Annotated[str, Field(min_length=1)] | None = None  # in every room; it outranks `goals`

    @field_validator("weights", "errors")
    @classmethod
    def _known_features(cls, table: dict[str, float]) -> dict[str, float]:
        for name in table.keys() - NAMES:
            raise ValueError(f"{name!r} is no feature. {suggest(name, NAMES)}")
        return table

    @field_validator("pushes", "carries")
    @classmethod
    def _as_many(cls, numbers: tuple[float, ...], info: ValidationInfo) -> tuple[float, ...]:
        if len(numbers) != (needed := len(getattr(_PLAIN, str(info.field_name)))):
            raise ValueError(f"it must have {needed} numbers")
        return tuple(map(float, numbers))

    @property
    def manner(self) -> Manner:
        gaze = Gaze(float(self.aim), self.foresees_turn, self.foresees_bends)
        gain, stands_from, speed = float(self.gain), float(self.stands_from), float(self.speed)
        return Manner(gaze, gain, stands_from, speed, float(self.reach), self.pushes, self.carries)


class StickHuman(SteeringHuman, LearnedHuman):
    """A learned person on the powered chair.

    Ten times a second they choose a position of the stick, with a chance that grows as the
    exponential of its weighted features. If a wall holds them for long, they back off it.

    Attributes
    ----------
    file : all that `save_human` stores, with the delay and the standard errors
    weights : each feature's weight, by its name
    """

    file: StickFile
    learned = True

    def __init__(self, file: StickFile):
        self.file, self.name, self.source, self.goal = file, file.name, file.source, file.goal
        self.weights = dict(file.weights)

    def for_goal(self, name: str) -> "StickHuman":
        return StickHuman(self.file.model_copy(update={"goal": str(name)}))

    @property
    def goals(self) -> dict[str, float]:
        """Those of the first room that it was learned in."""
        return {self.goal: 1.0} if self.goal else dict(next(iter(self.file.goals.values()), {}))

    def goals_in(self, room: Room) -> dict[str, float]:
        shares = self.file.goals.get(room.name, {})
        known = {name: share for name, share in shares.items() if share and name in exits_of(room)}
        return super().goals_in(room) or known

    def seated(self, room: Room) -> "_Seated":
        if room.chair is None:
            raise InputError(f"{self.name} was learned on the powered chair. Add --chair powered.")
        return _Seated(self.file, room)


def ticks_a_beat(room: Room) -> int:
    return max(1, round(BEAT / figures_in(room).tick))


def in_beats(seconds: float, room: Room) -> int:
    return round(seconds / (ticks_a_beat(room) * figures_in(room).tick))


def weight_vector(weights: dict[str, float]) -> Floats:
    return np.array([weights.get(name, 0.0) for name in NAMES])


class _Seated:
    def __init__(self, file: StickFile, room: Room):
        self._file, self._room = file, room

    def hands(self, rounds: int) -> "_Hands":
        return _Hands(self._file, self._room, rounds)

    def begin(self, rng: np.random.Generator, goal: str | None = None) -> "_OneRound":
        hands = self.hands(1)
        hands.restart(0, rng, goal)
        return _OneRound(hands, LiveWatch(figures_in(self._room).tick))


class _Minds(NamedTuple):
    """What the person has in mind in each of n rounds. The last two are scratch."""

    memories: Floats
    stuck: Ints  # the beats for which they have stood at a wall. Below 0 they are driving off it
    eyes: Floats  # (n, beats of delay + 1, ...): a ring of what has been seen, as are the glances
    glances: Floats
    hand: Floats
    odds: Floats


class _Hands:
    """The person at the sticks of n rounds."""

    def __init__(self, file: StickFile, room: Room, rounds: int):
        self._room, self._watch, self._luck = room, FleetWatch(rounds), Luck(rounds)
        self._ticks_a_beat, self._steer = ticks_a_beat(room), with_fixed_types(_steer)
        self._ground = terrain_of(room), figures_in(room).dynamics
        weights = weight_vector(file.weights) - file.grip * np.isin(NAMES, features.OF_STRAYING)
        self._person = file.manner, weights
        self._ways: dict[str | None, Way] = {}
        self._goals, self._ticks = np.zeros((2, rounds), np.intp)
        ring, positions = (rounds, in_beats(file.delay, room) + 1), len(POSITIONS)
        self._minds = _Minds(
            np.zeros((rounds, features.MEMORY)),
            np.zeros(rounds, np.intp),
            np.zeros((*ring, positions, len(OF_EYE))),
            np.zeros((*ring, features.GLANCE)),
            np.zeros((positions, len(OF_HAND))),
            np.zeros(positions),
        )

    def restart(self, k: int, rng: np.random.Generator, goal: str | None) -> None:
        self._ways[goal] = way_to(self._room, goal)
        self._goals[k], self._ticks[k] = list(self._ways).index(goal), 0
        self._minds.memories[k] = self._minds.stuck[k] = 0
        self._watch.restart(k)
        self._luck.restart(k, rng)

    def sticks(self, fleet: Fleet) -> Floats:
        return self.sticks_in(self._watch.look(fleet))

    def sticks_in(self, outlook: Outlook) -> Floats:
        beats, within = np.divmod(self._ticks, self._ticks_a_beat)
        is_due, luck = outlook.live & (within == 0), self._luck.at(beats)
        for goal, way in enumerate(self._ways.values()):
            some = is_due & (self._goals == goal)
            self._steer(*self._ground, *self._person, way, outlook, some, beats, luck, self._minds)
        self._ticks += 1
        return self._minds.memories[:, : features.LEFT + 1].copy()


class _OneRound:
    def __init__(self, hands: _Hands, watch: LiveWatch):
        self._hands, self._watch = hands, watch

    def steer(self, state: ChairState) -> Stick:
        return Stick(*self._hands.sticks_in(self._watch.look(state))[0].tolist())


@exact_kernel
def _steer(
    terrain: Terrain, chair: Dynamics, manner: Manner, weights: Floats, way: Way, outlook: Outlook,
    some: Mask, beats: Ints, luck: Floats, minds: _Minds,
) -> None:  # fmt: skip
    memories, stuck, eyes, glances, hand, odds = minds
    ring, of_eye = eyes.shape[1], eyes.shape[-1]
    for k in range(len(some)):
        if not some[k]:
            continue
        newest, seen = beats[k] % ring, max(0, beats[k] + 1 - ring) % ring
        see(terrain, chair, way, outlook, k, eyes[k, newest])
        glance_at(terrain, chair, way, manner.gaze, outlook.motions[k : k + 1], glances[k, newest:])
        stuck[k] = stuck[k] + 1 if stuck[k] < 0 or glances[k, newest, STOPPED] else 0
        if stuck[k] < 0:
            continue
        if stuck[k] > _PATIENCE:
            stuck[k] = -_DRIVES_OFF
            _ways_out(eyes[k, newest], odds)
        else:
            feel(manner, memories[k], glances[k, seen], hand)
            for at in range(len(odds)):
                odds[at] = _weighted(eyes[k, seen, at], weights)
                odds[at] += _weighted(hand[at], weights[of_eye:])
                # Recordings seldom show a missed door, with no room to turn round.
                odds[at] -= _NEVER * (glances[k, seen, SIGN] < 0 <= POSITIONS[at, 0])
        stick = stick_at(manner, _drawn_by_worth(odds, luck[k]))
        remember(manner, memories[k], glances[k, seen], stick)


@exact_part
def _ways_out(eye: Floats, worth: Floats) -> None:
    """For someone who is held at a wall, as by a guard, in a way that no recording showed."""
    for at in range(len(worth)):
        forward = POSITIONS[at, 0]
        worth[at] = _BACKWARD * (forward < 0) - _NEVER * (eye[at, BUMP] + (forward == 0))


@exact_part
def _drawn_by_worth(worth: Floats, luck: float) -> int:
    """A position, with odds that are the exponentials. `worth` is overwritten."""
    best, total = -math.inf, 0.0
    for at in range(len(worth)):
        best = max(best, worth[at])
    for at in range(len(worth)):
        worth[at] = math.exp(worth[at] - best)
        total += worth[at]
    return drawn(worth, luck * total)


@exact_part
def _weighted(values: Floats, weights: Floats) -> float:
    total = 0.0
    for feature in range(len(values)):
        total += values[feature] * weights[feature]
    return total
