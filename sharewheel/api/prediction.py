"""What a human would do alone, from where the recorded episodes began."""

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from assistants.human import Human
from driving.recording import Episode
from learning.rollouts import roll_out
from learning.scoring import possible_selves
from world.arrays import Floats
from world.errors import InputError, NoAnswerError, SharewheelError, log
from world.models.room_model import RoomModel
from world.rooms.room import Room
from world.rooms.rules import State
from world.rooms.states import RoomStates

# Beyond these, solving would take far longer than learning.
_MAX_STATES = 2_000_000
_MAX_STATES_IN_ALL = 20_000_000  # over the solves, of which each start and goal has its own
_LEAST_STATES = 10_000  # that one solve counts for
_SIMULATED, _SIMULATED_AMONG_PEOPLE = 2000, 200  # episodes, at least
_MAX_STEPS, _MAX_STEPS_AMONG_PEOPLE = 10_000, 2000
_STEERED = 50  # episodes on the powered chair
_PATIENCE = 5  # times the longest recorded one, after which those are cut off


@dataclass(frozen=True)
class Prediction:
    """A human's figures in one room, beside those of the finished unassisted episodes.

    Attributes
    ----------
    room, episodes : the room's name, and how many episodes were observed
    predicted_success, observed_success : the chance, and the share, of arriving at an exit
    predicted_steps, observed_steps : their mean. A prediction that cannot be made is None
    simulated : 0 if the predictions are exact, and else the episodes that they are means of
    success_error, steps_error : the standard errors of those means
    predicted_seconds, observed_seconds, predicted_bumps, observed_bumps : on the powered chair

    Examples
    --------
    >>> rounds = sharewheel.simulate("ward", "hasty", 20, seed=1).recording
    >>> (found,) = sharewheel.predict("hasty", rounds)
    >>> found.room, found.episodes, found.simulated
    ('ward', 20, 0)
    """

    room: str
    episodes: int
    predicted_success: float | None
    observed_success: float
    predicted_steps: float | None
    observed_steps: float
    simulated: int = 0
    success_error: float | None = None
    steps_error: float | None = None
    predicted_seconds: float | None = None
    observed_seconds: float | None = None
    predicted_bumps: float | None = None
    observed_bumps: float | None = None


class _Part(NamedTuple):
    """The human with one goal, and the episodes that it stands for."""

    human: Human
    starts: list[State]
    weight: float  # its share of all the episodes


def prediction(human: Human, room: Room, episodes: Sequence[Episode]) -> Prediction:
    """Exact where that is quick, and else simulated. A warning says why, if there is neither."""
    arrived = fmean(episode.arrived for episode in episodes)
    taken = fmean(len(episode.steps) for episode in episodes)
    observed = Prediction(room.name, len(episodes), None, arrived, None, taken)
    starts = defaultdict(list)
    for episode in episodes:
        starts[episode.goal].append(episode.steps[0].state)
    try:
        if room.chair:
            return _steered(observed, human, room, episodes)
        parts = [
            _Part(person, own, share * len(own) / len(episodes))
            for goal, own in starts.items()
            for person, share in possible_selves(human, room, goal)
        ]
        if not room.movers.has_model or (human.local and _slow_to_solve(room, parts)):
            play = _rolled_out if room.movers.has_model else _among_people
            weights = np.array([part.weight for part in parts])
            return _by_means(observed, [play(room, part) for part in parts], weights)
        return _exact(observed, room, parts)
    except SharewheelError as error:
        log.warning("Nothing is predicted for %s: %s", room.name, error)
        return observed


def _steered(
    observed: Prediction, human: Human, room: Room, episodes: Sequence[Episode]
) -> Prediction:
    from sharewheel.api.simulation import simulate

    assert room.chair
    goals = [episode.goal for episode in episodes if episode.goal]
    longest = _PATIENCE * max(len(episode.steps) for episode in episodes)
    run = simulate(room, human, _STEERED, goals=goals, max_steps=longest, seed=0)
    played, tick = run.recording.episodes, room.chair.tick
    bumps = [fmean(e.columns.counts("bumped").sum() for e in own) for own in (played, episodes)]
    return replace(
        _by_means(observed, [_figures(played)], np.ones(1)),
        predicted_seconds=run.mean_steps * tick,
        observed_seconds=observed.observed_steps * tick,
        predicted_bumps=bumps[0],
        observed_bumps=bumps[1],
    )


def _slow_to_solve(room: Room, parts: list[_Part]) -> bool:
    states = RoomStates(room, parts[0].human.momentum).count
    solves = sum(len(set(part.starts)) for part in parts)
    return states > _MAX_STATES or max(states, _LEAST_STATES) * solves > _MAX_STATES_IN_ALL


def _exact(observed: Prediction, room: Room, parts: list[_Part]) -> Prediction:
    from sharewheel.api.checking import verify
    from synthesis.logic.spec import ARRIVAL, STEPS

    model, figures, weights = RoomModel(room, parts[0].human.momentum), [], []
    for human, starts, weight in parts:
        keys = human.strategy(model).T
        for start, count in Counter(starts).items():
            moved = copy.copy(model)
            moved.initial = model.space.index(start)
            if not model.reachable[moved.initial]:
                moved.reachable = np.ones_like(model.reachable)
            verdicts = verify(moved, [ARRIVAL, STEPS], human=keys, storm=False)
            figures.append([verdict.value for verdict in verdicts])
            weights.append(weight * count / len(starts))
    success, steps = (
        None if None in values else fmean(values, weights) for values in zip(*figures, strict=True)
    )
    return replace(observed, predicted_success=success, predicted_steps=steps)


def _by_means(observed: Prediction, samples: list[Floats], weights: Floats) -> Prediction:
    """From weighted samples of simulated episodes, each with a row of success and steps for one."""
    success, steps = (weights @ [sample.mean(axis=0) for sample in samples]).tolist()
    variances = weights**2 @ [sample.var(axis=0, ddof=1) / len(sample) for sample in samples]
    return replace(
        observed,
        predicted_success=success,
        predicted_steps=steps,
        simulated=sum(map(len, samples)),
        success_error=math.sqrt(variances[0]),
        steps_error=math.sqrt(variances[1]),
    )


def _figures(episodes: Sequence[Episode]) -> Floats:
    return np.array([(episode.arrived, len(episode.steps)) for episode in episodes], float)


def _rolled_out(room: Room, part: _Part) -> np.ndarray:
    """Each simulated episode's success and steps, (episodes, 2)."""
    wanted = max(2.0, _SIMULATED * part.weight)
    starts = part.starts * math.ceil(wanted / len(part.starts))
    runs = roll_out(room, part.human, starts, _MAX_STEPS, seed=0)
    _require_ends(int((~runs.ended).sum()), len(starts), _MAX_STEPS)
    return np.column_stack([runs.arrived, runs.steps])


def _among_people(room: Room, part: _Part) -> np.ndarray:
    """As `_rolled_out`, by the plain loop and from the room's start."""
    from sharewheel.api.simulation import simulate

    if room.movers.is_recorded:
        raise InputError(
            "a recording holds only the people who were seen, and not their tracks' file. Run "
            "`simulate` on the room's own file."
        )
    count = max(2, math.ceil(_SIMULATED_AMONG_PEOPLE * part.weight))
    run = simulate(room, part.human, count, max_steps=_MAX_STEPS_AMONG_PEOPLE, seed=0)
    _require_ends(run.unfinished, count, _MAX_STEPS_AMONG_PEOPLE)
    return _figures(run.recording.episodes)


def _require_ends(unfinished: int, episodes: int, steps: int) -> None:
    if unfinished:
        raise NoAnswerError(
            f"{unfinished} of {episodes} simulated episodes took over {steps} steps."
        )
