"""The public `simulate`: a simulated person at the keys, stepping as the game does."""

import secrets
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from assistants.human import Human
from assistants.steering import SteeringHuman
from driving.batches import can_batch, play_batches
from driving.drive import Course, Drive
from driving.loop import MAX_STEPS, play_episode
from driving.measures import mean_measures
from driving.powered.bulk import can_play_in_bulk, play_in_bulk
from driving.recording import Recording
from driving.simulated_person import simulated_person, steered_by
from sharewheel.api.assistants import AssistantLike
from sharewheel.api.help_choice import HelpChoice
from sharewheel.api.inputs import (
    HumanLike,
    ProtocolLike,
    RoomLike,
    as_room,
    load_driver,
    names_in,
    require_share,
)
from world.errors import InputError, log
from world.rooms.chair_figures import ChairLike
from world.rooms.exits import goal_named
from world.rooms.room import Room


@dataclass(frozen=True)
class Simulation:
    """What `simulate` measured. Each figure is a mean over all episodes.

    Attributes
    ----------
    episodes : how many were played
    success_rate : the share that arrived at an exit
    mean_steps, overrides_per_episode : an override is a step whose command is not its key
    unfinished : how many were cut off. Those are neither a success nor a crash
    seed : the one that plays the same episodes again
    recording : every step, for `learn`, `monitor` or the report

    Examples
    --------
    >>> run = sharewheel.simulate("ward", "direct:1.5", 10, seed=1)
    >>> run.success_rate + run.crash_rate
    1.0
    """

    episodes: int
    success_rate: float
    mean_steps: float
    overrides_per_episode: float
    unfinished: int
    seed: int
    recording: Recording = field(repr=False)

    @cached_property
    def measures(self) -> dict[str, float | None]:
        """The mean of each of the report's measures, such as "contacts", "seconds" or "jerk".

        It is None for one that makes no sense here, such as "agreement" on the grid.
        """
        return mean_measures(self.recording)

    @property
    def crash_rate(self) -> float:
        """The share that crashed."""
        return fmean(episode.outcome == "crash" for episode in self.recording.episodes)

    @property
    def goal_rate(self) -> float | None:
        """The share that arrived at their own goal, or None if they had none."""
        return self.measures["reached_goal"]

    @property
    def presses_per_episode(self) -> float:
        """The steps that took a press, as the chair did not go on by itself."""
        return fmean(episode.presses for episode in self.recording.episodes)

    @property
    def steps_in_the_way(self) -> float | None:
        """Among people, the steps an episode at which the chair stood on someone's track."""
        return self.measures["steps_in_the_way"]


def simulate(
    room: RoomLike,
    human: HumanLike | Any,
    episodes: int,
    *,
    chair: ChairLike = None,
    protocol: ProtocolLike | None = None,
    safety: float | None = None,
    assistant: AssistantLike | None = None,
    options: Mapping[str, Any] | None = None,
    doubt: float = 0.0,
    objective: str | None = None,
    goal: str | Iterable[str] | None = None,
    goals: Iterable[str] | None = None,
    key_errors: float = 0.0,
    react_after: int = 0,
    auto_wait: bool = False,
    vacuums: str | None = None,
    tracks: Path | str | None = None,
    give_way: bool | None = None,
    max_steps: int = MAX_STEPS,
    seed: int | None = None,
    out: Path | str | None = None,
    participant: str | None = None,
) -> Simulation:
    """Play episodes with a simulated person, alone or with help.

    Parameters
    ----------
    room : a bundled name, a room file or a `Room`
    human : a learned file, or a simulated driver such as "hasty" or "direct:1.5", and on the
        powered chair "steady", "shaky" or "late". Or your own, with `begin(rng)` and
        `steer(state)`: "FILE.py:Class", that class, or an object of it
    episodes : how many to play
    chair : "powered", or a `.toml` file of a powered chair's figures. Each step is then a tick
    protocol : a protocol or a guard, or its file
    safety : builds a guard with this least chance of no crash, and this `doubt` and `objective`
    assistant, options : other help, as for `sharewheel.assistant`. A guard stands behind it
    goal, goals : one exit or several, which the episodes share evenly. The help is not told.
        Without any, a learned human draws from its own goals
    key_errors : the share of presses that hit a wrong key
    react_after : the steps by which they are late on the grid, in seeing what moves and in
        correcting a chair that goes by itself
    auto_wait : a chair that the guard holds waits, and then goes, with no further press
    vacuums : a habit of theirs that the help does not know of: "pausing:0.05", "straight:0.7" or
        "drawn:0.3"
    tracks : among people, another file of them to drive among
    give_way : whether people step round the powered chair. By default they do, by a model
    max_steps : an episode is cut off as unfinished after so many
    seed : makes the episodes repeatable
    out : a folder to record in
    participant : the id to record, by default the human's name

    Returns
    -------
    A `Simulation`.

    Examples
    --------
    >>> run = sharewheel.simulate("living-room", "hasty", 20, safety=0.9, seed=1)
    >>> run.crash_rate <= 0.1
    True
    """
    if episodes < 1:
        raise InputError(f"There are {episodes} episodes to simulate. Ask for 1 or more.")
    if max_steps < 1:
        raise InputError(f"An episode is to be cut off after {max_steps} steps. Use 1 or more.")
    if react_after < 0:
        raise InputError(f"The driver is to react after {react_after} steps. Use 0 or more.")
    room, person = as_room(room, chair), load_driver(human)
    key_errors = require_share("share of key errors", key_errors)
    play = player(person, room, key_errors, max_steps, react_after)
    seed = secrets.randbits(32) if seed is None else seed
    asked = [goal_named(room, name) for name in (*names_in(goal), *names_in(goals))]
    helper = HelpChoice(
        protocol=protocol,
        safety=safety,
        assistant=assistant,
        options=options,
        doubt=doubt,
        objective=objective,
    ).made_for(room)
    goals = asked or _own_goals(person, room, episodes, seed)
    with Drive(
        room,
        person.name[:64].strip() if participant is None else participant,
        "simulated",
        assistant=helper,
        seed=seed,
        folder=None if out is None else Path(out),
        course=Course(goals, auto_wait=auto_wait, tracks=tracks, habit=vacuums, give_way=give_way),
    ) as drive:
        play(drive, episodes)
    recording = drive.recording()
    outcomes = [episode.outcome for episode in recording.episodes]
    if unfinished := outcomes.count("unfinished"):
        log.warning("%d episodes were cut off after %d steps.", unfinished, max_steps)
    steps = fmean(len(episode.steps) for episode in recording.episodes)
    overrides = fmean(episode.overrides for episode in recording.episodes)
    success = outcomes.count("target") / episodes
    return Simulation(episodes, success, steps, overrides, unfinished, drive.seed, recording)


def _own_goals(human: Human, room: Room, episodes: int, seed: int) -> list[str]:
    """A goal for each episode, drawn by the human's own shares; or none, if it has no goals."""
    if not (shares := human.goals_in(room)):
        return []
    odds = np.array(list(shares.values()))
    rng = np.random.default_rng([abs(seed), 0])
    return rng.choice(list(shares), episodes, p=odds / odds.sum()).tolist()


def player(
    human: Human,
    room: Room,
    key_errors: float = 0.0,
    max_steps: int = MAX_STEPS,
    react_after: int = 0,
) -> Callable[..., None]:
    """A function that lets a simulated person play so many episodes of a drive."""
    seated = None
    if isinstance(human, SteeringHuman):
        if key_errors or react_after:
            mend = "Leave out --key-errors and --react-after."
            raise InputError(f"{human.name} has no keys to miss or to press late. {mend}")
        seated = human.seated(room)
    driver = (
        steered_by(seated) if seated else simulated_person(human, room, key_errors, react_after)
    )

    def play(drive: Drive, count: int) -> None:
        if can_play_in_bulk(drive, seated):
            play_in_bulk(drive, seated, count, max_steps)
        elif can_batch(drive) and not (seated or react_after):
            play_batches(drive, human, count, key_errors, max_steps)
        else:
            for _ in range(count):
                play_episode(drive, driver, max_steps)

    return play
